"""The warning that the oysters' year starts in summer, with all that must change to mend it."""

from pathlib import Path

from spatfall.pipeline.study.keys import flattened
from spatfall.pipeline.study.study import Study
from spatfall.population.projection.doubts import WaterYears
from spatfall.population.reef.calendar import OysterYear

_SUMMER_MONTHS = range(4, 10)  # after the first of the oysters' year, as May to October are


def year_start_warnings(study: Study, water: WaterYears) -> list[str]:
    """Warn if the oysters' year starts in summer, as it does by default south of the equator."""
    if not water.starts_in_summer:
        return []
    given = OysterYear(water.settings.year_start_month)
    right = OysterYear(_months_after(given, 6))
    harm = (
        "Their ages, their gonad and the default days of spawning, planting and harvest all take "
        "it for midwinter, so do not trust these results."
        if water.spawns_by_calendar
        else "They spawn when it is warm all the same. But each summer's spat are counted as two "
        "years' sets, and the default days of planting, survey and harvest fall in the wrong "
        "seasons."
    )
    sentences = [
        f"The oysters' year starts on {given.first_day}, which is summer in this water. {harm}",
        f"Set population.year_start_month: {right.start_month}.",
        _new_period(study, water, right),
        _longer_files(water, right),
    ]
    return [" ".join(filter(None, sentences))]


def _new_period(study: Study, water: WaterYears, right: OysterYear) -> str:
    """Say how the water and the larvae must move, if the oysters live in the study's own years."""
    given = OysterYear(water.settings.year_start_month)
    if not study.hydro or water.settings.water.first_year or not given.whole_years(study.period):
        return ""
    times = study.particles.releases.times if study.particles else None
    years = [right.containing(each.year, each.month) for each in times] if times else water.years
    period = right.period(min(years), max(years))
    sentence = (
        f"Run from winter to winter too, as with start: {period.start:%Y-%m-%d} and end: "
        f"{period.end:%Y-%m-%d}"
    )
    if study.hydro.imported:
        return f"{sentence}."
    sentence += "; give hydro.initial the winter's water"
    if study.particles and not times:
        months = [_months_after(right, count) for count in _SUMMER_MONTHS]
        sentence += f"; and store the summer with hydro.output.currents_months: {months}"
    return f"{sentence}."


def _longer_files(water: WaterYears, right: OysterYear) -> str:
    """Say how far the files of water must then reach, if there are any."""
    if not any(isinstance(value, Path) for _, value in flattened("", water.settings.water)):
        return ""
    first, last = water.years[0], water.years[-1]
    return (
        f"The year {last} then needs water until {right.first_day} {last + 1}. If the files end "
        "sooner, leave that year out; or give each file fill: repeat, with "
        f"population.water.first_year: {first} and last_year: {last}."
    )


def _months_after(calendar: OysterYear, count: int) -> int:
    return (calendar.start_month + count - 1) % 12 + 1
