"""One table of a survey: its columns by their roles, and its faults by row."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing, suggestion
from spatfall.core.provenance import ColumnRead
from spatfall.formats.tables.table import Table
from spatfall.population.surveys.findings import WARNING, Findings
from spatfall.population.surveys.layouts import SurveyColumns
from spatfall.population.surveys.roles import name_candidates

SHEET_COLUMN = "(sheet)"
"""The column that gives each row's sheet, in a table that was joined from several."""
IGNORE = "If it has no bearing on the others, list it in survey.layout.ignore."
Mask = NDArray[np.bool_]


class Taken(NamedTuple):
    """What a column was taken for, and in what unit."""

    quantity: str
    unit: str = ""
    unit_source: str = "file"
    range_unit: str = ""


def rows_where(condition: ArrayLike) -> list[int]:
    """List the indices of the rows for which a condition holds."""
    return np.flatnonzero(condition).tolist()


def row_error(table: Table, row: int | None, cause: str, remedy: str) -> InputError:
    """Make an error that names a row's line, and its own sheet if the table joins several."""
    error = table.error(row, cause, remedy)
    if row is not None and SHEET_COLUMN in table.header:
        error.file = f"{table.path}, sheet {table.rows[row][table.header.index(SHEET_COLUMN)]}"
    return error


