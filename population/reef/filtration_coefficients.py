"""The constants of `filtration`, kept apart so that settings load without a numerical library."""

from typing import NamedTuple


class FiltrationCoefficients(NamedTuple):
    """The constants of Powell et al. (1994), equations 4 to 8, with the paper's values."""

    size_log10: float = 0.669
    weight_exponent: float = 0.317
    size_exponent: float = 0.96
    temperature_exponent: float = 0.95
    divisor: float = 2.95
    least_salinity: float = 3.5
    full_salinity: float = 7.5
    clear_mg_l: float = 0.417
    log10_load_per_percent: float = 0.0418


POWELL_1994 = FiltrationCoefficients()

LOG10_CLEAR_G_L = -3.38
"""`clear_mg_l` as equation 8 prints it: the logarithm of g/L, rounded."""
