"""An oyster's filtration rate: Powell et al. (1994), equations 4 to 8.

Each function takes numbers or arrays, and a kernel can call it through `formula(function)`.
`coefficients` is a `FiltrationCoefficients`, or a record with the same names. Weights are of
ash-free dry flesh.
"""

from typing import Any

import numpy as np

from spatfall.population.reef.filtration_coefficients import LOG10_CLEAR_G_L, POWELL_1994

Values = Any
"""A number, or an array of numbers."""

_SIZE_TERM_AT_1_G = 10 ** (POWELL_1994.size_log10 * POWELL_1994.size_exponent)
_SIZE_TERM_EXPONENT = POWELL_1994.weight_exponent * POWELL_1994.size_exponent


def size_term(weight_g: Values, coefficients: Any) -> Values:
    """Return K^0.96 of equation 4, with the size K from equation 5."""
    size = 10**coefficients.size_log10 * weight_g**coefficients.weight_exponent
    return size**coefficients.size_exponent


def published_size_term(weight_g: Values) -> Values:
    """Return `size_term` with the paper's constants multiplied out, so with only one power."""
    return _SIZE_TERM_AT_1_G * weight_g**_SIZE_TERM_EXPONENT


def filtration_ml_per_min(size_term: Values, temperature_c: Values, coefficients: Any) -> Values:
    """Return the rate in clear, salt water, 0 below 0 °C: equation 4 (Doering and Oviatt 1986)."""
    temperature_term = np.maximum(temperature_c, 0.0) ** coefficients.temperature_exponent
    return size_term * temperature_term / coefficients.divisor


def salinity_factor(salinity: Values, coefficients: Any) -> Values:
    """Return the share of filtration left in fresher water: equation 6 (Loosanoff 1958)."""
    least, full = coefficients.least_salinity, coefficients.full_salinity
    return np.minimum(np.maximum((salinity - least) / (full - least), 0.0), 1.0)


def log10_load(particles_mg_l: Values, coefficients: Any) -> Values:
    """Return log₁₀ of the particle load over that of clear water, at least 0: equation 7."""
    return np.log10(np.maximum(particles_mg_l / coefficients.clear_mg_l, 1.0))


def published_log10_load(particles_mg_l: Values) -> Values:
    """Return `log10_load` as equation 8 prints it, with a constant that is rounded by 0.00014."""
    particles_g_l = np.maximum(particles_mg_l, 1e-6) / 1000
    return np.maximum(np.log10(particles_g_l) - LOG10_CLEAR_G_L, 0.0)


def turbidity_factor(log10_load: Values, coefficients: Any) -> Values:
    """Return the share of filtration left in turbid water, which reaches 0 at 6.3 g/L.

    This is equation 8 (Loosanoff and Tommers 1948).
    """
    return np.maximum(1 - 0.01 * log10_load / coefficients.log10_load_per_percent, 0.0)
