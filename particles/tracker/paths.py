"""A step's straight path through the mesh: mirrored at the shore, ended by a reef or the sea."""

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.compiled.jit import formula, part
from spatfall.core.compiled.simd import unpacked
from spatfall.particles.tracker.block import Block, Marks, everyone, mark, next_marked
from spatfall.particles.tracker.currents import Interval, at_corner, sample
from spatfall.particles.tracker.larva import (
    EXPIRED,
    EXPORTED,
    MET_SEA,
    MET_SHORE,
    STRANDED,
    SWIMMING,
    Larvae,
)
from spatfall.particles.tracker.rules import Rules, Step
from spatfall.particles.tracker.settlement import nears_bottom, settles
from spatfall.particles.tracker.terrain import (
    MOST_CROSSINGS,
    SEA,
    SHORE,
    Face,
    Terrain,
    is_outside,
    way_out,
    weights,
)


@part
def travel(
    terrain: Terrain,
    interval: Interval,
    rules: Rules,
    step: Step,
    block: Block,
    larvae: Larvae,
    weight: float,
) -> None:
    """Count the last current by `weight`, and take each probe to the face where its path ends."""
    length_s, strays = step.length_s, Marks(0)
    for at in everyone(block):
        block.end_x[at] += weight * block.carried_s[at] * block.u[at]
        block.end_y[at] += weight * block.carried_s[at] * block.v[at]
        block.probe_x[at], block.probe_y[at] = block.x[at], block.y[at]
        block.probe_face[at], block.left_s[at] = block.face[at], length_s
    for at in everyone(block):
        strays |= mark(at, _ends_elsewhere(terrain, block, at) & (block.state[at] == SWIMMING))

    for _ in range(MOST_CROSSINGS):
        if not strays:
            return
        # Two passes, each short, let the processor work on several larvae at once.
        waiting = strays
        while waiting:
            at, waiting = next_marked(waiting)
            face = terrain.faces[block.probe_face[at]]
            start = weights(face, block.probe_x[at], block.probe_y[at])
            block.side[at], block.share[at] = way_out(
                start, weights(face, block.end_x[at], block.end_y[at])
            )
        waiting, strays = strays, Marks(0)
        while waiting:
            at, waiting = next_marked(waiting)
            strays |= mark(at, _cross(terrain, interval, rules, step, block, larvae, at))
    while strays:
        at, strays = next_marked(strays)
        _stop(block, at, SWIMMING)


@formula
def _cross(
    terrain: Terrain,
    interval: Interval,
    rules: Rules,
    step: Step,
    block: Block,
    larvae: Larvae,
    at: int,
) -> bool:
    """Take the probe to its face's edge, and over it or back. Returns whether it must go on."""
    face, side, share = terrain.faces[block.probe_face[at]], block.side[at], block.share[at]
    is_over_bottom = block.can_settle[at] and nears_bottom(terrain, face, block, at)
    if is_over_bottom and settles(terrain, face, block, at, larvae[block.place[at]], share):
        return False
    block.probe_x[at] += share * (block.end_x[at] - block.probe_x[at])
    block.probe_y[at] += share * (block.end_y[at] - block.probe_y[at])
    block.left_s[at] *= 1.0 - share

    beyond, later = face.across[side], step.when + step.stride
    if beyond >= 0 and not (
        interval.has_dry_ground
        and _deepest(interval.flow, terrain.faces[np.uint32(beyond)], later) <= rules.dry_depth_m
    ):
        block.probe_face[at] = beyond
        return _ends_elsewhere(terrain, block, at)
    if beyond == SEA:
        block.met[at] |= MET_SEA
        if rules.exports:
            return _stop(block, at, EXPORTED)
    elif beyond == SHORE:
        block.met[at] |= MET_SHORE
        if step.age_s >= rules.strands_on_shore_s:
            return _stop(block, at, STRANDED)
    inward_x, inward_y = face.gradients[side, 0], face.gradients[side, 1]
    overshoot = weights(face, block.end_x[at], block.end_y[at])[side]
    overshoot *= 2.0 / (inward_x * inward_x + inward_y * inward_y)
    block.end_x[at] -= overshoot * inward_x
    block.end_y[at] -= overshoot * inward_y
    return _ends_elsewhere(terrain, block, at)


@part
def seek_bottom(terrain: Terrain, step: Step, block: Block, larvae: Larvae, passage: Ints) -> None:
    """On the last leg of the path. All that could settle are counted in `passage`."""
    able = Marks(0)
    for at in everyone(block):
        able |= mark(at, (block.can_settle[at] > 0) & (block.state[at] == SWIMMING))
    while able:
        at, able = next_marked(able)
        face, larva = terrain.faces[block.probe_face[at]], larvae[block.place[at]]
        passage[block.probe_face[at]] += np.int64(larva.weight * step.length_s + 0.5)
        if nears_bottom(terrain, face, block, at):
            settles(terrain, face, block, at, larva, 1.0)


@part
def keep_wet(terrain: Terrain, flow: Floats, rules: Rules, step: Step, block: Block) -> None:
    """A step that would end on dry ground is not taken."""
    later = step.when + step.stride
    for at in everyone(block):
        face = terrain.faces[block.probe_face[at]]
        depth = sample(flow, face, weights(face, block.end_x[at], block.end_y[at]), later)[2]
        if depth <= rules.dry_depth_m and block.state[at] == SWIMMING:
            block.end_x[at], block.end_y[at] = block.x[at], block.y[at]
            block.probe_face[at] = block.face[at]


@part
def arrive(block: Block) -> None:
    for at in everyone(block):
        block.x[at], block.y[at] = block.end_x[at], block.end_y[at]
        block.face[at] = block.probe_face[at]
        is_too_old = (block.state[at] == SWIMMING) & (block.lived_s[at] >= block.last_s[at])
        block.state[at] = EXPIRED if is_too_old else block.state[at]


@formula
def _ends_elsewhere(terrain: Terrain, block: Block, at: int) -> bool:
    face = terrain.faces[block.probe_face[at]]
    return is_outside(weights(face, block.end_x[at], block.end_y[at]))


@formula
def _stop(block: Block, at: int, state: int) -> bool:
    block.state[at], block.end_x[at], block.end_y[at] = state, block.probe_x[at], block.probe_y[at]
    return False


@formula
def _deepest(flow: Floats, face: Face, when: float) -> float:
    deepest = 0.0
    for corner in range(3):
        deepest = max(deepest, unpacked(at_corner(flow, face, corner, when))[2])
    return deepest
