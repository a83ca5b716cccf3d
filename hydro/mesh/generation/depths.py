"""Depths at a mesh's nodes, from soundings or from a rule."""

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.formats.gis.shapes import table_points
from spatfall.formats.tables.quantities import (
    MISSING_CODES,
    check_plausible,
    find_quantity,
    lengths_m,
    quantity_column,
)
from spatfall.formats.tables.table import read_table
from spatfall.hydro.mesh.mesh import LAND, Mesh
from spatfall.hydro.settings.mesh_recipe import DepthRule, Soundings

BARE_SOUNDINGS = ["x", "y", "z"]
"""The names given to the columns of a table of soundings that has no header."""
SOUNDING_COLUMNS = ("depth", "z", "elevation")


def depths_by_rule(mesh: Mesh, rule: DepthRule) -> tuple[Floats, str]:
    """Return depths in metres that grow with the distance from shore, and a note for the reader."""
    points = np.c_[mesh.x, mesh.y]
    distance = np.full(len(points), np.inf)
    shore = shapely.STRtree(shapely.linestrings(points[mesh.sides[mesh.neighbours == LAND]]))
    (nodes, _), nearest = shore.query_nearest(shapely.points(points), return_distance=True)
    distance[nodes] = nearest
    depth = rule.shore_m + (rule.deepest_m - rule.shore_m) * -np.expm1(-distance / rule.reach_m)
    return depth, (
        f"Depths are assumed, not measured: {rule.shore_m:g} m at the shore, deepening towards "
        f"{rule.deepest_m:g} m over a reach of {rule.reach_m:g} m."
    )


def depths_from_soundings(mesh: Mesh, soundings: Soundings, water_crs: str) -> tuple[Floats, str]:
    """Return the depth in metres at each node, and a note for the reader.

    Depths are linear between soundings, and the nearest one's beyond them.
    """
    table = read_table(soundings.file, BARE_SOUNDINGS)
    crs = soundings.crs or (water_crs if find_quantity(table, "x", "easting") else None)
    positions = np.column_stack(table_points(table, crs, mesh.projection))
    column = quantity_column(table, *SOUNDING_COLUMNS)
    values = lengths_m(table, column, complete=True) * (1 if soundings.positive == "down" else -1)
    for row in np.flatnonzero(np.isin(-np.abs(values), MISSING_CODES)).tolist():
        cause = f"{table.text(column)[row]} looks like a code for a missing depth"
        raise table.error(row, cause, "Remove such rows.")
    check_plausible(values, "depth", table)

    nodes = np.c_[mesh.x, mesh.y]
    distance, nearest = KDTree(positions).query(nodes)
    if np.median(distance) > np.sqrt(mesh.areas.sum()):
        cause = f"the soundings lie {np.median(distance):,.0f} m from the water"
        raise InputError(cause, "Check their crs, and that longitude comes first.", soundings.file)
    try:
        depth = LinearNDInterpolator(positions, values)(nodes)
    except QhullError:
        remedy = "Give soundings that spread over the water, or use depth_rule."
        raise InputError("the soundings lie on one line", remedy, soundings.file) from None
    beyond = np.isnan(depth)
    depth[beyond] = values[nearest[beyond]]
    if np.median(depth) <= 0:
        other = "up" if soundings.positive == "down" else "down"
        cause = "these soundings put most of the water on dry land: their sign looks reversed"
        raise InputError(cause, f"Set positive to {other}.", soundings.file)
    return depth, (
        f"Depths come from {len(values):,} soundings in {soundings.file.name}. The farthest node "
        f"is {distance.max():,.0f} m from one, and {beyond.mean():.0%} of nodes lie beyond them."
    )
