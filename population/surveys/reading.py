"""Reading a file's surveys: supplying what the file lacks from the settings, or asking for it."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from spatfall.core.errors import InputError, counted, in_file, listing, suggestion
from spatfall.core.units import ACRE_M2
from spatfall.formats.tables.table import Table, read_tables
from spatfall.population.surveys.layouts import SurveySettings
from spatfall.population.surveys.samples import Samples, read_samples
from spatfall.population.surveys.subsamples import scale_to_counts
from spatfall.population.surveys.survey import QUADRAT_KEY, Survey

Source = Path | str | list[Table]
"""A survey's file, or the tables that `read_tables` makes of it."""
ONE_SURVEY_DAYS = 120
"""The longest span of dates that passes for one survey without a note."""


def read_survey(source: Source, settings: SurveySettings | None = None) -> Survey:
    """Read the one survey of a file, or the one that `settings` names."""
    [survey] = _read(source, settings or SurveySettings(), only_one=True).values()
    return survey


def read_surveys(source: Source, settings: SurveySettings | None = None) -> dict[str, Survey]:
    """Read every survey of a file, by name.

    The source is a path, or what `read_tables` makes of one.
    """
    return _read(source, settings or SurveySettings(), only_one=False)


def missing_inputs(samples: Samples, settings: SurveySettings, only_one: bool) -> dict[str, str]:
    """Map each thing that neither the file nor the settings give to advice on how to give it.

    With `only_one`, a file of several surveys also lacks a choice among them.
    """
    quadrats, missing = _selected_quadrats(samples, settings), {}
    names = quadrats["survey"].unique()
    if only_one and len(names) > 1:
        missing["a choice of survey"] = f"Choose with --survey from: {listing(names, 40)}."
    if settings.gear_m2 is None and quadrats["gear_m2"].isna().any():
        missing["the quadrats' area"] = "Give --gear-m2, or fill in a column gear_m2."
    has_area = quadrats["area_m2"].notna() | quadrats["station"].isin(list(settings.station_acres))
    if settings.area_acres is None and not has_area.all():
        stations = listing(quadrats["station"][~has_area].unique(), 3)
        missing[f"the area of {stations}"] = (
            "Give each station's in survey.station_acres or a column area_acres, "
            "or --area-acres for all."
        )
    if len(settings.class_lengths_mm or []) < len(samples.size_classes):
        missing["lengths"] = (
            f"Set survey.class_lengths_mm to a length for each of {listing(samples.size_classes)}."
        )
    return missing


def _read(source: Source, settings: SurveySettings, only_one: bool) -> dict[str, Survey]:
    tables = source if isinstance(source, list) else read_tables(Path(source))
    tables = [table.with_decimal_mark(settings.decimal_mark) for table in tables]
    return build_surveys(read_samples(tables, settings), settings, only_one)


def build_surveys(
    samples: Samples, settings: SurveySettings, only_one: bool = False
) -> dict[str, Survey]:
    """Complete a file's samples from the settings, and make them into surveys by name.

    This is the second half of `read_surveys`, for a caller who has looked at what the file lacks.
    """
    _refuse_ineffective_settings(samples, settings)
    with in_file(samples.sheet.table.path):
        if missing := missing_inputs(samples, settings, only_one):
            raise InputError(f"this needs {'; '.join(missing)}", " ".join(missing.values()))
        by_survey = _selected_quadrats(samples, settings).groupby("survey", sort=False)
        return {name: _build_survey(samples, quadrats, settings) for name, quadrats in by_survey}


def _selected_quadrats(samples: Samples, settings: SurveySettings) -> pd.DataFrame:
    quadrats = samples.quadrats
    if settings.name is None:
        return quadrats
    _require_among(settings.name, quadrats["survey"].unique(), "survey", "survey.name")
    return quadrats[quadrats["survey"] == settings.name]


def _require_among(name: str, known: Iterable[str], what: str, key: str) -> None:
    if name not in (known := list(filter(None, known))):
        remedy = suggestion(name, known) if known else f"It has no column '{what}'."
        raise InputError(f"the file has no {what} '{name}'", remedy, key=key)


