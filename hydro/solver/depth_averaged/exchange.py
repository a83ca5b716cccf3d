"""What passes through the surface and the bed: heat, mud and oxygen. Each step is implicit.

    heat:    H ∂T/∂t = Q(T) / ρc
    mud:     H ∂C/∂t = M (τ / τ_e − 1)₊ − w C (1 − τ / τ_d)₊
    oxygen:  H ∂O/∂t = k (O_sat − O) − SOD(T) O / (O + O_half)

The slow functions of temperature come as polynomials, fitted once to the published formulae.
"""

import math
from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, wide_kernel
from spatfall.core.compiled.simd import add, lane, lanes, set_lane, store
from spatfall.hydro.solver.depth_averaged.state import (
    BED,
    OXYGEN,
    SALINITY,
    SURFACE,
    TEMPERATURE,
    TSS,
    WATER_DENSITY,
    Cargo,
    Drive,
    Physics,
    Water,
)
from spatfall.hydro.solver.grid import Grid

_FREEZING_PER_SALINITY = -0.054  # °C; there is no ice, so water cools no further
_FILM_M = 1e-9
_OXYGEN_DIFFUSIVITY_M2_S = 2.07e-9  # O'Connor and Dobbins (1958): k = √(D U / H)

Quartic = tuple[float, float, float, float, float]
"""Coefficients, from the constant up."""


class Mud(NamedTuple):
    settling_m_s: float
    per_deposition_pa: float
    """One over τ_d; 0 if mud settles at any stress."""
    per_erosion_pa: Floats
    erosion_g_m2_s: Floats
    """By node."""


class Breathing(NamedTuple):
    """Polynomials are in temperature."""

    fresh_saturation: Quartic
    salting_out: Quartic
    """The rate at which the logarithm of saturation falls with salinity."""
    transfer_factor: Quartic
    demand_factor: Quartic
    reaeration: float
    """Multiplies the transfer through the surface."""
    half_demand_mg_l: float
    demand_g_m2_s: Floats
    """By node, at 20 °C."""


@formula
def _at(polynomial: Quartic, x: float) -> float:
    a, b, c, d, e = polynomial
    return a + x * (b + x * (c + x * (d + x * e)))


@wide_kernel
def warm(grid: Grid, physics: Physics, water: Water, cargo: Cargo, drive: Drive) -> None:
    cubic, dt, gained = drive.warming[drive.now[0]], physics.step_s, 0.0
    a, b, c, d = dt * cubic[0], dt * cubic[1], dt * cubic[2], dt * cubic[3]
    for node in range(len(water.column)):
        column, old = water.column[node], lane(cargo.values, node, TEMPERATURE)
        flux, slope = a + old * (b + old * (c + old * d)), b + old * (2.0 * c + old * 3.0 * d)
        freezing = min(_FREEZING_PER_SALINITY * lane(cargo.values, node, SALINITY), old)
        new = old if grid.is_open[node] else max(old + flux / (column + abs(slope)), freezing)
        set_lane(cargo.values, node, TEMPERATURE, new)
        gained += (new - old) * column * grid.node_area[node]
    cargo.ledger[SURFACE, TEMPERATURE] += gained


@wide_kernel
def stir(grid: Grid, water: Water, stirring: Floats) -> None:
    """(node, lane): sums of area, and of area times stress on the bed and times speed squared."""
    for node in range(len(stirring)):
        store(stirring, node, 0.0)
    for face in range(len(grid.face_area)):
        square = grid.face_area[face] * (water.u[face] ** 2 + water.v[face] ** 2)
        terms = lanes(grid.face_area[face], WATER_DENSITY * water.drag[face] * square, square, 0.0)
        for corner in range(3):
            add(stirring, grid.corners[corner, face], terms)


@wide_kernel
def settle_and_erode(
    grid: Grid, physics: Physics, water: Water, cargo: Cargo, mud: Mud, stirring: Floats
) -> None:
    gained = 0.0
    for node in range(len(water.column)):
        column, old = water.column[node], lane(cargo.values, node, TSS)
        dt = 0.0 if grid.is_open[node] | (column <= physics.dry_depth_m) else physics.step_s
        stress = lane(stirring, node, 1) / lane(stirring, node, 0)
        eroded = dt * mud.erosion_g_m2_s[node] * max(stress * mud.per_erosion_pa[node] - 1.0, 0.0)
        fall = dt * mud.settling_m_s * max(1.0 - stress * mud.per_deposition_pa, 0.0)
        new = old + (min(eroded, cargo.mud_g_m2[node]) - fall * old) / max(column + fall, _FILM_M)
        set_lane(cargo.values, node, TSS, new)
        cargo.mud_g_m2[node] = max(cargo.mud_g_m2[node] - column * (new - old), 0.0)
        gained += (new - old) * column * grid.node_area[node]
    cargo.ledger[BED, TSS] += gained


@wide_kernel
def breathe(
    grid: Grid,
    physics: Physics,
    water: Water,
    cargo: Cargo,
    breathing: Breathing,
    stirring: Floats,
    drive: Drive,
) -> None:
    by_wind, aerated, used = drive.gas_transfer_m_s[drive.now[0]], 0.0, 0.0
    for node in range(len(water.column)):
        column, old = water.column[node], lane(cargo.values, node, OXYGEN)
        dt = 0.0 if grid.is_open[node] | (column <= physics.dry_depth_m) else physics.step_s
        warmth = lane(cargo.values, node, TEMPERATURE)
        salted = lane(cargo.values, node, SALINITY) * _at(breathing.salting_out, warmth)
        saturation = _at(breathing.fresh_saturation, warmth)
        saturation *= 1.0 - salted * (1.0 - salted * (0.5 - salted / 6.0))
        renewal = math.sqrt(lane(stirring, node, 2) / lane(stirring, node, 0)) / max(
            column, _FILM_M
        )
        transfer = by_wind + math.sqrt(_OXYGEN_DIFFUSIVITY_M2_S * renewal)
        transfer *= dt * breathing.reaeration * _at(breathing.transfer_factor, warmth)
        demand = dt * breathing.demand_g_m2_s[node] * _at(breathing.demand_factor, warmth)
        demand /= old + breathing.half_demand_mg_l
        gain = transfer * (saturation - old) - demand * old
        new = old + gain / max(column + transfer + demand, _FILM_M)
        set_lane(cargo.values, node, OXYGEN, new)
        aerated += transfer * (saturation - new) * grid.node_area[node]
        used += demand * new * grid.node_area[node]
    cargo.ledger[SURFACE, OXYGEN] += aerated
    cargo.ledger[BED, OXYGEN] -= used
