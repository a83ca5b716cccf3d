"""The wind's stress on the water: τ = ρ_air C_w W², so ∂u/∂t = τ / (ρ₀ H).

W is the wind at 10 m. `wind_drag` holds the laws of C_w, and `deep_water_stress` makes τ of it once
a step. `wind_stress` then applies it to each triangle, less where the water is shallow.
"""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import term
from spatfall.hydro.physics.constants import WATER_DENSITY

AIR_DENSITY = 1.2  # kg/m³
VON_KARMAN = 0.4
_SPEEDS_M_S = (0.5, 30)  # drag levels off in a hurricane
_TEETER_DEPTHS_M = (0.3, 10)  # the upper limit is assumed: the law would grow without end
_TAPER_DEPTH_M = 0.5  # assumed: under the full stress, thinner films would race


def wind_drag(law: str, speed_m_s: Floats) -> Floats:
    """Return the drag coefficient C_w over deep water, with W held between 0.5 and 30 m/s.

    garratt   Garratt (1977)         (0.75 + 0.067 W) / 1000
    hsu       Hsu (1988)             (κ / (14.56 − 2 ln W))²
    teeter    Teeter et al. (2001)   (κ / (16.11 − 0.5 ln H − 2.48 ln W))², here at H = 10 m
    """
    speed = np.clip(speed_m_s, *_SPEEDS_M_S)
    if law == "garratt":
        return (0.75 + 0.067 * speed) / 1000
    if law == "hsu":
        return (VON_KARMAN / (14.56 - 2 * np.log(speed))) ** 2
    if law == "teeter":
        deepest_m = _TEETER_DEPTHS_M[1]
        return (VON_KARMAN / (16.11 - 0.5 * np.log(deepest_m) - 2.48 * np.log(speed))) ** 2
    raise ValueError(f"there is no law of wind drag called {law}")


def deep_water_stress(drag: Floats, speed_m_s: Floats, scale: float = 1) -> Floats:
    """Return the stress ρ_air C_w W² on deep water, in Pa, times `scale`."""
    return scale * AIR_DENSITY * drag * speed_m_s**2


def teeter_shallowness(depth_m: Floats) -> Floats:
    """Return what shallow water, with its smaller waves, adds to the denominator of Teeter's law.

    It is −0.5 ln(H / 10 m), with H held between 0.3 and 10 m.
    """
    return -0.5 * np.log(np.clip(depth_m, *_TEETER_DEPTHS_M) / _TEETER_DEPTHS_M[1])


def shallowness_weight(drag: Floats) -> Floats:
    """Return √C_w / κ, by which Teeter's C_w(H) = C_w(10 m) / (1 + shallowness √C_w / κ)²."""
    return np.sqrt(drag) / VON_KARMAN


@term
def wind_stress(
    stress_x_pa: float,
    stress_y_pa: float,
    weighted_shallowness: float,
    total_depth_m: float,
    per_depth: float,
    step_s: float,
) -> tuple[float, float]:
    """Return the change in (u, v), in m/s, that the wind makes: τ Δt / (ρ₀ H).

    τ is the given stress on deep water over (1 + `weighted_shallowness`)². That argument is
    `teeter_shallowness` times `shallowness_weight`, or 0 under the other laws. In under 0.5 m of
    water τ also tapers off, as H². `per_depth` is 1 / H, which the terms share.
    """
    sheltering = 1.0 + weighted_shallowness
    tapered_per_depth = min(total_depth_m / _TAPER_DEPTH_M**2, per_depth)
    response = step_s * tapered_per_depth / (WATER_DENSITY * sheltering * sheltering)
    return response * stress_x_pa, response * stress_y_pa
