"""Parts of a mesh's boundary: open boundaries as nodes in order, and the shore's direction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, suggestion, under_key
from spatfall.hydro.mesh.mesh import LAND, Mesh
from spatfall.hydro.settings.mesh import BoundarySelection

_MAX_DETOUR = 1.7  # times the line's length: enough for a half circle between two points


def with_open_boundaries(
    mesh: Mesh, parts: Sequence[BoundarySelection], marked: dict[str, Ints]
) -> Mesh:
    """Return the mesh with the open boundaries that the user lists, in place of its own."""
    boundaries = []
    for number, part in enumerate(parts):
        with under_key(f"open_boundaries.{number}"):
            if part.points:
                boundaries.append(boundary_between(mesh, mesh.projection.place(part.points)))
            elif part.name in marked:
                boundaries.append(marked[part.name])
            else:
                remedy = suggestion(str(part.name), marked) if marked else "Give points instead."
                raise InputError(f"the mesh marks no line '{part.name}'", remedy)
    return replace(mesh, open_boundaries=tuple(boundaries))


def boundary_between(mesh: Mesh, points: Floats) -> Ints:
    """Return the boundary nodes that follow `points`, (point, xy), from the first to the last.

    Of the two ways round, the one that keeps nearer to the points is taken.
    """
    sides = mesh.sides[mesh.neighbours < 0]
    next_node, xy = dict(sides.tolist()), np.c_[mesh.x, mesh.y]
    start, end = (
        int(sides[np.linalg.norm(xy[sides[:, 0]] - point, axis=1).argmin(), 0])
        for point in points[[0, -1]]
    )
    routes = []
    for first, last in ((start, end), (end, start)):
        route = [first]
        while route[-1] != last and len(route) <= len(sides):
            route.append(next_node[route[-1]])
        if route[-1] == last and len(route) > 1:
            routes.append(route if first == start else route[::-1])
    line = shapely.LineString(points)
    routes = [
        route
        for route in routes
        if shapely.LineString(xy[route]).length <= _MAX_DETOUR * line.length
    ]
    deviations = [shapely.distance(shapely.points(xy[route]), line).max() for route in routes]
    if not routes or min(deviations) > 0.6 * line.length:
        remedy = "Give more points along the mesh's edge, from land to land, longitude or x first."
        raise InputError("no part of the mesh's boundary follows these points", remedy)
    return np.array(routes[int(np.argmin(deviations))])


def join_segments(pieces: Sequence[Sequence[int]]) -> list[int]:
    """Return in order the nodes of a line listed in pieces. Parts that do not meet come in turn."""
    if len(pieces) == 1:
        return list(pieces[0])
    adjacent = defaultdict(list)
    for first, second in pieces:
        adjacent[first].append(second)
        adjacent[second].append(first)
    order: dict[int, None] = {}
    for start in sorted(adjacent, key=lambda node: len(adjacent[node])):  # ends first
        node: int | None = start
        while node is not None and node not in order:
            order[node] = None
            node = next((other for other in adjacent[node] if other not in order), None)
    return list(order)


def shore_directions(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes on the shore, and the shore's direction at each as a unit complex number."""
    sides = mesh.sides[mesh.neighbours == LAND]
    xy = mesh.x + 1j * mesh.y
    along = np.zeros(len(xy), dtype=complex)
    np.add.at(along, sides.ravel(), np.repeat(xy[sides[:, 1]] - xy[sides[:, 0]], 2))
    shore = np.flatnonzero((along != 0) & ~mesh.is_open)
    return shore, along[shore] / np.abs(along[shore])
