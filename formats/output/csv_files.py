"""CSV files that are safe from formula injection.

A spreadsheet runs a cell that starts like a formula, so such text gets an apostrophe in front,
which our readers take off again.
"""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spatfall.core.atomic import write_text

if TYPE_CHECKING:
    import pandas as pd

# Text that has its own apostrophe in front gets one more, or the two could not be told apart.
_LIKE_A_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]')  # a reader may take any of these for the delimiter
_TEXT_COLUMNS = ("scenario", "plan", "other", "reef", "variant", "station", "period", "setting")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Format rows as CSV. None and NaN are left blank."""
    text = io.StringIO()
    csv.writer(text).writerows([_escape(value) for value in row] for row in rows)
    return text.getvalue()


def table_text(table: "pd.DataFrame", digits: int = 6) -> str:
    """Format a data frame as CSV, to `digits` significant digits. A named index comes first.

    Text beyond ASCII gets a byte-order mark, without which Excel garbles accents.
    """
    if any(table.index.names):
        table = table.reset_index(allow_duplicates=True)
    columns = [
        [_format_cell(name, digits), *_format_column(each, digits)] for name, each in table.items()
    ]
    text = "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))
    return text if text.isascii() else f"\ufeff{text}"


def write_csv(path: Path, table: "pd.DataFrame", digits: int = 6) -> None:
    """Write a data frame as CSV, atomically, to `digits` significant digits."""
    write_text(path, table_text(table, digits))


def read_csv(path: Path, names: Iterable[str] = _TEXT_COLUMNS) -> "pd.DataFrame":
    """Read a file that `write_csv` wrote. The columns of `names` stay text, even 010 or NA."""
    import pandas as pd

    as_text = dict.fromkeys(names, str)
    table = pd.read_csv(path, dtype=as_text, keep_default_na=False, na_values="")
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(unescape_formula, na_action="ignore")
    return table.rename(columns=unescape_formula)


def unescape_formula(cell: str) -> str:
    """Remove the apostrophe that kept a cell from being taken for a formula."""
    return cell[1:] if cell[:1] == "'" and _is_like_formula(cell[1:]) else cell


def _is_like_formula(text: str) -> bool:
    return bool(_LIKE_A_FORMULA.match(text)) and not _NUMBER.fullmatch(text)


def _escape(value: object) -> object:
    """Put an apostrophe before text like a formula, and turn NaN into None."""
    if isinstance(value, str):
        return f"'{value}" if _is_like_formula(value) else value
    return None if value != value else value


def _format_column(column: "pd.Series", digits: int) -> list[str]:
    """Format a column's cells, each distinct value only once."""
    codes, values = column.factorize()
    values = values.astype(str) if column.dtype.kind == "M" else values
    if column.dtype == float:  # as `_format_cell` would, in half of the time
        formatted = [*map(f"%.{digits}g".__mod__, (values + 0).tolist()), ""]
    else:
        formatted = [*(_format_cell(value, digits) for value in values.tolist()), ""]
    return [formatted[code] for code in codes.tolist()]


def _format_cell(value: Any, digits: int) -> str:
    if isinstance(value, float):
        return f"{value + 0:.{digits}g}"  # adding 0 turns -0.0 into 0.0
    text = str(_escape(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
