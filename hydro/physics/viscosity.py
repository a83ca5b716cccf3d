"""Horizontal mixing: ν ∇²u for momentum, and ∇·(H D ∇c) for a constituent c.

ν is a constant plus Smagorinsky's eddy viscosity. By finite volumes, the viscous term is

    H ∂u/∂t = Σ over a cell's sides of (exchange through the side) (u_neighbour − u)
"""

import math

from spatfall.core.compiled.jit import term


@term
def strain_rate(du_dx: float, dv_dy: float, shear: float) -> float:
    """Return |S| = √(2 uₓ² + 2 v_y² + (u_y + vₓ)²), in 1/s. `shear` is u_y + vₓ."""
    return math.sqrt(2.0 * (du_dx * du_dx + dv_dy * dv_dy) + shear * shear)


@term
def smagorinsky_viscosity(c_squared: float, area_m2: float, strain_per_s: float) -> float:
    """Return Smagorinsky's (1963) eddy viscosity C² Δ² |S|, in m²/s. Δ² is the cell's area."""
    return c_squared * area_m2 * strain_per_s


@term
def viscous_exchange(viscosity_m2_s: float, eddy_viscosity_m2_s: float, contact: float) -> float:
    """Return the viscous exchange through one side of a cell, per unit of its area, in m/s.

    `contact` is the side's wetted area, over the cell's area and over the distance between the two
    cells' centres, in 1/m.
    """
    return (viscosity_m2_s + eddy_viscosity_m2_s) * contact


@term
def diffusivity(dispersion_m2_s: float, eddy_viscosity_m2_s: float, schmidt_number: float) -> float:
    """Return the constituents' diffusivity D, in m²/s: the dispersion plus that of the eddies."""
    return dispersion_m2_s + eddy_viscosity_m2_s / schmidt_number
