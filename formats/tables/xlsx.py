"""Reading an .xlsx workbook's sheets as rows of text, like those of any other table.

Only what runs on a workbook belongs here, so that an edit reruns no study without one.
"""

import unicodedata
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from spatfall.core import limits
from spatfall.core.errors import InputError
from spatfall.formats.tables.delimited import Row, tidy_cell
from spatfall.formats.text.compression import (
    decompressed,
    zip_members,
)

_MOST_ROWS = 1_048_576  # of the format itself


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """Read the rows that hold something, by the name of their sheet."""
    zip_members(path)  # refuses an archive that would unpack past the limits
    with decompressed(path, limits.TEXT_BYTES) as plain:
        try:
            return _load_sheets(plain, path)
        except InputError:
            raise
        except Exception as error:  # a damaged workbook can fail anywhere in its zip or XML
            cause = f"cannot be read as a workbook ({tidy_cell(str(error)):.200})"
            raise InputError(cause, "Save it again as .xlsx or CSV.", path) from None


def _load_sheets(plain: Path, path: Path) -> dict[str, list[Row]]:
    import openpyxl

    with zipfile.ZipFile(plain) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise limits.exceeded(limits.WORKBOOK_BYTES, "bytes when unpacked", path)
    sheets: dict[str, list[Row]] = {}
    cells = 0
    with plain.open("rb") as file, warnings.catch_warnings(action="ignore"):  # of styles
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = sheets[sheet.title] = []
            for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                if (cells := cells + len(values) + 1) > limits.WORKBOOK_CELLS:
                    raise limits.exceeded(limits.WORKBOOK_CELLS, "cells", path)
                if number > _MOST_ROWS:
                    raise limits.exceeded(_MOST_ROWS, "rows in a sheet", path)
                if row := _row_as_text(values):
                    rows.append((number, row))
    return sheets


def _row_as_text(values: Iterable[Any]) -> list[str]:
    cells = ["" if value is None else _cell_as_text(value) for value in values]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _cell_as_text(value: Any) -> str:
    if isinstance(value, datetime):
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)  # days are stored as floats
        return (value.date() if value.time() == time() else value).isoformat()
    if isinstance(value, float):
        return str(int(value) if value.is_integer() else value)
    return tidy_cell(unicodedata.normalize("NFC", str(value)))
