"""The predictor: the step's change in velocity under the old slope of the surface.

`momentum` sets up its linear system, in which a face's change is its own plus a weighted sum of its
neighbours'. Gauss-Seidel sweeps solve that here, and are stable at any Courant number.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Bools, Floats, Ints
from spatfall.core.compiled.jit import formula, vectorised_kernel
from spatfall.hydro.solver.depth_averaged.state import FlowParameters
from spatfall.hydro.solver.grid import Grid, indices

_TOLERANCE_M_S2 = 1.5e-7  # in the worst face: about 1% of a gentle tide's acceleration
_MOST_SWEEPS = 8  # what has not converged is carried into the next step's starting guess
_BLOCK = 128  # faces that are swept, or left, together


class Predictor(NamedTuple):
    """The predicted change in each face's velocity, in m/s, and the system that it solves."""

    du: Floats
    dv: Floats
    rhs_x: Floats
    rhs_y: Floats
    """The change that the explicit terms would make in a step."""
    inertia: Floats
    """What that change is divided by: 1, and more where friction acts."""
    theta: Floats
    """How much of the slope's change acts within the step."""
    own_du: Floats
    own_dv: Floats
    neighbour_weight: Floats
    """A face's change is its own, plus its neighbours' with these weights: (side, face)."""
    block_neighbours: Ints
    """The first and last block that hold a neighbour of a block's faces: (block, 2)."""
    needs_sweep: Bools
    """Whether each block has yet to converge."""


def empty_predictor(grid: Grid) -> Predictor:
    """Allocate a predictor of no change."""
    faces = len(grid.face_area)
    starts = np.arange(0, faces, _BLOCK)
    lowest = np.minimum.reduceat(grid.neighbour.min(axis=0), starts)
    highest = np.maximum.reduceat(grid.neighbour.max(axis=0), starts)
    return Predictor(
        **{name: np.zeros(faces, np.float32) for name in ("du", "dv", "own_du", "own_dv")},
        **{name: np.zeros(faces) for name in ("rhs_x", "rhs_y", "inertia", "theta")},
        neighbour_weight=np.zeros((3, faces), np.float32),
        block_neighbours=indices(np.column_stack([lowest, highest]) // _BLOCK),
        needs_sweep=np.zeros(len(starts), bool),
    )


@vectorised_kernel
def gauss_seidel(grid: Grid, parameters: FlowParameters, predictor: Predictor) -> None:
    """Sweep to and fro from the last step's answer, over the blocks near which it still changes."""
    blocks, tolerance = len(predictor.needs_sweep), _TOLERANCE_M_S2 * parameters.step_s
    for block in range(blocks):
        predictor.needs_sweep[block] = True
    for sweep in range(_MOST_SWEEPS):
        for count in range(blocks):
            block = blocks - 1 - count if sweep % 2 else count
            if not predictor.needs_sweep[block]:
                continue
            start, size = block * _BLOCK, min(_BLOCK, len(predictor.du) - block * _BLOCK)
            changes = False
            if sweep % 2:
                for offset in range(size):
                    changes |= _relax(grid, predictor, start + size - 1 - offset) > tolerance
            else:
                for offset in range(size):
                    changes |= _relax(grid, predictor, start + offset) > tolerance
            predictor.needs_sweep[block] = False
            if changes:
                neighbours = predictor.block_neighbours
                for near in range(neighbours[block, 0], neighbours[block, 1] + 1):
                    predictor.needs_sweep[np.uint64(near)] = True


@formula
def _relax(grid: Grid, predictor: Predictor, index: int) -> float:
    """Bring one face into line with its neighbours, and return how much it changed, in m/s."""
    face = np.uint64(index)
    du, dv = predictor.own_du[face], predictor.own_dv[face]
    for side in range(3):
        du += predictor.neighbour_weight[side, face] * predictor.du[grid.neighbour[side, face]]
        dv += predictor.neighbour_weight[side, face] * predictor.dv[grid.neighbour[side, face]]
    change = abs(du - predictor.du[face]) + abs(dv - predictor.dv[face])
    predictor.du[face], predictor.dv[face] = du, dv
    return change
