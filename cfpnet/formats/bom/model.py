"""A bill of materials, as read."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from cfpnet.errors import Problem

PIECES = "pcs"
KILOGRAMS = "kg"


@dataclass(frozen=True, slots=True)
class BomOptions:
    mass_unit: str | None = None
    decimal_mark: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] | None = None


@dataclass(frozen=True, slots=True)
class BomLine:
    number: str
    name: str
    parent: int | None
    level: int
    quantity: Decimal
    unit: str
    unit_mass_kg: Decimal | None
    material: str
    supplier: str
    row: int


@dataclass(frozen=True, slots=True)
class Bom:
    lines: tuple[BomLine, ...]
    total_mass_kg: Decimal
    warnings: tuple[Problem, ...] = ()
