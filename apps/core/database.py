"""What cfpnet asks of PostgreSQL beyond the ORM."""

from collections.abc import Sequence
from operator import attrgetter

from django.db import connection, migrations, models
from psycopg.types.json import Jsonb


def lock(name: str, *, shared: bool = False) -> None:
    """Hold a named lock until the transaction ends. Shared holders keep out only an exclusive one."""
    assert connection.in_atomic_block, "a lock outside a transaction would end at once"
    with connection.cursor() as cursor:
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [name])


def copy_in(rows: Sequence[models.Model]) -> None:
    """Insert many times faster than `bulk_create`. The rows are of one model, and have their keys already."""
    if not rows:
        return
    meta, quoted = rows[0]._meta, connection.ops.quote_name
    fields = meta.concrete_fields
    values_of = attrgetter(*(field.attname for field in fields))
    documents = [at for at, field in enumerate(fields) if isinstance(field, models.JSONField)]
    columns = ", ".join(quoted(field.column) for field in fields)
    with (
        connection.wrap_database_errors,
        connection.cursor() as cursor,
        cursor.copy(f"COPY {quoted(meta.db_table)} ({columns}) FROM STDIN") as copy,
    ):
        for row in rows:
            values = list(values_of(row))
            for at in documents:
                values[at] = Jsonb(values[at])
            copy.write_row(values)
            row._state.adding, row._state.db = False, connection.alias


def append_only(table: str) -> migrations.RunSQL:
    """A migration step after which the database refuses to change or delete the table's rows."""
    return migrations.RunSQL(
        f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON {table} "
        "FOR EACH ROW EXECUTE FUNCTION refuse_change(); "
        f"CREATE TRIGGER never_emptied BEFORE TRUNCATE ON {table} EXECUTE FUNCTION refuse_change()",
        f"DROP TRIGGER append_only ON {table}; DROP TRIGGER never_emptied ON {table}",
    )
