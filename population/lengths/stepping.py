"""The kernels: sum each day's rates over an interval, then grow and kill the oysters once.

Growth is a binomial process. Each of the classes that an oyster has yet to pass is passed at the
rate K, so its mean length follows von Bertalanffy's curve, and the spread of lengths does not
depend on how the year is cut into intervals.
"""

import math
from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, kernel
from spatfall.population.lengths import responses as by
from spatfall.population.lengths.classes import CLASSES, COHORTS, OLDER, Classes
from spatfall.population.lengths.responses import Responses

GROWTH, WATER_DEATHS, DERMO_DAYS, CRAB_DAYS, DRILL_DAYS, SPAWNS, FILTERED, SPAT_DAYS = range(8)
"""The columns of an interval's sums, (reef, column). Days are weighted by how fully they count."""
SUM_COUNT = 8
DEATHS, DERMO_DEATHS, DEAD_SHELL_G, GROWN_SHELL_G, EGGS, FILTERED_M3, OLDER_HAZARD = range(7)
"""The rows of an interval's totals, (row, reef)."""
TOTAL_COUNT = 7
WORK_ROWS = CLASSES + 4

_CROWDING_DEATHS_PER_DAY = 2 / 365
_M3_A_DAY_PER_ML_A_MINUTE = 1440e-6
_FIRST_GROWN_CLASS = 10  # 50 mm: a survey's mortality leaves out the deaths of last year's spat
_NEGLIGIBLE_SHARE = 1e-7
_FEWEST = 1e-30  # oysters; smaller numbers would slow the arithmetic


class Water(NamedTuple):
    """The daily water, each as (day, reef). The last three have no rows if they are not given."""

    temperature: Floats
    salinity: Floats
    oxygen: Floats
    tss: Floats
    exposure: Floats


class Reefs(NamedTuple):
    """The oysters of a replicate, and the factors that hold on each reef in the present year."""

    numbers: Floats
    """The living, (reef, cohort, class)."""
    boxes: Floats
    """The dead whose valves are still joined, (reef, class)."""
    crowded_m2: Floats
    """The surface of living shell at which a reef's growth is halved."""
    growth_factor: Floats
    deaths_factor: Floats


@formula
def _place(table: Floats, value: float) -> tuple[int, float]:
    """Return the row of a table below a value, and the share of the way to the next."""
    steps = min(max(value * by.STEPS_PER_UNIT, 0.0), len(table) - 1.001)
    return int(steps), steps - int(steps)


@formula
def _at(table: Floats, place: tuple[int, float], column: int) -> float:
    row, share = place
    return table[row, column] + share * (table[row + 1, column] - table[row, column])


@kernel
def sum_days(
    curves: Responses, water: Water, first_day: int, end_day: int, burden: Floats, sums: Floats
) -> None:
    """Sum the daily rates of an interval, and carry each reef's `burden` of Dermo through it."""
    sums[:] = 0.0
    by_t, by_s = curves.temperature, curves.salinity
    for day in range(first_day, end_day):
        for reef in range(len(burden)):
            t = _place(by_t, water.temperature[day, reef] - by.COLDEST_C)
            s = _place(by_s, water.salinity[day, reef])
            stress, dermo_warmth = _at(by_t, t, by.FRESHET), _at(by_t, t, by.DERMO)
            deaths = stress * _at(by_s, s, by.FRESHET) + _at(by_t, t, by.HEAT)
            feeding = submerged = pumping = thriving = 1.0
            if len(water.oxygen):
                oxygen = _place(curves.oxygen, water.oxygen[day, reef])
                feeding *= _at(curves.oxygen, oxygen, by.FEEDING)
                deaths += stress * _at(curves.oxygen, oxygen, by.SUFFOCATION)
            if len(water.tss):
                solids = _place(curves.solids, water.tss[day, reef] / by.SOLIDS_UNIT_MG_L)
                pumping = _at(curves.solids, solids, by.FEEDING)
                thriving = _at(curves.solids, solids, by.THRIVING)
            if len(water.exposure):
                submerged -= water.exposure[day, reef]
                deaths += _at(by_t, t, by.AIR) * water.exposure[day, reef] ** 6
            feeding *= submerged

            infection = curves.dermo_infection_per_day * dermo_warmth * _at(by_s, s, by.DERMO)
            clearance = _at(by_s, s, by.CLEARANCE)
            burden[reef] = (burden[reef] + infection) / (1 + infection + clearance)
            hunting = submerged * _at(by_t, t, by.PREDATORS)

            growing, pumping = feeding * thriving, feeding * pumping
            sums[reef, GROWTH] += growing * _at(by_t, t, by.GROWTH) * _at(by_s, s, by.GROWTH)
            sums[reef, WATER_DEATHS] += deaths
            sums[reef, DERMO_DAYS] += burden[reef] ** 2 * dermo_warmth
            sums[reef, CRAB_DAYS] += hunting
            sums[reef, DRILL_DAYS] += hunting * _at(by_s, s, by.PREDATORS)
            sums[reef, SPAWNS] += _at(by_t, t, by.SPAWNING) * _at(by_s, s, by.SPAWNING)
            sums[reef, FILTERED] += (
                pumping * _at(by_t, t, by.FILTRATION) * _at(by_s, s, by.FILTRATION)
            )
            sums[reef, SPAT_DAYS] += submerged * _at(by_s, s, by.SPAT)


