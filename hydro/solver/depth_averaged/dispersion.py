"""Dispersion: ∂(Hc)/∂t = ∇·(H D ∇c), where D is the dispersion plus the eddy diffusivity.

It is implicit, so D may be large. Factorising every step would be costly, so the matrix is built
with volumes V₀ a little below the true V, and kept while V₀ ≤ V and D has changed little:

    (V₀ + Δt K) c̃ = V₀ c,      c' = c + (V₀ / V) (c̃ − c)

The result is conservative and within bounds for any such V₀.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import kernel
from spatfall.core.compiled.simd import add, aligned_zeros, load, store
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.physics.constants import DEPTH_FLOOR_M
from spatfall.hydro.physics.viscosity import diffusivity
from spatfall.hydro.solver.depth_averaged.links import mixing_links
from spatfall.hydro.solver.depth_averaged.state import OPEN_BOUNDARY, FlowParameters, Tracers, Water
from spatfall.hydro.solver.grid import Grid, build_graph
from spatfall.hydro.solver.linalg.cholesky import Matrix, empty_matrix

_SHALLOWEST_M = 0.2  # thinner water is left out, or its changing volume would spoil every matrix
_LEEWAY = 0.8
_NEGLIGIBLE_M2_S = 0.01


class DispersionSystem(NamedTuple):
    """The linear system that mixes the constituents."""

    dispersion_m2_s: Floats
    """The dispersion coefficient on each face."""
    schmidt_number: float
    link_weight: Floats
    link_sill: Floats
    face_m2_s: Floats
    """Each face's D, as the matrix has it."""
    least_depth: Floats
    most_depth: Floats
    """The total depths at each node between which the matrix holds."""
    node_m2_s: Floats
    mixed: Floats
    """The right-hand side, which the solve turns into c̃: (node, constituent)."""
    matrix: Matrix


def empty_dispersion_system(
    mesh: Mesh, dispersion_m2_s: Floats, schmidt_number: float
) -> DispersionSystem:
    """Allocate the system, with a matrix that has yet to be built."""
    links, nodes = mixing_links(mesh), len(mesh.x)
    least, most, node_m2_s = np.zeros((3, nodes))
    return DispersionSystem(
        dispersion_m2_s,
        float(schmidt_number),
        links.weight,
        links.sill,
        np.full(len(mesh.faces), np.nan),
        least,
        most,
        node_m2_s,
        aligned_zeros(nodes),
        empty_matrix(build_graph(mesh, links.ends)),
    )


def forget_matrix(system: DispersionSystem) -> None:
    """Make the next step build the matrix anew."""
    system.face_m2_s[:] = np.nan


@kernel
def renew_matrix(
    grid: Grid, parameters: FlowParameters, water: Water, system: DispersionSystem
) -> bool:
    """Build the matrix unless the old one still holds, and return whether it is new."""
    holds, matrix, held = True, system.matrix, system.face_m2_s
    dispersion, eddy = system.dispersion_m2_s, water.eddy_viscosity
    for node in range(len(water.total_depth)):
        depth = water.total_depth[node]
        holds &= (depth >= system.least_depth[node]) & (depth <= system.most_depth[node])
    for face in range(len(held)):
        new_m2_s = diffusivity(dispersion[face], eddy[face], system.schmidt_number)
        holds &= abs(new_m2_s - held[face]) <= (1.0 - _LEEWAY) * new_m2_s + _NEGLIGIBLE_M2_S
    if holds:
        return False

    for node in range(len(water.total_depth)):
        depth = water.total_depth[node]
        deep = depth > _SHALLOWEST_M
        system.least_depth[node] = _LEEWAY * depth if deep else 0.0
        system.most_depth[node] = depth / _LEEWAY if deep else 2.0 * _SHALLOWEST_M
        matrix.mass[node] = grid.node_area[node] * (_LEEWAY * depth if deep else 1.0)
        system.node_m2_s[node] = 0.0
    for face in range(len(held)):
        new_m2_s = diffusivity(dispersion[face], eddy[face], system.schmidt_number)
        held[face] = new_m2_s
        for corner in range(3):
            node = grid.corners[corner, face]
            system.node_m2_s[node] += new_m2_s * grid.face_area[face] / (3.0 * grid.node_area[node])
    for link in range(len(matrix.coupling)):
        a, b = matrix.graph.first[link], matrix.graph.second[link]
        level = min(
            water.total_depth[a] - grid.bed_depth[a], water.total_depth[b] - grid.bed_depth[b]
        )
        sill = max(system.link_sill[link], -min(grid.bed_depth[a], grid.bed_depth[b]))
        joined = level > sill and min(system.least_depth[a], system.least_depth[b]) > 0.0
        link_depth = 0.5 * (water.total_depth[a] + water.total_depth[b]) if joined else 0.0
        link_m2_s = 0.5 * (system.node_m2_s[a] + system.node_m2_s[b])
        matrix.coupling[link] = (
            parameters.step_s * system.link_weight[link] * link_depth * link_m2_s
        )
    return True


@kernel
def assemble_rhs(tracers: Tracers, system: DispersionSystem) -> None:
    """Set the right-hand side: V₀ c, or the sea's values at an open node."""
    for node in range(len(tracers.values)):
        store(system.mixed, node, load(tracers.values, node) * system.matrix.mass[node])
    for node in system.matrix.graph.open_nodes:
        store(system.mixed, node, load(tracers.values, node))


@kernel
def apply_mixing(water: Water, tracers: Tracers, system: DispersionSystem) -> None:
    """Turn c̃ into the new values, and count what was mixed in over the open boundary."""
    graph = system.matrix.graph
    for node in graph.open_nodes:
        for index in range(graph.incidence_start[node], graph.incidence_start[node + 1]):
            link = graph.incident_edge[index]
            other = graph.first[link] + graph.second[link] - node
            jump = load(system.mixed, node) - load(system.mixed, other)
            add(tracers.gains, OPEN_BOUNDARY, jump * system.matrix.coupling[link])
    for node in range(len(water.total_depth)):
        share = system.least_depth[node] / max(water.total_depth[node], DEPTH_FLOOR_M)
        add(tracers.values, node, (load(system.mixed, node) - load(tracers.values, node)) * share)
