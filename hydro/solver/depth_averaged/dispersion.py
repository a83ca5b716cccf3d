"""Mixing: ∂(Hc)/∂t = ∇·(H D ∇c), where D is the dispersion plus the eddy diffusivity.

It is implicit, so D may be large. Factorising every step would be dear, so the matrix is built
with volumes V₀ a little below the true V, and kept while V₀ ≤ V and D has changed little:

    (V₀ + Δt K) c̃ = V₀ c,      c' = c + (V₀ / V) (c̃ − c)

The result is conservative and within bounds for any such V₀.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import kernel
from spatfall.core.compiled.simd import add, empty_rows, load, store
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.solver.depth_averaged.links import mixing_links
from spatfall.hydro.solver.depth_averaged.state import OPEN_BOUNDARY, Cargo, Physics, Water
from spatfall.hydro.solver.grid import Grid, build_graph
from spatfall.hydro.solver.linalg.cholesky import Matrix, empty_matrix

_SHALLOWEST_M = 0.2  # thinner water is left out, or its changing volume would spoil every matrix
_LEEWAY = 0.8
_NEGLIGIBLE_M2_S = 0.01


class Mixer(NamedTuple):
    dispersion_m2_s: Floats
    """By face."""
    schmidt_number: float
    link_weight: Floats
    link_sill: Floats
    held_m2_s: Floats
    """By face: D as the matrix has it."""
    least_column: Floats
    most_column: Floats
    """By node: the depths between which the matrix holds."""
    node_m2_s: Floats
    mixed: Floats
    """c̃."""
    matrix: Matrix


def empty_mixer(mesh: Mesh, dispersion_m2_s: Floats, schmidt_number: float) -> Mixer:
    links, nodes = mixing_links(mesh), len(mesh.x)
    least, most, node_m2_s = np.zeros((3, nodes))
    return Mixer(
        dispersion_m2_s,
        float(schmidt_number),
        links.weight,
        links.sill,
        np.full(len(mesh.faces), np.nan),
        least,
        most,
        node_m2_s,
        empty_rows(nodes),
        empty_matrix(build_graph(mesh, links.ends)),
    )


def forget_matrix(mixer: Mixer) -> None:
    mixer.held_m2_s[:] = np.nan


@kernel
def renew_matrix(grid: Grid, physics: Physics, water: Water, mixer: Mixer) -> bool:
    """Build the matrix, unless the old one still holds. Returns whether it is new."""
    holds, matrix, held = True, mixer.matrix, mixer.held_m2_s
    for node in range(len(water.column)):
        column = water.column[node]
        holds &= (column >= mixer.least_column[node]) & (column <= mixer.most_column[node])
    for face in range(len(held)):
        now = mixer.dispersion_m2_s[face] + water.eddy_viscosity[face] / mixer.schmidt_number
        holds &= abs(now - held[face]) <= (1.0 - _LEEWAY) * now + _NEGLIGIBLE_M2_S
    if holds:
        return False

    for node in range(len(water.column)):
        column = water.column[node]
        deep = column > _SHALLOWEST_M
        mixer.least_column[node] = _LEEWAY * column if deep else 0.0
        mixer.most_column[node] = column / _LEEWAY if deep else 2.0 * _SHALLOWEST_M
        matrix.mass[node] = grid.node_area[node] * (_LEEWAY * column if deep else 1.0)
        mixer.node_m2_s[node] = 0.0
    for face in range(len(held)):
        now = mixer.dispersion_m2_s[face] + water.eddy_viscosity[face] / mixer.schmidt_number
        held[face] = now
        for corner in range(3):
            node = grid.corners[corner, face]
            mixer.node_m2_s[node] += now * grid.face_area[face] / (3.0 * grid.node_area[node])
    for link in range(len(matrix.coupling)):
        a, b = matrix.graph.first[link], matrix.graph.second[link]
        level = min(water.column[a] - grid.bed_depth[a], water.column[b] - grid.bed_depth[b])
        sill = max(mixer.link_sill[link], -min(grid.bed_depth[a], grid.bed_depth[b]))
        joined = level > sill and min(mixer.least_column[a], mixer.least_column[b]) > 0.0
        depth = 0.5 * (water.column[a] + water.column[b]) if joined else 0.0
        diffusivity = 0.5 * (mixer.node_m2_s[a] + mixer.node_m2_s[b])
        matrix.coupling[link] = physics.step_s * mixer.link_weight[link] * depth * diffusivity
    return True


@kernel
def gather_amounts(cargo: Cargo, mixer: Mixer) -> None:
    """The right-hand side."""
    for node in range(len(cargo.values)):
        store(mixer.mixed, node, load(cargo.values, node) * mixer.matrix.mass[node])
    for node in mixer.matrix.graph.open_nodes:
        store(mixer.mixed, node, load(cargo.values, node))


@kernel
def mix(water: Water, cargo: Cargo, mixer: Mixer) -> None:
    graph = mixer.matrix.graph
    for node in graph.open_nodes:
        for place in range(graph.link_start[node], graph.link_start[node + 1]):
            link = graph.link_edge[place]
            other = graph.first[link] + graph.second[link] - node
            contrast = load(mixer.mixed, node) - load(mixer.mixed, other)
            add(cargo.ledger, OPEN_BOUNDARY, contrast * mixer.matrix.coupling[link])
    for node in range(len(water.column)):
        share = mixer.least_column[node] / max(water.column[node], 1e-9)
        add(cargo.values, node, (load(mixer.mixed, node) - load(cargo.values, node)) * share)
