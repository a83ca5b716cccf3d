"""Advection by the current: the classical fourth-order Runge-Kutta scheme, or the midpoint rule."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, inner_kernel
from spatfall.particles.tracker.block import Block, Mask, mask_bit, pop_slot, slots
from spatfall.particles.tracker.geometry import (
    MAX_CROSSINGS,
    Face,
    Geometry,
    barycentric,
    clamped,
    farthest_side,
    is_outside,
)
from spatfall.particles.tracker.interpolation import interpolate
from spatfall.particles.tracker.parameters import Parameters, Step

# A row for each stage: the weight of its velocity, and the fraction of the step to the next stage.
_RK4 = np.array([[1 / 6, 0.5], [1 / 3, 0.5], [1 / 3, 1.0], [1 / 6, np.nan]])
_RK2 = np.array([[0.0, 0.5], [1.0, np.nan]])


@inner_kernel
def advect(
    geometry: Geometry, flow: Floats, parameters: Parameters, step: Step, block: Block
) -> None:
    """Add the displacement by the current to the end of each larva's path."""
    scheme = _RK4 if parameters.is_fourth_order else _RK2
    for stage in range(len(scheme) - 1):
        weight, ahead = scheme[stage, 0], scheme[stage, 1]
        for i in slots(block):
            dx, dy = block.advection_s[i] * block.u[i], block.advection_s[i] * block.v[i]
            block.end_x[i] += weight * dx
            block.end_y[i] += weight * dy
            block.probe_x[i], block.probe_y[i] = block.x[i] + ahead * dx, block.y[i] + ahead * dy
        time = step.start_fraction + ahead * step.length_fraction
        _velocity_at_probes(geometry, flow, block, time)
    weight = scheme[-1, 0]
    for i in slots(block):
        block.end_x[i] += weight * block.advection_s[i] * block.u[i]
        block.end_y[i] += weight * block.advection_s[i] * block.v[i]


@inner_kernel
def _velocity_at_probes(geometry: Geometry, flow: Floats, block: Block, time: float) -> None:
    """Walk to each probe's face and set `u` and `v`. Beyond the mesh, the edge's are taken."""
    outside = Mask(0)
    for i in slots(block):
        face = geometry.faces[block.probe_face[i]]
        outside |= mask_bit(i, _try_face(face, flow, block, i, time))
    for crossings_left in range(MAX_CROSSINGS, -1, -1):
        if not outside:
            return
        waiting, outside = outside, Mask(0)
        while waiting:
            i, waiting = pop_slot(waiting)
            face = geometry.faces[block.probe_face[i]]
            point = barycentric(face, block.probe_x[i], block.probe_y[i])
            neighbour = face.neighbours[farthest_side(point)]
            if neighbour < 0 or not crossings_left:
                block.u[i], block.v[i], _, _ = interpolate(flow, face, clamped(point), time)
            else:
                block.probe_face[i] = neighbour
                face = geometry.faces[np.uint32(neighbour)]
                outside |= mask_bit(i, _try_face(face, flow, block, i, time))


@formula
def _try_face(face: Face, flow: Floats, block: Block, i: int, time: float) -> bool:
    """Take the velocity at the probe from `face`, and return whether the probe lies outside it."""
    point = barycentric(face, block.probe_x[i], block.probe_y[i])
    block.u[i], block.v[i], _, _ = interpolate(flow, face, point, time)
    return is_outside(point)
