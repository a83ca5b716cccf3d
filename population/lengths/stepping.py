"""The kernels: sum each day's rates over an interval, then grow and kill the oysters once."""

import math
from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, kernel, vectorised_kernel
from spatfall.core.compiled.simd import WIDTH, load_slice, to_tuple
from spatfall.population.lengths import growth
from spatfall.population.lengths import responses as by
from spatfall.population.lengths.classes import CLASSES, COHORTS, OLDER, Classes
from spatfall.population.lengths.responses import Responses

GROWTH, WATER_DEATHS, DERMO_DAYS, CRAB_DAYS, DRILL_DAYS, SPAWNS, FILTERED, SEASON, SET = range(9)
"""The columns of an interval's sums, (reef, column). Days are weighted by how fully they count.
`SEASON` is the spawns that its warmth allows, and `SET` is those times the survival of new spat."""
SUM_COUNT = 9
DEATHS, DERMO_DEATHS, DEAD_SHELL_G, GROWN_SHELL_G, EGGS, FILTERED_M3, OLDER_HAZARD = range(7)
"""The rows of an interval's totals, (row, reef)."""
TOTAL_COUNT = 7
WORK_SIZE = 3 * CLASSES + growth.WORK_SIZE

_CROWDING_DEATHS_PER_DAY = 2 / 365
_M3_A_DAY_PER_ML_A_MINUTE = 1440e-6
_FIRST_GROWN_CLASS = 10  # 50 mm: a survey's mortality leaves out the deaths of last year's spat
_FEWEST = 1e-30  # oysters; smaller numbers would slow the arithmetic


class Water(NamedTuple):
    """The daily water, each as (day, reef), or as (day, 1) if all reefs share it.

    The last three have no rows if they are not given.
    """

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


class _Hazards(NamedTuple):
    """One reef's hazard at any size over an interval, and the weighted days of those by size."""

    at_any_size: float
    dermo_days: float
    drill_days: float
    crab_days: float


@formula
def _place(table: Floats, value: float) -> tuple[int, float]:
    """Return the row of a table below a value, and the share of the way to the next."""
    steps = min(max(value * by.STEPS_PER_UNIT, 0.0), len(table) - 1.001)
    return int(steps), steps - int(steps)


@formula
def _at(table: Floats, place: tuple[int, float], column: int) -> float:
    row, share = place
    return table[row, column] + share * (table[row + 1, column] - table[row, column])


@formula
def _row_at(table: Floats, value: float) -> tuple[float, ...]:
    """Return a table's columns at a value. It must have eight, which are taken four at a time."""
    row, share = _place(table, value)
    below, above = table[row], table[row + 1]
    left, right = load_slice(below, 0), load_slice(below, WIDTH)
    left = left + share * (load_slice(above, 0) - left)
    right = right + share * (load_slice(above, WIDTH) - right)
    return to_tuple(left) + to_tuple(right)


@formula
def _on(values: Floats, day: int, reef: int) -> float:
    return values[day, min(reef, values.shape[1] - 1)]


@kernel
def sum_days(
    curves: Responses, water: Water, first_day: int, end_day: int, burden: Floats, sums: Floats
) -> None:
    """Sum the daily rates of an interval, and carry each reef's `burden` of Dermo through it."""
    sums[:] = 0.0
    for day in range(first_day, end_day):
        by_t = _row_at(curves.temperature, water.temperature[day, 0] - by.COLDEST_C)
        for reef in range(len(burden)):
            if water.temperature.shape[1] > 1:
                by_t = _row_at(curves.temperature, water.temperature[day, reef] - by.COLDEST_C)
            by_s = _row_at(curves.salinity, _on(water.salinity, day, reef))
            stress, dermo_warmth = by_t[by.FRESHET], by_t[by.DERMO]
            deaths = stress * by_s[by.FRESHET] + by_t[by.HEAT]
            feeding = submerged = pumping = thriving = 1.0
            if len(water.oxygen):
                oxygen = _place(curves.oxygen, _on(water.oxygen, day, reef))
                feeding *= _at(curves.oxygen, oxygen, by.FEEDING)
                deaths += stress * _at(curves.oxygen, oxygen, by.SUFFOCATION)
            if len(water.tss):
                solids = _place(curves.solids, _on(water.tss, day, reef) / by.SOLIDS_UNIT_MG_L)
                pumping = _at(curves.solids, solids, by.FEEDING)
                thriving = _at(curves.solids, solids, by.THRIVING)
            if len(water.exposure):
                exposure = _on(water.exposure, day, reef)
                submerged -= exposure
                deaths += by_t[by.AIR] * exposure**6
            feeding *= submerged

            infection = curves.dermo_infection_per_day * dermo_warmth * by_s[by.DERMO]
            carried = (burden[reef] + infection) / (1 + infection + by_s[by.CLEARANCE])
            burden[reef] = carried
            hunting = submerged * by_t[by.PREDATORS]

            sums[reef, GROWTH] += feeding * thriving * by_t[by.GROWTH] * by_s[by.GROWTH]
            sums[reef, WATER_DEATHS] += deaths
            sums[reef, DERMO_DAYS] += carried**2 * dermo_warmth
            sums[reef, CRAB_DAYS] += hunting
            sums[reef, DRILL_DAYS] += hunting * by_s[by.PREDATORS]
            sums[reef, SPAWNS] += by_t[by.SPAWNING] * by_s[by.SPAWNING]
            sums[reef, FILTERED] += feeding * pumping * by_t[by.FILTRATION] * by_s[by.FILTRATION]
            sums[reef, SEASON] += by_t[by.SPAWNING]
            sums[reef, SET] += by_t[by.SPAWNING] * submerged * by_s[by.SPAT]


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
    survival, dermo_share = work[:CLASSES], work[CLASSES : 2 * CLASSES]
    dead, for_growth = work[2 * CLASSES : 3 * CLASSES], work[3 * CLASSES :]
    new_boxes_kept = math.sqrt(boxes_kept)
    for reef in range(len(sums)):
        numbers, factor = reefs.numbers[reef], reefs.deaths_factor[reef]
        crowding = _sum_over(numbers, classes.surface_m2) / reefs.crowded_m2[reef]
        hazards = _Hazards(
            factor * (background_deaths + sums[reef, WATER_DEATHS])
            + _CROWDING_DEATHS_PER_DAY * days * crowding**2,
            factor * sums[reef, DERMO_DAYS],
            factor * sums[reef, DRILL_DAYS],
            sums[reef, CRAB_DAYS],
        )
        totals[OLDER_HAZARD, reef] = _risks(classes, hazards, numbers, survival, dermo_share)

        _die(numbers, survival, dead, False)
        shell_g = _sum_over(numbers, classes.shell_g)
        rate = reefs.growth_factor[reef] * sums[reef, GROWTH] / (1 + crowding)
        growth.grow(numbers, rate, classes.last_growing, for_growth)
        grown_g, eggs, filtration = _grown_sums(classes, numbers)
        totals[GROWN_SHELL_G, reef] = grown_g - shell_g
        totals[EGGS, reef] = sums[reef, SPAWNS] * eggs
        totals[FILTERED_M3, reef] = _M3_A_DAY_PER_ML_A_MINUTE * sums[reef, FILTERED] * filtration
        _die(numbers, survival, dead, True)

        totals[DEATHS, reef], totals[DERMO_DEATHS, reef], totals[DEAD_SHELL_G, reef] = _make_boxes(
            dead, dermo_share, classes.shell_g, reefs.boxes[reef], boxes_kept, new_boxes_kept
        )


