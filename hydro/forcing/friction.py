"""Laws of bed friction, as the drag coefficient C_d in τ = ρ C_d |u| u."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import about
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.spatial import by_face
from spatfall.hydro.settings import Friction
from spatfall.hydro.solver.depth_averaged.state import GRAVITY

_TABLE_SIZE = 4096
_HIGHEST_FLOOD_M = 50


def roughness(friction: Friction, mesh: Mesh) -> Floats:
    """By face: C_d over `depth_factor`."""
    if friction.manning_n:
        with about("manning_n"):
            return GRAVITY * by_face(friction.manning_n, mesh, (0, 1)) ** 2
    assert friction.drag_coefficient
    with about("drag_coefficient"):
        return by_face(friction.drag_coefficient, mesh, (0, 1))


def depth_factor(friction: Friction, depth_m: Floats) -> Floats:
    if friction.manning_n:
        return 1 / np.cbrt(depth_m)
    if law := friction.shallow:
        return (1 + (law.break_depth_m / depth_m) ** law.theta) ** (law.gamma / law.theta)
    return np.ones_like(depth_m)


def drag_table(friction: Friction, deepest_m: float) -> tuple[Floats, float]:
    """`depth_factor` at even steps of √depth, and the steps per √m. It spares powers."""
    steps_per_root_m = (_TABLE_SIZE - 1) / np.sqrt(max(deepest_m, 0) + _HIGHEST_FLOOD_M)
    depths = (np.arange(_TABLE_SIZE).clip(1) / steps_per_root_m) ** 2
    return depth_factor(friction, depths), float(steps_per_root_m)
