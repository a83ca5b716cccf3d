"""The mesh as the kernels want it: renumbered for locality, with its geometry worked out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from spatfall.core.arrays import Flags, Floats, Ints
from spatfall.hydro.mesh.mesh import OPEN, Mesh

_EDGE_STRIDE = 13


class Graph(NamedTuple):
    """Edges between nodes. Indices are unsigned, which spares the test for negative ones."""

    first: Ints
    second: Ints
    link_start: Ints
    link_edge: Ints
    """The edges that meet at each node, in compressed rows."""
    open_nodes: Ints


class Grid(NamedTuple):
    """Arrays of shape (3, face) go by corner, or by the side opposite it."""

    bed_depth: Floats
    node_area: Floats
    is_open: Flags
    corners: Ints
    face_area: Floats
    crest: Floats
    """The highest bed elevation of each face."""
    slope_x: Floats
    slope_y: Floats
    """Gradients of the corners' linear functions."""
    across: Ints
    """The neighbouring face, or the face itself on the rim."""
    contact: Floats
    """Side length over face area and over the distance to the neighbour's centre."""
    along: Ints
    against: Ints
    """By edge: the side that runs from its first node to its second, and the one that runs back.
    They count through a (3, face) array; a missing side is one past its end."""
    open_faces: Ints
    open_sides: Ints


def renumbered(mesh: Mesh) -> tuple[Mesh, Ints]:
    """The mesh with neighbours close in memory and no unused nodes, and where each node was."""
    size = len(mesh.x)
    graph = mesh.distances
    nodes = reverse_cuthill_mckee(graph + graph.T, symmetric_mode=True).astype(np.int64)
    nodes = nodes[mesh.node_areas[nodes] > 0]
    new_index = np.zeros(size, dtype=np.int64)
    new_index[nodes] = np.arange(len(nodes))
    faces = np.argsort(new_index[mesh.faces].sum(axis=1), kind="stable")
    inner = replace(
        mesh,
        x=mesh.x[nodes],
        y=mesh.y[nodes],
        depth=mesh.depth[nodes],
        faces=new_index[mesh.faces[faces]],
        open_boundaries=tuple(new_index[boundary] for boundary in mesh.open_boundaries),
        numbers=mesh.node_numbers[nodes],
        materials=None if mesh.materials is None else mesh.materials[faces],
    )
    return inner, nodes


def build_grid(mesh: Mesh) -> Grid:
    inside = mesh.neighbours >= 0
    across = np.where(inside, mesh.neighbours, np.arange(len(mesh.faces))[:, None])
    steps = mesh.centres[across] - mesh.centres[:, None]
    spacing = np.where(inside, np.linalg.norm(steps, axis=2), np.inf)
    sides = np.full((2, len(mesh.edges)), mesh.faces.size)
    runs_back = (mesh.sides[..., 1] < mesh.sides[..., 0]).astype(int)
    sides[runs_back.T.ravel(), mesh.face_edges.T.ravel()] = np.arange(mesh.faces.size)
    sides = sides[:, edge_order(mesh)]
    open_faces, open_sides = np.nonzero(mesh.neighbours == OPEN)
    return Grid(
        bed_depth=mesh.depth.astype(float),
        node_area=mesh.node_areas,
        is_open=mesh.is_open,
        corners=indices(mesh.faces.T),
        face_area=mesh.areas,
        crest=-mesh.depth[mesh.faces].min(axis=1).astype(float),
        slope_x=mesh.gradients[..., 0].T.copy(),
        slope_y=mesh.gradients[..., 1].T.copy(),
        across=indices(across.T),
        contact=(2 * np.linalg.norm(mesh.gradients, axis=2) / spacing).T.astype("f4", order="C"),
        along=indices(sides[0]),
        against=indices(sides[1]),
        open_faces=indices(open_faces),
        open_sides=indices(open_sides),
    )


def edge_order(mesh: Mesh) -> Ints:
    """Edges in a row share no node, so that one's sums need not wait for the last one's."""
    places = np.arange(len(mesh.edges))
    return np.lexsort((places % _EDGE_STRIDE, places // _EDGE_STRIDE**2))


def build_graph(mesh: Mesh, edges: Ints) -> Graph:
    ends = edges.ravel()
    return Graph(
        first=indices(edges[:, 0]),
        second=indices(edges[:, 1]),
        link_start=indices(np.r_[0, np.cumsum(np.bincount(ends, minlength=len(mesh.x)))]),
        link_edge=indices(np.argsort(ends, kind="stable") // 2),
        open_nodes=indices(mesh.open_nodes),
    )


def indices(values: object) -> Ints:
    return np.ascontiguousarray(values, dtype=np.uint32)
