"""Workbooks in which text stays text, even if it starts like a formula."""

import io
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
Rows = Iterable[Iterable[Any]]


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    """Return the bytes of an xlsx file. The first row of each sheet is its header."""
    book = Workbook(write_only=True)
    for title, given in sheets.items():
        sheet, rows = book.create_sheet(title), iter(given)
        sheet.freeze_panes = "A2"
        header = [_cell(sheet, str(heading)) for heading in next(rows)]
        for at, cell in enumerate(header, start=1):
            cell.font = Font(bold=True)
            sheet.column_dimensions[get_column_letter(at)].width = max(len(cell.value) + 2, 14)
        sheet.append(header)
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if not isinstance(value, str) or not value:
        return None if value == "" else value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", value))
    cell.data_type = "s"
    return cell
