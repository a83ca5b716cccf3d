"""The hydrostatic pressure gradient, averaged over the depth H of well-mixed water.

    ∂u/∂t = −g ∇η − (g H / 2ρ₀) ∇ρ

The first part is barotropic and the second baroclinic (with the Boussinesq approximation). Each is
written as the gradient of a head, in metres, so a solver adds the heads' slopes and applies gravity
once.
"""

from spatfall.core.compiled.jit import term
from spatfall.hydro.physics.constants import GRAVITY


@term
def barotropic_head(total_depth_m: float, bed_depth_m: float) -> float:
    """Return the water level η above the datum, in m."""
    return total_depth_m - bed_depth_m


@term
def baroclinic_head(total_depth_m: float, excess_density: float) -> float:
    """Return H Δρ / 2ρ₀, in m: the rise in level that would push as hard as denser water does.

    `excess_density` is Δρ / ρ₀, against a nearby point. It holds while that is much less than 1.
    """
    return 0.5 * total_depth_m * excess_density


@term
def pressure_gradient(head_slope: float, step_s: float) -> float:
    """Return the change in velocity, in m/s, that a slope of the head makes along its axis."""
    return -step_s * GRAVITY * head_slope
