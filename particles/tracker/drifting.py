"""The start of a step: the current at a larva, whether it is afloat, and its random walk."""

import math

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import part
from spatfall.particles.tracker.block import Block, everyone
from spatfall.particles.tracker.chance import normal, random_bits
from spatfall.particles.tracker.currents import gradient, sample
from spatfall.particles.tracker.larva import MET_DRY, STRANDED, SWIMMING
from spatfall.particles.tracker.rules import Rules, Step
from spatfall.particles.tracker.terrain import Terrain, weights


@part
def locate(terrain: Terrain, flow: Floats, step: Step, block: Block) -> None:
    when = step.when
    for at in everyone(block):
        face = terrain.faces[block.face[at]]
        here = sample(flow, face, weights(face, block.x[at], block.y[at]), when)
        along_x, along_y = gradient(flow, face, 0, when), gradient(flow, face, 1, when)
        block.u[at], block.v[at], block.depth[at], block.diffusivity[at] = here
        _, _, block.depth_x[at], block.diffusivity_x[at] = along_x
        _, _, block.depth_y[at], block.diffusivity_y[at] = along_y


@part
def set_out(rules: Rules, step: Step, block: Block) -> None:
    """The walk has variance 2KΔt, and the drift ∇(HK)/H that keeps a mixed cloud mixed."""
    number, length_s, age_s = step.number, step.length_s, step.age_s
    for at in everyone(block):
        depth, diffusivity = block.depth[at], block.diffusivity[at]
        swims = block.state[at] == SWIMMING
        is_dry = swims & (depth <= rules.dry_depth_m)
        block.met[at] |= MET_DRY * is_dry
        block.state[at] = STRANDED if is_dry & rules.strands_when_dry else block.state[at]
        block.lived_s[at] = age_s + length_s if swims else block.lived_s[at]
        block.can_settle[at] = age_s + 0.5 * length_s >= block.competent_s[at]
        block.carried_s[at] = dt = length_s if swims & ~is_dry else 0.0

        block.bits[at] = bits = random_bits(block.key[at], number)
        spread = math.sqrt(abs(2.0 * diffusivity * dt))
        # At the water's edge the drift has no bound, so it is held to the size of the step.
        steepness = abs(block.depth_x[at]) + abs(block.depth_y[at])
        pull = diffusivity / max(depth, 0.5 * spread * steepness, rules.dry_depth_m)
        drift_x = block.diffusivity_x[at] + pull * block.depth_x[at]
        drift_y = block.diffusivity_y[at] + pull * block.depth_y[at]
        block.end_x[at] = block.x[at] + spread * normal(bits, 0) + dt * drift_x
        block.end_y[at] = block.y[at] + spread * normal(bits, 1) + dt * drift_y
        block.probe_face[at] = block.face[at]
        block.can_settle[at] &= dt > 0.0
