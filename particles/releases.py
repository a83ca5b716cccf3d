"""When larvae are released, and whether the stored currents last through their lives."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.times import DAY_S, Period, format_time, from_seconds, to_seconds
from spatfall.formats.series.gaps import covered_spans, format_spans
from spatfall.particles.settings import ParticleSettings

_WIDEN = "Widen start and end (and the solver's hydro.output.currents_months)"


class Schedule(NamedTuple):
    """The times of the releases in seconds since 1970, and what a reader must know of them."""

    seconds: list[float]
    notes: list[str]


def release_years(settings: ParticleSettings, record_times: Floats) -> list[int]:
    """Return the years that can have releases, refusing what is already known to fail."""
    spans, releases = covered_spans(record_times), settings.releases
    if releases.times:
        for moment in releases.times:
            _check_covered(to_seconds(moment), settings, spans)
        return sorted({moment.year for moment in releases.times})
    season_s = ((releases.count - 1) * releases.every_days + settings.longest_life_days) * DAY_S
    years = {
        year
        for start, end in spans
        if end - start >= season_s
        for year in range(from_seconds(start).year, from_seconds(end - season_s).year + 1)
    }
    if not years:
        raise InputError(
            f"a year's releases need {season_s / DAY_S:g} days of currents, but these are stored "
            f"only for {format_spans(spans)}",
            f"{_WIDEN}, release less often, or list the times.",
        )
    return sorted(years)


def schedule(
    settings: ParticleSettings, record_times: Floats, temperature: xr.DataArray | None
) -> Schedule:
    """Return the stated releases, or those that follow each year's first warm day.

    `temperature` is daily, as (time, reef), in °C. Only a temperature trigger needs it.
    """
    years, releases = release_years(settings, record_times), settings.releases
    if releases.times:
        return Schedule(sorted(map(to_seconds, releases.times)), [])
    if temperature is None:
        raise no_temperature_error()
    daily = temperature.mean("reef")
    first, last = daily["time"].values[[0, -1]].astype("datetime64[s]").astype(float)
    whole_years = Period(from_seconds(first), from_seconds(last + DAY_S)).whole_years
    plan, failures = Schedule([], []), []
    for year in years:
        try:
            _add_year(plan, daily.sel(time=str(year)), settings, covered_spans(record_times))
        except InputError as error:
            if year in whole_years:
                raise
            failures.append(error)
            plan.notes.append(f"The partial year {year} has no larvae: {error.cause}.")
    if not plan.seconds:
        raise failures[0]
    return plan


def no_temperature_error() -> InputError:
    """Return the error for a temperature trigger in water that has no temperature."""
    return InputError(
        "a temperature trigger needs the water's temperature, which is not carried",
        "Set hydro.initial.temperature or particles.water.temperature, or list the times: "
        "releases: [2015-06-01T06:00].",
    )


def _add_year(
    plan: Schedule,
    daily: xr.DataArray,
    settings: ParticleSettings,
    spans: list[tuple[float, float]],
) -> None:
    """Add one year's releases to `plan`, from the daily temperature over the reefs."""
    releases = settings.releases
    days = daily["time"].values.astype("datetime64[s]").astype(float)
    warm = daily.values >= releases.temperature_c
    stored = np.any(
        [(days + DAY_S >= start) & (days + DAY_S < end) for start, end in spans], axis=0
    )
    if not (warm & stored).any():
        warmest = (daily.values[stored] if stored.any() else daily.values).max()
        raise InputError(
            f"in {from_seconds(days[0]).year} the reefs reach only "
            f"{warmest:.1f} °C while currents are stored",
            f"Lower temperature_c ({releases.temperature_c:g}), or list the times.",
        )
    day = int((warm & stored).argmax())
    times = [days[day] + DAY_S * (1 + n * releases.every_days) for n in range(releases.count)]
    _check_covered(times[-1], settings, spans)
    if day == 0 or warm[day - 1]:
        plan.notes.append(
            f"The reefs were already above {releases.temperature_c:g} °C when the currents begin, "
            f"so the releases from {format_time(times[0])} are later "
            "than the trigger would have them."
        )
    plan.seconds.extend(times)


def _check_covered(
    release_s: float, settings: ParticleSettings, spans: list[tuple[float, float]]
) -> None:
    end_s = release_s + settings.longest_life_days * DAY_S
    if not any(start <= release_s and end_s <= end for start, end in spans):
        raise InputError(
            f"larvae released on {format_time(release_s)} live until {format_time(end_s)}, "
            f"but currents are stored only for {format_spans(spans)}",
            f"{_WIDEN}, release earlier, or lower last_day.",
        )
