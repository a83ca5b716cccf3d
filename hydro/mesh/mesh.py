"""A mesh of triangles with depths at its nodes, and the topology that follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from spatfall.core.arrays import Flags, Floats, Ints
from spatfall.formats.gis.projection import Projection

LAND = -1
OPEN = -2
_NOWHERE = Projection(None)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Side k of a face lies opposite its corner k."""

    x: Floats
    y: Floats
    depth: Floats
    """Of the bed below the datum, in metres."""
    faces: Ints
    """Three nodes each, anticlockwise."""
    open_boundaries: tuple[Ints, ...] = ()
    """The nodes of each, in order along it."""
    projection: Projection = _NOWHERE
    notes: tuple[str, ...] = ()
    """What a reader of results must know about this mesh, such as assumed depths."""
    numbers: Ints | None = None
    """Of the nodes in the user's file, if they do not simply count from 1."""
    materials: Ints | None = None
    """Of the faces, where the user's file has them."""

    @property
    def node_numbers(self) -> Ints:
        return np.arange(1, len(self.x) + 1) if self.numbers is None else self.numbers

    @cached_property
    def face_depths(self) -> Floats:
        return self.depth[self.faces].mean(axis=1)

    @cached_property
    def centres(self) -> Floats:
        """(face, xy)."""
        return np.c_[self.x[self.faces].mean(axis=1), self.y[self.faces].mean(axis=1)]

    @cached_property
    def areas(self) -> Floats:
        return signed_areas(self.x, self.y, self.faces)

    @cached_property
    def node_areas(self) -> Floats:
        """Median-dual areas: a third of every face around the node."""
        thirds = np.repeat(self.areas / 3, 3)
        return np.bincount(self.faces.ravel(), thirds, len(self.x)).astype(float)

    @cached_property
    def gradients(self) -> Floats:
        """(face, corner, xy): the gradient of the linear function that is 1 at that corner only."""
        ahead, behind = np.roll(self.faces, -1, axis=1), np.roll(self.faces, 1, axis=1)
        normals = np.stack([self.y[ahead] - self.y[behind], self.x[behind] - self.x[ahead]], -1)
        return normals / (2 * self.areas[:, None, None])

    @cached_property
    def sides(self) -> Ints:
        """(face, side, 2): the nodes at each side's start and end, going anticlockwise."""
        return np.stack([np.roll(self.faces, -1, axis=1), np.roll(self.faces, 1, axis=1)], -1)

    @cached_property
    def face_edges(self) -> Ints:
        """(face, side): an index into `edges`."""
        keys = self.sides.min(axis=2).astype(np.int64) * len(self.x) + self.sides.max(axis=2)
        return np.unique(keys.ravel(), return_inverse=True)[1].reshape(-1, 3)

    @cached_property
    def edges(self) -> Ints:
        """(edge, 2): its lower and its higher node."""
        edges = np.empty((self.face_edges.max() + 1, 2), dtype=np.int64)
        edges[self.face_edges] = np.sort(self.sides, axis=2)
        return edges

    @property
    def edge_lengths(self) -> Floats:
        return np.hypot(np.diff(self.x[self.edges]), np.diff(self.y[self.edges]))[:, 0]

    @property
    def least_angles_deg(self) -> Floats:
        """Of each face; it lies between the two longer sides."""
        longer = np.sort(self.edge_lengths[self.face_edges], axis=1)[:, 1:]
        return np.degrees(np.arcsin((2 * self.areas / longer.prod(axis=1)).clip(0, 1)))

    @cached_property
    def neighbours(self) -> Ints:
        """(face, side): the face across it, or LAND, or OPEN."""
        own = np.repeat(np.arange(len(self.faces)), 3).reshape(-1, 3)
        sharing = np.bincount(self.face_edges.ravel())[self.face_edges]
        total = np.bincount(self.face_edges.ravel(), own.ravel()).astype(np.int64)
        across = np.where(sharing == 2, total[self.face_edges] - own, LAND)
        for nodes in self.open_boundaries:
            across[(across == LAND) & np.isin(self.sides, nodes).all(axis=2)] = OPEN
        return across

    @cached_property
    def open_listing(self) -> Ints:
        """The open boundaries' nodes, end to end. Where two boundaries meet, one comes twice."""
        return np.concatenate([np.zeros(0, np.int64), *self.open_boundaries])

    @cached_property
    def open_places(self) -> Ints:
        """Where in that listing each open node first stands."""
        return np.sort(np.unique(self.open_listing, return_index=True)[1])

    @cached_property
    def open_nodes(self) -> Ints:
        """Each once, in that order."""
        return self.open_listing[self.open_places]

    @cached_property
    def is_open(self) -> Flags:
        return np.isin(np.arange(len(self.x)), self.open_listing)

    @cached_property
    def distances(self) -> sparse.csr_array:
        """(node, node): the length of each edge, once."""
        return sparse.csr_array((self.edge_lengths, tuple(self.edges.T)), (len(self.x),) * 2)

    def nearest_node(self, point: Floats, among: Flags | bool = True) -> tuple[int, float]:
        """The node, and its distance."""
        distances = np.hypot(self.x - point[0], self.y - point[1])
        distances[~((self.node_areas > 0) & among)] = np.inf
        return int(distances.argmin()), float(distances.min())

    @cached_property
    def east(self) -> Floats:
        """At each node, the angle from the x axis to true east."""
        return self.projection.east(self.x, self.y)

    @cached_property
    def triangles(self) -> shapely.STRtree:
        """The faces as polygons, indexed for searching."""
        corners = np.stack([self.x[self.faces], self.y[self.faces]], axis=-1)
        return shapely.STRtree(shapely.polygons(corners))

    def weights(self, faces: Ints, x: Floats, y: Floats) -> Floats:
        """(point, corner): barycentric coordinates of points in their faces."""
        corners = self.faces[faces]
        offsets = np.stack([x[:, None] - self.x[corners], y[:, None] - self.y[corners]], -1)
        return 1 + (self.gradients[faces] * offsets).sum(axis=-1)

    def to_nodes(self, by_face: Floats) -> Floats:
        """The mean of the faces around each node, by area."""
        thirds = np.repeat(by_face * self.areas / 3, 3)
        sums = np.bincount(self.faces.ravel(), thirds, len(self.x))
        return sums / np.maximum(self.node_areas, 1e-300)

    def spell(self, node: int) -> str:
        """A node's place, for a message."""
        return self.projection.spell(self.x[node], self.y[node])


def signed_areas(x: Floats, y: Floats, faces: Ints) -> Floats:
    """Positive for anticlockwise faces."""
    a, b, c = faces.T
    return ((x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a])) / 2
