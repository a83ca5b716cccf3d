"""The mesh and its hard bottoms as the tracker wants them, and a point's place in a face."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula
from spatfall.hydro.mesh import mesh as meshes
from spatfall.hydro.mesh.reefs import Reefs

SHORE, SEA = -1, -2
ON_THE_LINE = -1e-10
MOST_CROSSINGS = 1000

Face = Any
Piece = Any
Point = tuple[float, float, float]
"""Barycentric coordinates."""

_FACE = np.dtype(
    [
        ("x", "f8"),  # of the last corner
        ("y", "f8"),
        ("gradients", "f8", (3, 2)),  # of each corner's weight
        ("corners", "u4", 3),
        ("across", "i4", 3),  # each side: the next face, or SHORE, or SEA
        ("first_piece", "u4"),
        ("end_piece", "u4"),
    ],
    align=True,
)
# The part of one bottom that lies in one face: a run of triangular patches, and a box round them.
_PIECE = np.dtype(
    [("low", "f8", 2), ("high", "f8", 2), ("bottom", "i8"), ("first", "u4"), ("end", "u4")]
)


class Terrain(NamedTuple):
    faces: np.ndarray
    pieces: np.ndarray
    patch_corners: Floats


def build_terrain(bottoms: Sequence[Reefs]) -> Terrain:
    """The bottoms on which larvae can settle are numbered through all the sets in turn."""
    mesh = bottoms[0].mesh
    firsts = np.cumsum([0, *(len(each.names) for each in bottoms[:-1])])
    numbers = np.concatenate([each.patch_reef + n for each, n in zip(bottoms, firsts, strict=True)])
    corners = np.concatenate([each.patch_corners for each in bottoms])
    patch_face = np.concatenate([each.patch_face for each in bottoms])
    order = np.lexsort([numbers, patch_face])
    corners, owners = np.ascontiguousarray(corners[order]), np.c_[patch_face, numbers][order]
    owners, starts, counts = np.unique(owners, axis=0, return_index=True, return_counts=True)

    pieces = np.zeros(len(starts), _PIECE)
    pieces["bottom"], pieces["first"], pieces["end"] = owners[:, 1], starts, starts + counts
    pieces["low"] = np.minimum.reduceat(corners.min(axis=1), starts)
    pieces["high"] = np.maximum.reduceat(corners.max(axis=1), starts)

    faces = np.zeros(len(mesh.faces), _FACE)
    faces["x"], faces["y"] = mesh.x[mesh.faces[:, 2]], mesh.y[mesh.faces[:, 2]]
    faces["gradients"], faces["corners"] = mesh.gradients, mesh.faces
    rims = [mesh.neighbours == meshes.LAND, mesh.neighbours == meshes.OPEN]
    faces["across"] = np.select(rims, [SHORE, SEA], mesh.neighbours)
    bounds = np.searchsorted(owners[:, 0], np.arange(len(faces) + 1))
    faces["first_piece"], faces["end_piece"] = bounds[:-1], bounds[1:]
    return Terrain(faces, pieces, corners)


@formula
def weights(face: Face, x: float, y: float) -> Point:
    dx, dy = x - face.x, y - face.y
    first = face.gradients[0, 0] * dx + face.gradients[0, 1] * dy
    second = face.gradients[1, 0] * dx + face.gradients[1, 1] * dy
    return first, second, 1.0 - first - second


@formula
def is_outside(point: Point) -> bool:
    return (point[0] < ON_THE_LINE) | (point[1] < ON_THE_LINE) | (point[2] < ON_THE_LINE)


@formula
def clamped(point: Point) -> Point:
    """A point on the face's edge, in place of one beyond it."""
    first, second, third = max(point[0], 0.0), max(point[1], 0.0), max(point[2], 0.0)
    scale = 1.0 / (first + second + third)
    return first * scale, second * scale, third * scale


@formula
def farthest_side(point: Point) -> np.uint64:
    """The side beyond which a point lies farthest, by its weights."""
    return _least(point[0], point[1], point[2])


@formula
def way_out(start: Point, end: Point) -> tuple[np.uint64, float]:
    """The side by which a path leaves its face, and the share of the path before that."""
    first, second, third = (
        _reach(start[0], end[0]),
        _reach(start[1], end[1]),
        _reach(start[2], end[2]),
    )
    return _least(first, second, third), min(first, second, third)


@formula
def _reach(start: float, end: float) -> float:
    """The share of a path at which a weight falls to 0; more than 1 if it does not."""
    room, stays = max(start, 0.0), np.float64(end >= ON_THE_LINE)
    return 2.0 * stays + room / (room + abs(end) + stays)


@formula
def _least(first: float, second: float, third: float) -> np.uint64:
    """By arithmetic: a branch here would be mispredicted every other time."""
    is_third = np.uint64(third < min(first, second))
    return np.uint64(is_third + (np.uint64(second < first) | is_third))
