"""A larva's own part in a step: it senses the water, swims, and may die."""

import math

import numpy as np

from spatfall.core.compiled.jit import formula, part
from spatfall.particles.tracker import column
from spatfall.particles.tracker.block import Block, everyone
from spatfall.particles.tracker.chance import cosine, exponential, normal, random_bits, share
from spatfall.particles.tracker.currents import QUALITIES, Interval, sample
from spatfall.particles.tracker.larva import DIED, FAULTY, SWIMMING, Larvae, behave
from spatfall.particles.tracker.rules import Rules, Step
from spatfall.particles.tracker.terrain import Terrain, weights

SENSED = {
    *QUALITIES,
    *("salinity_change_per_hour", "tide_m_per_hour", "sun_height", "food_mg_l"),
}
"""By `sense`, which is skipped when none of them is needed."""

LONGEST_STROKE_S = 60.0
"""A larva can cross the bed layer in minutes, so it swims in short steps whatever the study's."""

_HOUR_S, _DAY_S = 3600.0, 86_400.0
_THINNEST_M = 0.01  # of water in which a logarithmic profile still makes sense


@part
def sense(terrain: Terrain, interval: Interval, step: Step, block: Block, larvae: Larvae) -> None:
    # A change over one step would be mostly the random walk's, and so depend on the step.
    forgetting = -math.expm1(-step.length_s / _HOUR_S)
    to_hourly, flow = forgetting * _HOUR_S / step.length_s, interval.flow
    for at in everyone(block):
        if block.state[at] != SWIMMING:
            continue
        larva, face = larvae[block.place[at]], terrain.faces[block.face[at]]
        point = weights(face, block.x[at], block.y[at])
        rise = sample(flow, face, point, 1.0)[2] - sample(flow, face, point, 0.0)[2]
        salinity, larva.temperature, larva.tss, larva.oxygen = sample(
            interval.water, face, point, step.when
        )
        change = salinity - larva.usual_salinity if step.number else 0.0
        larva.salinity, larva.salinity_change_per_hour = salinity, change * to_hourly
        larva.usual_salinity = salinity - (1.0 - forgetting) * change
        larva.tide_m_per_hour = rise * _HOUR_S / interval.length_s
        larva.sun_height, larva.food_mg_l = step.sun_height, step.food_mg_l


@part
def live(rules: Rules, step: Step, block: Block, larvae: Larvae) -> None:
    """Swim through a step in strokes, and find how far the current carries each at its heights."""
    strokes = max(math.ceil(step.length_s / LONGEST_STROKE_S - 1e-6), 1)
    stroke_s = step.length_s / strokes
    for at in everyone(block):
        block.depth[at] = depth = max(block.depth[at], _THINNEST_M)
        block.profile_mean[at] = column.profile_mean(depth)
        block.speed[at] = math.sqrt(block.u[at] * block.u[at] + block.v[at] * block.v[at])
        block.current_share[at] = 0.0
    for stroke in range(strokes):
        _decide(rules, step.age_s + (stroke + 0.5) * stroke_s, stroke_s, block, larvae)
        _swim(rules, stroke_s, block)
    for at in everyone(block):
        block.carried_s[at] *= block.current_share[at] / strokes


@part
def _decide(rules: Rules, age_s: float, stroke_s: float, block: Block, larvae: Larvae) -> None:
    for at in everyone(block):
        block.chance[at] = share(random_bits(block.bits[at], 0))
        block.bits[at] = random_bits(block.bits[at], 1)
    for at in everyone(block):
        if block.state[at] != SWIMMING:
            continue
        larva, depth, height = larvae[block.place[at]], block.depth[at], block.height[at]
        larva.age_days, larva.step_s, larva.chance = age_s / _DAY_S, stroke_s, block.chance[at]
        larva.depth_m, larva.current_m_s = depth, block.speed[at]
        larva.above_bed_m, larva.below_surface_m = height * depth, depth - height * depth
        larva.is_competent |= age_s >= block.competent_s[at]
        larva.rise_mm_s = rise = behave(rules.behaviour, larva)
        wander, mortality = larva.wander_m2_s, larva.mortality_per_day
        block.rise_m_s[at], block.wander_m2_s[at] = 0.001 * rise, wander
        block.can_settle[at] = larva.is_competent
        if not ((abs(rise) + wander + mortality < np.inf) & (wander >= 0) & (mortality >= 0)):
            block.rise_m_s[at] = block.wander_m2_s[at] = 0.0
            _end(block, at, FAULTY)


@part
def _swim(rules: Rules, dt: float, block: Block) -> None:
    """Swim, and be stirred. The current is felt at the height half way through the swim."""
    is_stirred = rules.vertical_diffusivity_m2_s < 0
    steady = column.BACKGROUND_DIFFUSIVITY_M2_S if is_stirred else rules.vertical_diffusivity_m2_s
    for at in everyone(block):
        depth, bits, before = block.depth[at], block.bits[at], block.height[at]
        variance = 2.0 * (steady + block.wander_m2_s[at]) * dt / (depth * depth)
        rise = block.rise_m_s[at] * dt / depth
        height = column.swum(before, rise, variance, normal(bits, 0), exponential(bits, 1))
        halfway, mean = math.sqrt(before * height), block.profile_mean[at]

        shear = column.KARMAN * block.speed[at] / mean
        # Past a Rouse number of 1, eddies cannot lift a larva that has sunk to the bed.
        is_lifted = (before + rise > 0.0) | (column.KARMAN * shear > -block.rise_m_s[at])
        stirred = column.stirred(height, depth, shear, dt, cosine(bits, 2))
        is_afloat = block.carried_s[at] > 0.0
        block.height[at] = (stirred if is_stirred & is_lifted else height) if is_afloat else before
        block.can_settle[at] &= is_afloat & (halfway * depth <= rules.settles_within_m)
        block.current_share[at] += column.current_share(halfway, depth, mean)


@part
def weaken(rules: Rules, step: Step, block: Block, larvae: Larvae) -> None:
    for at in everyone(block):
        larva = larvae[block.place[at]]
        rate = rules.mortality_per_day + larva.mortality_per_day
        for quality, value in enumerate(
            (larva.salinity, larva.temperature, larva.tss, larva.oxygen)
        ):
            rate += _on_curve(rules, quality, value)
        larva.stamina -= rate * step.length_s / _DAY_S
        if larva.stamina < 0.0 and block.state[at] == SWIMMING:
            _end(block, at, DIED)


@formula
def _on_curve(rules: Rules, quality: int, value: float) -> float:
    """Straight between the points, and level beyond them."""
    first, end, points = rules.curve_starts[quality], rules.curve_starts[quality + 1], rules.curves
    if first == end:
        return 0.0
    rate = points[first, 1]
    for point in range(first, end - 1):
        along = (value - points[point, 0]) / (points[point + 1, 0] - points[point, 0])
        rate += min(max(along, 0.0), 1.0) * (points[point + 1, 1] - points[point, 1])
    return rate


@formula
def _end(block: Block, at: int, state: int) -> None:
    block.state[at], block.can_settle[at], block.carried_s[at] = state, False, 0.0
    block.end_x[at], block.end_y[at] = block.x[at], block.y[at]
