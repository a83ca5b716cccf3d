"""Finding a survey among a file's tables, and reading its columns with errors by line."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing, suggestion
from spatfall.formats.tables.table import Table
from spatfall.formats.tables.times import read_dates
from spatfall.population.surveys.layouts import (
    AGENCY_LAYOUTS,
    PLAIN_LAYOUT,
    NamedLayout,
    SurveyColumns,
)

_ALIASES = {"survey": ["year"], "replicate": ["quadrat"]}
_ONLY_IF_NAMED = ("live", "state", "sample_kg")
_CULTCH = re.compile(r"cultch(?:_(.+?))??_(g|kg)(_m2)?")
_LARGEST_AMOUNT = 1e12  # of any amount, so that sums cannot overflow


class CultchColumn(NamedTuple):
    """A column of cultch masses, with its unit."""

    heading: str
    grams_per_unit: float
    is_per_m2: bool = False
    """Whether the masses are for a square metre, and not for the quadrat."""


def recognise_layout(tables: list[Table]) -> NamedLayout | None:
    """Identify the layout of a file's tables, or give None if they are no known survey."""
    sheets = {table.sheet for table in tables}
    for known in AGENCY_LAYOUTS:
        layout, columns = known.layout, known.layout.columns
        headings = [*(columns.station or []), *columns.size_classes, *filter(None, [columns.live])]
        if layout.lengths_sheet in (None, *sheets) and any(
            all(map(table.find, headings)) and layout.sheet in (None, table.sheet)
            for table in tables
        ):
            return known
    if any(table.find("length_mm") and table.find("station") for table in tables):
        return PLAIN_LAYOUT
    return None


def select_sheet(tables: list[Table], name: str | None, columns: SurveyColumns) -> Table:
    """Select the sheet that is named, or else the only one that has stations."""
    sheets = [table.sheet for table in tables]
    if name is not None:
        if name not in sheets:
            remedy = suggestion(name, sheets) if any(sheets) else "The file is not a workbook."
            raise InputError(f"there is no sheet '{name}'", remedy, tables[0].path)
        return tables[sheets.index(name)]
    headings = [*(columns.station or ["station"]), *filter(None, [columns.live])]
    likely = [table for table in tables if all(map(table.find, headings))]
    likely = [table for table in likely if table.find(columns.length_mm or "length_mm")] or likely
    if len(likely) > 1:
        cause = f"the sheets {listing(table.sheet for table in likely)} could each be the survey"
        raise InputError(cause, "Set survey.layout.sheet.", tables[0].path)
    return (likely or tables)[0]


def rows_where(condition: ArrayLike) -> list[int]:
    """List the indices of the rows for which a condition holds."""
    return np.flatnonzero(condition).tolist()


class Sheet:
    """A table whose columns are found by their role, which is a key of `SurveyColumns`."""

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
        self.table = table.select_rows([row for row in range(last) if any(table.rows[row])])
        self.columns = columns

    def __len__(self) -> int:
        return len(self.table.rows)

    def find(self, role: str, *, needed: bool = False) -> list[str]:
        """Find the headings of a role's columns. There may be none, unless it is `needed`."""
        if named := getattr(self.columns, role):
            return [
                self.table.column(each) for each in ([named] if isinstance(named, str) else named)
            ]
        if role in _ONLY_IF_NAMED:
            return []
        found = self.table.find(role, *_ALIASES.get(role, []))
        if needed and not found:
            close = suggestion(role, self.table.header)
            remedy = f"Rename a column, or set survey.layout.columns.{role}. {close}"
            raise self.table.error(None, f"there is no column '{role}'", remedy)
        return [found] if found else []

    def names(self, role: str, *, needed: bool = False) -> list[str]:
        """Read each row's name for a role, joining its columns. With no column they are empty."""
        columns = self.find(role, needed=needed)
        if role == "survey" and not self.columns.survey and (year := self.table.find("year")):
            columns = list(dict.fromkeys([*columns, year]))
        parts = [self._labels(column) for column in columns]
        return [" ".join(each) for each in zip(*parts, strict=True)] if parts else [""] * len(self)

    def amounts(
        self, column: str, most: float = _LARGEST_AMOUNT, *, positive: bool = False
    ) -> Floats:
        """Read a column of numbers from 0 to `most`, with NaN for a blank."""
        values = self.table.numbers(self.table.column(column))
        is_bad = (values <= 0 if positive else values < 0) | (values > most)
        for row in rows_where(is_bad):
            allowed = "above 0" if positive else "0 or more"
            allowed += f", up to {most:g}" if most < _LARGEST_AMOUNT or values[row] > most else ""
            remedy = f"Give {allowed}, and a blank rather than a code for what is missing."
            raise self.table.error(row, f"{column} is {values[row]:g}", remedy)
        return values

    def dates(self, day_first: bool | None, *, needed: bool) -> NDArray[np.datetime64] | None:
        """Read each row's date, or give None if there are no dates.

        A column that was neither named nor `needed` and cannot be read gives a note, not an error.
        """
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
            seconds, _ = read_dates(
                self.table.select_rows([*row_of.values()]), columns[0], day_first
            )
        except InputError as error:
            if needed or self.columns.date:
                raise
            self.notes.append(f"start_month was not checked against the dates: {error.cause}.")
            return None
        by_cell = dict(zip(row_of, seconds.astype("datetime64[s]"), strict=True))
        return np.array([by_cell.get(cell) for cell in cells], "datetime64[s]")

    def cultch_columns(self) -> dict[str, CultchColumn]:
        """Find the column of each type of cultch: as the layout names them, or by headings."""
        named = [
            (kind, CultchColumn(heading, grams))
            for headings, grams in ((self.columns.cultch_g, 1.0), (self.columns.cultch_kg, 1000.0))
            for kind, heading in headings.items()
        ]
        found = {}
        for kind, column in named or self._cultch_by_heading():
            if kind in found:
                raise self.table.error(None, f"two columns give the cultch '{kind}'", "Keep one.")
            found[kind] = column
        return found

    def unused_columns(self) -> list[str]:
        """List the columns that nothing is read from, in a table in the plain layout."""
        used = {column for role in SurveyColumns.model_fields for column in self.find(role)}
        used |= {
            self.table.find("year") or "",
            *(each.heading for each in self.cultch_columns().values()),
        }
        return [column for column in self.table.header if column and column not in used]

    def _cultch_by_heading(self) -> list[tuple[str, CultchColumn]]:
        found = []
        for heading in self.table.header:
            plain = re.sub(r"[\W_]+", "_", heading.lower().replace("²", "2")).strip("_")
            if match := _CULTCH.fullmatch(plain):
                kind, unit, per_m2 = match.groups()
                column = CultchColumn(heading, 1000.0 if unit == "kg" else 1.0, bool(per_m2))
                found.append((kind or "shell", column))
            elif plain.startswith("cultch"):
                remedy = "Call it cultch_g or cultch_TYPE_g (or _kg, _g_m2), or name it otherwise."
                raise self.table.error(None, f"the column '{heading}' has no unit of mass", remedy)
        return found

    def _labels(self, column: str) -> list[str]:
        """Read a column of names, refusing blanks and names that differ only in case."""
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
