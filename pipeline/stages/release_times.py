"""When a study's larvae are released: as expected before the water is computed, and in fact."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import pandas as pd
import xarray as xr

from spatfall.core.errors import InputError, under_key
from spatfall.core.provenance import recording, refuses_assumptions
from spatfall.core.times import Period, from_seconds
from spatfall.formats.series.loading import daily_values, load_series, named_temperature
from spatfall.formats.settings import Series
from spatfall.particles.releases import (
    Schedule,
    no_temperature_error,
    release_years,
    schedule,
    year_containing,
)
from spatfall.particles.seasons import new_year_warmth_c
from spatfall.pipeline.stages.inputs import Inputs

_KEY = "particles.releases"
_MOST_WARMING_C = 5  # of the reefs above the air, or whatever most drives the water; assumed


class ExpectedReleases(NamedTuple):
    """What is known of the releases before any computing."""

    number: int
    seconds: list[float]
    """Their times, unless those wait on water that is yet to be computed."""
    notes: list[str]
    warnings: list[str]


def release_schedule(inputs: Inputs) -> Schedule:
    """Return the study's releases. A trigger in modelled water needs the hydro stage's files."""
    settings, temperature = inputs.particles, None
    if _waits_on_water(inputs):
        temperature = inputs.reef_water["temperature"]
    elif not settings.releases.times:
        if settings.water.temperature is None:
            with under_key(_KEY):
                raise no_temperature_error()
        with under_key("particles.water.temperature"):
            temperature = _daily(settings.water.temperature, inputs.study.period)
    with under_key(_KEY):
        return schedule(settings, inputs.record_times, temperature)


def expected_releases(inputs: Inputs) -> ExpectedReleases:
    """Refuse releases that are known to fail, and return what is known of the others."""
    settings, record_times = inputs.particles, inputs.record_times
    with under_key(_KEY):
        most = len(release_years(settings, record_times)) * settings.releases.count
    if _waits_on_water(inputs) and not inputs.hydro_is_current:
        return _from_forcing(inputs, most)
    plan = _without_assumptions(release_schedule(inputs))
    return ExpectedReleases(len(plan.seconds), *plan)


def expected_years(inputs: Inputs, start_month: int) -> list[int]:
    """Return the years, from the first of `start_month`, that have or may have releases."""
    if seconds := expected_releases(inputs).seconds:
        moments = map(from_seconds, seconds)
        return sorted({year_containing(moment, start_month) for moment in moments})
    return release_years(inputs.particles, inputs.record_times, start_month)


def forcing_temperature(inputs: Inputs) -> xr.DataArray | None:
    """Return the daily temperature that most drives the solver's, (reef, time), if there is one."""
    return next(iter(_drivers(inputs)), None)


@lru_cache(maxsize=1)  # a weather station's file is slow to read
def _drivers(inputs: Inputs) -> list[xr.DataArray]:
    """Return the daily temperatures of the air or the equilibrium, the seas and the rivers."""
    drivers = []
    for series, variable in _driving_series(inputs):
        with suppress(InputError), recording():  # the water's own check reports on these files
            drivers.append(_daily(series, inputs.study.period, variable).rename(variable))
    return drivers


def _driving_series(inputs: Inputs) -> Iterator[tuple[Series, str]]:
    hydro, heat = inputs.hydro, inputs.hydro.heat_exchange
    if heat and heat.air_temperature:
        yield heat.air_temperature, "air_temperature"
    if heat and heat.equilibrium_temperature:
        yield heat.equilibrium_temperature, named_temperature(heat.equilibrium_temperature)
    given: list[Series | None] = []
    for sea in hydro.seas.values():
        given += (sea.temperature.stations or [sea.temperature]) if sea.temperature else []
    if heat or given:  # rivers alone tell too little of the estuary
        given += [river.temperature for river in hydro.rivers]
    yield from ((series, "temperature") for series in given if series)


def _warmest_possible(inputs: Inputs) -> xr.DataArray:
    """Return the daily temperature, (reef, time), that the modelled reefs are unlikely to pass."""
    heat = inputs.hydro.heat_exchange  # the water relaxes to an equilibrium, and does not pass it
    warming_c = _MOST_WARMING_C if heat and heat.air_temperature else 0
    bounds = [
        each + warming_c if each.name == "air_temperature" else each for each in _drivers(inputs)
    ]
    warmest = xr.concat(bounds, "reef").max("reef", keepdims=True)
    if (initial := inputs.hydro.initial.temperature) and initial.value is not None:
        warmest[:, 0] = warmest[:, 0].clip(min=initial.value)
    return warmest


def _from_forcing(inputs: Inputs, most: int) -> ExpectedReleases:
    """Try the trigger on the forcing. `most` is the number of releases if that tells nothing."""
    if (forcing := forcing_temperature(inputs)) is None:
        return ExpectedReleases(most, [], [], [])
    try:
        plan = schedule(inputs.particles, inputs.record_times, forcing)
    except InputError:
        return ExpectedReleases(most, [], [], _failure_warnings(inputs, forcing))
    return ExpectedReleases(len(plan.seconds), [], [], _without_assumptions(plan).warnings)


def _failure_warnings(inputs: Inputs, forcing: xr.DataArray) -> list[str]:
    """Warn if even the warmest water fails the trigger. Refuse to miss a southern summer."""
    settings, warmest = inputs.particles, _warmest_possible(inputs)
    has_southern_summer = (
        new_year_warmth_c(forcing.mean("reef")) > 0
        and forcing.max() >= settings.releases.temperature_c
    )
    if has_southern_summer:  # a river that is warm in winter does not make up for it
        warmest = warmest.clip(max=forcing + _MOST_WARMING_C)
    try:
        schedule(settings, inputs.record_times, warmest)
    except InputError as error:
        cause = f"going by the temperatures that drive the water, {error.cause}"
        if has_southern_summer:
            raise InputError(cause, error.remedy, key=_KEY) from None
        return [f"The larvae may fail once the water is computed: {cause}. {error.remedy}"]
    return []


def _without_assumptions(plan: Schedule) -> Schedule:
    """Return the plan, or raise its first warning in a study format that assumes nothing."""
    if plan.warnings and refuses_assumptions():
        cause, _, remedy = plan.warnings[0].partition(". ")
        raise InputError(cause[0].lower() + cause[1:], remedy, key=_KEY)
    return plan


def _waits_on_water(inputs: Inputs) -> bool:
    return not inputs.particles.releases.times and "temperature" in inputs.carried


def _daily(series: Series, period: Period, variable: str = "temperature") -> xr.DataArray:
    """Return a series of temperature, daily, as (reef, time) with one reef."""
    record = load_series(series, variable, period)
    days = pd.date_range(period.start.date(), period.end, inclusive="left")
    return xr.DataArray(daily_values(record, list(days)), {"time": days}).expand_dims("reef")
