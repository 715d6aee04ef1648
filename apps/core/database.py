"""What cfpnet asks of PostgreSQL beyond the ORM."""

from django.db import connection, migrations


def lock(name: str, *, shared: bool = False) -> None:
    """Hold a named lock until the transaction ends. Shared holders keep out only an exclusive one."""
    assert connection.in_atomic_block, "a lock outside a transaction would end at once"
    with connection.cursor() as cursor:
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [name])


def append_only(table: str) -> migrations.RunSQL:
    """A migration step after which the database refuses to change or delete the table's rows."""
    return migrations.RunSQL(
        f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON {table} "
        "FOR EACH ROW EXECUTE FUNCTION refuse_change(); "
        f"CREATE TRIGGER never_emptied BEFORE TRUNCATE ON {table} EXECUTE FUNCTION refuse_change()",
        f"DROP TRIGGER append_only ON {table}; DROP TRIGGER never_emptied ON {table}",
    )
