"""The agent model's time loop, in the order of Kjelland et al. (2015), section 2.4."""

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import kernel
from spatfall.population.agents import processes
from spatfall.population.agents.conditions import Conditions
from spatfall.population.agents.state import AgentParameters, Groups


@kernel
def advance(
    groups: Groups,
    parameters: AgentParameters,
    water: Conditions,
    day: int,
    end_day: int,
    totals: Floats,
    breeders: Floats,
) -> int:
    """Step through some days of one year, and return the number of groups left.

    Those groups are moved to the front of `groups`.
    """
    year_days = len(parameters.window)
    if day > 0 and day % year_days == 0:
        for group in groups:
            group["age"] += 1
    while day < end_day:
        # Only spawning needs to know who is alive, so other days are taken together.
        window, until = parameters.window[day % year_days], day + 1
        while window < 0 and until < end_day and parameters.window[until % year_days] < 0:
            until += 1
        processes.feed_and_grow(groups, parameters, water, day, until, totals)
        if window >= 0:
            window += day // year_days * year_days
            processes.spawn(groups, parameters, water.fecundity, day, window, breeders, totals)
        processes.die(groups, parameters, day, totals)
        day = until

    kept = 0
    for row in range(len(groups)):
        if groups[row]["agents"]:
            groups[kept] = groups[row]
            kept += 1
    return kept
