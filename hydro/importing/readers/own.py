"""Files in spatfall's own layout: currents_*.nc, and perhaps daily_*.nc beside them."""

from collections.abc import Sequence
from pathlib import Path

import netCDF4
import numpy as np

from spatfall.core.errors import InputError
from spatfall.core.variables import CONSTITUENTS
from spatfall.formats.gis.projection import LOCAL, LON_LAT
from spatfall.hydro.importing.catalogue import Catalogue
from spatfall.hydro.importing.netcdf import opened, read_headers, said
from spatfall.hydro.importing.source import Source, chosen_coordinates, listed_mesh
from spatfall.hydro.settings.importing import ImportSettings

_DEGREES, _PLANE = ("node_lon", "node_lat"), ("node_x", "node_y")


def recognises(file: netCDF4.Dataset) -> bool:
    """Another program may write the layout, but then the names must be ours throughout."""
    names = file.variables.keys()
    is_ours = "spatfall_format" in file.ncattrs() or {"depth", "water_level"} <= names
    return is_ours and {*_PLANE, "face_nodes"} <= names


def read(paths: Sequence[Path], settings: ImportSettings) -> Source:
    daily = [path for path in paths if _is_daily(path)]
    currents = [path for path in paths if path not in daily]
    source = _read_one_kind(currents or daily, settings)
    if not currents:
        cause = "daily means have no tide in them, so they cannot carry larvae"
        source.refusals.append(InputError(cause, "Add the files currents_*.nc.", daily[0]))
    elif daily:
        if settings.first_record:
            cause = "has no one meaning for currents and daily means"
            raise InputError(cause, "Leave the daily files out.", key="first_record")
        means = _read_one_kind(daily, settings)
        if means.node_count != source.node_count:
            cause = f"it is on another mesh than {currents[0].name}"
            raise InputError(cause, "Give the files of one run.", daily[0])
        source.daily = {name: field for name, field in means.fields.items() if name != "depth"}
        source.catalogue.faults += means.catalogue.faults
        source.catalogue.notes += means.catalogue.notes
    return source


def _is_daily(path: Path) -> bool:
    with opened(path) as file:
        return said(file, "spatfall_kind") == "daily"


def _read_one_kind(paths: Sequence[Path], settings: ImportSettings) -> Source:
    header = read_headers(paths)
    catalogue, about = Catalogue(header.variables, settings), header.attributes
    stated = catalogue["crs"].said("crs_wkt") if "crs" in catalogue else ""
    is_placed = stated and not settings.crs
    names = _PLANE if is_placed else chosen_coordinates(catalogue, _DEGREES, _PLANE)
    listed = listed_mesh(catalogue, *names, "face_nodes", "face")
    listed.crs = LON_LAT if names == _DEGREES else stated or LOCAL
    listed.notes = about.get("mesh_notes", "").splitlines()
    source = Source("spatfall", catalogue, listed, is_seasonal=True)
    source.is_eastward = bool(stated) or _DEGREES[0] in catalogue
    source.marks_boundaries = "spatfall_format" in about or "open_nodes" in catalogue
    if "open_nodes" in catalogue:
        nodes, sizes = (catalogue.constant(f"open_{n}").astype(int) for n in ("nodes", "sizes"))
        listed.open_boundaries = [
            each.tolist() for each in np.split(nodes + 1, sizes.cumsum()[:-1])
        ]
    if "dry_depth_m" in about:
        source.usual_dry_depth_m = float(about["dry_depth_m"])
    for quantity in ("depth", "water_level", *CONSTITUENTS):
        source.take(quantity, quantity)
    source.take_currents(("u", "v"))
    return source
