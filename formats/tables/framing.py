"""Finding the table among a file's rows, between its titles and its totals or remarks."""

import re
from collections import Counter
from typing import NamedTuple

from spatfall.core.numbers import MISSING, is_number
from spatfall.core.units import parse_unit, split_unit
from spatfall.formats.tables.delimited import Row

SAMPLE_ROWS = 300
"""The number of leading rows from which a table's layout is judged."""

_NUMBER, _DATE, _TEXT = "number", "date", "text"
_TOTAL = re.compile(
    r"((grand |sub ?)?(totals?|sum|summe|gesamt)([ _](records|rows|area))?|mean|average)\s*(:.*)?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(avg|median|min(imum)?|max(imum)?|count|n|st?d ?(dev)?):?", re.IGNORECASE)
_REMARK = re.compile(
    r"[#*]|(source|notes?|data|exported|generated)\b.*[: ]|end\b|\(?\d+ (row|record)", re.I
)
_NO_UNIT = re.compile(
    r"[(\[].*[)\]]|units?|utc|gmt|text|none|n|no\.?|#|count|degrees?[ _]?(north|east|n|e)"
    r"|[ymdhs]{2,4}([-/.: T]+[ymdhs]{1,4})+|ntu|fnu|mbar|mb|hpa|[mu]s/cm",
    re.IGNORECASE,
)
_USUAL_NAME = re.compile(r"date|time|date.?time|name|station|lon|lat|longitude|latitude", re.I)
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


class Header(NamedTuple):
    """A table's column names, and where its data begin."""

    names: list[str]
    """The columns' names; empty if the rows begin without a header."""
    first_data_row: int
    """The index of the first row of data."""


