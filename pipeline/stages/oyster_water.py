"""The water that a study gives its oysters, with hydrodynamics or without."""

from datetime import datetime
from typing import NamedTuple

import xarray as xr

from spatfall.core.errors import under_key
from spatfall.core.times import Period, from_seconds
from spatfall.hydro.mesh.reef_series import ReefSeries
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.population.projection.series import SeriesByReef
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.water import (
    check_sources,
    other_years_note,
    period_of_series,
    uses_series_alone,
)

_ANY_YEAR = 2001  # for constants and monthly values, which fit every year
_EARLIEST_YEAR = 1700  # so that files are used from their first whole year


class SeriesWater(NamedTuple):
    """The daily water at the reefs from the study's own series, by time and reef."""

    daily: xr.Dataset
    own_years: list[int]
    """The series' calendar years if the oysters live on the series alone, or else none."""
    notes: list[str]


def beside_hydrodynamics(inputs: Inputs, settings: PopulationSettings) -> SeriesWater:
    """Interpolate the series of a study with a mesh to its reefs."""
    study, water_settings, imported = inputs.study, settings.water, inputs.hydro.imported
    series_alone = uses_series_alone(
        water_settings, study.period, bool(imported and imported.allow_gaps)
    )
    with under_key("population"):
        notes = check_sources(water_settings, inputs.carried, study.period, series_alone)

    at_reefs: dict[str, ReefSeries] = {}
    spans: dict[str, Period] = {}
    for name, series in water_settings.series.items():
        with under_key(f"population.water.{name}"):
            at_reefs[name] = ReefSeries(series, name, inputs.reefs)
            spans |= at_reefs[name].spans()

    period, own_years = study.period, []
    if series_alone:
        with under_key("population.water"):
            period = period_of_series(water_settings, spans, study.period, settings.years)
        own_years = period.whole_years
        currents = Period(*map(from_seconds, inputs.record_times[[0, -1]]))
        notes += [other_years_note(own_years, currents)] if study.particles else []

    water = xr.Dataset()
    for name, source in at_reefs.items():
        with under_key(f"population.water.{name}"):
            water[name], series_notes = source.daily(period)
        notes += series_notes
    return SeriesWater(water, own_years, notes)


def without_hydrodynamics(
    settings: PopulationSettings, reef_names: list[str], larval_years: list[int]
) -> SeriesWater:
    """Read the series of a study without a mesh.

    The years are those asked for; or else those that the files cover; or else the larvae's.
    """
    water_settings = settings.water
    with under_key("population"):
        notes = check_sources(water_settings, (), None, series_alone=True)
    with under_key("population.water"):
        sources = {
            name: SeriesByReef(water_settings, name, reef_names)
            for name in water_settings.variables
        }
        spans = {key: span for each in sources.values() for key, span in each.spans().items()}
        wanted = [*(settings.year_order or larval_years)] or [
            _EARLIEST_YEAR if spans else _ANY_YEAR
        ]
        period = Period(datetime(min(wanted), 1, 1), datetime(max(wanted) + 1, 1, 1))
        if water_settings.first_year or (spans and not settings.year_order):
            instant = Period(period.start, period.start)
            period = period_of_series(water_settings, spans, instant, settings.years)
        water = xr.Dataset()
        for name, source in sources.items():
            water[name], series_notes = source.daily(period)
            notes += series_notes
    return SeriesWater(water, period.whole_years, notes)
