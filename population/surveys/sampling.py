"""The columns that say how a sample was taken: its quality, its gear, and the share sorted."""

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import counted, listing
from spatfall.core.numbers import MISSING
from spatfall.formats.text.words import word_set
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.cells import read_amounts
from spatfall.population.surveys.findings import WARNING
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.survey_sheet import IGNORE, Mask, Sheet, Taken
from spatfall.population.surveys.vocabulary import NO, YES

_FLAG = word_set("flag flags qa qc qaqc quality qualifier")
_KEEP = word_set("valid use usable keep include included accept accepted ok good")
_DROP = word_set("flagged exclude excluded reject rejected invalid void omit discard bad suspect")
_FLAG_BESIDES = word_set("is data sample quadrat row record code status result check analysis y n")
_GOOD = word_set(
    "good ok okay pass passed valid accept accepted approved verified checked none keep"
)
_BAD = word_set("bad fail failed reject rejected invalid void exclude excluded omit discard lost")
_DOUBTFUL = word_set("suspect questionable doubtful uncertain 3 4 9")  # the numbers are QARTOD's
_GEAR = word_set("gear method sampler device equipment")
DREDGES = word_set("dredge dredges scrape trawl")
_SUBSAMPLE = word_set("subsample subsampled subsampling split aliquot")
_SHARE = word_set("fraction frac proportion prop percent pct share portion")
_FACTOR = word_set("expansion raising multiplier")
_PROCESSED = word_set("sample sampled counted sorted processed examined measured catch factor")


def rejected_rows(sheet: Sheet) -> Mask:
    """Find the rows that a quality flag rejects, and refuse a flag that is not understood."""
    rejected = np.zeros(len(sheet), bool)
    for column in sheet.free:
        heading = parse_heading(column)
        is_flag = heading.has(_FLAG | _KEEP | _DROP)
        if not is_flag or not heading.is_only(
            _FLAG | _KEEP | _DROP | _FLAG_BESIDES | said.COUNT | said.LENGTH
        ):
            continue
        good, bad = _GOOD | MISSING, _BAD
        if heading.has(_KEEP) != heading.has(_DROP):
            good, bad = (good | YES, bad | NO) if heading.has(_KEEP) else (good | NO, bad | YES)
        cells = sheet.text(column)
        lower = pd.Series(cells).str.lower()
        unknown = ~lower.isin(good | bad).to_numpy()
        if unknown.all() and lower.nunique() == 1 and lower[0] not in _DOUBTFUL:
            sheet.warn(f"Every row's {column} is '{cells[0]}', which is taken to mean good.")
        else:
            sheet.refuse(
                unknown,
                lambda row, column=column, cells=cells: f"{column} is '{cells[row]:.60}'",  # type: ignore[misc]
                f"Write good or bad, or say which it means in survey.layout.codes. {IGNORE}",
            )
        rejected |= lower.isin(bad).to_numpy()
        sheet.report(column, Taken("quality flag"))
    return rejected


def drop_rejected_quadrats(sheet: Sheet, quadrat: Ints) -> Mask:
    """Drop the quadrats that a quality flag rejects, and return which rows were kept."""
    rejected = rejected_rows(sheet)
    is_whole = pd.Series(rejected).groupby(quadrat).transform("all").to_numpy()
    sheet.refuse(
        rejected & ~is_whole,
        "this row is flagged as bad, but not the rest of its quadrat",
        "Flag all its rows to leave the quadrat out. If only the length is bad, write NM there "
        "and clear the flag. If these oysters were not there, delete the row.",
    )
    sheet.note(
        lambda rows: (
            f"Left out: {counted(len(set(quadrat[rows])), 'quadrat')} flagged as bad "
            f"({sheet.lines(rows)})."
        ),
        is_whole,
    )
    if is_whole.all():
        raise sheet.error("every quadrat is flagged as bad", f"Check the flags. {IGNORE}")
    sheet.select_rows(~is_whole)
    return ~is_whole


def gear_columns(sheet: Sheet) -> list[str]:
    """List the unused columns that name the gear."""
    known = _GEAR | word_set("type name code sampling sample collection used")
    return [
        c for c in sheet.free if parse_heading(c).has(_GEAR) and parse_heading(c).is_only(known)
    ]


