"""ANUGA's .sww: stage and momentum at points that are measured from a corner."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.times import DAY_S
from spatfall.hydro.importing.catalogue import Catalogue
from spatfall.hydro.importing.clock import Origin
from spatfall.hydro.importing.fields import derived, shallow
from spatfall.hydro.importing.netcdf import Timing, cf_timing, read_headers, said
from spatfall.hydro.importing.source import Source, even_weights, listed_mesh
from spatfall.hydro.importing.units import FLUX, LENGTH
from spatfall.hydro.mesh.assembly import positions
from spatfall.hydro.mesh.readers.lines import leading_numbers
from spatfall.hydro.settings.importing import ImportSettings

_CORNER = "corner"
_LEAST_DATE_S = 366 * DAY_S  # a smaller starttime is the length of an earlier run, not a date
_UTM_CODES = {("wgs84", "northern"): 32600, ("wgs84", "southern"): 32700}


def recognises(file: netCDF4.Dataset) -> bool:
    return "volumes" in file.variables and "number_of_points" in file.dimensions


def read(paths: Sequence[Path], settings: ImportSettings) -> Source:
    header = read_headers(paths, _timing)
    catalogue, about = Catalogue(header.variables, settings), header.attributes
    listed = listed_mesh(catalogue, "x", "y", "volumes", "number_of_volumes")
    source = Source("ANUGA", catalogue, listed)
    if len(listed.x) == 3 * len(listed.cells) > 3:
        _merge_corners(source)
    listed.x = listed.x + _number(about.get("xllcorner", ""))
    listed.y = listed.y + _number(about.get("yllcorner", ""))
    listed.crs = _crs(about)

    source.take("water_level", "stage")
    if name := catalogue.find("depth", "elevation", "z"):
        source.fields["depth"] = derived(np.negative, source.plain(name, LENGTH))
    source.take("salinity", "salinity")
    source.take("temperature", "temperature")
    if {"water_level", "depth"} <= source.fields.keys():
        source.column = derived(np.add, source.fields["water_level"], source.fields["depth"])
        _take_currents(source)
    if "stage_c" in catalogue and "elevation_c" in catalogue:
        # Values at points are extrapolated from the cells', and can show water on dry ground.
        stage, bed = (catalogue.field(name, LENGTH) for name in ("stage_c", "elevation_c"))
        source.dry.append(shallow(derived(np.subtract, stage, bed), source.dry_depth_m))
    return source


def _timing(file: netCDF4.Dataset, path: Path) -> Timing | None:
    if not (timing := cf_timing(file, path)):
        return None
    dimension, clock = timing
    start_s = _number(said(file, "starttime"))
    if abs(start_s) < _LEAST_DATE_S:
        return dimension, replace(clock, readings=clock.readings + start_s, unit="s")
    return dimension, replace(clock, unit="s", origin=Origin(1970, 1, 1, start_s))


def _number(text: str) -> float:
    return [*leading_numbers(text), 0.0][0]


def _crs(about: Mapping[str, str]) -> str | None:
    """A zone needs its hemisphere. The false northing is a default, so it is no clue."""
    if code := int(_number(about.get("epsg", ""))):
        return f"EPSG:{code}"
    zone = int(_number(about.get("zone", "")))
    base = _UTM_CODES.get((about.get("datum", "wgs84").lower(), about.get("hemisphere", "")))
    return f"EPSG:{base + zone}" if base and 1 <= zone <= 60 else None


def _merge_corners(source: Source) -> None:
    """Without smoothing, each triangle has points of its own."""
    listed = source.listed
    assert listed
    _, firsts, groups = np.unique(listed.x + 1j * listed.y, return_index=True, return_inverse=True)
    kept = np.sort(firsts)
    nodes = np.searchsorted(kept, firsts[groups])
    listed.cells = (nodes[positions(listed, listed.cells)] + 1).tolist()
    listed.x, listed.y, listed.numbers = listed.x[kept], listed.y[kept], listed.numbers[: len(kept)]
    source.catalogue.places["number_of_points"] = _CORNER
    source.weights[_CORNER] = even_weights(nodes, np.arange(len(nodes)), (len(kept), len(nodes)))


def _take_currents(source: Source) -> None:
    def speed(momentum: Floats, column: Floats) -> Floats:
        return momentum / np.where(column > source.dry_depth_m, column, np.inf)

    assert source.column
    for quantity, usual in (("u", "xmomentum"), ("v", "ymomentum")):
        if name := source.catalogue.find(quantity, usual):
            momentum = source.plain(name, FLUX)
            source.fields[quantity] = derived(speed, momentum, source.column)
