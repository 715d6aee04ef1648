"""xlsx, through calamine.

calamine is fast, but reads errors and uncalculated formulas as empty and ignores the number formats that
give part numbers their leading zeros. Those cells are rewritten as text before it sees them.
"""

import io
import re
from datetime import datetime
from itertools import chain
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cfpnet.formats.tables.sheet import UNCALCULATED, Cell, Sheet, check_size

_SHEET_DATA = re.compile(rb"<(\w+:|)sheetData\b")
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w+)["']""")
_STYLE = re.compile(rb"""\ss\s*=\s*["'](\d+)["']""")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*?(?:/>|>([^<]*))")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")


def read_xlsx(archive: ZipFile) -> list[Sheet]:
    widths = _padded_widths(archive)
    rewritten = io.BytesIO()
    with ZipFile(rewritten, "w") as target:
        for name in archive.namelist():
            # Leaving out the binary parts also refuses xlsb, whose error cells would go unseen.
            if name.lower().endswith((".xml", ".rels")):
                target.writestr(name, _reveal_cells(archive.read(name), widths))
    rewritten.seek(0)
    workbook = CalamineWorkbook.from_filelike(rewritten)

    sheets, cells = [], 0
    for entry in workbook.sheets_metadata:
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        source = workbook.get_sheet_by_name(entry.name)
        bottom, right = source.end or (0, 0)
        cells += (bottom + 1) * (right + 1)
        check_size(bottom + 1, cells)
        rows: list[list[Any]] = source.to_python(skip_empty_area=False)
        if not set(map(type, chain.from_iterable(rows))) <= {str, float}:
            rows = [list(map(_cell, row)) for row in rows]
        merges = [(*first, *last) for first, last in source.merged_cell_ranges or ()]
        sheets.append(Sheet(entry.name, rows, merges, entry.visible != SheetVisibleEnum.Visible))
    return sheets


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return value.date().isoformat() if isinstance(value, datetime) else str(value)


def _padded_widths(archive: ZipFile) -> dict[bytes, int]:
    """The number of digits of each style whose format is all zeros, such as 00000."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    formats = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {b"%d" % index: len(code) for index, code in enumerate(formats) if re.fullmatch("00+", code)}


def _reveal_cells(xml: bytes, widths: dict[bytes, int]) -> bytes:
    if not (data := _SHEET_DATA.search(xml)):
        return xml
    cell, value, formula = (data[1] + tag for tag in (b"c", b"v", b"f"))

    def reveal(match: re.Match[bytes]) -> bytes:
        attributes, body = match.groups()
        kind, style, stored = _TYPE.search(attributes), _STYLE.search(attributes), _VALUE.search(body)
        cell_type, text = kind[1] if kind else b"n", (stored and stored[1]) or b""
        if cell_type == b"e":
            text = text or b"#N/A"
        elif not text and _FORMULA.search(body) and not (stored and cell_type == b"str"):
            text = UNCALCULATED.encode()
        elif cell_type == b"n" and style and style[1] in widths and text.isdigit():
            text = text.zfill(widths[style[1]])
        else:
            return match[0]
        return b'<%s%s t="str"><%s>%s</%s></%s>' % (
            cell,
            _TYPE.sub(b"", attributes),
            value,
            text,
            value,
            cell,
        )

    # The look-ahead keeps ordinary cells, nearly all of them, inside the regular expression engine.
    suspect = rb"""[^>]*["'](?:%s)["']|[^>]*>\s*<%s""" % (b"|".join([b"e", *widths]), formula)
    return re.sub(
        rb"<%s(?=[\s>])(?=%s)([^>]*)(?<!/)>(.*?)</%s>" % (cell, suspect, cell), reveal, xml, flags=re.S
    )
