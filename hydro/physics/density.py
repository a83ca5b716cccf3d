"""The equation of state: the water's density, whose gradients drive the baroclinic flow."""

from spatfall.core.compiled.jit import formula


@formula
def density(salinity: float, temperature: float) -> float:
    """Return the density at the surface, in kg/m³, by Eckart (1958): P / (λ + 0.698 P).

    It holds from 0 to 40 °C, and for salinities of 0 to 40.
    """
    pressure = 5890.0 + (38.0 - 0.375 * temperature) * temperature + 3.0 * salinity
    lambda_ = 1779.5 + (11.25 - 0.0745 * temperature) * temperature
    lambda_ -= (3.8 + 0.01 * temperature) * salinity
    return 1000.0 * pressure / (lambda_ + 0.698 * pressure)
