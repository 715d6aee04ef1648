"""OpenDocument, read directly: calamine loses its errors, merged cells and leading zeros."""

import re
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from cfpnet.formats.tables.sheet import UNCALCULATED, Cell, Sheet, check_size

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ROW, _SHEET, _STYLE_ELEMENT = f"{_TABLE}table-row", f"{_TABLE}table", f"{_STYLE}style"
_COVERED, _PARAGRAPH = f"{_TABLE}covered-table-cell", f"{_TEXT}p"
_TYPE, _VALUE, _DATE = f"{_OFFICE}value-type", f"{_OFFICE}value", f"{_OFFICE}date-value"
_FORMULA = f"{_TABLE}formula"
_ROWS_REPEATED, _COLUMNS_REPEATED = f"{_TABLE}number-rows-repeated", f"{_TABLE}number-columns-repeated"
_ROWS_SPANNED, _COLUMNS_SPANNED = f"{_TABLE}number-rows-spanned", f"{_TABLE}number-columns-spanned"
_SPACES = {f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"}
_ZERO_PADDED = re.compile("0[0-9]+")


def read_ods(archive: ZipFile) -> list[Sheet]:
    sheets, hidden_styles = [], set()
    sheet, top, cells = Sheet("", []), 0, 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == _ROW:
            repeats = int(element.get(_ROWS_REPEATED, 1))
            # Empty rows and cells are stored only once something follows: files end with a million of them.
            if row := _read_row(element, top, sheet):
                cells += repeats * len(row)
                check_size(top + repeats, cells)
                sheet.rows += [[]] * (top - len(sheet.rows)) + [row] * repeats
            top += repeats
            element.clear()
        elif element.tag == _SHEET:
            sheet.name = element.get(f"{_TABLE}name", "")
            sheet.hidden = element.get(f"{_TABLE}style-name") in hidden_styles
            sheets.append(sheet)
            sheet, top = Sheet("", []), 0
        elif element.tag == _STYLE_ELEMENT and element.find(f"*[@{_TABLE}display='false']") is not None:
            hidden_styles.add(element.get(f"{_STYLE}name"))
    return sheets


def _read_row(element: Element, top: int, sheet: Sheet) -> list[Cell]:
    row: list[Cell] = []
    left = 0
    for cell in element:
        repeats = int(cell.get(_COLUMNS_REPEATED, 1))
        if cell.tag != _COVERED and (value := _value(cell)) != "":
            check_size(0, left + repeats)
            row += [""] * (left - len(row))
            row += [value] * repeats
            height, width = int(cell.get(_ROWS_SPANNED, 1)), int(cell.get(_COLUMNS_SPANNED, 1))
            if height > 1 or width > 1:
                sheet.merges.append((top, left, top + height - 1, left + width - 1))
        left += repeats
    return row


def _value(cell: Element) -> Cell:
    shown = " ".join([_text(child) for child in cell if child.tag == _PARAGRAPH])
    if cell.get(_CALC_TYPE) == "error" or (shown.startswith("#") and cell.get(_FORMULA)):
        return shown or "#N/A"
    if number := cell.get(_VALUE):
        return shown if _ZERO_PADDED.fullmatch(shown) and float(shown) == float(number) else float(number)
    if cell.get(_FORMULA) and not cell.get(_TYPE) and not len(cell):
        return UNCALCULATED
    return cell.get(_DATE, "")[:10] or shown


def _text(element: Element) -> str:
    if not len(element):
        return " " if element.tag in _SPACES else element.text or ""
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
