"""The free surface, by the θ-method. With û the first guess and γ one over the inertia:

    A Δη = Δt Σ |face| H (θ u' + (1 − θ) u)·∇φ + Δt Q,      u' = û − γ θ g Δt ∇Δη

Putting the second into the first gives a symmetric positive-definite system for Δη, which is
solved directly. Its weights γH change slowly, so the old ones and their factors are kept while
they are near the true ones. Both equations use them, so the volumes still match exactly; the
effect is that of a slightly different θ in the second, which is never allowed below a half.
θ is by face: a fast flow raises it, and in the second equation it may pass 1.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, wide_kernel
from spatfall.hydro.solver.depth_averaged.momentum import Guess
from spatfall.hydro.solver.depth_averaged.state import GRAVITY, Drive, Physics, Water
from spatfall.hydro.solver.grid import Graph, Grid
from spatfall.hydro.solver.linalg.cholesky import Matrix, empty_matrix

_MOST_LEEWAY = 0.1
_OVERLOOKED_INERTIA = 1.5
_ROOM_M = 2.0  # times the leeway


class Surface(NamedTuple):
    rise: Floats
    """Δη by node."""
    weight: Floats
    """By face: θ²γH as the matrix has it."""
    by_side: Floats
    """(3, face) and one more, which stays 0."""
    matrix: Matrix


def empty_surface(grid: Grid, graph: Graph) -> Surface:
    matrix = empty_matrix(graph)
    matrix.mass[:] = grid.node_area
    rise, weight = np.zeros(len(grid.node_area)), np.full(len(grid.face_area), np.nan)
    return Surface(rise, weight, np.zeros(grid.corners.size + 1), matrix)


def forget_matrix(surface: Surface) -> None:
    surface.weight[:] = np.nan


@formula
def _weights(water: Water, guess: Guess, face: int) -> tuple[float, float, float]:
    """The least, the best and the greatest weight that a matrix may hold.

    Too much is always stable. So the best overlooks mild friction and leaves the shallows room to
    rise, and a matrix outlasts a gentle tide.
    """
    theta, inertia, depth = guess.theta[face], guess.inertia[face], water.face_column[face]
    leeway = min(1.0 - 0.5 / theta, _MOST_LEEWAY)
    per_depth = min(theta, 1.0) * theta / inertia
    ample = per_depth * min(inertia, _OVERLOOKED_INERTIA)
    room = leeway * min(_ROOM_M, 3.0 * depth)
    most = (1.0 + leeway) * ample * (depth + 2.5 * room)
    return (1.0 - leeway) * per_depth * depth, ample * (depth + room), most


@wide_kernel
def renew_matrix(
    grid: Grid, physics: Physics, water: Water, guess: Guess, surface: Surface
) -> bool:
    """Build the matrix, unless the old one still holds. Returns whether it is new."""
    holds = True
    for face in range(len(surface.weight)):
        least, _, most = _weights(water, guess, face)
        holds &= (surface.weight[face] >= least) & (surface.weight[face] <= most)
    if holds:
        return False
    faces, by_side = len(grid.face_area), surface.by_side
    for face in range(faces):
        weight = surface.weight[face] = _weights(water, guess, face)[1]
        wave = GRAVITY * physics.step_s**2 * weight * grid.face_area[face]
        for side in range(3):
            a, b = (side + 1) % 3, (side + 2) % 3
            overlap = grid.slope_x[a, face] * grid.slope_x[b, face]
            overlap += grid.slope_y[a, face] * grid.slope_y[b, face]
            by_side[side * faces + face] = -wave * overlap
    for edge in range(len(grid.along)):
        surface.matrix.coupling[edge] = by_side[grid.along[edge]] + by_side[grid.against[edge]]
    return True


@wide_kernel
def gather_inflow(
    grid: Grid, physics: Physics, water: Water, guess: Guess, surface: Surface, drive: Drive
) -> None:
    """The right-hand side: what the first guess and the rivers bring, and the open boundary."""
    rise, step = surface.rise, drive.now[0]
    for node in range(len(rise)):
        rise[node] = 0.0
    for face in range(len(grid.face_area)):
        volume = physics.step_s * water.face_column[face] * grid.face_area[face]
        theta = min(guess.theta[face], 1.0)
        flow_x = volume * (water.u[face] + theta * guess.du[face])
        flow_y = volume * (water.v[face] + theta * guess.dv[face])
        for corner in range(3):
            gain = flow_x * grid.slope_x[corner, face] + flow_y * grid.slope_y[corner, face]
            rise[grid.corners[corner, face]] += gain
    for river in range(len(drive.river_nodes)):
        rise[drive.river_nodes[river]] += physics.step_s * drive.river_discharge[step, river]
    for place, node in enumerate(surface.matrix.graph.open_nodes):
        column = max(drive.open_level[step, place] + grid.bed_depth[node], 0.0)
        rise[node] = column - water.column[node]


@wide_kernel
def correct(grid: Grid, physics: Physics, water: Water, guess: Guess, surface: Surface) -> None:
    """The new velocity, and the volume that it moves across each edge of the dual mesh."""
    dt, faces, by_side = physics.step_s, len(grid.face_area), surface.by_side
    for face in range(faces):
        depth, theta = water.face_column[face], min(guess.theta[face], 1.0)
        tilt_x = tilt_y = 0.0
        for corner in range(3):
            tilt_x += surface.rise[grid.corners[corner, face]] * grid.slope_x[corner, face]
            tilt_y += surface.rise[grid.corners[corner, face]] * grid.slope_y[corner, face]
        kick = GRAVITY * dt * surface.weight[face] / max(theta * depth, 1e-9)
        du, dv = guess.du[face] - kick * tilt_x, guess.dv[face] - kick * tilt_y
        third = dt * depth * grid.face_area[face] / 3.0
        flow_x = third * (water.u[face] + theta * du)
        flow_y = third * (water.v[face] + theta * dv)
        water.u[face] += du
        water.v[face] += dv
        for side in range(3):
            start, end = (side + 1) % 3, (side + 2) % 3
            moved = flow_x * (grid.slope_x[end, face] - grid.slope_x[start, face])
            moved += flow_y * (grid.slope_y[end, face] - grid.slope_y[start, face])
            by_side[side * faces + face] = moved
    for edge in range(len(water.moved)):
        water.moved[edge] = by_side[grid.along[edge]] - by_side[grid.against[edge]]
