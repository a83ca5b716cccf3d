"""The reef and the year of each row of the history table."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from spatfall.core.arrays import Ints
from spatfall.core.errors import listing, suggestion
from spatfall.formats.output.csv_files import unescape_formula
from spatfall.formats.tables.table import Table
from spatfall.formats.text.words import word_set
from spatfall.population.reef.calendar import YEAR_DAYS, format_day
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.settings import ALL_REEFS
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.cells import with_cells
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.survey_sheet import Sheet, Taken
from spatfall.population.surveys.totals import is_summary_label

EVERY_REEF, DROPPED_REEF, UNKNOWN = -1, -2, -3
"""What stands in place of a reef's index, or of a year that cannot be read."""
PLACE_WORDS = said.STATION | word_set("region lease sanctuary location noaa name id code")
_YEAR_WORDS = word_set("year yr season")
_SEASON = re.compile(r"(\d{4})(?:[.,]0+|\s*[-–—/_]\s*(\d{4}|\d\d))?")
_FIRST_YEAR, _LAST_YEAR = 1700, 2200
_SHIELD = "\N{WORD JOINER}{}\N{WORD JOINER}reef"


def reef_column(table: Table, reef_names: Collection[str]) -> str:
    """Find the column of reefs: `reef`, or else the column of places that holds their names."""
    if own := table.find("reef"):
        return own
    places = [each for each in table.header if parse_heading(each).is_only(PLACE_WORDS)]
    known = {*reef_names, ALL_REEFS}
    named = {each: sum(cell in known for cell in table.text(each)) for each in places}
    best = [each for each in places if named[each] == max(named.values())]
    if len({tuple(table.text(each)) for each in best}) > 1:
        cause = f"the columns {listing(map(repr, best))} could each be the reef"
        raise table.error(None, cause, "Head one of them 'reef'.")
    if not best:
        remedy = f"Add one, with a reef's name or '{ALL_REEFS}' on each row."
        raise table.error(None, "there is no column 'reef'", remedy)
    return best[0]


def year_column(table: Table) -> str:
    """Find the one column of years or seasons."""
    found = [
        column
        for column in table.header
        if (heading := parse_heading(column)).has(_YEAR_WORDS)
        and heading.is_only(_YEAR_WORDS | word_set("harvest fishing oyster start"))
    ]
    if len(found) > 1:
        cause = f"the columns {listing(map(repr, found))} could each be the year"
        raise table.error(None, cause, "Keep one, or head the other 'notes'.")
    if not found:
        remedy = "Give a row for each reef and year, with the year in a column."
        raise table.error(None, "there is no column 'year'", remedy)
    return found[0]


def shielded(table: Table, column: str, reef_names: Collection[str]) -> Table:
    """Return the table with `all`, and any reef's name that reads as a total's, set apart."""
    cells = [each for each in set(table.text(column)) if is_summary_label(each)]
    kept = [each for each in cells if each in reef_names or each.lower() == ALL_REEFS]
    return with_cells(table, column, {each: _SHIELD.format(each) for each in kept})


def read_reefs(sheet: Sheet, column: str, reef_names: list[str], dropped: Collection[str]) -> Ints:
    """Return the index of each row's reef, and refuse a name that is no reef's."""
    known = dict.fromkeys((ALL_REEFS, ALL_REEFS.title(), ALL_REEFS.upper()), EVERY_REEF)
    known |= dict.fromkeys(dropped, DROPPED_REEF)
    known |= {" ".join(name.split()): at for at, name in enumerate(reef_names)}
    known |= {_SHIELD.format(name): at for name, at in known.items()}
    cells = sheet.text(column)
    reefs = np.array([known.get(c, known.get(unescape_formula(c), UNKNOWN)) for c in cells], int)
    sheet.refuse(cells == "", "the reef is blank", f"Name one on each row, or write '{ALL_REEFS}'.")
    for name in dict.fromkeys(cells[reefs == UNKNOWN]):
        rows = np.flatnonzero(cells == name)
        is_first = np.arange(len(cells)) == rows[0]
        sheet.refuse(is_first, f"no reef is called '{name:.60}'", suggestion(name, reef_names))
        sheet.is_faulty[rows] = True  # each name is refused once
    sheet.note(
        lambda rows: f"Left out, as their reefs were dropped: {sheet.lines(rows)}.",
        reefs == DROPPED_REEF,
    )
    sheet.report(column, Taken("reef"))
    return reefs


def read_years(sheet: Sheet, column: str, settings: CommonSettings) -> Ints:
    """Return each row's year. A season such as 2009-10 is of the year in which it starts."""
    cells = sheet.text(column)
    years = np.array([_year(cell) for cell in cells], int)
    sheet.refuse(
        years == UNKNOWN,
        lambda row: f"'{cells[row]:.60}' in column '{column}' is not a year or a season",
        "Write it as 2009, 2009-10 or 2009/2010, with a row for each year.",
    )
    is_season = (years != UNKNOWN) & pd.Series(cells).str.contains("[-–—/_]").to_numpy(bool)
    if is_season.any() and settings.year_start_month == 1:
        first, day = int(is_season.argmax()), format_day(settings.harvest_day)
        if settings.harvest_day < YEAR_DAYS / 2:
            sheet.refuse(
                np.arange(len(cells)) == first,
                f"the season {cells[first]} would be harvested on {day} {years[first]}, before it "
                "opens",
                "Write each season as the calendar year of its harvest, or move "
                "population.harvest_day to the autumn.",
            )
        sheet.note(
            f"A season is taken as the year in which it starts: {cells[first]} has its planting on "
            f"{format_day(settings.planting_day)} and its harvest on {day} {years[first]}."
        )
    sheet.report(column, Taken("year"))
    return years


def refuse_repeats(sheet: Sheet, reefs: Ints, years: Ints) -> None:
    """Refuse each row that has the reef and the year of an earlier one."""
    rows = pd.DataFrame({"reef": reefs, "year": years, "line": list(sheet.table.lines)})
    first = rows.groupby(["reef", "year"])["line"].transform("first")
    sheet.refuse(
        rows.duplicated(["reef", "year"]).to_numpy() & (reefs >= EVERY_REEF),
        lambda row: f"this reef and year are also on line {first[row]}",
        "Give them one row, with the year's sums.",
    )


def _year(cell: str) -> int:
    if not (match := _SEASON.fullmatch(cell)):
        return UNKNOWN
    year, end = int(match[1]), match[2]
    is_one_season = not end or str(year + 1).endswith(end)
    return year if is_one_season and _FIRST_YEAR <= year <= _LAST_YEAR else UNKNOWN
