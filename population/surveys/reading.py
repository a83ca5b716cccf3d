"""Reading a file's surveys: making each from its samples and what the settings supply."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.errors import Faults, InputError, counted, in_file, listing
from spatfall.core.provenance import report_column
from spatfall.core.units import ACRE_M2
from spatfall.formats.tables.table import Table, read_table, read_tables
from spatfall.formats.text.compression import is_workbook
from spatfall.population.surveys.layouts import SurveySettings
from spatfall.population.surveys.oysters import NO_CLASS
from spatfall.population.surveys.plausibility import refuse_impossible
from spatfall.population.surveys.samples import Samples, read_samples
from spatfall.population.surveys.subsamples import share_sizes
from spatfall.population.surveys.supplying import (
    chosen_surveys,
    default_gear_m2,
    lacks_lengths,
    missing_inputs,
    refuse_ineffective_settings,
)
from spatfall.population.surveys.survey import QUADRAT_KEY, Survey

Source = Path | str | list[Table]
"""A survey's file, or the tables that `read_tables` makes of it."""
ONE_SURVEY_DAYS = 120
"""The longest span of dates that passes for one survey without a note."""


class SurveyTables(NamedTuple):
    """The three tables of a `Survey` and its notes, with NaN for what nothing has supplied."""

    quadrats: pd.DataFrame
    oysters: pd.DataFrame
    cultch: pd.DataFrame
    notes: list[str]


def read_survey(source: Source, settings: SurveySettings | None = None) -> Survey:
    """Read the one survey of a file, or the one that `settings` names.

    A fault in another of the file's surveys does not matter.
    """
    settings = settings or SurveySettings()
    [survey] = build_surveys(samples_of(source, settings), settings, only_one=True).values()
    return survey


def read_surveys(source: Source, settings: SurveySettings | None = None) -> dict[str, Survey]:
    """Read every survey of a file, by name.

    The source is a path, or what `read_tables` makes of one.
    """
    settings = settings or SurveySettings()
    return build_surveys(samples_of(source, settings), settings)


def samples_of(source: Source, settings: SurveySettings) -> Samples:
    """Read what a file holds. This is the first half of `read_surveys`."""
    if isinstance(source, list):
        tables = source
    else:  # a long text is quicker to read by column, as `read_table` leaves it
        path = Path(source)
        tables = read_tables(path) if is_workbook(path) else [read_table(path)]
    return read_samples(
        [each.with_decimal_mark(settings.decimal_mark) for each in tables], settings
    )


def build_surveys(
    samples: Samples, settings: SurveySettings, only_one: bool = False
) -> dict[str, Survey]:
    """Complete a file's samples from the settings, and make them into surveys by name.

    This is the second half of `read_surveys`, for a caller who has looked at what the file lacks.
    """
    names = chosen_surveys(samples, settings)
    is_undecided = only_one and len(names) > 1
    samples.findings.raise_faults([] if is_undecided else names if settings.name else None)
    refuse_ineffective_settings(samples, settings)
    surveys = {}
    with in_file(samples.sheet.table.path), Faults() as faults:
        missing = {"a choice of survey": choice_of_survey(names)} if is_undecided else {}
        if missing := missing | missing_inputs(samples, settings, sound_surveys(samples, names)):
            raise InputError(f"this needs {'; '.join(missing)}", " ".join(missing.values()))
        for name in names:
            with faults.gathering():
                surveys[name] = _survey(survey_tables(samples, name, settings), settings)
    for name, column in samples.findings.columns:
        if name in surveys:
            report_column(column)
    return surveys


def choice_of_survey(names: list[str]) -> str:
    """Write the advice for a file of several surveys."""
    return f"Choose with --survey from: {listing(names, 40)}."


def sound_surveys(samples: Samples, names: list[str]) -> list[str]:
    """Keep the surveys in whose rows no fault was found."""
    return [name for name in names if not samples.findings.faults_of([name])]


def survey_tables(samples: Samples, name: str, settings: SurveySettings) -> SurveyTables:
    """Complete one survey as far as the settings allow, with a note on each thing assumed."""
    quadrats = samples.quadrats[samples.quadrats["survey"] == name]
    notes = samples.findings.notes_on(name)
    if samples.is_counted and (lost := int(quadrats["live"].isna().sum())):
        notes.append(f"Left out: {counted(lost, 'quadrat')} with no count, which is not zero.")
        kept = quadrats[quadrats["live"].notna()]
        if gone := sorted(set(quadrats["station"]) - set(kept["station"])):
            notes.append(f"That leaves out all of {listing(gone)}.")
        quadrats = kept
    quadrats = _with_areas(samples, quadrats, settings, notes)
    oysters = living_oysters(samples, quadrats, settings, notes)
    oysters = at_class_middles(oysters, settings.size_class_mm).join(
        quadrats[QUADRAT_KEY], on="quadrat"
    )
    cultch = _cultch(samples, quadrats, settings, notes)
    refuse_impossible(quadrats, oysters, cultch)
    dates = quadrats["date"].dropna()
    if len(dates) and (days := (dates.max() - dates.min()).days) > ONE_SURVEY_DAYS:
        notes.append(f"The quadrats were taken over {days} days, but are used as one survey.")
    return SurveyTables(quadrats, oysters, cultch, notes)


def at_class_middles(oysters: pd.DataFrame, width_mm: float | None) -> pd.DataFrame:
    """Put each length at the middle of its size class, if classes have a width."""
    if not width_mm:
        return oysters
    middles = oysters["length_mm"] // width_mm * width_mm + max(width_mm - 1, 0) / 2
    return oysters.assign(length_mm=middles)


