"""A larva's vertical movement: the speed that its behaviour chooses, and turbulent mixing."""

import math

import numpy as np

from spatfall.core.compiled.jit import inner_kernel
from spatfall.core.compiled.random import random_bits
from spatfall.core.times import DAY_S
from spatfall.particles.tracker.block import Block, end_in_place, slots
from spatfall.particles.tracker.deviates import (
    exponential_deviate,
    normal_deviate,
    random_cosine,
    uniform_deviate,
)
from spatfall.particles.tracker.larva import FAULTY, SWIMMING, Larvae, call_behaviour
from spatfall.particles.tracker.parameters import Parameters, Step
from spatfall.particles.tracker.water_column import (
    BACKGROUND_DIFFUSIVITY_M2_S,
    VON_KARMAN,
    current_ratio,
    friction_velocity,
    log_profile_mean,
    reflected_walk,
    turbulent_walk,
)

MAX_SUBSTEP_S = 60.0
"""The longest substep. A larva can cross the bed layer in minutes, whatever the study's step."""

_MIN_DEPTH_M = 0.01  # in which a logarithmic profile still makes sense


@inner_kernel
def swim(parameters: Parameters, step: Step, block: Block, larvae: Larvae) -> None:
    """Move each larva vertically in substeps, and scale its advection by the current it felt."""
    substeps = max(math.ceil(step.length_s / MAX_SUBSTEP_S - 1e-6), 1)
    dt = step.length_s / substeps
    for i in slots(block):
        block.depth[i] = depth = max(block.depth[i], _MIN_DEPTH_M)
        block.log_profile_mean[i] = log_profile_mean(depth)
        block.speed[i] = math.sqrt(block.u[i] * block.u[i] + block.v[i] * block.v[i])
        block.current_ratio_sum[i] = 0.0
    for substep in range(substeps):
        _ask_behaviour(parameters, step.age_s + (substep + 0.5) * dt, dt, block, larvae)
        _move_vertically(parameters, dt, block)
    for i in slots(block):
        block.advection_s[i] *= block.current_ratio_sum[i] / substeps


@inner_kernel
def _ask_behaviour(
    parameters: Parameters, age_s: float, dt: float, block: Block, larvae: Larvae
) -> None:
    """Call the behaviour on each swimming larva. A result that cannot be used makes it FAULTY."""
    for i in slots(block):
        block.uniform_deviate[i] = uniform_deviate(random_bits(block.random_bits[i], 0))
        block.random_bits[i] = random_bits(block.random_bits[i], 1)
    for i in slots(block):
        if block.state[i] != SWIMMING:
            continue
        larva, depth, height = larvae[block.larva_index[i]], block.depth[i], block.height[i]
        larva.age_days, larva.step_s, larva.chance = age_s / DAY_S, dt, block.uniform_deviate[i]
        larva.depth_m, larva.current_m_s = depth, block.speed[i]
        larva.above_bed_m, larva.below_surface_m = height * depth, depth - height * depth
        larva.is_competent |= age_s >= block.competent_age_s[i]

        larva.upward_mm_s = upward = call_behaviour(parameters.behaviour_address, larva)
        wander, mortality = larva.wander_m2_s, larva.mortality_per_day
        block.upward_m_s[i], block.wander_m2_s[i] = 0.001 * upward, wander
        block.can_settle[i] = larva.is_competent
        is_finite = abs(upward) + wander + mortality < np.inf
        if not (is_finite & (wander >= 0) & (mortality >= 0)):
            block.upward_m_s[i] = block.wander_m2_s[i] = 0.0
            end_in_place(block, i, FAULTY)


@inner_kernel
def _move_vertically(parameters: Parameters, dt: float, block: Block) -> None:
    """Swim, and then be mixed. The current is felt at the height half way through the swim."""
    constant_diffusivity = parameters.vertical_diffusivity_m2_s
    is_parabolic = constant_diffusivity < 0
    if is_parabolic:
        constant_diffusivity = BACKGROUND_DIFFUSIVITY_M2_S
    for i in slots(block):
        depth, bits, before = block.depth[i], block.random_bits[i], block.height[i]
        variance = 2.0 * (constant_diffusivity + block.wander_m2_s[i]) * dt / (depth * depth)
        rise = block.upward_m_s[i] * dt / depth
        normal, exponential = normal_deviate(bits, 0), exponential_deviate(bits, 1)
        height = reflected_walk(before, rise, variance, normal, exponential)
        halfway, profile_mean = math.sqrt(before * height), block.log_profile_mean[i]

        u_star = friction_velocity(block.speed[i], profile_mean)
        # Past a Rouse number of 1, eddies cannot lift a larva that has sunk to the bed.
        is_lifted = (before + rise > 0.0) | (VON_KARMAN * u_star > -block.upward_m_s[i])
        mixed = turbulent_walk(height, depth, u_star, dt, random_cosine(bits, 2))
        after = mixed if is_parabolic & is_lifted else height

        is_afloat = block.advection_s[i] > 0.0
        block.height[i] = after if is_afloat else before
        block.can_settle[i] &= is_afloat & (halfway * depth <= parameters.settles_within_m)
        block.current_ratio_sum[i] += current_ratio(halfway, depth, profile_mean)
