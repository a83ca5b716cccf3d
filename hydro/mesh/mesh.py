"""A mesh of triangles with depths at its nodes, and the topology that follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from spatfall.core.arrays import Bools, Floats, Ints
from spatfall.formats.gis.projection import Projection

LAND = -1
"""The neighbour across a side that lies on the shore."""
OPEN = -2
"""The neighbour across a side that lies on an open boundary."""
_LOCAL_PLANE = Projection(None)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh of triangular faces on a plane in metres. Side k of a face lies opposite corner k."""

    x: Floats
    y: Floats
    depth: Floats
    """The depth of the bed below the datum at each node, in metres."""
    faces: Ints
    """The nodes of each face as (face, corner), anticlockwise."""
    open_boundaries: tuple[Ints, ...] = ()
    """The nodes of each open boundary, in order along it."""
    projection: Projection = _LOCAL_PLANE
    notes: tuple[str, ...] = ()
    """What a reader of results must know about this mesh, such as assumed depths."""
    numbers: Ints | None = None
    """The nodes' numbers in the user's file, if they do not simply count from 1."""
    materials: Ints | None = None
    """The material of each face, where the user's file has them."""

    @property
    def node_numbers(self) -> Ints:
        """The number by which the user knows each node."""
        return np.arange(1, len(self.x) + 1) if self.numbers is None else self.numbers

    @cached_property
    def face_depths(self) -> Floats:
        """The mean depth of the bed in each face, in metres."""
        return self.depth[self.faces].mean(axis=1)

    @cached_property
    def centres(self) -> Floats:
        """The centroid of each face, as (face, xy)."""
        return np.c_[self.x[self.faces].mean(axis=1), self.y[self.faces].mean(axis=1)]

    @cached_property
    def areas(self) -> Floats:
        """The area of each face, in m²."""
        return signed_areas(self.x, self.y, self.faces)

    @cached_property
    def node_areas(self) -> Floats:
        """The median-dual area of each node in m²: a third of every face around it."""
        thirds = np.repeat(self.areas / 3, 3)
        return np.bincount(self.faces.ravel(), thirds, len(self.x)).astype(float)

    @cached_property
    def gradients(self) -> Floats:
        """The gradient of each corner's linear basis function, as (face, corner, xy), per metre."""
        ahead, behind = np.roll(self.faces, -1, axis=1), np.roll(self.faces, 1, axis=1)
        normals = np.stack([self.y[ahead] - self.y[behind], self.x[behind] - self.x[ahead]], -1)
        return normals / (2 * self.areas[:, None, None])

    @cached_property
    def sides(self) -> Ints:
        """The nodes at each side's start and end going anticlockwise, as (face, side, 2)."""
        return np.stack([np.roll(self.faces, -1, axis=1), np.roll(self.faces, 1, axis=1)], -1)

    @cached_property
    def face_edges(self) -> Ints:
        """The index in `edges` of each side, as (face, side)."""
        keys = self.sides.min(axis=2).astype(np.int64) * len(self.x) + self.sides.max(axis=2)
        return np.unique(keys.ravel(), return_inverse=True)[1].reshape(-1, 3)

    @cached_property
    def edges(self) -> Ints:
        """The lower and the higher node of each edge, as (edge, 2)."""
        edges = np.empty((self.face_edges.max() + 1, 2), dtype=np.int64)
        edges[self.face_edges] = np.sort(self.sides, axis=2)
        return edges

    @property
    def edge_lengths(self) -> Floats:
        """The length of each edge, in metres."""
        return np.hypot(np.diff(self.x[self.edges]), np.diff(self.y[self.edges]))[:, 0]

    @property
    def least_angles_deg(self) -> Floats:
        """The smallest angle of each face, which lies between its two longer sides."""
        longer = np.sort(self.edge_lengths[self.face_edges], axis=1)[:, 1:]
        return np.degrees(np.arcsin((2 * self.areas / longer.prod(axis=1)).clip(0, 1)))

    @cached_property
    def neighbours(self) -> Ints:
        """The face across each side, or LAND, or OPEN, as (face, side)."""
        own = np.repeat(np.arange(len(self.faces)), 3).reshape(-1, 3)
        sharing = np.bincount(self.face_edges.ravel())[self.face_edges]
        total = np.bincount(self.face_edges.ravel(), own.ravel()).astype(np.int64)
        across = np.where(sharing == 2, total[self.face_edges] - own, LAND)
        for nodes in self.open_boundaries:
            across[(across == LAND) & np.isin(self.sides, nodes).all(axis=2)] = OPEN
        return across

    @cached_property
    def open_boundary_nodes(self) -> Ints:
        """The open boundaries' nodes, end to end. Where two boundaries meet, one comes twice."""
        return np.concatenate([np.zeros(0, np.int64), *self.open_boundaries])

    @cached_property
    def open_node_indices(self) -> Ints:
        """The index at which each open node first appears, with the boundaries end to end."""
        return np.sort(np.unique(self.open_boundary_nodes, return_index=True)[1])

    @cached_property
    def open_nodes(self) -> Ints:
        """The nodes on open boundaries, each once, in the order of the boundaries."""
        return self.open_boundary_nodes[self.open_node_indices]

    @cached_property
    def is_open(self) -> Bools:
        """Whether each node lies on an open boundary."""
        return np.isin(np.arange(len(self.x)), self.open_boundary_nodes)

    @cached_property
    def distances(self) -> sparse.csr_array:
        """The mesh as a sparse graph, (node, node), that holds each edge's length once."""
        return sparse.csr_array((self.edge_lengths, tuple(self.edges.T)), (len(self.x),) * 2)

    def nearest_node(self, point: Floats, among: Bools | bool = True) -> tuple[int, float]:
        """Return the nearest node that is `among` those allowed, and its distance in metres."""
        distances = np.hypot(self.x - point[0], self.y - point[1])
        distances[~((self.node_areas > 0) & among)] = np.inf
        return int(distances.argmin()), float(distances.min())

    @cached_property
    def east(self) -> Floats:
        """The angle from the x axis to true east at each node, in radians."""
        return self.projection.east(self.x, self.y)

    @cached_property
    def triangles(self) -> shapely.STRtree:
        """The faces as polygons, indexed for searching."""
        corners = np.stack([self.x[self.faces], self.y[self.faces]], axis=-1)
        return shapely.STRtree(shapely.polygons(corners))

    def weights(self, faces: Ints, x: Floats, y: Floats) -> Floats:
        """Return the barycentric coordinates of points in their faces, as (point, corner)."""
        corners = self.faces[faces]
        offsets = np.stack([x[:, None] - self.x[corners], y[:, None] - self.y[corners]], -1)
        return 1 + (self.gradients[faces] * offsets).sum(axis=-1)

    def to_nodes(self, by_face: Floats) -> Floats:
        """Return the mean of the faces around each node, weighted by area."""
        thirds = np.repeat(by_face * self.areas / 3, 3)
        sums = np.bincount(self.faces.ravel(), thirds, len(self.x))
        return sums / np.maximum(self.node_areas, 1e-300)

    def format_position(self, node: int) -> str:
        """Return a node's position in words, for a message."""
        return self.projection.format_position(self.x[node], self.y[node])


def signed_areas(x: Floats, y: Floats, faces: Ints) -> Floats:
    """Return the area of each face: positive if its corners run anticlockwise."""
    a, b, c = faces.T
    return ((x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a])) / 2
