"""What the kernels work on. Amounts are per square metre of reef.

The paper sorts oysters by flesh alone. Here each also has a shell class, the highest that its flesh
has ever reached, so that starving shortens no shell. Summed over shells, the two are the same.
"""

from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Flags, Floats, Ints
from spatfall.core.settings.section import Section
from spatfall.population.energy_flow.settings import (
    Crowding,
    EnergyFlowSettings,
    Filtration,
    Removal,
    Reproduction,
    Respiration,
    SizeClasses,
)

# The rows of a ledger, whose columns are classes. By flesh class:
ASSIMILATED_CAL, RESPIRED_CAL, SPAWNED_CAL, OUTGROWN_CAL, DIED_CAL, FISHED_CAL = range(6)
EGGS, FILTERED_L = 6, 7
# By shell class, in oysters. Those that lengthened left that class for the next.
DIED, FISHED, STARVED, LENGTHENED = range(8, 12)
LEDGER_ROWS = 12


class Biology(NamedTuple):
    filtration: Filtration
    crowding: Crowding
    respiration: Respiration
    reproduction: Reproduction
    tissue_cal_per_g: float
    first_adult: int
    weight_g: Floats
    """By class, as is the next."""
    length_mm: Floats


class Water(NamedTuple):
    """Each by day; on several reefs, by reef and day."""

    temperature_c: Floats
    salinity: Floats
    food_mg_l: Floats
    particles_mg_l: Floats


class Seasons(NamedTuple):
    """Each by day."""

    month: Ints
    """From 1."""
    must_spawn: Flags


class Deaths(NamedTuple):
    """The share that a day takes, by month from 0, shell class and flesh class."""

    natural: Floats
    fishing: Floats


class Work(NamedTuple):
    """Room for a day's working, by flesh class. Rates are for one oyster and one day."""

    oysters: Floats
    filtered_l: Floats
    assimilated_cal: Floats
    respired_cal: Floats
    to_gonad: Floats
    """The share of net production."""
    covered: Floats
    """The share of a deficit that gonad pays."""
    up: Floats
    """The rate of leaving for the next class, per step."""
    down: Floats
    pivot: Floats
    middle: Floats
    """One row's values half-way through a step."""
    mean_oysters: Floats


def biology_of(settings: EnergyFlowSettings) -> Biology:
    weight_g = middles(settings.classes.edges_g)
    return Biology(
        _record(settings.filtration),
        _record(settings.crowding),
        _record(settings.respiration),
        _record(settings.reproduction),
        float(settings.tissue_cal_per_g),
        int(np.searchsorted(weight_g, settings.classes.adult_from_g)),
        weight_g,
        middles(settings.classes.edges_mm),
    )


def work_for(classes: SizeClasses) -> Work:
    return Work(*np.zeros((len(Work._fields), classes.count)))


def water_of(daily: dict[str, Floats], filtration: Filtration) -> Water:
    """From temperature, salinity, food or chlorophyll, and tss if there is any."""
    if "food" in daily:
        food = daily["food"]
    else:
        living = filtration.food_mg_per_ug_chlorophyll * daily["chlorophyll"]
        food = filtration.food_without_chlorophyll_mg_l + living
    # Equation 7 counts all particles, so even water with no silt holds as many as its food.
    particles = np.maximum(daily.get("tss", 0.0), food)
    series = (daily["temperature"], daily["salinity"], food, particles)
    return Water(*(np.array(each, dtype=float, order="C") for each in series))


def deaths_of(
    natural: Removal, fishing: Removal | None, classes: SizeClasses, year_days: int
) -> Deaths:
    """The two compete, so each takes its rate's part of those that die."""
    rates = np.array([_yearly_rate(each, classes) / year_days for each in (natural, fishing)])
    total = rates.sum(axis=0)
    dying_per_rate = np.divide(-np.expm1(-total), total, out=np.zeros_like(total), where=total > 0)
    return Deaths(*(rates * dying_per_rate))


def middles(edges: list[float]) -> Floats:
    return (np.array(edges[1:], dtype=float) + edges[:-1]) / 2


def share_as_long(length_mm: float, classes: SizeClasses) -> Floats:
    """Of each shell class, taking its lengths to be evenly spread."""
    edges = np.array(classes.edges_mm)
    return ((edges[1:] - length_mm) / np.diff(edges)).clip(0, 1)


def _yearly_rate(removal: Removal | None, classes: SizeClasses) -> Floats:
    rate = np.zeros((12, classes.count, classes.count))
    if removal:
        by_shell = share_as_long(removal.min_length_mm or 0, classes)
        by_flesh = np.arange(1, classes.count + 1) >= (removal.from_class or 1)
        exposed = np.outer(by_shell, by_flesh)
        rate[np.array(removal.months) - 1] = -np.log1p(-removal.yearly_share) * exposed
    return rate


def _record(section: Section) -> Any:
    values = dict(section)
    return np.rec.array([tuple(values.values())], dtype=[(name, float) for name in values])[0]
