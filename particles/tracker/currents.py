"""The flow at a place and time, linear in both, and the way that it carries a larva."""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, part
from spatfall.core.compiled.simd import Lanes, load, unpacked
from spatfall.particles.tracker.block import Block, Marks, everyone, mark, next_marked
from spatfall.particles.tracker.terrain import (
    MOST_CROSSINGS,
    Face,
    Point,
    Terrain,
    clamped,
    farthest_side,
    is_outside,
    weights,
)

QUALITIES = ("salinity", "temperature", "tss", "oxygen")


class Interval(NamedTuple):
    """Between two records. Each node has a row for the first, then one for what the second adds."""

    flow: Floats
    """The current along x and along y, the water's depth and the horizontal diffusivity."""
    water: Floats
    """QUALITIES."""
    length_s: float
    has_dry_ground: bool


@formula
def at_corner(fields: Floats, face: Face, corner: int, when: float) -> Lanes:
    row = 2 * np.int64(face.corners[corner])
    return load(fields, row) + when * load(fields, row + 1)


@formula
def sample(fields: Floats, face: Face, point: Point, when: float) -> tuple[float, ...]:
    return unpacked(
        point[0] * at_corner(fields, face, 0, when)
        + point[1] * at_corner(fields, face, 1, when)
        + point[2] * at_corner(fields, face, 2, when)
    )


@formula
def gradient(fields: Floats, face: Face, axis: int, when: float) -> tuple[float, ...]:
    slopes = face.gradients[0, axis], face.gradients[1, axis], face.gradients[2, axis]
    return sample(fields, face, slopes, when)


@part
def look_ahead(
    terrain: Terrain, flow: Floats, block: Block, weight: float, ahead: float, when: float
) -> None:
    """A Runge-Kutta stage: count the last current by `weight`, and find that `ahead` along it."""
    for at in everyone(block):
        dx, dy = block.carried_s[at] * block.u[at], block.carried_s[at] * block.v[at]
        block.end_x[at] += weight * dx
        block.end_y[at] += weight * dy
        block.probe_x[at], block.probe_y[at] = block.x[at] + ahead * dx, block.y[at] + ahead * dy

    strays = Marks(0)
    for at in everyone(block):
        strays |= mark(at, _probe(terrain.faces[block.probe_face[at]], flow, block, at, when))
    for rounds_left in range(MOST_CROSSINGS, -1, -1):
        if not strays:
            return
        waiting, strays = strays, Marks(0)
        while waiting:
            at, waiting = next_marked(waiting)
            face = terrain.faces[block.probe_face[at]]
            point = weights(face, block.probe_x[at], block.probe_y[at])
            beyond = face.across[farthest_side(point)]
            if beyond < 0 or not rounds_left:
                block.u[at], block.v[at], _, _ = sample(flow, face, clamped(point), when)
            else:
                block.probe_face[at] = beyond
                strays |= mark(at, _probe(terrain.faces[np.uint32(beyond)], flow, block, at, when))


@formula
def _probe(face: Face, flow: Floats, block: Block, at: int, when: float) -> bool:
    """Take the current at the probe. Returns whether that lies in another face."""
    point = weights(face, block.probe_x[at], block.probe_y[at])
    block.u[at], block.v[at], _, _ = sample(flow, face, point, when)
    return is_outside(point)
