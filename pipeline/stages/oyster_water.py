"""The water that a study gives its oysters, with hydrodynamics or without."""

from typing import NamedTuple

import xarray as xr

from spatfall.core.errors import Faults, listing, under_key
from spatfall.core.times import Period, from_seconds
from spatfall.hydro.mesh.reef_series import ReefSeries
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.series import SeriesByReef
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.water import (
    check_sources,
    other_years_note,
    period_of_series,
    period_of_surveys,
    uses_series_alone,
)
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.reef.common_settings import GivenWater
from spatfall.population.reef.years import UNDATED

_ANY_YEAR = 2001  # for constants and monthly values, which fit every year
_EARLIEST_YEAR = 1700  # so that files are used from their first whole year


class SeriesWater(NamedTuple):
    """The daily water at the reefs from the study's own series, by time and reef."""

    daily: xr.Dataset
    own_years: list[int]
    """The series' years if the oysters live on the series alone, or else none."""
    notes: list[str]
    exposure_awaited: tuple[str, ...] = ()
    """The reefs whose time out of the water is to come from the hydrodynamics."""


def beside_hydrodynamics(
    inputs: Inputs, settings: PopulationSettings, surveyed: Period | None = None
) -> SeriesWater:
    """Interpolate the series of a study with a mesh to its reefs.

    `surveyed` is the time from the first survey to the last.
    """
    study, imported = inputs.study, inputs.hydro.imported
    water_settings, unused = _in_use(settings)
    calendar = OysterYear(settings.year_start_month)
    survey_years = _years_around(surveyed, calendar)
    lacks_years = not set(survey_years) <= set(calendar.whole_years(study.period))
    has_gaps = lacks_years or bool(imported and imported.allow_gaps)
    series_alone = uses_series_alone(water_settings, study.period, has_gaps, calendar)
    at_reefs: dict[str, ReefSeries] = {}
    spans: dict[str, Period] = {}
    reefs, carried = inputs.reefs, inputs.carried
    with Faults() as faults:
        with faults.gathering(), under_key("population"):
            notes = check_sources(water_settings, carried, study.period, series_alone, calendar)
        for name, series in water_settings.series.items():
            with faults.gathering(), under_key(f"population.water.{name}"):
                at_reefs[name] = ReefSeries(series, name, reefs, by_parts=study.format >= 2)
                spans |= at_reefs[name].spans()
        own_exposure = None
        with faults.gathering(), under_key("population.water"):
            own_exposure = _own_exposure(water_settings, reefs)
            spans |= own_exposure.spans() if own_exposure else {}

    period, own_years = study.period, []
    if series_alone:
        with under_key("population.water"):
            period = (
                period_of_surveys(water_settings, spans, survey_years, calendar)
                if survey_years
                else period_of_series(water_settings, spans, period, settings.years, calendar)
            )
        own_years = calendar.whole_years(period)
        currents = Period(*map(from_seconds, inputs.record_times[[0, -1]]))
        notes += [other_years_note(own_years, currents)] if study.particles else []

    water = xr.Dataset()
    essential = surveyed if series_alone and not water_settings.first_year else None
    with Faults() as faults:
        for name, source in at_reefs.items():
            with faults.gathering(), under_key(f"population.water.{name}"):
                water[name], series_notes = source.daily(period, essential)
                notes += series_notes
    awaited = own_exposure.reefs_without if own_exposure else reefs.names
    if own_exposure:
        with under_key("population.water"):
            own, series_notes = own_exposure.daily(period, essential)
        water["exposure"] = own.where(~own["reef"].isin(awaited), water.get("exposure", 0))
        notes += [note for note in series_notes[1:] if note not in notes]
        given = [name for name in reefs.names if name not in awaited]
        notes.append(f"Time out of the water: reef {listing(given)} has its own, as given.")
    if water_settings.exposure or "exposure" not in MODELS[settings.model].optional_water:
        awaited = []
    return SeriesWater(water, own_years, [*notes, *unused], tuple(awaited))


def without_hydrodynamics(
    settings: PopulationSettings,
    reef_names: list[str],
    larval_years: list[int],
    past_years: list[int],
    surveyed: Period | None = None,
) -> SeriesWater:
    """Read the series of a study without a mesh.

    The years are those asked for; or else those from the first survey on; or else those that the
    files cover; or else `past_years`, which are the history's; or else the larvae's.
    """
    water_settings, unused = _in_use(settings)
    calendar, sources = OysterYear(settings.year_start_month), {}
    with Faults() as faults:
        with faults.gathering(), under_key("population"):
            notes = check_sources(water_settings, (), None, series_alone=True)
        for name in water_settings.variables:
            with faults.gathering(), under_key("population.water"):
                sources[name] = SeriesByReef(water_settings, name, reef_names)
    with under_key("population.water"):
        spans = {key: span for each in sources.values() for key, span in each.spans().items()}
        wanted = [*(settings.year_order or past_years or larval_years)] or [
            _EARLIEST_YEAR if spans else _ANY_YEAR
        ]
        period = calendar.period(min(wanted), max(wanted))
        if survey_years := _years_around(surveyed, calendar):
            period = period_of_surveys(water_settings, spans, survey_years, calendar)
        elif water_settings.first_year or (spans and not settings.year_order):
            instant = Period(period.start, period.start)
            period = period_of_series(water_settings, spans, instant, settings.years, calendar)
    water = xr.Dataset(attrs={} if spans or larval_years else {UNDATED: 1})
    essential = None if water_settings.first_year else surveyed
    with Faults() as faults:
        for name, source in sources.items():
            with faults.gathering(), under_key("population.water"):
                water[name], series_notes = source.daily(period, essential)
                notes += series_notes
    return SeriesWater(water, calendar.whole_years(period), [*notes, *unused])


def _years_around(surveyed: Period | None, calendar: OysterYear) -> range:
    """Return the oysters' years from that of the first survey to that of the last, if any."""
    if not surveyed:
        return range(0)
    first, last = (calendar.containing(day.year, day.month) for day in surveyed)
    return range(first, last + 1)


def _in_use(settings: PopulationSettings) -> tuple[GivenWater, list[str]]:
    """Return the given water without what the model does not use, and a note if there was any."""
    water, model = settings.water, MODELS[settings.model]
    if "exposure" in model.optional_water or "exposure" not in water.variables:
        return water, []
    note = f"The exposure under population.water is not used: {model.title} knows nothing of air."
    return water.without("exposure"), [note]


def _own_exposure(water: GivenWater, reefs: Reefs) -> SeriesByReef | None:
    """Read the exposure that single reefs on a mesh are given, if any are."""
    kept = {name: own for name, own in water.at_reefs.items() if name not in reefs.dropped}
    if not any(own.exposure for own in kept.values()):
        return None
    return SeriesByReef(GivenWater(at_reefs=kept), "exposure", reefs.names)
