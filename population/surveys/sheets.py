"""Finding a survey among a file's tables, and reading its columns with errors by line."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing, suggestion
from spatfall.formats.tables.table import Table
from spatfall.formats.tables.times import read_dates
from spatfall.population.surveys.layouts import KNOWN_LAYOUTS, SurveyColumns, SurveyLayout

_ALSO_CALLED = {"survey": ["year"], "replicate": ["quadrat"]}
_ONLY_IF_NAMED = ("live", "state", "sample_kg")
_CULTCH = re.compile(r"cultch(?:_(.+?))??_(g|kg)(_m2)?")
_MOST = 1e12  # of any amount, so that sums cannot overflow


class Recognised(NamedTuple):
    name: str
    layout: SurveyLayout
    gear_m2: float | None = None


def recognise(tables: list[Table]) -> Recognised | None:
    """The layout of tables that are a survey."""
    for name, (layout, gear_m2) in KNOWN_LAYOUTS.items():
        columns = layout.columns
        marks = [*(columns.station or []), *columns.size_classes, *filter(None, [columns.live])]
        sheets = {table.sheet for table in tables}
        if layout.lengths_sheet in (None, *sheets) and any(
            all(map(table.find, marks)) and layout.sheet in (None, table.sheet) for table in tables
        ):
            return Recognised(name, layout, gear_m2)
    if any(table.find("length_mm") and table.find("station") for table in tables):
        return Recognised("plain layout", SurveyLayout())
    return None


def sheet_of(tables: list[Table], name: str | None, columns: SurveyColumns) -> Table:
    """The one named, or else the only one with stations."""
    sheets = [table.sheet for table in tables]
    if name is not None:
        if name not in sheets:
            remedy = suggestion(name, sheets) if any(sheets) else "The file is not a workbook."
            raise InputError(f"there is no sheet '{name}'", remedy, tables[0].path)
        return tables[sheets.index(name)]
    marks = [*(columns.station or ["station"]), *filter(None, [columns.live])]
    likely = [table for table in tables if all(map(table.find, marks))]
    likely = [table for table in likely if table.find(columns.length_mm or "length_mm")] or likely
    if len(likely) > 1:
        cause = f"the sheets {listing(table.sheet for table in likely)} could each be the survey"
        raise InputError(cause, "Set survey.layout.sheet.", tables[0].path)
    return (likely or tables)[0]


def rows_where(is_so: ArrayLike) -> list[int]:
    return np.flatnonzero(is_so).tolist()


class Sheet:
    """A table whose columns are asked for by what they hold."""

    def __init__(self, table: Table, columns: SurveyColumns) -> None:
        last = len(table.rows)
        while last and sum(map(bool, table.rows[last - 1])) <= 1:  # such as "Proofed 10/14/21"
            last -= 1
        if not last:
            raise table.error(None, "there are no quadrats", "Add a row for each.")
        trailer = [repr("".join(row)) for row in table.rows[last:] if any(row)]
        self.notes = (
            [f"Left out below the table: {listing(trailer)}."] if trailer else [*table.notes]
        )
        self.table = table.part([row for row in range(last) if any(table.rows[row])])
        self.columns = columns

    def __len__(self) -> int:
        return len(self.table.rows)

    def find(self, role: str, *, needed: bool = False) -> list[str]:
        if named := getattr(self.columns, role):
            return [
                self.table.column(each) for each in ([named] if isinstance(named, str) else named)
            ]
        if role in _ONLY_IF_NAMED:
            return []
        found = self.table.find(role, *_ALSO_CALLED.get(role, []))
        if needed and not found:
            close = suggestion(role, self.table.header)
            remedy = f"Rename a column, or set survey.layout.columns.{role}. {close}"
            raise self.table.error(None, f"there is no column '{role}'", remedy)
        return [found] if found else []

    def names(self, role: str, *, needed: bool = False) -> list[str]:
        """Empty if there is no such column."""
        columns = self.find(role, needed=needed)
        if role == "survey" and not self.columns.survey and (year := self.table.find("year")):
            columns = list(dict.fromkeys([*columns, year]))
        parts = [self._labels(column) for column in columns]
        return [" ".join(each) for each in zip(*parts, strict=True)] if parts else [""] * len(self)

    def amounts(self, column: str, most: float = _MOST, *, positive: bool = False) -> Floats:
        """NaN for a blank."""
        values = self.table.numbers(self.table.column(column))
        is_bad = (values <= 0 if positive else values < 0) | (values > most)
        for row in rows_where(is_bad):
            allowed = "above 0" if positive else "0 or more"
            allowed += f", up to {most:g}" if most < _MOST or values[row] > most else ""
            remedy = f"Give {allowed}, and a blank rather than a code for what is missing."
            raise self.table.error(row, f"{column} is {values[row]:g}", remedy)
        return values

    def dates(self, day_first: bool | None, *, needed: bool) -> NDArray[np.datetime64] | None:
        try:
            columns = self.find("date", needed=needed)
            if not columns:
                return None
            cells = self.table.text(columns[0])
            row_of = {cell: row for row, cell in reversed(list(enumerate(cells)))}
            if not needed:
                row_of.pop("", None)
            if not row_of:
                return None
            seconds, _ = read_dates(self.table.part([*row_of.values()]), columns[0], day_first)
        except InputError as error:
            if needed or self.columns.date:
                raise
            self.notes.append(f"start_month was not checked against the dates: {error.cause}.")
            return None
        by_cell = dict(zip(row_of, seconds.astype("datetime64[s]"), strict=True))
        return np.array([by_cell.get(cell) for cell in cells], "datetime64[s]")

    def cultch_columns(self) -> dict[str, tuple[str, float, bool]]:
        """By type: the column, the grams in its unit, and whether that is for a square metre."""
        named = [(kind, column, 1.0, False) for kind, column in self.columns.cultch_g.items()]
        named += [(kind, column, 1000.0, False) for kind, column in self.columns.cultch_kg.items()]
        for column in self.table.header if not named else []:
            plain = re.sub(r"[\W_]+", "_", column.lower().replace("²", "2")).strip("_")
            if match := _CULTCH.fullmatch(plain):
                grams = 1000.0 if match[2] == "kg" else 1.0
                named.append((match[1] or "shell", column, grams, bool(match[3])))
            elif plain.startswith("cultch"):
                remedy = "Call it cultch_g or cultch_TYPE_g (or _kg, _g_m2), or name it otherwise."
                raise self.table.error(None, f"the column '{column}' has no unit of mass", remedy)
        found = {}
        for kind, column, grams, per_m2 in named:
            if kind in found:
                raise self.table.error(None, f"two columns give the cultch '{kind}'", "Keep one.")
            found[kind] = (column, grams, per_m2)
        return found

    def unused(self) -> list[str]:
        """Of a table in the plain layout, the columns that nothing is read from."""
        used = {column for role in SurveyColumns.model_fields for column in self.find(role)}
        used |= {
            self.table.find("year") or "",
            *(each[0] for each in self.cultch_columns().values()),
        }
        return [column for column in self.table.header if column and column not in used]

    def _labels(self, column: str) -> list[str]:
        cells = self.table.text(column)
        spelt: dict[str, str] = {}
        for cell in dict.fromkeys(cells):
            if not cell:
                raise self.table.error(
                    cells.index(cell), f"{column} is blank", "Fill in every row."
                )
            if spelt.setdefault(cell.casefold(), cell) != cell:
                cause = f"{column} '{cell}' is also spelt '{spelt[cell.casefold()]}'"
                raise self.table.error(cells.index(cell), cause, "Spell it one way.")
        return cells
