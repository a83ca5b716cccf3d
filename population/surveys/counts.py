"""Which of a sheet's columns count its oysters, and the checks on the others that seem to."""

from collections import Counter

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import listing
from spatfall.core.numbers import MISSING
from spatfall.formats.text.words import word_set
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.amounts import Column, read_column
from spatfall.population.surveys.categories import yes_means
from spatfall.population.surveys.cells import read_amounts
from spatfall.population.surveys.findings import WARNING
from spatfall.population.surveys.headings import COUNT, parse_heading
from spatfall.population.surveys.roles import count_candidates
from spatfall.population.surveys.size_classes import class_candidates
from spatfall.population.surveys.survey_sheet import IGNORE, Sheet
from spatfall.population.surveys.totals import check_total

_SUBSAMPLED = "If only some were measured, name it in survey.layout.columns.live."
_DESCRIBING = (
    word_set("id tag width depth thickness inflation date time year") | said.LENGTH | said.MASS
)
_NO_SUM = word_set("density measured")
_SHARE = word_set("percent pct fraction proportion prop")
_UNMEASURED = word_set("unmeasured nonmeasured")
_REST = word_set("additional extra plus remaining")
_MOST_OYSTERS = 1e9


def read_counts(sheet: Sheet, column: str, also: frozenset[str] = frozenset()) -> Column:
    """Read a column of counts or densities, and question those that look like something else."""
    counts = read_column(sheet, column, COUNT, also=also, most=_MOST_OYSTERS)
    counts = counts._replace(per_m2=counts.per_m2 or sheet.counts_per_m2)
    values, text = counts.values, sheet.text(column)
    is_nines = np.isin(values, [999, 9999, 99999])
    if (is_code := is_nines & (values > 3 * np.fmax.reduce(values[~is_nines], initial=0))).any():
        remedy = "If it is a true count, spread it over two rows. If not, correct it."
        sheet.refuse(
            is_code & (values > 999), lambda row: f"{column} is {text[row]}, like a code", remedy
        )
        sheet.note(
            lambda rows: f"{WARNING}{column} is 999 on {sheet.lines(rows)}. Is that a code?",
            is_code & (values == 999),
        )
    if not counts.per_m2:
        if "density" in parse_heading(column).words:
            sheet.roles.setdefault("density", []).append(column)
        sheet.note(
            lambda rows: (
                f"'{column}' is not a whole number on {sheet.lines(rows)}. It is taken for the "
                "oysters in the quadrat, and not in a m²."
            ),
            values % 1 > 0,
        )
    return counts


def read_unmeasured(sheet: Sheet, quadrat: Ints) -> Column | None:
    """Read a column such as `Not measured` or `Additional live`, onto each quadrat's first row."""
    found = [column for column in sheet.free if _counts_the_rest(column)]
    if not (found := [column for column in found if is_numeric(sheet, column)]):
        return None
    if len(found) > 1:
        cause = f"the columns {listing(map(repr, found))} could each count the oysters not measured"
        raise sheet.error(cause, f"Keep one. {IGNORE}")
    counts = read_counts(sheet, found[0], _REST | _UNMEASURED | {"not"})
    given = pd.Series(counts.values, name=f"'{found[0]}'")
    whole = sheet.one_value_per_group(given.where(given > 0), quadrat, "quadrat").fillna(0)
    return counts._replace(values=np.where(pd.Series(quadrat).duplicated(), 0, whole))


