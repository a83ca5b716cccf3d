"""Numbers as people write them, with either decimal mark and with marks between thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

MISSING = {"", "-", "--", "—", "–", ".", "na", "n/a", "#n/a", "n.a.", "nan", "null"}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+|[1-9]\d{{0,2}}(?:[ '’]\d{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_BY_MARK = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_number(cell: str, mark: str = ".") -> float | None:
    """`mark` is the decimal one."""
    cell = _plain(cell)
    if not _BY_MARK[mark].fullmatch(cell):
        return None
    if mark == "," or not cell.replace(".", "").isdecimal():
        cell = re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", ".")
    return number if math.isfinite(number := float(cell)) else None


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(_plain(cell)) for pattern in _BY_MARK.values())


def decimal_mark(cells: Iterable[str]) -> str | None:
    """That of the first number which can be read in only one way."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark, pattern in _BY_MARK.items() if pattern.fullmatch(_plain(cell))]
            if len(marks) == 1:
                return marks[0]
    return None


def _plain(cell: str) -> str:
    return cell if cell.isascii() else re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
