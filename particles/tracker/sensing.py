"""What a larva senses of the water around it, for its behaviour and its mortality."""

import math

from spatfall.core.compiled.jit import inner_kernel
from spatfall.core.variables import CONSTITUENTS
from spatfall.particles.tracker.block import Block, slots
from spatfall.particles.tracker.geometry import Geometry, barycentric
from spatfall.particles.tracker.interpolation import DEPTH, RecordInterval, interpolate
from spatfall.particles.tracker.larva import SWIMMING, Larvae
from spatfall.particles.tracker.parameters import Step

WATER_SENSES = {
    *CONSTITUENTS,
    *("salinity_change_per_hour", "tide_m_per_hour", "sun_height", "food_mg_l"),
}
"""The fields that `sense_water` sets. It is skipped when none of them is needed."""

_HOUR_S = 3600.0


@inner_kernel
def sense_water(
    geometry: Geometry, interval: RecordInterval, step: Step, block: Block, larvae: Larvae
) -> None:
    """Set each swimming larva's WATER_SENSES, at the start of the step."""
    # A change of salinity over one step would be mostly the random walk's, and so depend on the
    # step. It is measured from an exponential running mean over an hour instead.
    smoothing = -math.expm1(-step.length_s / _HOUR_S)
    to_hourly, flow = smoothing * _HOUR_S / step.length_s, interval.flow
    for i in slots(block):
        if block.state[i] != SWIMMING:
            continue
        larva, face = larvae[block.larva_index[i]], geometry.faces[block.face[i]]
        point = barycentric(face, block.x[i], block.y[i])
        last_depth = interpolate(flow, face, point, 1.0)[DEPTH]
        level_rise = last_depth - interpolate(flow, face, point, 0.0)[DEPTH]
        salinity, larva.temperature, larva.tss, larva.oxygen = interpolate(
            interval.constituents, face, point, step.start_fraction
        )
        change = salinity - larva.running_salinity if step.number else 0.0
        larva.salinity, larva.salinity_change_per_hour = salinity, change * to_hourly
        larva.running_salinity = salinity - (1.0 - smoothing) * change
        larva.tide_m_per_hour = level_rise * _HOUR_S / interval.length_s
        larva.sun_height, larva.food_mg_l = step.sun_height, step.food_mg_l