def find_header(rows: list[Row]) -> Header:
    """Find the header: the fullest row of words before the first row of data.

    Comments, titles and group names above it are passed over. A row of units below it joins the
    names, as in `Level (ft)`.
    """
    start = next((at for at, (_, cells) in enumerate(rows) if not _is_comment(cells)), len(rows))
    plain = [cells for _, cells in rows[start:]]
    if not plain:
        return Header([], start)
    counts = Counter(count for cells in plain if (count := _count_filled(cells)) > 1) or Counter(
        [1]
    )
    usual_width = max(counts, key=lambda count: (counts[count], count))
    wide = [at for at in range(start, len(rows)) if _is_wide(rows[at][1], usual_width)]
    kinds = column_kinds([rows[at][1] for at in wide[len(wide) // 2 :]])
    best = None
    for at in wide:
        line, cells = rows[at]
        is_set_apart = rows[at + 1 : at + 2] and rows[at + 1][0] > line + 1
        if cells[0].endswith((":", "=")) and at != wide[-1]:
            continue
        if _is_data(cells, kinds) and not (best is None and is_set_apart and _has_words(cells)):
            if best is None and _names_numbers(cells, kinds):
                best = at
            elif (
                best is None
                and start
                and len(names := _uncommented(rows[start - 1][1])) == usual_width
            ):
                return Header(names, at) if all(map(_is_word, names)) else Header([], at)
            elif best is None:
                return Header([], at)
            break
        if best is None or _outranks(rows[at], rows[best], kinds):
            best = at
        if not kinds:
            break
    at = wide[0] if best is None else best
    names = [name.translate(_FROM_FULL_WIDTH) for name in rows[at][1]]
    if at + 2 < len(rows) and _is_units(units := rows[at + 1][1], kinds):
        return Header(list(map(_with_unit, names, units + [""] * len(names))), at + 2)
    return Header(names, at + 1)


def trailer_length(rows: list[Row], width: int) -> int:
    """Count the last rows that are totals or remarks, in a table of `width` columns."""
    kinds = column_kinds([cells for _, cells in rows[:SAMPLE_ROWS]])
    end = len(rows)
    while end > 1:
        cells = rows[end - 1][1]
        column, label = next(((at, cell) for at, cell in enumerate(cells) if cell), (0, ""))
        if _TOTAL.fullmatch(label) or (column in kinds and _STATISTIC.fullmatch(label)):
            # In a column that lists statistics, the same word stands on earlier rows.
            if any(other[column : column + 1] == [label] for _, other in rows[: end - 1]):
                break
        elif (
            width < 2 or _count_filled(cells) > 1 or not _is_remark(rows, end - 1, column in kinds)
        ):
            break
        end -= 1
    return len(rows) - end


def column_kinds(rows: list[list[str]]) -> dict[int, str]:
    """Return "number" or "date" by index, for the columns that mostly hold one of the two."""
    tallies: dict[int, Counter[str]] = {}
    for cells in rows:
        for at, cell in enumerate(cells):
            if cell.lower() not in MISSING:
                tallies.setdefault(at, Counter())[_kind(cell)] += 1
    commonest = {at: max((_NUMBER, _DATE, _TEXT), key=n.__getitem__) for at, n in tallies.items()}
    return {at: kind for at, kind in commonest.items() if kind != _TEXT}


def _kind(cell: str) -> str:
    if is_number(cell):
        return _NUMBER
    return _DATE if re.match(r"\d+[-/.]\w+[-/.]\d|\d+:\d\d|\w+ \w+,? \d{4}\b", cell) else _TEXT


def _is_word(cell: str) -> bool:
    return cell.lower() not in MISSING and _kind(cell) == _TEXT


def _has_words(cells: list[str]) -> bool:
    return any(map(_is_word, cells))


def _count_filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_comment(cells: list[str]) -> bool:
    """Tell whether a row is a comment. A heading `#` over row numbers is not one."""
    return cells[0].startswith(("#", "sep=")) and not (cells[0] == "#" and len(cells) > 2)


def _uncommented(cells: list[str]) -> list[str]:
    return [name for name in (cells[0].lstrip("# "), *cells[1:]) if name]


def _is_wide(cells: list[str], usual_width: int) -> bool:
    """Tell whether a row has nearly as many cells as is usual."""
    filled = _count_filled(cells)
    if not cells[0] and all(cells[1:]):  # the corner above a table's row names may be blank
        filled += 1
    return filled > 0.75 * usual_width


def _is_data(cells: list[str], kinds: dict[int, str]) -> bool:
    """Tell whether a row holds the dates and numbers that its columns mostly do."""
    own = [(_kind(cell), kinds[at]) for at, cell in enumerate(cells) if at in kinds and cell]
    dated = any(found == wanted == _DATE for found, wanted in own)
    return dated or 2 * sum(found == wanted for found, wanted in own) > len(own)


def _names_numbers(cells: list[str], kinds: dict[int, str]) -> bool:
    """Tell whether a row could head columns named by numbers: reefs, years or size classes."""
    numbered = [cell for at, cell in enumerate(cells) if at in kinds and not _is_word(cell)]
    is_label = not cells[0] or _is_word(cells[0])
    return is_label and all(cell.isdecimal() for cell in numbered if cell)


def _outranks(row: Row, earlier: Row, kinds: dict[int, str]) -> bool:
    """Tell whether a row is a likelier header than an earlier one, which may be a title."""
    (line, cells), (earlier_line, others) = row, earlier
    if _is_units(cells, kinds) or not all(map(_is_word, filter(None, cells))):
        return False
    is_named_better = len(set(cells) - {""}) > len(set(others) - {""})
    is_title = line > earlier_line + 1 or not all(map(_is_word, filter(None, others)))
    return is_named_better or is_title or any(map(_USUAL_NAME.fullmatch, cells))


def _is_units(cells: list[str], kinds: dict[int, str]) -> bool:
    """Tell whether a row gives its columns' units."""
    stated = [cell for at, cell in enumerate(cells) if at in kinds and cell.lower() not in MISSING]
    if all(cell.lower() in MISSING for cell in cells):  # a dash for each column without a unit
        return True
    known = sum(bool(parse_unit(cell) or _NO_UNIT.fullmatch(cell)) for cell in stated)
    return 2 * known >= len(stated) > 0 and all(
        _is_word(cell) or parse_unit(cell) for cell in stated
    )


def _with_unit(name: str, unit: str) -> str:
    """Add a unit or time zone that may need converting to its column's name."""
    unit, own = unit.strip("()[] "), parse_unit(split_unit(name)[1])
    known = parse_unit(unit)
    if re.search("date|time", name, re.IGNORECASE):
        is_zone = re.fullmatch(r"[A-Z]{3,4}(/[A-Z]{3})?([-+][\d:]+)?|local.*", unit)
        return f"{name} ({unit})" if is_zone else name
    if unit.lower() in MISSING or _NO_UNIT.fullmatch(unit) or (known and known == own):
        return name
    return name if known and known.kind == "angle" and known.size == 1 else f"{name} ({unit})"


def _is_remark(rows: list[Row], at: int, among_values: bool) -> bool:
    """Tell whether a lone cell is a remark, and not a row whose values were forgotten."""
    text = "".join(rows[at][1])
    if not _is_word(text):
        return False
    while at > 0 and _count_filled(rows[at - 1][1]) == 1 and rows[at - 1][0] + 1 == rows[at][0]:
        at -= 1
    is_set_apart = at > 0 and rows[at - 1][0] + 1 < rows[at][0]
    return is_set_apart or bool(_REMARK.match(text)) or (among_values and not text[0].isdigit())
