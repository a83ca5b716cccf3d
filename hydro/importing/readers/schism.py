"""SCHISM's output: combined schout files, or the scribes' out2d and a file for each 3-D variable.

Values lie at nodes and on levels, from the bed up.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from spatfall.formats.gis.projection import LON_LAT
from spatfall.hydro.importing.catalogue import Catalogue, Stored
from spatfall.hydro.importing.clock import Origin
from spatfall.hydro.importing.fields import CELL, NODE, Field, derived
from spatfall.hydro.importing.netcdf import Timing, cf_timing, read_headers, said
from spatfall.hydro.importing.source import Source, degrees_crs, level_mean, listed_mesh
from spatfall.hydro.importing.units import LENGTH
from spatfall.hydro.mesh.readers.lines import leading_numbers
from spatfall.hydro.settings.importing import ImportSettings

_MESH = "SCHISM_hgrid_node_x", "SCHISM_hgrid_node_y", "SCHISM_hgrid_face_nodes"
_CURRENTS = (  # depth means first
    ("depthAverageVelX", "depthAverageVelY"),
    ("dahv", "dahv"),
    ("horizontalVelX", "horizontalVelY"),
    ("hvel", "hvel"),
)
_DRY_FLAGS = ("dryFlagNode", "dryFlagElement", "wetdry_node", "wetdry_elem")


def recognises(file: netCDF4.Dataset) -> bool:
    return "nSCHISM_hgrid_node" in file.dimensions


def read(paths: Sequence[Path], settings: ImportSettings) -> Source:
    catalogue = Catalogue(_with_one_origin(read_headers(paths, _timing).variables), settings)
    catalogue.places |= {"nSCHISM_hgrid_node": NODE, "nSCHISM_hgrid_face": CELL}
    source = Source("SCHISM", catalogue, None)
    if all(name in catalogue for name in _MESH):
        source.listed = listed_mesh(catalogue, *_MESH, "nSCHISM_hgrid_face")
        source.listed.crs = degrees_crs(catalogue, _MESH[0], source.listed)
        if "coordinate_system_flag" in catalogue:
            is_spherical = (catalogue.constant("coordinate_system_flag") == 2).all()
            source.listed.crs = LON_LAT if is_spherical else source.listed.crs
    mean = partial(_depth_mean, source)
    source.take("depth", "depth")
    source.take("water_level", "elevation", "elev")
    source.take_currents(*_CURRENTS, mean=mean)
    source.take("salinity", "salinity", "salt", mean=mean)
    source.take("temperature", "temperature", "temp", mean=mean)
    source.dry += [catalogue.field(name) for name in _DRY_FLAGS if name in catalogue]
    return source


def _timing(file: netCDF4.Dataset, path: Path) -> Timing | None:
    """`base_date` is the year, month, day, hour and utc_start: the hours *behind* UTC.

    SCHISM copies utc_start into the units with its sign unchanged, where CF reads it as ahead.
    """
    if not (timing := cf_timing(file, path)):
        return None
    dimension, clock = timing
    origin = clock.origin
    base = leading_numbers(said(file["time"], "base_date")) if "time" in file.variables else []
    if len(base) == 5 and np.isfinite(base).all():
        year, month, day, hour, behind = base
        written = Origin(int(year), int(month), int(day), 3600 * int(hour))
        if origin is None or origin[:4] == written[:4]:
            origin = written._replace(seconds=3600 * hour, zone_s=-3600 * behind)
        elif behind:  # another program has rewritten the units, with one sign or the other
            origin = None
    return dimension, replace(clock, unit=clock.unit or "seconds", origin=origin)


def _with_one_origin(variables: list[Stored]) -> list[Stored]:
    """Some versions date only out2d."""
    clocks = {stored.clock for stored in variables if stored.clock}
    origins = {clock.origin for clock in clocks if clock.origin}
    if len(origins) != 1:
        return variables
    dated = {clock: replace(clock, origin=next(iter(origins))) for clock in clocks}
    return [replace(each, clock=dated[each.clock]) if each.clock else each for each in variables]


def _depth_mean(source: Source, values: Field) -> Field | None:
    name = source.catalogue.first_of("zCoordinates", "zcor")
    if name and "depth" in source.fields and values.place == NODE:
        heights = source.catalogue.field(name, LENGTH)
        if heights.layers == values.layers:
            # Levels under the bed are filled, or hold anything. Raised to it, they have no weight.
            return derived(
                lambda each, z, depth: level_mean(each, np.maximum(z, -depth[:, None])),
                values,
                heights,
                source.fields["depth"],
            )
    if values.layers == 2:  # a run in two dimensions: one layer, from the bed to the surface
        return derived(lambda each: each.mean(axis=-1), values)
    return None