def _survey(tables: SurveyTables, settings: SurveySettings) -> Survey:
    dates = tables.quadrats["date"].dropna()
    return Survey(
        *tables[:3],
        month=dates.median().month if len(dates) else None,
        cultch_includes_live=settings.sample_weight == "cultch-and-live",
        notes=tables.notes,
    )


def _with_areas(
    samples: Samples, quadrats: pd.DataFrame, settings: SurveySettings, notes: list[str]
) -> pd.DataFrame:
    area_m2 = quadrats["station"].map(settings.station_acres).astype(float) * ACRE_M2
    area_m2 = area_m2.fillna(quadrats["area_m2"])
    if settings.area_acres and area_m2.isna().any():
        stations = counted(quadrats["station"][area_m2.isna()].nunique(), "station")
        notes.append(f"An area of {settings.area_acres:g} acres each is assumed for {stations}.")
        area_m2 = area_m2.fillna(settings.area_acres * ACRE_M2)
    if samples.usual_gear_m2 and not settings.gear_m2 and quadrats["gear_m2"].isna().any():
        notes.append(
            f"Quadrats of {samples.usual_gear_m2:g} m² are assumed, as the file does not say. "
            "Give --gear-m2 if they were others."
        )
    gear_m2 = settings.gear_m2 or default_gear_m2(samples) or np.nan
    return quadrats.assign(area_m2=area_m2, gear_m2=quadrats["gear_m2"].fillna(gear_m2))


def to_quadrat(samples: Samples, quadrats: pd.DataFrame, amount: str) -> pd.Series:
    """Give the factor from an amount as the file has it to that in each quadrat."""
    if area := samples.per_m2.get(amount):
        return quadrats["gear_m2"].fillna(area) / area
    return pd.Series(1.0, quadrats.index)


def scaled_oysters(oysters: pd.DataFrame, factor: pd.Series) -> pd.DataFrame:
    """Keep the oysters of the quadrats that have a factor, and multiply their counts by it."""
    own = oysters[oysters["quadrat"].isin(factor.index)]
    return own.assign(count=own["count"] * own["quadrat"].map(factor))


def living_oysters(
    samples: Samples, quadrats: pd.DataFrame, settings: SurveySettings, notes: list[str]
) -> pd.DataFrame:
    """Give each quadrat's living oysters by length, whether they were measured or only counted."""
    factor = to_quadrat(samples, quadrats, "oysters")
    unmeasured, oysters = (
        scaled_oysters(samples.counted, factor),
        scaled_oysters(samples.measured, factor),
    )
    if not settings.class_lengths_mm and lacks_lengths(samples, quadrats):
        return unmeasured if samples.counts_include_measured else pd.concat([oysters, unmeasured])
    has_live = samples.is_counted and not samples.counts_include_measured
    if has_live:  # which counts them already, though it cannot tell their stage
        unmeasured = unmeasured[unmeasured["size_class"] != NO_CLASS]
    if len(unmeasured) or samples.counts_include_measured:
        parts = [unmeasured] if samples.counts_include_measured else [unmeasured, oysters]
        counts = pd.concat(parts).groupby(["quadrat", "size_class"])["count"].sum()
        if len(oysters) and not samples.counts_include_measured:
            notes.append(
                f"{counted(round(unmeasured['count'].sum()), 'oyster')} counted and not measured "
                "take their sizes from those that were measured."
            )
        oysters, said = share_sizes(
            quadrats, counts, oysters, samples.size_classes, settings.class_lengths_mm
        )
        notes += said
    elif settings.class_lengths_mm:
        notes.append("survey.class_lengths_mm is not needed, as every class was measured.")
    if has_live:
        live = quadrats["live"] * to_quadrat(samples, quadrats, "live")
        live.index = pd.MultiIndex.from_product(
            [live.index, [NO_CLASS]], names=["quadrat", "size_class"]
        )
        oysters, said = share_sizes(quadrats, live, oysters.assign(size_class=NO_CLASS), [])
        notes += [note for note in said if note not in notes]
    return oysters


def _cultch(
    samples: Samples, quadrats: pd.DataFrame, settings: SurveySettings, notes: list[str]
) -> pd.DataFrame:
    masses_g = {}
    for kind, is_volume in samples.cultch.items():
        amounts = quadrats[column := f"cultch {kind}"]
        if amounts.isna().all() and samples.quadrats[column].notna().any() and kind != "shell":
            notes.append(f"The cultch '{kind}' is left out, as only other surveys measured it.")
            continue
        masses_g[kind] = amounts * to_quadrat(samples, quadrats, column)
        if is_volume:
            masses_g[kind] *= settings.cultch_g_l or np.nan
        if is_volume and settings.cultch_g_l:
            notes.append(f"A litre of the cultch '{kind}' is taken for {settings.cultch_g_l:g} g.")
    if settings.sample_weight != "ignore":
        masses_g["shell"] = (
            quadrats["sample_kg"] * 1000 * to_quadrat(samples, quadrats, "sample_kg")
        )
    elif quadrats["sample_kg"].notna().any():
        notes.append("The samples' weights are not taken for cultch. See survey.sample_weight.")
    parts = [
        quadrats[QUADRAT_KEY].assign(type=kind, mass_g=each) for kind, each in masses_g.items()
    ]
    return pd.concat(parts) if parts else quadrats[QUADRAT_KEY][:0].assign(type="", mass_g=0.0)
