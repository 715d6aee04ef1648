from django.db import migrations

import apps.core.fields

_AS_BYTES = """
ALTER TABLE footprints_calculation
    ALTER COLUMN study TYPE bytea USING convert_to(study::text, 'UTF8'),
    ALTER COLUMN result TYPE bytea USING convert_to(result::text, 'UTF8')
"""


class Migration(migrations.Migration):
    dependencies = [("footprints", "0001_initial")]

    operations = [
        migrations.RunSQL(
            _AS_BYTES,
            state_operations=[
                migrations.AlterField("calculation", name, apps.core.fields.PackedJSONField())
                for name in ("result", "study")
            ],
        )
    ]
