"""The time loops: one reef that keeps its larvae, or many that hand theirs over."""

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import kernel
from spatfall.population.energy_flow.day import live_day
from spatfall.population.energy_flow.state import Biology, Deaths, Seasons, Water, Work


@kernel
def live_alone(
    biology: Biology,
    deaths: Deaths,
    water: Water,
    seasons: Seasons,
    recruits_per_egg: float,
    larval_days: int,
    numbers: Floats,
    gonad_cal: Floats,
    recruits: Floats,
    work: Work,
    ledgers: Floats,
) -> None:
    """Every bare array is by day, with the start at 0. `recruits` runs on past the end."""
    classes = gonad_cal.shape[1]
    for day in range(1, len(numbers)):
        for shell in range(classes):
            gonad_cal[day, shell] = gonad_cal[day - 1, shell]
            for flesh in range(shell + 1):
                numbers[day, 0, shell, flesh] = numbers[day - 1, 0, shell, flesh]
        eggs = live_day(
            biology, deaths, water, seasons, day - 1, numbers[day], gonad_cal[day], work,
            ledgers[day],
        )  # fmt: skip
        recruits[day + larval_days] = eggs * recruits_per_egg
        numbers[day, 0, 0, 0] += recruits[day]


@kernel
def live_on_reefs(
    biology: Biology,
    deaths: Deaths,
    water: Water,
    seasons: Seasons,
    first_day: int,
    end_day: int,
    numbers: Floats,
    gonad_cal: Floats,
    swimming: Floats,
    grown_up: Floats,
    work: Work,
    ledgers: Floats,
) -> None:
    """The water and every bare array are by reef.

    Eggs wait in `swimming`, a ring with a place for each day of larval life, then in `grown_up`.
    """
    for reef in range(len(numbers)):
        its_water = Water(
            water.temperature_c[reef],
            water.salinity[reef],
            water.food_mg_l[reef],
            water.particles_mg_l[reef],
        )
        for day in range(first_day, end_day):
            place = day % swimming.shape[1]
            grown_up[reef] += swimming[reef, place]
            swimming[reef, place] = live_day(
                biology, deaths, its_water, seasons, day, numbers[reef], gonad_cal[reef], work,
                ledgers[reef],
            )  # fmt: skip
