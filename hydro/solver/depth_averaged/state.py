"""What the kernels are given and what they change. Vectors are along the mesh's own axes."""

from typing import NamedTuple

from spatfall.core.arrays import Floats, Ints

GRAVITY = 9.81
WATER_DENSITY = 1015.0  # kg/m³, brackish

# Lanes, in the order of the settings' CONSTITUENTS.
SALINITY, TEMPERATURE, TSS, OXYGEN = range(4)
BACKGROUND = (0.0, 15.0, 0.0, 0.0)
"""What a lane holds when it is not carried; density needs a temperature."""

# Rows of a ledger: the ways in which water, or what it carries, enters the mesh.
WAYS = OPEN_BOUNDARY, RIVERS, SURFACE, BED = range(4)


class Physics(NamedTuple):
    step_s: float
    theta: float
    dry_depth_m: float
    viscosity_m2_s: float
    smagorinsky: float
    feels_density: bool
    coriolis: Floats
    """By face, in 1/s."""
    roughness: Floats
    """By face. Times the table's value, it is the bed's drag coefficient."""
    drag_table: Floats
    """At even steps of the square root of the depth."""
    drag_steps_per_root_m: float
    shelter: Floats
    """By face: how far shallowness raises the denominator of the wind's √drag."""


class Drive(NamedTuple):
    """The forcing of a run of steps; the first axis is the step."""

    now: Ints
    """One number: the step being taken."""
    open_level: Floats
    """(step, open node), at the step's end."""
    open_values: Floats
    """(step × open node, lane): concentrations at the open boundary."""
    river_nodes: Ints
    river_discharge: Floats
    """(step, river), in m³/s."""
    river_values: Floats
    """(step × river, lane)."""
    wind: Floats
    """(step, 3): the stress on deep water along x and y in Pa, and one over that denominator."""
    rain_m_s: Floats
    """Less evaporation."""
    warming: Floats
    """(step, power): the net heat flux in °C·m/s, as a cubic in the water's temperature."""
    gas_transfer_m_s: Floats
    """The wind's, at a Schmidt number of 660."""


class Water(NamedTuple):
    column: Floats
    """Depth of water at each node."""
    u: Floats
    v: Floats
    """By face."""
    ledger: Floats
    """Volumes gained, by way of entry."""
    flooding: Floats
    """Two sums over faces as they flood: area, and area times how high the water already stood."""
    density: Floats
    """By node, over WATER_DENSITY. This and what follows are worked out afresh in every step."""
    face_column: Floats
    """Depth of water on each face; 0 on a dry face."""
    drag: Floats
    eddy_viscosity: Floats
    """By face: the bed's drag coefficient, and Smagorinsky's viscosity."""
    old_column: Floats
    moved: Floats
    """The volume that crossed each edge, from its first node to its second."""
    from_sea: Floats
    """The volume that the sea gave to each open node."""


class Cargo(NamedTuple):
    """What the water carries."""

    values: Floats
    """(node, lane)."""
    mud_g_m2: Floats
    """By node: what lies on the bed and can be eroded."""
    ledger: Floats
    """(way of entry, lane): amounts gained."""


class Sums(NamedTuple):
    """Sums over steps, for daily means."""

    column: Floats
    u: Floats
    v: Floats
    values: Floats
