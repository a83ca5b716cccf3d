"""Quadratic friction at the bed: τ = ρ₀ C_d |u| u, so ∂u/∂t = −C_d |u| u / H.

Each law's drag coefficient C_d is a roughness that varies by place, times a factor of the depth H:

    Manning     g n²  ×  H^(−1/3)
    quadratic   C_d   ×  1
    hybrid      C_d   ×  (1 + (H_break / H)^θ)^(γ / θ)
"""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import term
from spatfall.hydro.physics.constants import GRAVITY, WATER_DENSITY


def manning_roughness(manning_n: Floats) -> Floats:
    """Return g n², which is Manning's drag coefficient in 1 m of water. n is in s/m^(1/3)."""
    return GRAVITY * manning_n**2


def manning_depth_factor(total_depth_m: Floats) -> Floats:
    """Return H^(−1/3), by which Manning's drag falls with depth. H must be above 0."""
    return 1 / np.cbrt(total_depth_m)


def hybrid_depth_factor(
    total_depth_m: Floats, break_depth_m: float, theta: float, gamma: float
) -> Floats:
    """Return the factor by which ADCIRC's hybrid law raises the drag in shallow water.

    It is 1 well above the break depth, and grows as H^(−gamma) below it. H must be above 0.
    """
    return (1 + (break_depth_m / total_depth_m) ** theta) ** (gamma / theta)


@term
def friction_damping(drag: float, speed_m_s: float, per_depth: float, step_s: float) -> float:
    """Return C_d |u| Δt / H: the share of the velocity that the bed takes. `per_depth` is 1 / H."""
    return step_s * drag * speed_m_s * per_depth


@term
def bed_friction(damping: float, u: float, v: float) -> tuple[float, float]:
    """Return the change in (u, v), in m/s, that the bed makes at that `friction_damping`."""
    return -(damping * u), -(damping * v)


@term
def bed_shear_stress(drag: float, speed_squared: float) -> float:
    """Return the current's stress on the bed, ρ₀ C_d |u|², in Pa."""
    return WATER_DENSITY * drag * speed_squared
