"""The flow at a point and a time: linear within a face, and linear between two records.

A time is given as the fraction of the interval between those records that has passed.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, inner_kernel
from spatfall.core.compiled.simd import Lanes, load, to_tuple
from spatfall.particles.tracker.block import Block, slots
from spatfall.particles.tracker.geometry import Barycentric, Face, Geometry, barycentric
from spatfall.particles.tracker.parameters import Step

FLOW_COLUMNS = ("u", "v", "depth", "diffusivity")
"""The current along x and y (m/s), the total depth (m) and the horizontal diffusivity (m²/s)."""
DEPTH = FLOW_COLUMNS.index("depth")


class RecordInterval(NamedTuple):
    """The water between two successive records.

    In both tables, each node has a row for the first record, then one for what the second adds.
    """

    flow: Floats
    """The flow, with the columns FLOW_COLUMNS."""
    constituents: Floats
    """What the water carries, with the columns `core.variables.CONSTITUENTS`."""
    length_s: float
    has_dry_ground: bool


@inner_kernel
def interpolate_flow(geometry: Geometry, flow: Floats, step: Step, block: Block) -> None:
    """Find the flow and its gradients at each larva, at the start of the step."""
    time = step.start_fraction
    for i in slots(block):
        face = geometry.faces[block.face[i]]
        here = interpolate(flow, face, barycentric(face, block.x[i], block.y[i]), time)
        along_x, along_y = _gradient(flow, face, 0, time), _gradient(flow, face, 1, time)
        block.u[i], block.v[i], block.depth[i], block.diffusivity[i] = here
        _, _, block.depth_x[i], block.diffusivity_x[i] = along_x
        _, _, block.depth_y[i], block.diffusivity_y[i] = along_y


@formula
def at_corner(table: Floats, face: Face, corner: int, time: float) -> Lanes:
    """Return a table's four columns at one corner of a face, as one SIMD vector."""
    row = 2 * np.int64(face.corners[corner])
    return load(table, row) + time * load(table, row + 1)


@formula
def interpolate(table: Floats, face: Face, point: Barycentric, time: float) -> tuple[float, ...]:
    """Return a table's four columns at a point in a face."""
    return to_tuple(
        point[0] * at_corner(table, face, 0, time)
        + point[1] * at_corner(table, face, 1, time)
        + point[2] * at_corner(table, face, 2, time)
    )


@formula
def _gradient(table: Floats, face: Face, axis: int, time: float) -> tuple[float, ...]:
    slopes = face.gradients[0, axis], face.gradients[1, axis], face.gradients[2, axis]
    return interpolate(table, face, slopes, time)
