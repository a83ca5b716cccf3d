"""The mesh and its hard bottoms as the kernels read them, and a point's position in a face."""

from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula

SHORE, OPEN_BOUNDARY = -1, -2
_ON_THE_SIDE = -1e-10  # a barycentric coordinate above this is inside, whatever the rounding
MAX_CROSSINGS = 1000  # of faces' sides, by one larva in one step

Face = Any
BottomPiece = Any
Barycentric = tuple[float, float, float]
"""A point's weight for each corner of a face."""

FACE = np.dtype(
    [
        ("x", "f8"),  # of the last corner
        ("y", "f8"),
        ("gradients", "f8", (3, 2)),  # of each corner's barycentric coordinate
        ("corners", "u4", 3),
        ("neighbours", "i4", 3),  # across each side: a face, SHORE or OPEN_BOUNDARY
        ("first_piece", "u4"),  # its range of bottom pieces
        ("end_piece", "u4"),
    ],
    align=True,
)
# The part of one bottom that lies in one face: a run of triangular patches, and a box round them.
BOTTOM_PIECE = np.dtype(
    [
        ("low", "f8", 2),
        ("high", "f8", 2),
        ("bottom", "i8"),
        ("first_patch", "u4"),
        ("end_patch", "u4"),
    ]
)


class Geometry(NamedTuple):
    """The faces of the mesh, and the bottoms in each on which larvae can settle."""

    faces: np.ndarray
    """A FACE record for each triangle."""
    pieces: np.ndarray
    """BOTTOM_PIECE records, in the order of their faces."""
    patch_corners: Floats
    """The pieces' triangles as (patch, corner, xy), anticlockwise."""


@formula
def barycentric(face: Face, x: float, y: float) -> Barycentric:
    """Return the barycentric coordinates of a point, which may lie outside the face."""
    dx, dy = x - face.x, y - face.y
    first = face.gradients[0, 0] * dx + face.gradients[0, 1] * dy
    second = face.gradients[1, 0] * dx + face.gradients[1, 1] * dy
    return first, second, 1.0 - first - second


@formula
def is_outside(point: Barycentric) -> bool:
    """Return whether a point lies outside its face by more than a rounding error."""
    return (point[0] < _ON_THE_SIDE) | (point[1] < _ON_THE_SIDE) | (point[2] < _ON_THE_SIDE)


@formula
def clamped(point: Barycentric) -> Barycentric:
    """Return a point on the face's edge, in place of one beyond it."""
    first, second, third = max(point[0], 0.0), max(point[1], 0.0), max(point[2], 0.0)
    scale = 1.0 / (first + second + third)
    return first * scale, second * scale, third * scale


@formula
def farthest_side(point: Barycentric) -> np.uint64:
    """Return the side beyond which a point lies farthest, in barycentric coordinates."""
    return _argmin(point[0], point[1], point[2])


@formula
def find_exit(start: Barycentric, end: Barycentric) -> tuple[np.uint64, float]:
    """Return the side by which a path leaves its face, and the fraction of the path before that."""
    first, second, third = (
        _zero_crossing(start[0], end[0]),
        _zero_crossing(start[1], end[1]),
        _zero_crossing(start[2], end[2]),
    )
    return _argmin(first, second, third), min(first, second, third)


@formula
def _zero_crossing(start: float, end: float) -> float:
    """Return the fraction of a path at which a coordinate falls to 0; over 1 if it does not."""
    inside, stays = max(start, 0.0), np.float64(end >= _ON_THE_SIDE)
    return 2.0 * stays + inside / (inside + abs(end) + stays)


@formula
def _argmin(first: float, second: float, third: float) -> np.uint64:
    """Return the index of the least, by arithmetic: a branch would often be mispredicted."""
    is_third = np.uint64(third < min(first, second))
    return np.uint64(is_third + (np.uint64(second < first) | is_third))