def check_gear(sheet: Sheet, gear_m2: Floats) -> None:
    """Refuse a survey with several gears and no area for each, and warn of a dredge."""
    for column in gear_columns(sheet):
        gears = pd.Series(sheet.text(column)).str.casefold()
        first = gears.mask(gears == "").groupby(sheet.surveys).transform("first")
        sheet.refuse(
            (gears != "") & (gears != first) & first.notna() & np.isnan(gear_m2),
            lambda row, gears=gears, first=first: (  # type: ignore[misc]
                f"the gear is '{gears[row]:.40}' here and '{first[row]:.40}' above, and no area "
                "is given for each"
            ),
            f"Add a column gear_m2. {IGNORE}",
        )
        dredges = [gear for gear in gears.unique() if parse_heading(gear).has(DREDGES)]
        sheet.note(
            f"{WARNING}A dredge misses oysters, but its catch is taken for all that were there. "
            "Multiply its swept area by its efficiency.",
            gears.isin(dredges),
        )
        sheet.report(column, Taken(f"gear ({listing(filter(None, gears.unique()), 5)})"))


def raising_factors(sheet: Sheet, counts: list[str], quadrat: Ints) -> Floats:
    """Give what each row's count must be multiplied by, if only a share of it was sorted.

    `counts` are the columns of counts.
    """
    found = [column for column in sheet.free if _is_subsample(sheet, column, quadrat)]
    if not found:
        return np.ones(len(sheet))
    column, heading = found[0], parse_heading(found[0])
    cells, text = read_amounts(sheet.table, column), sheet.text(column)
    is_percent = (cells.units == "%") | heading.has(word_set("percent pct"))
    values = np.where(is_percent, cells.values / 100, cells.values)
    if len(found) == 1 and not cells.is_unread.any() and (np.nan_to_num(values, nan=1) == 1).all():
        return np.ones(len(sheet))
    is_whole = any(
        (own := parse_heading(each)).has(said.TOTAL | word_set("density estimated expanded"))
        or own.has_per
        for each in counts
    )
    if "live" in sheet.roles and "measured" in heading.words:
        return np.ones(len(sheet))  # the count of all the living already says so
    if heading.is_only(_SHARE):
        remedy = f"If only that share of the sample was counted, head it '{column} counted'."
        raise sheet.error(f"it is not clear what '{column}' is a share of", f"{remedy} {IGNORE}")
    if len(found) > 1 or is_whole:
        raise sheet.error(
            f"it is not clear whether {listing(map(repr, found))} is already allowed for",
            "If the counts are of the whole sample, list it in survey.layout.ignore. If not, keep "
            "one such column, and head the counts plainly, as `count`.",
        )
    is_factor = heading.has(_FACTOR) or ("factor" in heading.words and not (values < 1).any())
    is_bad = cells.is_unread | cells.is_range | ~np.isin(cells.units, ["", "%"])
    is_bad |= (values < 1) | (values > 1e4) if is_factor else (values < 1e-4) | (values > 1)
    allowed = "1 or more" if is_factor else "the share that was counted, above 0 and up to 1"
    sheet.refuse(is_bad, lambda row: f"{column} is '{text[row]:.60}'", f"Give {allowed}. {IGNORE}")
    values[is_bad] = np.nan
    sheet.report(column, Taken("raising factor" if is_factor else "share counted"), values)
    sheet.note(
        lambda rows: (
            f"Counts are raised to the whole sample by '{column}' in {counted(len(rows), 'row')}. "
            "Weights are not."
        ),
        np.isfinite(values) & (values != 1),
    )
    factors = sheet.raised_by = _by_quadrat(values if is_factor else 1 / values, quadrat)
    return factors


def _is_subsample(sheet: Sheet, column: str, quadrat: Ints) -> bool:
    heading = parse_heading(column)
    known = _SUBSAMPLE | _SHARE | _FACTOR | _PROCESSED | word_set("rate ratio size")
    if not (heading.has(_SUBSAMPLE | _SHARE | _FACTOR) and heading.is_only(known)):
        return False
    may_be_frequency = heading.is_only(_SHARE | word_set("sample catch"))
    if may_be_frequency and _adds_up_to_whole(sheet, column, quadrat):
        return False
    return any(cell.lower() not in MISSING | NO for cell in set(sheet.table.text(column)))


def _adds_up_to_whole(sheet: Sheet, column: str, quadrat: Ints) -> bool:
    """Tell whether a column gives each row's share of its quadrat, as relative frequencies do."""
    sums = np.bincount(quadrat, np.nan_to_num(read_amounts(sheet.table, column).values))
    return any(np.allclose(sums[sums > 0], whole, rtol=0.05) for whole in (1, 100))


def _by_quadrat(factors: Floats, quadrat: Ints) -> Floats:
    """Fill the blanks of a factor that is given only on the first row of its quadrat."""
    given = pd.Series(factors)
    is_first = ~pd.Series(quadrat).duplicated()
    is_once = given.groupby(quadrat).transform("count") == 1
    first = given.where(is_first & is_once).groupby(quadrat).transform("first")
    return given.fillna(first).fillna(1).to_numpy()
