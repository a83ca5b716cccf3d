"""Distances between points by way of the water, so that nothing is borrowed across land."""

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from spatfall.core.arrays import Floats, Ints
from spatfall.hydro.mesh.mesh import Mesh

_CLEAR_OF_THE_SHORE = 1e-6  # of the way to a face's centre


def off_mesh_m(mesh: Mesh, points: Floats) -> Floats:
    """Return how far each of `points`, (point, xy), lies outside the mesh, in metres."""
    return np.linalg.norm(points - _nearest_inside(mesh, points)[1], axis=1)


def through_water_m(mesh: Mesh, starts: Floats, ends: Floats) -> Floats:
    """Return the distances by water in metres, as (start, end).

    A way is straight where no shore is in it, and else runs along the mesh's edges. A point outside
    the mesh first goes straight to it. Where no water joins two, the distance is infinite.
    """
    (start_faces, wet_starts), (end_faces, wet_ends) = (
        _nearest_inside(mesh, starts),
        _nearest_inside(mesh, ends),
    )
    nodes = np.c_[mesh.x, mesh.y]
    shore = shapely.multilinestrings(shapely.linestrings(nodes[mesh.sides[mesh.neighbours < 0]]))
    shapely.prepare(shore)
    end_corners = mesh.faces[end_faces]
    last_legs = np.linalg.norm(nodes[end_corners] - wet_ends[:, None], axis=2)

    distances = np.empty((len(starts), len(ends)))
    for row, (start, corners) in enumerate(zip(wet_starts, mesh.faces[start_faces], strict=True)):
        first_legs = np.linalg.norm(nodes[corners] - start, axis=1)
        from_corners = dijkstra(mesh.distances, directed=False, indices=corners)
        to_nodes = (first_legs[:, None] + from_corners).min(axis=0)
        along_edges = (to_nodes[end_corners] + last_legs).min(axis=1)
        straight_lines = shapely.linestrings(np.stack(np.broadcast_arrays(start, wet_ends), axis=1))
        blocked = shapely.intersects(shore, straight_lines)
        distances[row] = shapely.length(straight_lines)
        distances[row, blocked] = along_edges[blocked]
    return off_mesh_m(mesh, starts)[:, None] + distances + off_mesh_m(mesh, ends)


def _nearest_inside(mesh: Mesh, points: Floats) -> tuple[Ints, Floats]:
    """Return each point's nearest face, and the nearest position inside that."""
    shapes = shapely.points(points)
    faces = mesh.triangles.query_nearest(shapes, all_matches=False)[1]
    lines = shapely.shortest_line(shapes, mesh.triangles.geometries[faces])
    nearest = shapely.get_coordinates(lines)[1::2]
    return faces, nearest + _CLEAR_OF_THE_SHORE * (mesh.centres[faces] - nearest)
