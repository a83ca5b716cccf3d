"""Where the oysters' water comes from: the hydrodynamics, given series, or the series alone."""

from collections.abc import Collection, Mapping

from spatfall.core.errors import InputError, as_one_error, listing
from spatfall.core.times import Period
from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.population.reef.calendar import CALENDAR_YEAR, OysterYear
from spatfall.population.reef.common_settings import GivenWater

REQUIRED_VARIABLES = ("salinity", "temperature")
OPTIONAL_VARIABLES = tuple(name for name in CONSTITUENTS if name not in REQUIRED_VARIABLES)


def uses_series_alone(
    settings: GivenWater, study: Period, currents_have_gaps: bool, calendar: OysterYear
) -> bool:
    """Return whether the oysters live on given series alone, in years that currents may lack."""
    is_enough = all(name in settings.series for name in REQUIRED_VARIABLES)
    has_no_year = not calendar.whole_years(study)
    return bool(settings.first_year) or has_no_year or (currents_have_gaps and is_enough)


def check_sources(
    settings: GivenWater,
    carried: Collection[str],
    study: Period | None,
    series_alone: bool,
    calendar: OysterYear = CALENDAR_YEAR,
) -> list[str]:
    """Refuse a variable with two sources or a required one with none; note the others missing.

    `study` is the period of the hydrodynamics, if there are any.
    """
    lacking = [name for name in REQUIRED_VARIABLES if name not in settings.variables]
    if lacking and study and not calendar.whole_years(study):
        remedy = (
            f"Give {' and '.join(lacking)} under population.water, "
            f"or let start and end take in {calendar.first_day} to the next {calendar.first_day}."
        )
        if calendar == CALENDAR_YEAR and OysterYear(7).whole_years(study):
            remedy += " South of the equator, set population.year_start_month: 7."
        cause = f"oysters need a whole {calendar.words} of water, and the study has none"
        raise InputError(cause, remedy)
    notes, errors = [], []
    if carried and series_alone:
        notes.append(f"The oysters do not use the hydrodynamics' {listing(carried)}.")
        carried = ()
    for name in (*REQUIRED_VARIABLES, *OPTIONAL_VARIABLES):
        key = f"water.{name}"
        if name in settings.series and name in carried:
            remedy = "Remove one of the two, or set first_year and last_year to use series alone."
            errors.append(InputError("the hydrodynamics carry this already", remedy, key=key))
        if name in settings.variables or name in carried:
            continue
        if name in REQUIRED_VARIABLES:
            remedy = _how_to_give(name, settings) if study else "Give a number, twelve, or a file."
            errors.append(InputError(f"oysters need {name}", remedy, key=key))
        notes.append(
            f"{VARIABLES[name].long_name.capitalize()}: not given, so taken to do oysters no harm."
        )
    if errors:
        raise as_one_error(errors)
    return notes


def period_of_series(
    settings: GivenWater,
    spans: Mapping[str, Period],
    study: Period,
    most_years: int,
    calendar: OysterYear = CALENDAR_YEAR,
) -> Period:
    """Return the whole years in which the oysters live on the series.

    They are those asked for; or else the study's; or else those that all of `spans` cover, nearest
    to the study.
    """
    if settings.first_year and settings.last_year:
        return calendar.period(settings.first_year, settings.last_year)
    if years := calendar.whole_years(study):
        return calendar.period(years[0], years[-1])
    own_year = calendar.containing(study.start.year, study.start.month)
    if not spans:  # constants and monthly values fit any year
        return calendar.period(own_year, own_year)
    latest = max(spans, key=lambda name: spans[name].start)
    earliest = min(spans, key=lambda name: spans[name].end)
    years = calendar.whole_years(Period(spans[latest].start, spans[earliest].end))
    if not years:
        limits = (f"{name} runs from {spans[name]}" for name in dict.fromkeys([latest, earliest]))
        raise InputError(
            f"oysters need a whole {calendar.words} that every series covers, "
            f"but {listing(limits)}",
            "Add data, leave a station out, or set first_year and last_year with a fill for gaps.",
        )
    first = max(years[0], min(own_year, years[-1] + 1 - most_years))
    return calendar.period(first, min(years[-1], first + most_years - 1))


def period_of_surveys(
    settings: GivenWater, spans: Mapping[str, Period], years: range, calendar: OysterYear
) -> Period:
    """Return the years asked for; or else the surveys' `years`, and all later ones with water."""
    if settings.first_year and settings.last_year:
        return calendar.period(settings.first_year, settings.last_year)
    period = calendar.period(years[0], years[-1])
    end = min((span.end for span in spans.values()), default=period.end)
    covered = calendar.whole_years(Period(period.start, max(end, period.end)))
    return calendar.period(years[0], covered[-1])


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
