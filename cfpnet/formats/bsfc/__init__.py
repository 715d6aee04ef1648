"""Read an engine's fuel consumption map from a spreadsheet. docs/spreadsheets.md says what is understood."""

from cfpnet.formats.bsfc.reader import BsfcOptions, read_bsfc_map

__all__ = ["BsfcOptions", "read_bsfc_map"]