@kernel
def live_interval(
    classes: Classes,
    reefs: Reefs,
    sums: Floats,
    days: int,
    background_deaths: float,
    boxes_kept: float,
    work: Floats,
    totals: Floats,
) -> None:
    """Apply an interval's `sums`: half of its deaths, its growth and spawning, then the other half.

    `background_deaths` is the hazard, and `boxes_kept` the share of boxes left, over the interval.
    """
    totals[:] = 0.0
    passing, survival, dermo_share = work[: CLASSES + 1], work[-1], work[-2]
    dead = work[-3]
    for reef in range(len(sums)):
        numbers, factor = reefs.numbers[reef], reefs.deaths_factor[reef]
        crowding = _sum_over(numbers, classes.surface_m2) / reefs.crowded_m2[reef]
        at_any_size = (
            factor * (background_deaths + sums[reef, WATER_DEATHS])
            + _CROWDING_DEATHS_PER_DAY * days * crowding**2
        )
        older = older_hazard = 0.0
        for size in range(CLASSES):
            dermo = factor * sums[reef, DERMO_DAYS] * classes.dermo_deaths[size]
            drills = factor * sums[reef, DRILL_DAYS] * classes.drill_deaths[size]
            crabs = sums[reef, CRAB_DAYS] * classes.crab_deaths[size]
            hazard = at_any_size + dermo + drills + crabs
            survival[size] = math.exp(-hazard / 2)
            dermo_share[size] = dermo / (hazard + _FEWEST)
            counted = (numbers[OLDER, size] + _FEWEST) * (size >= _FIRST_GROWN_CLASS)
            older += counted
            older_hazard += counted * hazard
        totals[OLDER_HAZARD, reef] = older_hazard / older

        dead[:] = 0.0
        _die(numbers, survival, dead)
        shell_g = _sum_over(numbers, classes.shell_g)
        _grow(
            numbers,
            reefs.growth_factor[reef] * sums[reef, GROWTH] / (1 + crowding),
            classes.last_growing,
            passing,
        )
        totals[GROWN_SHELL_G, reef] = _sum_over(numbers, classes.shell_g) - shell_g
        totals[EGGS, reef] = sums[reef, SPAWNS] * _sum_over(numbers, classes.eggs_per_spawn)
        filtered_ml_min = sums[reef, FILTERED] * _sum_over(numbers, classes.filtration_size)
        totals[FILTERED_M3, reef] = _M3_A_DAY_PER_ML_A_MINUTE * filtered_ml_min
        _die(numbers, survival, dead)

        new_boxes_kept = math.sqrt(boxes_kept)
        for size in range(CLASSES):
            totals[DEATHS, reef] += dead[size]
            totals[DERMO_DEATHS, reef] += dead[size] * dermo_share[size]
            totals[DEAD_SHELL_G, reef] += dead[size] * classes.shell_g[size]
            boxes = boxes_kept * reefs.boxes[reef, size] + new_boxes_kept * dead[size]
            reefs.boxes[reef, size] = boxes if boxes > _FEWEST else 0.0


@formula
def _sum_over(numbers: Floats, trait: Floats) -> float:
    total = 0.0
    for size in range(CLASSES):
        total += (numbers[0, size] + numbers[1, size] + numbers[2, size]) * trait[size]
    return total


@formula
def _die(numbers: Floats, survival: Floats, dead: Floats) -> None:
    for cohort in range(COHORTS):
        for size in range(CLASSES):
            left = numbers[cohort, size] * survival[size]
            left = left if left > _FEWEST else 0.0
            dead[size] += numbers[cohort, size] - left
            numbers[cohort, size] = left


@formula
def _grow(numbers: Floats, growth: float, last: int, passing: Floats) -> None:
    """Move oysters up by a binomial number of classes. `growth` is K times the interval.

    `passing[n, size]` becomes the chance that an oyster of that size passes n classes.
    """
    stays, odds = math.exp(-growth), math.expm1(growth)
    passing[0, last] = 1.0
    for size in range(last - 1, -1, -1):
        passing[0, size] = passing[0, size + 1] * stays
    most, beyond = 0, 1 - passing[0, 0]
    while beyond > _NEGLIGIBLE_SHARE and most < last:
        for size in range(last - most):
            passing[most + 1, size] = passing[most, size] * (
                (last - size - most) * odds / (most + 1)
            )
        most += 1
        beyond -= passing[most, 0]

    moving = passing[CLASSES]
    for cohort in range(COHORTS):
        present = 0.0
        for size in range(last):
            moving[size] = numbers[cohort, size]
            present += moving[size]
        if present == 0:
            continue
        for passed in range(1, most + 1):
            for size in range(last + 1 - passed):
                numbers[cohort, size] -= moving[size] * passing[passed, size]
            for size in range(last + 1 - passed):
                numbers[cohort, size + passed] += moving[size] * passing[passed, size]
