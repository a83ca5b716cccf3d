"""Larval mortality, as a hazard that is summed along each larva's path.

A larva draws an exponential threshold at its release, and dies when its cumulative hazard passes
that. So survival is exp(−∫ rate dt) at any time step.
"""

from spatfall.core.compiled.jit import formula, inner_kernel
from spatfall.core.times import DAY_S
from spatfall.particles.tracker.block import Block, end_in_place, slots
from spatfall.particles.tracker.larva import DIED, SWIMMING, Larvae
from spatfall.particles.tracker.parameters import Parameters, Step


@inner_kernel
def apply_mortality(parameters: Parameters, step: Step, block: Block, larvae: Larvae) -> None:
    """Take a step's hazard from each larva's threshold, and end those that have none left."""
    for i in slots(block):
        larva = larvae[block.larva_index[i]]
        rate = parameters.mortality_per_day + larva.mortality_per_day
        constituents = larva.salinity, larva.temperature, larva.tss, larva.oxygen
        for constituent, value in enumerate(constituents):
            rate += _rate_from_curve(parameters, constituent, value)
        larva.mortality_threshold -= rate * step.length_s / DAY_S
        if larva.mortality_threshold < 0.0 and block.state[i] == SWIMMING:
            end_in_place(block, i, DIED)


@formula
def _rate_from_curve(parameters: Parameters, constituent: int, value: float) -> float:
    """Return a constituent's mortality a day: linear between points, and level beyond them."""
    first, end = parameters.curve_starts[constituent], parameters.curve_starts[constituent + 1]
    if first == end:
        return 0.0
    points = parameters.mortality_curves
    rate = points[first, 1]
    for point in range(first, end - 1):
        along = (value - points[point, 0]) / (points[point + 1, 0] - points[point, 0])
        rate += min(max(along, 0.0), 1.0) * (points[point + 1, 1] - points[point, 1])
    return rate
