"""Splitting delimited text (CSV, TSV or spaced) into rows of cells."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from spatfall.core import limits
from spatfall.core.errors import InputError

Row = tuple[int, list[str]]
"""A row's line number in its file, and its cells."""

_LONGEST_LINE = 100 * limits.COLUMNS


def detect_delimiter(text: str) -> str:
    """Choose the delimiter that most lines hold; in a near tie, the least likely in a cell."""
    if stated := re.match(r"sep=([\t;|,])\n", text):
        return stated[1]
    lines = [line for line in text[:100_000].split("\n") if line.strip() and line[0] != "#"]
    lines = [re.sub(r'"[^"]*"', "", line) for line in lines]  # a quoted cell may hold any of them
    counts = {each: sum(each in line for line in lines) for each in "\t;|,"}
    most = max(counts.values())
    if most < 2 and len(lines) > 1 + most * 2:
        return " "
    spaced = sum(bool(re.search(r"\d +[-+]?\d", line)) for line in lines)
    if 2 * most <= len(lines) and spaced > most:
        return " "
    enough = (each for each, count in counts.items() if count and count >= 0.75 * most)
    return next(enough, " ")


def split_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    """Yield the rows that hold something, without trailing blanks. Cells are not yet tidied."""
    reader = csv.reader(_lines(text, path), delimiter=delimiter, skipinitialspace=True)
    first = 1
    try:
        for cells in reader:
            if len(cells) > limits.COLUMNS:
                raise limits.exceeded(limits.COLUMNS, "columns", path)
            while cells and not cells[-1].strip():
                cells.pop()
            if reader.line_num > first and _swallows_rows(cells, delimiter):
                raise csv.Error("a quoted cell runs over other rows")
            if cells:
                yield first, cells
            first = reader.line_num + 1
    except csv.Error as error:
        remedy = "Look for a quote that is never closed."
        raise InputError(f"not a table ({error})", remedy, path, first) from None


@lru_cache(maxsize=8192)  # a long table repeats itself, and then holds each spelling once
def tidy_cell(cell: str) -> str:
    """Strip a cell, and collapse each run of white space inside it to one space."""
    return " ".join(cell.replace("\N{ZERO WIDTH SPACE}", "").split())


def _lines(text: str, path: Path) -> Iterator[str]:
    """Yield the text's lines, without the quotes in comments, which would open a cell."""
    for match in re.finditer(r".+\n?|\n", text):
        if match.end() - match.start() > _LONGEST_LINE:
            raise limits.exceeded(_LONGEST_LINE, "characters in a row", path)
        line = match[0]
        yield line.replace('"', "") if line.startswith("#") else line


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Tell whether a quoted cell holds whole rows, as it does after a stray quote."""
    least = max(len(cells) - 1, 1) * (1 if delimiter != " " else 1000)
    return any(line.count(delimiter) >= least for cell in cells for line in cell.split("\n")[1:])