def find_count(
    sheet: Sheet, quadrat: Ints, is_counted: bool, is_optional: bool
) -> tuple[str | None, list[str]]:
    """Find the column that counts each row's oysters, and the columns of 1 and 0 for yes and no.

    With `is_counted` the quadrats' totals are known. With `is_optional` the layout itself suggests
    a row for each oyster.
    """
    numeric = [column for column in sheet.free if is_numeric(sheet, column)]
    candidates = [
        column
        for column in count_candidates(sheet.free)
        if (column in numeric or parse_heading(column).has(word_set("count frequency")))
        and not (_is_serial(sheet, column, quadrat) or _is_of_quadrat(sheet, column, quadrat))
    ]
    candidates = [c for c in candidates if "measured" not in parse_heading(c).words] or candidates
    plain = [c for c in candidates if not parse_heading(c).has(said.LIVE | said.TOTAL)]
    living = [c for c in candidates if parse_heading(c).has(said.LIVE) and not _is_flag(sheet, c)]
    if "count" not in sheet.roles:
        candidates = _without_repeats(sheet, plain or living or candidates)
        if candidates and not sheet.finds_columns:
            cause = f"the column '{candidates[0]}' seems to count each row's oysters"
            raise sheet.error(cause, f"Name it in survey.layout.columns.count. {IGNORE}")
    found = sheet.claim("count", candidates)
    if found and yes_means(found[0]) and not plain:
        return found[0], []  # the living are counted apart, so `dead` beside them is a count too
    flags = [column for column in sheet.free if column in numeric and _is_flag(sheet, column)]
    flags = [
        column
        for column in flags
        if not _counts_the_dead(sheet, column, found, quadrat, is_counted)
    ]
    if not found:
        for column in _possible_counts(sheet, [c for c in numeric if c not in flags], quadrat):
            cause = f"there is no column 'count', and '{column}' could be one"
            remedy = (
                "If it is, name it in survey.layout.columns.count. If each row is one oyster, list "
                "it in survey.layout.ignore."
            )
            if not is_optional:
                raise sheet.error(cause, remedy)
            sheet.warn(f"Each row is taken for one oyster: {cause}. {remedy}")
        if not is_optional:
            sheet.note("There is no column of counts, so each row is taken for one oyster.")
    return (found[0] if found else None), flags


def check_other_counts(
    sheet: Sheet, quadrat: Ints, count: Floats, living: Floats, is_counted: bool
) -> None:
    """Check the unused columns that count oysters against the rows' `count`, or their `living`."""
    numeric = [column for column in sheet.free if is_numeric(sheet, column)]
    dead = sum(np.nan_to_num(_values(sheet, column)) for column in dead_columns(sheet))
    is_first = ~pd.Series(quadrat).duplicated().to_numpy()
    for column in count_candidates(numeric):
        heading = parse_heading(column)
        if _is_serial(sheet, column, quadrat) or heading.areas or heading.has(_NO_SUM):
            continue
        if is_counted and not heading.has(said.LIVE | said.TOTAL):
            continue
        stated, parts = _values(sheet, column), [living, count, count + dead]
        if not sheet.varies_within(column, quadrat):
            if is_counted:
                continue
            stated = pd.Series(stated).groupby(quadrat).transform("first").to_numpy()
            sums = [pd.Series(each).groupby(quadrat).transform("sum").to_numpy() for each in parts]
            once = sums[1] + dead  # where the quadrat's dead are repeated on its rows
            stated, parts = np.where(is_first, stated, np.nan), [*sums, once, count]
        check_total(sheet, column, stated, parts, f"Correct one of them. {_SUBSAMPLED} {IGNORE}")
        sheet.used.add(column)
        sheet.note(f"'{column}' is checked against the rows' counts, and is not added to them.")
    for column in numeric:
        heading = parse_heading(column)
        states = said.LIVE | said.NOT_LIVING
        if heading.has(_SHARE) and heading.has(states) and heading.is_only(_SHARE | states):
            sheet.warn(f"'{column}' is not applied: the counts are taken to be of the living.")
    for column in class_candidates(numeric) if not is_counted else ():
        if np.nansum(_values(sheet, column)):
            sheet.warn(f"'{column}' seems to count oysters, which are not added to those measured.")


def check_class_totals(sheet: Sheet, counts: Floats) -> None:
    """Check the unused columns of totals against the size classes, whose `counts` are by row."""
    numeric = [column for column in sheet.free if is_numeric(sheet, column)]
    others = [column for column in class_candidates(numeric) if column in sheet.free]
    rest = sum(np.nan_to_num(_values(sheet, column)) for column in others)
    dead = sum(np.nan_to_num(_values(sheet, column)) for column in dead_columns(sheet))
    per_m2 = parse_heading(sheet.roles["size_classes"][0]).area_m2
    for column in [*sheet.roles.get("live", []), *count_candidates(numeric)]:
        heading = parse_heading(column)
        if heading.has(said.LIVE | said.TOTAL) and heading.area_m2 == per_m2:
            sums = [counts, counts + rest]
            sums += [] if heading.has(said.LIVE) else [counts + dead, counts + rest + dead]
            check_total(sheet, column, _values(sheet, column), sums, f"Correct one. {IGNORE}")
            sheet.used.add(column)
            sheet.note(f"'{column}' is checked against the size classes, and is not added to them.")
    if others:
        sheet.note(f"Not among the size classes, so not in the stock: {listing(others)}.")


