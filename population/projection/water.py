"""Where the oysters' water comes from: the hydrodynamics, given series, or the series alone."""

from collections.abc import Collection, Mapping
from datetime import datetime

from spatfall.core.errors import InputError, listing
from spatfall.core.times import Period
from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.population.reef.common_settings import GivenWater

REQUIRED_VARIABLES = ("salinity", "temperature")
OPTIONAL_VARIABLES = tuple(name for name in CONSTITUENTS if name not in REQUIRED_VARIABLES)


def uses_series_alone(settings: GivenWater, study: Period, currents_have_gaps: bool) -> bool:
    """Return whether the oysters live on given series alone, in years that currents may lack."""
    is_enough = all(name in settings.series for name in REQUIRED_VARIABLES)
    return bool(settings.first_year) or not study.whole_years or (currents_have_gaps and is_enough)


def check_sources(
    settings: GivenWater, carried: Collection[str], study: Period | None, series_alone: bool
) -> list[str]:
    """Refuse a variable with two sources or a required one with none; note the others missing.

    `study` is the period of the hydrodynamics, if there are any.
    """
    lacking = [name for name in REQUIRED_VARIABLES if name not in settings.variables]
    if lacking and study and not study.whole_years:
        raise InputError(
            "oysters need a whole calendar year of water, and the study has none",
            f"Give {' and '.join(lacking)} under population.water, "
            "or let start and end take in 1 January to the next 1 January.",
        )
    notes = []
    if carried and series_alone:
        notes.append(f"The oysters do not use the hydrodynamics' {listing(carried)}.")
        carried = ()
    for name in (*REQUIRED_VARIABLES, *OPTIONAL_VARIABLES):
        key = f"water.{name}"
        if name in settings.series and name in carried:
            remedy = "Remove one of the two, or set first_year and last_year to use series alone."
            raise InputError("the hydrodynamics carry this already", remedy, key=key)
        if name in settings.variables or name in carried:
            continue
        if name in REQUIRED_VARIABLES:
            remedy = _how_to_give(name, settings) if study else "Give a number, twelve, or a file."
            raise InputError(f"oysters need {name}", remedy, key=key)
        notes.append(
            f"{VARIABLES[name].long_name.capitalize()}: not given, so taken to do oysters no harm."
        )
    return notes


def period_of_series(
    settings: GivenWater, spans: Mapping[str, Period], study: Period, most_years: int
) -> Period:
    """Return the whole years in which the oysters live on the series.

    They are those asked for; or else the study's; or else those that all of `spans` cover, nearest
    to the study.
    """
    if settings.first_year and settings.last_year:
        return _years(settings.first_year, settings.last_year)
    if study.whole_years:
        return _years(study.whole_years[0], study.whole_years[-1])
    if not spans:  # constants and monthly values fit any year
        return _years(study.start.year, study.start.year)
    latest = max(spans, key=lambda name: spans[name].start)
    earliest = min(spans, key=lambda name: spans[name].end)
    years = Period(spans[latest].start, spans[earliest].end).whole_years
    if not years:
        limits = (f"{name} runs from {spans[name]}" for name in dict.fromkeys([latest, earliest]))
        raise InputError(
            f"oysters need a whole calendar year that every series covers, but {listing(limits)}",
            "Add data, leave a station out, or set first_year and last_year with a fill for gaps.",
        )
    first = max(years[0], min(study.start.year, years[-1] + 1 - most_years))
    return _years(first, min(years[-1], first + most_years - 1))


def other_years_note(years: list[int], currents: Period) -> str:
    """Return the note that the oysters' years are not those of the currents."""
    when = f"{years[0]} to {years[-1]}" if len(years) > 1 else years[0]
    return (
        f"The oysters live on the given water of {when}, and the currents lie within "
        f"{currents}. A year without larvae of its own takes the mean transport of those tracked."
    )


def _how_to_give(name: str, settings: GivenWater) -> str:
    if settings.first_year:
        return "With first_year they live on series alone: give it here, or remove the years."
    return f"Give it here as a series or stations, or have the solver carry hydro.initial.{name}."


def _years(first: int, last: int) -> Period:
    return Period(datetime(first, 1, 1), datetime(last + 1, 1, 1))
