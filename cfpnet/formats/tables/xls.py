"""Excel 97-2003, through xlrd, which unlike calamine tells error cells from empty ones."""

import re
import sys
from typing import Any

import xlrd  # type: ignore[import-untyped]

from cfpnet.formats.tables.sheet import Cell, Sheet, check_size


def read_xls(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=sys.stderr)
    check_size(0, sum(sheet.nrows * sheet.ncols for sheet in book.sheets()))
    return [
        Sheet(
            sheet.name,
            [[_cell(cell, book) for cell in row] for row in sheet.get_rows()],
            [(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells],
            hidden=bool(sheet.visibility),
        )
        for sheet in book.sheets()
    ]


def _cell(cell: Any, book: Any) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_DATE if 0 <= cell.value < 1e6:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode).date())
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            number, style = float(cell.value), book.format_map.get(book.xf_list[cell.xf_index].format_key)
            if style and re.fullmatch("00+", style.format_str or "") and number.is_integer():
                return f"{number:0{len(style.format_str)}.0f}"
            return number
    return str(cell.value)
