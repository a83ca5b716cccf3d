"""The density of the water, whose gradients push it."""

from spatfall.core.compiled.jit import formula, wide_kernel
from spatfall.core.compiled.simd import lane
from spatfall.hydro.solver.depth_averaged.state import (
    SALINITY,
    TEMPERATURE,
    WATER_DENSITY,
    Cargo,
    Water,
)


@formula
def density(salinity: float, temperature: float) -> float:
    """Eckart (1958), in kg/m³; for 0 to 40 °C and salinity 0 to 40."""
    pressure = 5890.0 + (38.0 - 0.375 * temperature) * temperature + 3.0 * salinity
    spread = 1779.5 + (11.25 - 0.0745 * temperature) * temperature
    spread -= (3.8 + 0.01 * temperature) * salinity
    return 1000.0 * pressure / (spread + 0.698 * pressure)


@wide_kernel
def weigh(water: Water, cargo: Cargo) -> None:
    for node in range(len(water.density)):
        salinity = lane(cargo.values, node, SALINITY)
        temperature = lane(cargo.values, node, TEMPERATURE)
        water.density[node] = density(salinity, temperature) / WATER_DENSITY
