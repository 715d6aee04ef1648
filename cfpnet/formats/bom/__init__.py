"""Read a bill of materials from a spreadsheet. docs/spreadsheets.md says what is understood."""

from cfpnet.formats.bom.model import Bom, BomLine, BomOptions
from cfpnet.formats.bom.reader import read_bom

__all__ = ["Bom", "BomLine", "BomOptions", "read_bom"]
