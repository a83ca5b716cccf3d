"""FVCOM's output: currents in cells and all else at nodes, in sigma layers from the top down."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.times import DAY_S, parse_time, to_seconds
from spatfall.formats.gis.projection import LON_LAT
from spatfall.hydro.importing.catalogue import Catalogue
from spatfall.hydro.importing.clock import Clock, Origin
from spatfall.hydro.importing.fields import CELL, Field, derived
from spatfall.hydro.importing.netcdf import Timing, cf_timing, read_headers
from spatfall.hydro.importing.source import (
    Source,
    chosen_coordinates,
    has_coordinates,
    layer_mean,
    listed_mesh,
)
from spatfall.hydro.mesh.assembly import Listed, positions
from spatfall.hydro.settings.importing import ImportSettings

_DEGREES, _PLANE = ("lon", "lat"), ("x", "y")


def recognises(file: netCDF4.Dataset) -> bool:
    return {"node", "nele"} <= file.dimensions.keys() and (
        "nv" in file.variables or "siglay" in file.dimensions
    )


def read(paths: Sequence[Path], settings: ImportSettings) -> Source:
    header = read_headers(paths, _timing)
    catalogue = Catalogue(header.variables, settings)
    names = chosen_coordinates(catalogue, _DEGREES, _PLANE)
    listed = listed_mesh(catalogue, *names, "nv", "nele")
    listed.crs = LON_LAT if names == _DEGREES else None
    source, mean = Source("FVCOM", catalogue, listed), partial(_depth_mean, catalogue, listed)
    source.take("depth", "h")
    source.take("water_level", "zeta")
    source.take_currents(("ua", "va"), ("u", "v"), mean=mean)
    source.take("salinity", "salinity", mean=mean)
    source.take("temperature", "temp", mean=mean)
    for name in ("wet_nodes", "wet_cells"):
        if name in catalogue:
            source.dry.append(derived(lambda wet: 1 - wet, catalogue.field(name)))

    # The currents are called eastward even in a Cartesian run, where they lie along x and y.
    system = header.attributes.get("CoordinateSystem", "").lower()
    source.is_eastward = system in ("georeferenced", "spherical")
    if names == _DEGREES and system == "cartesian":
        if has_coordinates(catalogue, _PLANE):
            _turn_to_compass(source, listed)
        else:
            catalogue.notes.append("The run's x and y are not stored, so x is taken to point east.")
    return source


def _timing(file: netCDF4.Dataset, path: Path) -> Timing | None:
    """`time` is in single precision, so the days and milliseconds or the text are better."""
    if "Itime2" in file.variables and (days := cf_timing(file, path, "Itime")):
        dimension, clock = days
        if "Itime" in file.variables and file["Itime2"].shape == clock.readings.shape:
            readings = clock.readings + file["Itime2"][:] / (1000 * DAY_S)
            return dimension, replace(clock, readings=readings, unit="days")
    timing = cf_timing(file, path)
    if "Times" in file.variables and not (timing and timing[1].readings.dtype == "f8"):
        with suppress(ValueError, TypeError):  # a run without dates leaves the text blank
            text = file["Times"][:]
            lines = netCDF4.chartostring(text) if text.ndim == 2 else text
            seconds = np.array([to_seconds(parse_time(line)) for line in lines])
            return file["Times"].dimensions[0], Clock(path, seconds, "s", Origin(1970, 1, 1))
    return timing


def _depth_mean(catalogue: Catalogue, listed: Listed, values: Field) -> Field | None:
    shares = _shares(catalogue)
    if shares is None or shares.shape[-1] != values.layers:
        return None
    if values.place == CELL and shares.ndim == 2:
        shares = shares[positions(listed, listed.cells)].mean(axis=1)
    return derived(partial(layer_mean, thickness=shares), values)


def _shares(catalogue: Catalogue) -> Floats | None:
    """Each layer's share of the depth, by node; None unless the layers fill the column."""
    if "siglev" in catalogue:
        levels = catalogue.field("siglev").at(0)
    elif "siglay" in catalogue:  # each layer's middle lies halfway between its levels
        middles = catalogue.field("siglay").at(0).T
        found = [0 * middles[0]]
        for middle in middles:
            found.append(2 * middle - found[-1])
        levels = np.array(found).T
    else:
        return None
    shares = np.abs(np.diff(levels))
    return shares if np.allclose(shares.sum(axis=-1), 1, atol=0.01) else None


def _turn_to_compass(source: Source, listed: Listed) -> None:
    """The file's own two pairs of coordinates show how its plane is turned, whatever it is.

    Mercator's map has east along its real axis, and one conformal map is an analytic function
    of another. The argument of that function's derivative is the angle from east to x.
    """
    if not {"u", "v"} <= source.fields.keys():
        return
    x, y = map(source.catalogue.constant, _PLANE)
    plane = (x - x.mean() + 1j * (y - y.mean())) / max(np.ptp(x), np.ptp(y))
    longitudes = (listed.x - listed.x[0] + 180) % 360 - 180
    mercator = np.radians(longitudes) + 1j * np.arcsinh(np.tan(np.radians(listed.y)))
    u, v = source.fields["u"], source.fields["v"]
    places = plane[positions(listed, listed.cells)].mean(axis=1) if u.place == CELL else plane
    slope = np.polyval(np.polyder(np.polyfit(plane, mercator, 2)), places)
    cos, sin = np.cos(np.angle(slope)), np.sin(np.angle(slope))
    source.fields["u"] = derived(lambda along, across: cos * along - sin * across, u, v)
    source.fields["v"] = derived(lambda along, across: sin * along + cos * across, u, v)
