"""The water that a study gives its oysters, with hydrodynamics or without."""

from datetime import datetime
from typing import NamedTuple

import xarray as xr

from spatfall.core.errors import about
from spatfall.core.times import Period, from_seconds
from spatfall.hydro.mesh.reef_series import ReefSeries
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.population.projection.series import SeriesByReef
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.water import (
    check_sources,
    other_years_note,
    period_of_series,
    stands_alone,
)

_ANY_YEAR = 2001


class Given(NamedTuple):
    daily: xr.Dataset
    own_years: list[int]
    """Those of the series, if the oysters live on them alone; else none."""
    notes: list[str]


def beside_hydrodynamics(inputs: Inputs, settings: PopulationSettings) -> Given:
    study, given, imported = inputs.study, settings.water, inputs.hydro.imported
    is_alone = stands_alone(given, study.period, bool(imported and imported.allow_gaps))
    with about("population"):
        notes = check_sources(given, inputs.carried, study.period, is_alone)

    at_reefs: dict[str, ReefSeries] = {}
    spans: dict[str, Period] = {}
    for name, series in given.series.items():
        with about(f"population.water.{name}"):
            at_reefs[name] = ReefSeries(series, name, inputs.reefs)
            spans |= at_reefs[name].spans()

    period, own_years = study.period, []
    if is_alone:
        with about("population.water"):
            period = period_of_series(given, spans, study.period, settings.years)
        own_years = period.whole_years
        currents = Period(*map(from_seconds, inputs.record_times[[0, -1]]))
        notes += [other_years_note(own_years, currents)] if study.particles else []

    water = xr.Dataset()
    for name, source in at_reefs.items():
        with about(f"population.water.{name}"):
            water[name], said = source.daily(period)
        notes += said
    return Given(water, own_years, notes)


def without_hydrodynamics(
    settings: PopulationSettings, reef_names: list[str], larval_years: list[int]
) -> Given:
    """In the years asked for; or else those that the files cover; or else those of the larvae."""
    given = settings.water
    with about("population"):
        notes = check_sources(given, (), None, is_alone=True)
    with about("population.water"):
        sources = {name: SeriesByReef(given, name, reef_names) for name in given.variables}
        spans = {key: span for each in sources.values() for key, span in each.spans().items()}
        wanted = [*(settings.year_order or larval_years)] or [1700 if spans else _ANY_YEAR]
        period = Period(datetime(min(wanted), 1, 1), datetime(max(wanted) + 1, 1, 1))
        if given.first_year or (spans and not settings.year_order):
            instant = Period(period.start, period.start)
            period = period_of_series(given, spans, instant, settings.years)
        water = xr.Dataset()
        for name, source in sources.items():
            water[name], said = source.daily(period)
            notes += said
    return Given(water, period.whole_years, notes)
