"""The time loops: one reef that keeps its larvae, or many that hand theirs over."""

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import kernel
from spatfall.population.energy_flow.day import advance_day
from spatfall.population.energy_flow.state import (
    DailyMortality,
    EnergyFlowParameters,
    Seasons,
    Water,
    Workspace,
)


@kernel
def advance_closed_reef(
    parameters: EnergyFlowParameters,
    mortality: DailyMortality,
    water: Water,
    seasons: Seasons,
    recruits_per_egg: float,
    larval_days: int,
    numbers: Floats,
    gonad_cal: Floats,
    recruits: Floats,
    work: Workspace,
    fluxes: Floats,
) -> None:
    """Run a reef that keeps all its larvae, through every day.

    The first axis of each plain array is the day, with the start at 0. `recruits` runs on past the
    end.
    """
    classes = gonad_cal.shape[1]
    for day in range(1, len(numbers)):
        for shell in range(classes):
            gonad_cal[day, shell] = gonad_cal[day - 1, shell]
            for flesh in range(shell + 1):
                numbers[day, 0, shell, flesh] = numbers[day - 1, 0, shell, flesh]
        eggs = advance_day(
            parameters, mortality, water, seasons, day - 1, numbers[day], gonad_cal[day], work,
            fluxes[day],
        )  # fmt: skip
        recruits[day + larval_days] = eggs * recruits_per_egg
        numbers[day, 0, 0, 0] += recruits[day]


@kernel
def advance_reefs(
    parameters: EnergyFlowParameters,
    mortality: DailyMortality,
    water: Water,
    seasons: Seasons,
    first_day: int,
    end_day: int,
    numbers: Floats,
    gonad_cal: Floats,
    larvae: Floats,
    competent: Floats,
    work: Workspace,
    fluxes: Floats,
) -> None:
    """Step every reef through an interval. The water and each plain array are by reef.

    Eggs wait in `larvae`, a ring buffer with a slot for each day of larval life, and are then added
    to `competent`.
    """
    for reef in range(len(numbers)):
        reef_water = Water(
            water.temperature_c[reef],
            water.salinity[reef],
            water.food_mg_l[reef],
            water.particles_mg_l[reef],
        )
        for day in range(first_day, end_day):
            slot = day % larvae.shape[1]
            competent[reef] += larvae[reef, slot]
            larvae[reef, slot] = advance_day(
                parameters, mortality, reef_water, seasons, day, numbers[reef], gonad_cal[reef],
                work, fluxes[reef],
            )  # fmt: skip
