"""The kernel that grows and kills the oysters once in an interval, by its sums of daily rates."""

import math
from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, kernel, vectorised_kernel
from spatfall.population.lengths import growth
from spatfall.population.lengths.classes import CLASSES, COHORTS, OLDER, Classes
from spatfall.population.lengths.daily import (
    CRAB_DAYS,
    DERMO_DAYS,
    DRILL_DAYS,
    FILTERED,
    GROWTH,
    SPAWNS,
    WATER_DEATHS,
)

DEATHS, DERMO_DEATHS, DEAD_SHELL_G, GROWN_SHELL_G, EGGS, FILTERED_M3, OLDER_HAZARD = range(7)
"""The rows of an interval's totals, (row, reef)."""
TOTAL_COUNT = 7
WORK_SIZE = 3 * CLASSES + growth.WORK_SIZE

_CROWDING_DEATHS_PER_DAY = 2 / 365
_M3_A_DAY_PER_ML_A_MINUTE = 1440e-6
_FIRST_GROWN_CLASS = 10  # 50 mm: a survey's mortality leaves out the deaths of last year's spat
_FEWEST = 1e-30  # oysters; smaller numbers would slow the arithmetic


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
