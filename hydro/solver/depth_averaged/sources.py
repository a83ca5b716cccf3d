"""What passes through the surface and the bed: rain, heat, mud and oxygen.

    rain:    ∂H/∂t = rain − evaporation
    heat:    H ∂T/∂t = Q(T) / (ρ c_p)
    mud:     H ∂C/∂t = M (τ / τ_e − 1)₊ − w C (1 − τ / τ_d)₊
    oxygen:  H ∂O/∂t = k (O_sat − O) − SOD(T) O / (O + O_half)

The terms are in `hydro.physics`. The last three equations are stepped implicitly, and their costly
functions of temperature come as polynomials, fitted to the published formulae.
"""

import math
from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, kernel, vectorised_kernel
from spatfall.core.compiled.simd import add, lane, lanes, load, set_lane, store
from spatfall.hydro.physics.constants import DEPTH_FLOOR_M
from spatfall.hydro.physics.friction import bed_shear_stress
from spatfall.hydro.physics.heat import freezing_point
from spatfall.hydro.physics.oxygen import (
    aeration,
    current_transfer_m_s,
    salting_out_factor,
    sediment_oxygen_demand,
)
from spatfall.hydro.physics.rain import depth_after_rain, dilution
from spatfall.hydro.physics.sediment import deposition, erosion
from spatfall.hydro.solver.depth_averaged.state import (
    BED,
    OXYGEN,
    SALINITY,
    SURFACE,
    TEMPERATURE,
    TSS,
    FlowParameters,
    StepForcing,
    Tracers,
    Water,
)
from spatfall.hydro.solver.grid import Grid

_AREA, _STRESS, _SPEED_SQUARED = range(3)  # the columns of `stress_sums`

Quartic = tuple[float, float, float, float, float]
"""A polynomial's coefficients, from the constant up."""


class SedimentParameters(NamedTuple):
    """The constants of erosion and deposition."""

    settling_m_s: float
    per_deposition_pa: float
    """One over τ_d; 0 if mud settles at any stress."""
    per_erosion_pa: Floats
    """One over τ_e, at each node."""
    erosion_g_m2_s: Floats
    """The erosion rate M at each node."""


class OxygenParameters(NamedTuple):
    """The constants of aeration and the bed's demand. Polynomials are in temperature."""

    fresh_saturation: Quartic
    salting_out: Quartic
    """The rate at which the logarithm of saturation falls with salinity."""
    schmidt_factor: Quartic
    demand_factor: Quartic
    reaeration_scale: float
    """Multiplies the transfer through the surface."""
    half_demand_mg_l: float
    demand_g_m2_s: Floats
    """The bed's demand at each node, at 20 °C."""


@kernel
def add_rain(
    grid: Grid, parameters: FlowParameters, water: Water, tracers: Tracers, forcing: StepForcing
) -> None:
    """Add rain less evaporation, which dilutes salt and solids but not heat or oxygen."""
    net_rain = parameters.step_s * forcing.rain_m_s[forcing.step[0]]
    if net_rain == 0.0:
        return
    diluted, unchanged = lanes(1.0, 0.0, 1.0, 0.0), lanes(0.0, 1.0, 0.0, 1.0)
    volume, amounts = 0.0, lanes(0.0, 0.0, 0.0, 0.0)
    for node in range(len(water.total_depth)):
        old, values = water.total_depth[node], load(tracers.values, node)
        new = water.total_depth[node] = depth_after_rain(old, net_rain, parameters.dry_depth_m)
        gained = grid.node_area[node] * (new - old)
        volume += gained
        amounts = amounts + values * gained
        if new > 0.0:
            store(tracers.values, node, values * (diluted * dilution(old, new) + unchanged))
    water.gains[SURFACE] += volume
    add(tracers.gains, SURFACE, amounts * unchanged)


@vectorised_kernel
def surface_heat_flux(
    grid: Grid, parameters: FlowParameters, water: Water, tracers: Tracers, forcing: StepForcing
) -> None:
    """Warm or cool the water by the net heat flux. There is no ice, so it stops at freezing."""
    cubic, dt, gained = forcing.heat_flux[forcing.step[0]], parameters.step_s, 0.0
    a, b, c, d = dt * cubic[0], dt * cubic[1], dt * cubic[2], dt * cubic[3]
    for node in range(len(water.total_depth)):
        depth, old = water.total_depth[node], lane(tracers.values, node, TEMPERATURE)
        flux, slope = a + old * (b + old * (c + old * d)), b + old * (2.0 * c + old * 3.0 * d)
        coldest = min(freezing_point(lane(tracers.values, node, SALINITY)), old)
        new = old if grid.is_open[node] else max(old + flux / (depth + abs(slope)), coldest)
        set_lane(tracers.values, node, TEMPERATURE, new)
        gained += (new - old) * depth * grid.node_area[node]
    tracers.gains[SURFACE, TEMPERATURE] += gained


