"""Read a bill of materials from a plain CSV file."""

import csv
import io
from decimal import Decimal

from cfpnet.errors import Problem, Refusal
from cfpnet.formats.bom.model import PIECES, Bom, BomLine, BomOptions
from cfpnet.text import Text

__all__ = ["Bom", "BomLine", "BomOptions", "read_bom"]

UNREADABLE = Text(
    "Use a UTF-8 CSV file with the columns level, part number, name, quantity, unit mass (kg), material.",
    "请使用 UTF-8 编码的 CSV 文件，列名为 level、part number、name、quantity、unit mass (kg)、material。",
)


def read_bom(data: bytes, filename: str = "", options: BomOptions = BomOptions()) -> Bom:  # noqa: B008
    lines: list[BomLine] = []
    path: list[int] = []
    counts: list[Decimal] = []
    try:
        for row, cells in enumerate(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))), start=2):
            level, quantity, mass = int(cells["level"]), Decimal(cells["quantity"]), cells["unit mass (kg)"]
            del path[level - 1 :]
            parent = path[-1] if path else None
            path.append(len(lines))
            counts.append(quantity if parent is None else quantity * counts[parent])
            unit_mass = Decimal(mass) if mass else None
            number, name, material = cells["part number"], cells["name"], cells["material"]
            lines.append(BomLine(number, name, parent, level, quantity, PIECES, unit_mass, material, "", row))
    except (KeyError, TypeError, ValueError, ArithmeticError, csv.Error) as error:
        raise Refusal(Problem(UNREADABLE)) from error
    parents = {line.parent for line in lines}
    masses = (counts[at] * (line.unit_mass_kg or 0) for at, line in enumerate(lines) if at not in parents)
    return Bom(tuple(lines), sum(masses, Decimal(0)))