def dead_columns(sheet: Sheet) -> list[str]:
    """List the columns that count dead oysters."""
    return [
        column
        for column in sheet.table.header
        if column not in sheet.roles.get("state", [])
        and (heading := parse_heading(column)).has(said.NOT_LIVING)
        and heading.is_only(said.NOT_LIVING | COUNT.words - said.LIVE)
        and is_numeric(sheet, column)
    ]


def _counts_the_rest(column: str) -> bool:
    """Tell whether a heading is that of the living oysters beyond those that were measured."""
    heading = parse_heading(column)
    is_unmeasured = heading.has(_UNMEASURED) or {"not", "measured"} <= set(heading.words)
    is_rest = heading.has(_REST) and heading.has(said.COUNT | said.LIVE | said.OYSTER)
    known = COUNT.words | _UNMEASURED | _REST | {"not"}
    return (is_unmeasured or is_rest) and heading.is_only(known) and not heading.units


def _values(sheet: Sheet, column: str) -> Floats:
    return read_amounts(sheet.table, column).values


def is_numeric(sheet: Sheet, column: str) -> bool:
    """Tell whether most of what a column holds begins with a digit."""
    written = {
        c: n for c, n in Counter(sheet.table.text(column)).items() if c.lower() not in MISSING
    }
    digits = sum(times for cell, times in written.items() if cell.lstrip("-.")[:1].isdigit())
    return bool(digits) and 2 * digits >= sum(written.values())


def _is_flag(sheet: Sheet, column: str) -> bool:
    """Tell whether a column such as `alive` or `dead` holds only 1 and 0."""
    if not yes_means(column) or parse_heading(column).has(
        said.NUMBER | word_set("boxes valves gapers")
    ):
        return False
    values = _values(sheet, column)
    return bool(np.isin(values[np.isfinite(values)], (0, 1)).all())


def _counts_the_dead(
    sheet: Sheet, column: str, count: list[str], quadrat: Ints, is_counted: bool
) -> bool:
    """Tell whether a column of 1 and 0 counts dead oysters beside the living, and is no flag."""
    if yes_means(column) == "live":
        return False
    if is_counted and not sheet.varies_within(column, quadrat):
        return True
    return bool(count) and bool((_values(sheet, column)[_values(sheet, count[0]) == 0] == 1).any())


def _is_serial(sheet: Sheet, column: str, quadrat: Ints, surely: bool = False) -> bool:
    """Tell whether a column such as `Oyster no.` may number the rows, or `surely` does."""
    heading = parse_heading(column)
    if heading.has(said.COUNT | said.LIVE | said.TOTAL) or heading.areas:
        return False
    values = pd.Series(_values(sheet, column))
    steps = values.groupby(quadrat).diff().dropna()
    steps = steps if len(steps) else values.diff().dropna()
    is_sure = len(steps) >= 5 or (values.min() == 1 and "oyster" in heading.words)
    return bool((steps == 1).mean() > 0.9) and (is_sure or not surely)


def _is_of_quadrat(sheet: Sheet, column: str, quadrat: Ints) -> bool:
    """Tell whether a column such as `Total live` is given once for a quadrat of several rows."""
    has_several = len(set(quadrat)) < len(quadrat)
    is_total = parse_heading(column).has(said.LIVE | said.TOTAL)
    return is_total and has_several and not sheet.varies_within(column, quadrat)


def _without_repeats(sheet: Sheet, candidates: list[str]) -> list[str]:
    """Keep one of the columns that say the same, and a count rather than its density."""
    counts = [
        column
        for column in candidates
        if not (parse_heading(column).areas or "density" in parse_heading(column).words)
    ]
    counts = [column for column in counts if not _is_flag(sheet, column)] or (
        [] if counts else candidates
    )
    by_cells = {tuple(sheet.table.text(column)): column for column in reversed(counts)}
    return counts if len(set(counts)) < len(counts) else list(reversed(by_cells.values()))


def _possible_counts(sheet: Sheet, numeric: list[str], quadrat: Ints) -> list[str]:
    """List the columns of whole numbers that go with each row, and that nothing else explains."""
    totals, found = count_candidates(numeric), []
    for column in numeric:
        values, heading = _values(sheet, column), parse_heading(column)
        is_whole = not (values % 1 > 0).any() and (values > 1).any()
        is_described = heading.units or heading.has(_DESCRIBING)
        is_total = column in totals and not _is_serial(sheet, column, quadrat)
        is_explained = is_described or is_total or _is_serial(sheet, column, quadrat, surely=True)
        is_of_row = len(set(quadrat)) == len(quadrat) or sheet.varies_within(column, quadrat)
        if is_whole and is_of_row and not is_explained:
            found.append(column)
    return found