@vectorised_kernel
def _risks(
    classes: Classes, hazards: _Hazards, numbers: Floats, survival: Floats, dermo_share: Floats
) -> float:
    """Fill in each class's survival of half the interval, and return the older oysters' hazard."""
    older = older_hazard = 0.0
    for size in range(CLASSES):
        dermo = hazards.dermo_days * classes.dermo_deaths[size]
        drills = hazards.drill_days * classes.drill_deaths[size]
        crabs = hazards.crab_days * classes.crab_deaths[size]
        hazard = hazards.at_any_size + dermo + drills + crabs
        survival[size] = _surviving(hazard / 2)
        dermo_share[size] = dermo / (hazard + _FEWEST)
        counted = (numbers[OLDER, size] + _FEWEST) * (size >= _FIRST_GROWN_CLASS)
        older += counted
        older_hazard += counted * hazard
    return older_hazard / older


@formula
def _surviving(hazard: float) -> float:
    """Return exp(-hazard) to within 1e-13, by arithmetic that can be vectorised."""
    part, series = hazard / 64, 1.0
    for order in range(8, 0, -1):
        series = 1 + series * (part * (1 / order))
    return 1 / series**64


@vectorised_kernel
def _sum_over(numbers: Floats, trait: Floats) -> float:
    total = 0.0
    for size in range(CLASSES):
        total += (numbers[0, size] + numbers[1, size] + numbers[2, size]) * trait[size]
    return total


@vectorised_kernel
def _grown_sums(classes: Classes, numbers: Floats) -> tuple[float, float, float]:
    """Sum the shell, the eggs of a spawn and the size term of filtration, in one pass."""
    shell_g = eggs = filtration = 0.0
    for size in range(CLASSES):
        oysters = numbers[0, size] + numbers[1, size] + numbers[2, size]
        shell_g += oysters * classes.shell_g[size]
        eggs += oysters * classes.eggs_per_spawn[size]
        filtration += oysters * classes.filtration_size[size]
    return shell_g, eggs, filtration


@vectorised_kernel
def _die(numbers: Floats, survival: Floats, dead: Floats, is_second_half: bool) -> None:
    for size in range(CLASSES):
        died = dead[size] if is_second_half else 0.0
        for cohort in range(COHORTS):
            left = numbers[cohort, size] * survival[size]
            left = left if left > _FEWEST else 0.0
            died += numbers[cohort, size] - left
            numbers[cohort, size] = left
        dead[size] = died


@vectorised_kernel
def _make_boxes(
    dead: Floats, dermo_share: Floats, shell_g: Floats, boxes: Floats, kept: float, new_kept: float
) -> tuple[float, float, float]:
    """Add the dead to the boxes, and return their number, that from Dermo, and their shell."""
    deaths = dermo_deaths = dead_g = 0.0
    for size in range(CLASSES):
        deaths += dead[size]
        dermo_deaths += dead[size] * dermo_share[size]
        dead_g += dead[size] * shell_g[size]
        left = kept * boxes[size] + new_kept * dead[size]
        boxes[size] = left if left > _FEWEST else 0.0
    return deaths, dermo_deaths, dead_g
