"""A file of samples, reduced to what each of them found of each quantity."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.errors import InputError, listing
from spatfall.formats.text.words import word_set
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.monitoring.columns import (
    claim_counts,
    is_from_portal,
    name_samples,
    pass_over_reef_areas,
    refuse_summaries,
)
from spatfall.population.surveys.monitoring.context import Context
from spatfall.population.surveys.monitoring.gear import complete_gear, read_gear
from spatfall.population.surveys.monitoring.living import Living, read_living
from spatfall.population.surveys.monitoring.shells import CULTCH, read_boxes, read_cultch_kg
from spatfall.population.surveys.monitoring.visits import visit_numbers
from spatfall.population.surveys.plausibility import doubts, refuse_impossible
from spatfall.population.surveys.samples import (
    KeyedRows,
    OpenSurvey,
    Samples,
    quadrat_numbers,
    samples_in,
)
from spatfall.population.surveys.survey import QUADRAT_KEY
from spatfall.population.surveys.survey_sheet import Sheet

CLASS_MM = 5
_OF_SAMPLE = ["unit", "date", "gear", "effort", "name", "file", "line"]
_WATERS = word_set("bay estuary region river system")


class Sampled(NamedTuple):
    """What a file's samples found."""

    found: pd.DataFrame
    """A row for each sample and quantity: the sample's unit, date, gear, effort, name, file and
    line; the fields of a `Group`; and the value."""
    lengths: pd.DataFrame
    """The file and line of a sample, the low_mm of a 5 mm class, and the count."""


def read_sampled(survey: OpenSurvey, keyed: KeyedRows, context: Context) -> Sampled:
    """Read the samples of a sheet whose rows have been chosen."""
    samples = _read_samples(survey, keyed, context)
    quadrats = complete_gear(samples, context)
    _check_unnamed_samples(samples, quadrats)
    quadrats["unit"] = quadrats["reef"].map(context.reefs.unit_of)
    quadrats["visit"] = visit_numbers(quadrats)
    names = quadrats["station"] + " " + quadrats["replicate"]
    quadrats["name"] = names if "replicate" in samples.sheet.roles else None

    living = read_living(samples, quadrats, context)
    to_sample = (quadrats["effort"] / quadrats["per_bushels"]).fillna(1)
    counts = [*living.counts, *read_boxes(samples, quadrats, context)]
    values = [(group, (each * to_sample).dropna()) for group, each in counts]
    cultch_kg = read_cultch_kg(samples, quadrats, living, context)
    samples.findings.raise_faults()
    _check_plausibility(samples.sheet, quadrats, living, cultch_kg)

    found = pd.concat(
        quadrats.loc[each.index, _OF_SAMPLE].assign(**group._asdict(), value=each)
        for group, each in [*values, (CULTCH, cultch_kg)]
    )
    sized = living.sized[living.sized["count"] > 0]
    lengths = sized.join(quadrats[["file", "line"]], on="quadrat")[["file", "line"]].assign(
        low_mm=sized["length_mm"].to_numpy() // CLASS_MM * CLASS_MM,
        count=(sized["count"] * sized["quadrat"].map(to_sample)).to_numpy(),
    )
    return Sampled(found, lengths)


def _read_samples(survey: OpenSurvey, keyed: KeyedRows, context: Context) -> Samples:
    sheet, rows = survey.sheet, keyed.rows
    if context.settings.counts_per_m2:
        sheet.counts_per_m2 = 1.0
        context.needed.add("counts_per_m2")
        sheet.note("The counts are taken for densities in a m², as surveys.counts_per_m2 says.")
    if is_from_portal(sheet) and "sample_kg" in sheet.free:
        sheet.claim("sample_kg", ["sample_kg"])
    pass_over_reef_areas(sheet)
    _warn_of_namesakes(sheet, rows["reef"])
    gear = read_gear(sheet, context)
    if not survey.lengths_sheet:
        claim_counts(sheet, context)
        rows = name_samples(sheet, rows)
    refuse_summaries(sheet)
    quadrat = quadrat_numbers(rows)
    for column, each in gear.items():
        named = each.rename(str(column).replace("_", " "))
        rows = rows.assign(**{str(column): sheet.one_value_per_group(named, quadrat, "sample")})
    samples = samples_in(survey, keyed._replace(rows=rows))
    samples.findings.raise_faults()
    if context.settings.size_class_mm and len(samples.measured):
        context.needed.add("size_class_mm")
    return samples


def _warn_of_namesakes(sheet: Sheet, reefs: pd.Series) -> None:
    """Warn where reefs of one name lie in two bays, and would be pooled."""
    for column in sheet.free:
        if parse_heading(column).is_only(_WATERS):
            cells = pd.Series(sheet.text(column))
            places = cells.mask(cells == "").groupby(reefs).nunique()
            if shared := listing(places.index[places > 1], 5):
                sheet.warn(
                    f"The samples of {shared} are pooled over more than one '{column}'. To part "
                    "them, use surveys.rows, or list it too in surveys.reef_column."
                )


def _check_unnamed_samples(samples: Samples, quadrats: pd.DataFrame) -> None:
    """Refuse rows that no column gives to their samples, unless they are plainly of one."""
    if "replicate" in samples.sheet.roles or samples.counts_include_measured:
        return
    repeated = samples.counted[samples.counted.duplicated(["quadrat", "size_class"])]["quadrat"]
    measured = samples.measured["quadrat"]
    doubtful = pd.concat([repeated, measured[measured.map(quadrats["gear"]) != "bushel"]])
    for at in doubtful[:1]:
        raise InputError(
            "no column says which quadrat or tow each row is of",
            "Add a column 'quadrat', or name one in surveys.layout.columns.replicate.",
            quadrats["file"][at],
            int(quadrats["line"][at]),
        )
    samples.sheet.note("No column names the samples, so each place and day is taken for one.")


def _check_plausibility(
    sheet: Sheet, quadrats: pd.DataFrame, living: Living, cultch_kg: pd.Series
) -> None:
    """Apply a quota's bounds on what a sample can hold."""
    where = [
        f"of {day:%Y-%m-%d} (line {line})" for day, line in quadrats[["date", "line"]].to_numpy()
    ]
    named = quadrats.assign(station=quadrats["reef"], replicate=where, area_m2=np.nan)
    unsized = [each.drop(living.sized["quadrat"], errors="ignore") for _, each in living.counts]
    counted = [each.rename("count").rename_axis("quadrat").reset_index() for each in unsized]
    oysters = pd.concat([living.sized, *counted], ignore_index=True)
    oysters = oysters.join(named[QUADRAT_KEY], on="quadrat")
    cultch = named.loc[cultch_kg.index, QUADRAT_KEY].assign(mass_g=cultch_kg * 1000)
    refuse_impossible(named, oysters, cultch)
    named["gear_m2"] = named["gear_m2"].where(named["gear"] == "quadrat")
    for doubt in doubts(named, oysters, cultch):
        sheet.note(doubt)
