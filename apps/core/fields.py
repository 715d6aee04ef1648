"""Model fields."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.db import models

from cfpnet.quantities import plain

if TYPE_CHECKING:
    _Decimal = models.DecimalField[Decimal | None, Any]
else:
    _Decimal = models.DecimalField


class ExactDecimalField(_Decimal):
    """PostgreSQL's `numeric` with no scale, which stores a number exactly as given."""

    def __init__(self, *args: Any, **options: Any) -> None:
        # These limit what users may type; a calculated number is stored whole.
        super().__init__(*args, **{"max_digits": 45, "decimal_places": 30, **options})

    def db_type(self, connection: Any) -> str:
        return "numeric"

    def cast_db_type(self, connection: Any) -> str:
        return "numeric"

    def from_db_value(self, value: Decimal | None, expression: Any, connection: Any) -> Decimal | None:
        return None if value is None else Decimal(plain(value))
