"""The tracker's time loop: what happens to a larva in each step.

In a step of Δt, a larva moves by

    Δx = ∫ φ(z) ū dt + Δt ∇(HK)/H + √(2KΔt) R

where ū is the depth-mean current, φ(z) the logarithmic profile at the height to which it swims, H
the total depth, K the horizontal diffusivity and R a pair of standard normal deviates. That
displacement is then traced through the mesh, where a boundary or a reef may end it.
"""

import numpy as np

from spatfall.core.arrays import Ints
from spatfall.core.compiled.jit import inner_kernel, kernel
from spatfall.particles.tracker.advection import advect
from spatfall.particles.tracker.block import BLOCK_SIZE, Block, load_block, slots, store_block
from spatfall.particles.tracker.diffusion import diffuse
from spatfall.particles.tracker.geometry import Geometry
from spatfall.particles.tracker.interpolation import RecordInterval, interpolate_flow
from spatfall.particles.tracker.larva import EXPIRED, MET_DRY, STRANDED, SWIMMING, Larvae
from spatfall.particles.tracker.mortality import apply_mortality
from spatfall.particles.tracker.parameters import Parameters, Step
from spatfall.particles.tracker.paths import avoid_dry_ground, trace_path
from spatfall.particles.tracker.sensing import sense_water
from spatfall.particles.tracker.settlement import settle
from spatfall.particles.tracker.swimming import swim


@kernel
def advance(
    geometry: Geometry,
    interval: RecordInterval,
    parameters: Parameters,
    steps: np.ndarray,
    larvae: Larvae,
    active: Ints,
    workspace: np.ndarray,
    passage: Ints,
) -> None:
    """Take the larvae whose indices are in `active` through `steps`, in place.

    `workspace` comes from `empty_block`. `passage` gains, by face, the time that larvae spend
    there able to settle.
    """
    block, flow = workspace[0], interval.flow
    for first in range(0, len(active), BLOCK_SIZE):
        load_block(block, larvae, active[first : first + BLOCK_SIZE])
        for step in steps:
            # The water at the larva.
            interpolate_flow(geometry, flow, step, block)
            _begin_step(parameters, step, block)
            if parameters.senses_water:
                sense_water(geometry, interval, step, block, larvae)

            # Its turbulent diffusion, vertical behaviour, mortality and advection.
            diffuse(parameters, step, block)
            if parameters.behaviour_address:
                swim(parameters, step, block, larvae)
            if parameters.has_mortality:
                apply_mortality(parameters, step, block, larvae)
            advect(geometry, flow, parameters, step, block)

            # What its path meets: the shore, an open boundary, a reef or dry ground.
            trace_path(geometry, interval, parameters, step, block, larvae)
            settle(geometry, step, block, larvae, passage)
            if interval.has_dry_ground:
                avoid_dry_ground(geometry, flow, parameters, step, block)
            _end_step(block)
        store_block(block, larvae)


@inner_kernel
def _begin_step(parameters: Parameters, step: Step, block: Block) -> None:
    """Age each larva, and find whether it is afloat and old enough to settle."""
    length_s, age_s = step.length_s, step.age_s
    for i in slots(block):
        is_swimming = block.state[i] == SWIMMING
        is_dry = is_swimming & (block.depth[i] <= parameters.dry_depth_m)
        is_afloat = is_swimming & ~is_dry
        block.encounters[i] |= MET_DRY if is_dry else 0
        block.state[i] = STRANDED if is_dry & parameters.strands_when_dry else block.state[i]
        block.age_s[i] = age_s + length_s if is_swimming else block.age_s[i]
        block.can_settle[i] = is_afloat & (age_s + 0.5 * length_s >= block.competent_age_s[i])
        block.advection_s[i] = length_s if is_afloat else 0.0


@inner_kernel
def _end_step(block: Block) -> None:
    """Move each larva to the end of its path. One that has reached its lifespan expires."""
    for i in slots(block):
        block.x[i], block.y[i] = block.end_x[i], block.end_y[i]
        block.face[i] = block.probe_face[i]
        is_too_old = (block.state[i] == SWIMMING) & (block.age_s[i] >= block.lifespan_s[i])
        block.state[i] = EXPIRED if is_too_old else block.state[i]
