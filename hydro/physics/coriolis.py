"""The Coriolis force: ∂u/∂t = −f k×u, with f = 2 Ω sin(latitude)."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import term

EARTH_ROTATION_RAD_S = 7.2921e-5


def coriolis_parameter(latitude_deg: Floats) -> Floats:
    """Return the Coriolis parameter f, in 1/s. It is negative south of the equator."""
    return 2 * EARTH_ROTATION_RAD_S * np.sin(np.radians(latitude_deg))


@term
def coriolis_force(f: float, u: float, v: float, step_s: float) -> tuple[float, float]:
    """Return the change in (u, v), in m/s, that the Earth's rotation makes: (f v, −f u) Δt."""
    angle = step_s * f
    return angle * v, -(angle * u)
