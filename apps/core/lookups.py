"""`field__among=ids` is `__in` for thousands of UUIDs, which it sends as one array and not one by one."""

from typing import Any

from django.db import models


class Among(models.Lookup):
    lookup_name = "among"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s::uuid[])", [*parameters, "{" + ",".join(map(str, self.rhs)) + "}"]


def register() -> None:
    models.UUIDField.register_lookup(Among)
    models.ForeignKey.register_lookup(Among)
