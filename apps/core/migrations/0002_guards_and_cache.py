from django.core.management import call_command
from django.db import migrations

from apps.core.database import append_only

REFUSE_CHANGE = """
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only';
END $$
"""


def create_cache_table(apps: object, editor: object) -> None:
    call_command("createcachetable", "core_cache", verbosity=0)


class Migration(migrations.Migration):
    dependencies = [("core", "0001_initial")]

    operations = [
        migrations.RunSQL([REFUSE_CHANGE], "DROP FUNCTION refuse_change"),
        append_only("core_auditentry"),
        migrations.RunPython(create_cache_table, migrations.RunPython.noop),
    ]
