"""The two-dimensional mesh in another program's UGRID file."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing
from spatfall.core.units import conversion
from spatfall.formats.gis.projection import LON_LAT
from spatfall.hydro.mesh.assembly import Listed

# Standard names, then the variable names that models use, with the way that each counts.
BEDS = {
    "sea_floor_depth_below_geoid": "down",
    "sea_floor_depth_below_mean_sea_level": "down",
    "sea_floor_depth_below_reference_ellipsoid": "down",
    "sea_floor_depth": "down",
    "depth below geoid": "down",
    "bedrock_altitude": "up",
    "altitude": "up",
    "depth": "down",
    "bathymetry": "down",
    "bed_level": "up",
    "elevation": "up",
}


def read_ugrid(file: netCDF4.Dataset, path: Path) -> Listed:
    meshes = [
        variable
        for variable in file.variables.values()
        if _said(variable, "cf_role") == "mesh_topology"
        and _said(variable, "face_node_connectivity")
    ]
    if len(meshes) != 1:
        cause = f"it holds {len(meshes)} UGRID meshes with faces"
        raise InputError(cause, "Give a file with one.", path)
    names = [*_said(meshes[0], "node_coordinates").split()[:2], meshes[0].face_node_connectivity]
    if len(names) < 3 or any(name not in file.variables for name in names):
        raise InputError(f"its mesh needs {listing(names)}", "Export it again.", path)
    x, y, corners = (file[name] for name in names)
    if _is_northing(x):
        x, y = y, x
    if x.ndim != 1 or x.shape != y.shape or corners.ndim != 2:
        raise InputError(f"{listing(names)} do not fit one another", "Export it again.", path)

    table, first = _values(corners), int(getattr(corners, "start_index", 0))
    is_transposed = corners.dimensions[1] == _said(meshes[0], "face_dimension")
    rows = (table.T if is_transposed else table).tolist()
    cells = [[int(node) - first + 1 for node in row if node >= first] for row in rows]
    listed = Listed(path, np.arange(1, len(x) + 1), _values(x), _values(y), None, [*cells], "down")
    listed.crs = _crs(file, x)
    _find_bed(file, listed, x.dimensions, corners.dimensions[is_transposed])
    return listed


def _find_bed(file: netCDF4.Dataset, listed: Listed, nodes: tuple[str, ...], faces: str) -> None:
    for dimensions in (nodes, (faces,)):
        for known, positive in BEDS.items():
            for name, variable in file.variables.items():
                labels = (_said(variable, "standard_name"), name.lower())
                if variable.dimensions != dimensions or known not in labels:
                    continue
                unit = _said(variable, "units") or "m"
                if not (metres := conversion(unit, "m")):
                    raise InputError(f"{name} is in '{unit}'", "Convert it to metres.", listed.path)
                values = _values(variable) * metres[0]
                if np.isfinite(values).any():
                    listed.bed = values if dimensions == nodes else _to_nodes(values, listed)
                    listed.positive = _said(variable, "positive").lower() or positive
                    return


def _to_nodes(by_cell: Floats, listed: Listed) -> Floats:
    nodes = np.concatenate([*listed.cells]).astype(int).clip(1, len(listed.x)) - 1
    values = np.repeat(by_cell, [len(cell) for cell in listed.cells])
    counts = np.bincount(nodes, minlength=len(listed.x))
    return np.bincount(nodes, values, len(listed.x)) / counts.clip(1)


def _crs(file: netCDF4.Dataset, x: Any) -> str | None:
    if _said(x, "standard_name") == "longitude" or _said(x, "units").startswith("degree"):
        return LON_LAT
    return stated_crs(
        {name: _said(variable, name) for name in variable.ncattrs()}
        for variable in file.variables.values()
    )


def stated_crs(variables: Iterable[Mapping[str, str]]) -> str | None:
    """From the first variable whose attributes name one."""
    for said in variables:
        code = (said.get("epsg") or said.get("EPSG_code", "")).upper().removeprefix("EPSG:")
        if code.isdecimal() and int(code):
            return f"EPSG:{code}"
        if text := said.get("crs_wkt") or said.get("spatial_ref"):
            return text
    return None


def _is_northing(variable: Any) -> bool:
    return _said(variable, "standard_name") in ("latitude", "projection_y_coordinate")


def _values(variable: Any) -> Floats:
    return np.ma.filled(variable[:].astype(float), np.nan)


def _said(variable: Any, attribute: str) -> str:
    return str(variable.getncattr(attribute)).strip() if attribute in variable.ncattrs() else ""