class Sheet:
    """A table whose columns are found by their role, which is a key of `SurveyColumns`.

    A fault in a row is kept in `findings` under the row's survey, and reading goes on.
    """

    def __init__(
        self,
        table: Table,
        columns: SurveyColumns,
        findings: Findings,
        ignored: Collection[str] = (),
        finds_columns: bool = True,
        survey: str | None = None,
    ) -> None:
        self.table, self.columns, self.findings = table, columns, findings
        self.finds_columns = finds_columns
        """Whether a column that the layout does not name is looked for by its heading."""
        self.roles: dict[str, list[str]] = {}
        for role, named in columns.model_dump(exclude_defaults=True).items():
            own = [named] if isinstance(named, str) else named
            own = own.values() if isinstance(own, dict) else own
            self.roles[role] = [self.named(each) for each in own]
        self.ignored = set(ignored)
        self.used = {SHEET_COLUMN, *ignored, *(c for own in self.roles.values() for c in own)}
        self.surveys = np.full(len(table.rows), survey, object)
        """Each row's survey, or None while that is not known."""
        self.is_faulty = np.zeros(len(table.rows), bool)
        self._cells: dict[str, NDArray[np.object_]] = {}
        self.values: dict[str, Floats] = {}
        """The amounts of each column that was read, in the unit in which they are used."""
        self.counts_per_m2: float | None = None
        """The area in m² that counts are for where their headings state none, if not a quadrat."""
        self.raised_by: Floats | float = 1.0
        """What each row's counts were multiplied by, where only a share of them was sorted."""

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self.table.rows)

    @property
    def free(self) -> list[str]:
        """The columns that nothing has been read from."""
        return [column for column in self.table.header if column and column not in self.used]

    def select_rows(self, keep: Mask) -> None:
        """Drop all rows but these."""
        if not keep.all():
            self.table = self.table.select_rows(rows_where(keep))
            self._cells = {column: cells[keep] for column, cells in self._cells.items()}
            self.surveys, self.is_faulty = self.surveys[keep], self.is_faulty[keep]

    def replace_table(self, table: Table) -> None:
        """Take a table of the same rows, with other cells or headings."""
        self.table, self._cells = table, {}

    def claim(self, role: str, candidates: list[str]) -> list[str]:
        """Return the columns named for a role, or else give it its only candidate, if any."""
        if role not in self.roles and self.finds_columns and candidates:
            if len(candidates) > 1:
                raise self.question(role, candidates)
            self.roles[role] = candidates
            self.used.update(candidates)
        return self.roles.get(role, [])

    def question(self, role: str, candidates: list[str]) -> InputError:
        """Make the error that asks which of several columns has a role."""
        if len(set(candidates)) == 1:
            return self.error(f"two columns are called '{candidates[0]}'", "Rename one.")
        cause = f"the columns {listing(map(repr, candidates))} could each be the {role}"
        return self.error(cause, f"Name one in survey.layout.columns.{role}.")

    def lacking(self, role: str) -> InputError:
        """Make the error for a role that no column has."""
        close = suggestion(role, self.table.header)
        remedy = f"Rename a column, or set survey.layout.columns.{role}. {close}"
        return self.error(f"there is no column '{role}'", remedy)

    def find_names(self, role: str) -> list[str]:
        """Find the columns of the survey, station, replicate or date."""
        is_named = role in self.roles
        found = self.claim(role, name_candidates(role, self.free))
        if role == "survey" and not is_named and found:
            years = [column for column in self.free if column.strip().lower() == "year"]
            found += years
            self.used.update(years)
        return found

    def text(self, column: str) -> NDArray[np.object_]:
        """Return a column's cells, which must not be changed."""
        if column not in self._cells:
            self._cells[column] = np.array(self.table.text(column), object)
        return self._cells[column]

    def error(self, cause: str, remedy: str) -> InputError:
        """Make an error about the whole sheet."""
        return self.table.error(None, cause, remedy)

    def refuse(self, is_bad: ArrayLike, cause: str | Callable[[int], str], remedy: str) -> None:
        """Record a fault in each of these rows that has none yet. `cause` may depend on the row."""
        for row in rows_where(np.asarray(is_bad) & ~self.is_faulty):
            text = cause if isinstance(cause, str) else cause(row)
            self.findings.faults.append(
                (self.surveys[row], row_error(self.table, row, text, remedy))
            )
            self.is_faulty[row] = True

    def note(self, text: str | Callable[[list[int]], str], rows: ArrayLike | None = None) -> None:
        """Record a note on the file, or one on each survey that has any of these rows."""
        if rows is None:
            self.findings.notes.append((None, str(text)))
            return
        by_survey: dict[str, list[int]] = {}
        for row in rows_where(rows):
            by_survey.setdefault(self.surveys[row], []).append(row)
        for survey, own in by_survey.items():
            self.findings.notes.append((survey, text if isinstance(text, str) else text(own)))

    def warn(self, text: str) -> None:
        """Record a note that puts every survey of the file in doubt."""
        self.note(WARNING + text)

    def lines(self, rows: list[int]) -> str:
        """Write the lines of a few rows, for a message."""
        return f"line {listing(dict.fromkeys(self.table.lines[row] for row in rows), 5)}"

    def report(self, column: str, taken: Taken, values: Floats | None = None) -> None:
        """Record that a column was taken, with the range of its values in each survey."""
        self.used.add(column)
        self.values[column] = np.full(len(self), np.nan) if values is None else values
        series = pd.Series(self.values[column])
        groups, file = series.groupby(self.surveys, sort=False), str(self.error("", "").file)
        what, unit, source, range_unit = taken
        for (survey, low), high in zip(groups.min().items(), groups.max(), strict=True):
            read = ColumnRead(file, column, what, unit, source, low, high, range_unit)
            self.findings.columns.append((str(survey), read))

    def one_value_per_group(
        self, values: pd.Series, group: ArrayLike, group_name: str
    ) -> pd.Series:
        """Spread each group's one value over its rows, and refuse a group that has two.

        The value may be repeated on the group's rows, or given on just one.
        """
        first = values.groupby(group).transform("first")
        if (differs := values.notna() & (values != first)).any():
            lines = pd.Series(self.table.lines).where(values.notna())
            earlier = lines.groupby(group).transform("first")
            self.refuse(
                differs,
                lambda row: (
                    f"the {values.name} of this {group_name} differs from that on line "
                    f"{earlier[row]:.0f}"
                ),
                f"Give one for the whole {group_name}. "
                "If these are two surveys, add a column 'survey'.",
            )
        return first

    def varies_within(self, column: str, group: ArrayLike) -> bool:
        """Tell whether the rows of any group hold different things in a column, blanks aside."""
        cells = pd.Series(self.text(column))
        return bool((cells.mask(cells == "").groupby(group).nunique() > 1).any())

    def named(self, name: str) -> str:
        """Find a column by the name that a layout gives it, with any unit that follows that."""
        table = self.table
        if table.header.count(name) == 1:
            return name
        longer = [
            column for column in table.header if column.lower().startswith(f"{name.lower()} (")
        ]
        return table.find(name) or (longer[0] if len(longer) == 1 else table.column(name))