@vectorised_kernel
def bed_stress(grid: Grid, water: Water, stress_sums: Floats) -> None:
    """Sum, over the faces around each node: area, area × bed stress and area × speed squared."""
    for node in range(len(stress_sums)):
        store(stress_sums, node, 0.0)
    for face in range(len(grid.face_area)):
        weighted_square = grid.face_area[face] * (water.u[face] ** 2 + water.v[face] ** 2)
        weighted_stress = bed_shear_stress(water.drag[face], weighted_square)
        row = lanes(grid.face_area[face], weighted_stress, weighted_square, 0.0)
        for corner in range(3):
            add(stress_sums, grid.corners[corner, face], row)


@vectorised_kernel
def sediment_exchange(
    grid: Grid,
    parameters: FlowParameters,
    water: Water,
    tracers: Tracers,
    sediment: SedimentParameters,
    stress_sums: Floats,
) -> None:
    """Erode mud from the bed, as far as it holds any, and let mud settle onto it."""
    gained, mud = 0.0, tracers.mud_g_m2
    for node in range(len(water.total_depth)):
        depth, old = water.total_depth[node], lane(tracers.values, node, TSS)
        dt = 0.0 if grid.is_open[node] | (depth <= parameters.dry_depth_m) else parameters.step_s
        stress = lane(stress_sums, node, _STRESS) / lane(stress_sums, node, _AREA)

        eroded = erosion(sediment.erosion_g_m2_s[node], stress, sediment.per_erosion_pa[node], dt)
        cleared_m = deposition(sediment.settling_m_s, stress, sediment.per_deposition_pa, dt)
        gain = min(eroded, mud[node]) - cleared_m * old

        new = old + gain / max(depth + cleared_m, DEPTH_FLOOR_M)
        set_lane(tracers.values, node, TSS, new)
        mud[node] = max(mud[node] - depth * (new - old), 0.0)
        gained += (new - old) * depth * grid.node_area[node]
    tracers.gains[BED, TSS] += gained


@vectorised_kernel
def oxygen_exchange(
    grid: Grid,
    parameters: FlowParameters,
    water: Water,
    tracers: Tracers,
    oxygen: OxygenParameters,
    stress_sums: Floats,
    forcing: StepForcing,
) -> None:
    """Exchange oxygen with the air, and take away what the bed uses."""
    wind_transfer, from_air, to_bed = forcing.gas_transfer_m_s[forcing.step[0]], 0.0, 0.0
    for node in range(len(water.total_depth)):
        depth, old = water.total_depth[node], lane(tracers.values, node, OXYGEN)
        dt = 0.0 if grid.is_open[node] | (depth <= parameters.dry_depth_m) else parameters.step_s
        temperature = lane(tracers.values, node, TEMPERATURE)
        salting = lane(tracers.values, node, SALINITY) * _polyval(oxygen.salting_out, temperature)
        saturation = _polyval(oxygen.fresh_saturation, temperature) * salting_out_factor(salting)

        speed = math.sqrt(lane(stress_sums, node, _SPEED_SQUARED) / lane(stress_sums, node, _AREA))
        transfer = wind_transfer + current_transfer_m_s(speed, depth)
        schmidt_factor = _polyval(oxygen.schmidt_factor, temperature)
        aerated_m = aeration(transfer, oxygen.reaeration_scale, schmidt_factor, dt)

        demand = oxygen.demand_g_m2_s[node]
        demand_factor = _polyval(oxygen.demand_factor, temperature)
        depleted_m = sediment_oxygen_demand(demand, demand_factor, old, oxygen.half_demand_mg_l, dt)

        gain = aerated_m * (saturation - old) - depleted_m * old
        new = old + gain / max(depth + aerated_m + depleted_m, DEPTH_FLOOR_M)
        set_lane(tracers.values, node, OXYGEN, new)
        from_air += aerated_m * (saturation - new) * grid.node_area[node]
        to_bed += depleted_m * new * grid.node_area[node]
    tracers.gains[SURFACE, OXYGEN] += from_air
    tracers.gains[BED, OXYGEN] -= to_bed


@formula
def _polyval(polynomial: Quartic, x: float) -> float:
    a, b, c, d, e = polynomial
    return a + x * (b + x * (c + x * (d + x * e)))
