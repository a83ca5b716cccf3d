"""The agent model's time loop, in the order of Kjelland et al. (2015), section 2.4."""

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import kernel
from spatfall.population.agents import life
from spatfall.population.agents.conditions import Conditions
from spatfall.population.agents.state import Biology, Groups


@kernel
def live(
    groups: Groups,
    biology: Biology,
    water: Conditions,
    day: int,
    end_day: int,
    tally: Floats,
    scratch: Floats,
) -> int:
    """Through some days of one year. Gives the number of groups left, which are moved up front."""
    year_days = len(biology.window)
    if day > 0 and day % year_days == 0:
        for group in groups:
            group["age"] += 1
    while day < end_day:
        # Only spawning needs to know who is alive, so other days are taken together.
        window, until = biology.window[day % year_days], day + 1
        while window < 0 and until < end_day and biology.window[until % year_days] < 0:
            until += 1
        life.feed_and_grow(groups, biology, water, day, until, tally)
        if window >= 0:
            window += day // year_days * year_days
            life.spawn(groups, biology, water.fecundity, day, window, scratch, tally)
        life.die(groups, biology, day, tally)
        day = until

    kept = 0
    for row in range(len(groups)):
        if groups[row]["agents"]:
            groups[kept] = groups[row]
            kept += 1
    return kept
