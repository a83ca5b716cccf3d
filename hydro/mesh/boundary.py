"""Stretches of a mesh's rim, as open boundaries: nodes in order along each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, about, suggestion
from spatfall.hydro.mesh.mesh import LAND, Mesh
from spatfall.hydro.settings.mesh import RimPart

_DETOUR = 1.7  # enough for a half circle between two points


def with_open_boundaries(mesh: Mesh, parts: Sequence[RimPart], marked: dict[str, Ints]) -> Mesh:
    """Those that the user lists, in place of the mesh's own."""
    boundaries = []
    for number, part in enumerate(parts):
        with about(f"open_boundaries.{number}"):
            if part.points:
                boundaries.append(rim_between(mesh, mesh.projection.place(part.points)))
            elif part.name in marked:
                boundaries.append(marked[part.name])
            else:
                remedy = suggestion(str(part.name), marked) if marked else "Give points instead."
                raise InputError(f"the mesh marks no line '{part.name}'", remedy)
    return replace(mesh, open_boundaries=tuple(boundaries))


def rim_between(mesh: Mesh, points: Floats) -> Ints:
    """From the rim's node nearest the first point to that nearest the last, by the nearer way."""
    sides = mesh.sides[mesh.neighbours < 0]
    following, places = dict(sides.tolist()), np.c_[mesh.x, mesh.y]
    start, end = (
        int(sides[np.linalg.norm(places[sides[:, 0]] - point, axis=1).argmin(), 0])
        for point in points[[0, -1]]
    )
    ways = []
    for first, last in ((start, end), (end, start)):
        way = [first]
        while way[-1] != last and len(way) <= len(sides):
            way.append(following[way[-1]])
        ways += [way if first == start else way[::-1]] * (way[-1] == last and len(way) > 1)
    line = shapely.LineString(points)
    ways = [way for way in ways if shapely.LineString(places[way]).length <= _DETOUR * line.length]
    strays = [shapely.distance(shapely.points(places[way]), line).max() for way in ways]
    if not ways or min(strays) > 0.6 * line.length:
        remedy = "Give more points along the mesh's edge, from land to land, longitude or x first."
        raise InputError("no stretch of the mesh's rim follows these points", remedy)
    return np.array(ways[int(np.argmin(strays))])


def joined(pieces: Sequence[Sequence[int]]) -> list[int]:
    """The nodes of a line that a file lists in pieces. Parts that do not meet follow in turn."""
    if len(pieces) == 1:
        return list(pieces[0])
    beside = defaultdict(list)
    for first, second in pieces:
        beside[first].append(second)
        beside[second].append(first)
    order: dict[int, None] = {}
    for start in sorted(beside, key=lambda node: len(beside[node])):  # ends first
        node: int | None = start
        while node is not None and node not in order:
            order[node] = None
            node = next((other for other in beside[node] if other not in order), None)
    return list(order)


def shore_directions(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """The nodes on the shore, and the shore's direction at each as a complex number."""
    sides = mesh.sides[mesh.neighbours == LAND]
    places = mesh.x + 1j * mesh.y
    along = np.zeros(len(places), dtype=complex)
    np.add.at(along, sides.ravel(), np.repeat(places[sides[:, 1]] - places[sides[:, 0]], 2))
    shore = np.flatnonzero((along != 0) & ~mesh.is_open)
    return shore, along[shore] / np.abs(along[shore])