def _refuse_ineffective_settings(samples: Samples, settings: SurveySettings) -> None:
    quadrats = samples.quadrats
    for name in settings.station_acres:
        _require_among(
            name, quadrats["station"].unique(), "station", f"survey.station_acres.{name}"
        )
    uses_weights = settings.sample_weight != "ignore"
    ineffective = {
        "gear_m2": settings.gear_m2 and quadrats["gear_m2"].notna().all(),
        "area_acres": settings.area_acres and quadrats["area_m2"].notna().all(),
        "sample_weight": uses_weights and "shell" in samples.cultch,
    }
    for key in (key for key, has_no_effect in ineffective.items() if has_no_effect):
        raise InputError(
            "has no effect, as the file gives its own", "Remove it.", key=f"survey.{key}"
        )
    if uses_weights and quadrats["sample_kg"].isna().all():
        remedy = "Name their column in survey.layout.columns.sample_kg."
        raise InputError("the file has no samples' weights", remedy, key="survey.sample_weight")
    if len(settings.class_lengths_mm or []) > (classes := len(samples.size_classes)):
        cause = f"has more lengths than the file has size classes ({classes})"
        raise InputError(cause, "Give one for each.", key="survey.class_lengths_mm")


def _build_survey(samples: Samples, quadrats: pd.DataFrame, settings: SurveySettings) -> Survey:
    """Make one survey's quadrats into a `Survey`, with a note on each thing assumed."""
    notes = list(samples.notes)
    if samples.is_counted and (lost := int(quadrats["live"].isna().sum())):
        notes.append(f"Left out: {counted(lost, 'quadrat')} with no count, which is not zero.")
        kept = quadrats[quadrats["live"].notna()]
        if gone := sorted(set(quadrats["station"]) - set(kept["station"])):
            notes.append(f"That leaves out all of {listing(gone)}.")
        quadrats = kept
    area_m2 = (quadrats["station"].map(settings.station_acres) * ACRE_M2).fillna(
        quadrats["area_m2"]
    )
    if settings.area_acres and area_m2.isna().any():
        stations = counted(quadrats["station"][area_m2.isna()].nunique(), "station")
        notes.append(f"An area of {settings.area_acres:g} acres each is assumed for {stations}.")
        area_m2 = area_m2.fillna(settings.area_acres * ACRE_M2)
    quadrats = quadrats.assign(
        area_m2=area_m2, gear_m2=quadrats["gear_m2"].fillna(settings.gear_m2 or np.nan)
    )

    oysters = samples.oysters[samples.oysters["quadrat"].isin(quadrats.index)]
    if lengths := settings.class_lengths_mm:
        oysters = oysters.assign(length_mm=np.array(lengths)[oysters["size_class"]])
        notes.append(f"Lengths of {listing(f'{each:g}' for each in lengths)} mm are assumed.")
    elif samples.is_counted:
        oysters, scaling_notes = scale_to_counts(quadrats, oysters)
        notes += scaling_notes
    if width := settings.size_class_mm:
        middles = oysters["length_mm"] // width * width + max(width - 1, 0) / 2
        oysters = oysters.assign(length_mm=middles)

    masses_g = {
        kind: quadrats[f"cultch {kind}"] * (quadrats["gear_m2"] if per_m2 else 1)
        for kind, per_m2 in samples.cultch.items()
    }
    if settings.sample_weight != "ignore":
        masses_g["shell"] = quadrats["sample_kg"] * 1000
    elif quadrats["sample_kg"].notna().any():
        notes.append("The samples' weights are not taken for cultch. See survey.sample_weight.")
    cultch = [
        quadrats[QUADRAT_KEY].assign(type=kind, mass_g=each) for kind, each in masses_g.items()
    ]
    dates = quadrats["date"].dropna()
    if len(dates) and (days := (dates.max() - dates.min()).days) > ONE_SURVEY_DAYS:
        notes.append(f"The quadrats were taken over {days} days, but are used as one survey.")
    return Survey(
        quadrats,
        oysters.join(quadrats[QUADRAT_KEY], on="quadrat"),
        pd.concat(cultch) if cultch else None,
        month=dates.median().month if len(dates) else None,
        cultch_includes_live=settings.sample_weight == "cultch-and-live",
        notes=notes,
    )
