"""CSV that is safe to open: a spreadsheet runs a cell that starts like a formula.

Such text gets an apostrophe in front, and `true_text` takes it off again.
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
_NAMES = ("scenario", "plan", "other", "reef", "variant", "station", "period", "setting")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """None and NaN are left blank."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def table_text(table: "pd.DataFrame", digits: int = 6) -> str:
    """An index that has a name comes first. Without a byte-order mark, Excel garbles accents."""
    if any(table.index.names):
        table = table.reset_index(allow_duplicates=True)
    columns = [[_written(name, digits), *_column(each, digits)] for name, each in table.items()]
    text = "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))
    return text if text.isascii() else f"\ufeff{text}"


def write_csv(path: Path, table: "pd.DataFrame", digits: int = 6) -> None:
    write_text(path, table_text(table, digits))


def read_csv(path: Path, names: Iterable[str] = _NAMES) -> "pd.DataFrame":
    """What `write_csv` wrote. The columns of `names` stay text, even 010 or NA."""
    import pandas as pd

    as_text = dict.fromkeys(names, str)
    table = pd.read_csv(path, dtype=as_text, keep_default_na=False, na_values="")
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(true_text, na_action="ignore")
    return table.rename(columns=true_text)


def true_text(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _is_risky(cell[1:]) else cell


def _is_risky(text: str) -> bool:
    return bool(_LIKE_A_FORMULA.match(text)) and not _NUMBER.fullmatch(text)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if _is_risky(value) else value
    return None if value != value else value


def _column(column: "pd.Series", digits: int) -> list[str]:
    """A long table repeats itself, so each value is spelt once."""
    codes, values = column.factorize()
    values = values.astype(str) if column.dtype.kind == "M" else values
    spelt = [*(_written(value, digits) for value in values.tolist()), ""]
    return [spelt[code] for code in codes.tolist()]


def _written(value: Any, digits: int) -> str:
    if isinstance(value, float):
        return f"{value + 0:.{digits}g}"
    text = str(_cell(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
