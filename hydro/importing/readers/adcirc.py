"""ADCIRC's NetCDF output: fort.63.nc for the level and fort.64.nc for the currents."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np

from spatfall.core.errors import InputError
from spatfall.hydro.importing.catalogue import Catalogue
from spatfall.hydro.importing.clock import parse_origin
from spatfall.hydro.importing.netcdf import Timing, cf_timing, read_headers, said
from spatfall.hydro.importing.source import Source, degrees_crs, listed_mesh
from spatfall.hydro.mesh.readers.adcirc import wall_notes
from spatfall.hydro.settings.importing import ImportSettings


def recognises(file: netCDF4.Dataset) -> bool:
    return {"x", "y", "element"} <= file.variables.keys()


def read(paths: Sequence[Path], settings: ImportSettings) -> Source:
    header = read_headers(paths, _timing)
    catalogue = Catalogue(header.variables, settings)
    listed = listed_mesh(catalogue, "x", "y", "element", "nele")
    if header.attributes.get("ics") != "1":  # Cartesian, whatever the coordinates are called
        listed.crs = degrees_crs(catalogue, "x", listed)
    source = Source("ADCIRC", catalogue, listed)
    # A mesh with no open boundary has no such variables; one cut from a larger has neither kind.
    source.marks_boundaries = "nbdv" in catalogue or "nbvv" in catalogue
    if "nbdv" in catalogue:
        listed.open_boundaries = _open_boundaries(catalogue)
    if "ibtype" in catalogue:
        listed.notes += wall_notes(set(catalogue.constant("ibtype").astype(int)), listed.path)
    source.take("depth", "depth")
    source.take("water_level", "zeta")
    source.take_currents(("u-vel", "v-vel"))
    source.take("salinity")
    source.take("temperature")
    return source


def _timing(file: netCDF4.Dataset, path: Path) -> Timing | None:
    if not (timing := cf_timing(file, path)):
        return None
    dimension, clock = timing
    base_date = said(file["time"], "base_date") if "time" in file.variables else ""
    origin = clock.origin or parse_origin(base_date)
    return dimension, replace(clock, unit=clock.unit or "seconds", origin=origin)


def _open_boundaries(catalogue: Catalogue) -> list[Sequence[int]]:
    """Listed end to end; or, in older files, as a padded table."""
    nodes = np.nan_to_num(catalogue.constant("nbdv")).astype(int)
    sizes = np.nan_to_num(catalogue.constant("nvdll")).astype(int).ravel()
    if nodes.ndim == 2:
        rows = nodes if next(iter(catalogue["nbdv"].sizes)) == "nope" else nodes.T
        nodes = np.concatenate([row[:size] for row, size in zip(rows, sizes, strict=False)])
    if len(nodes) != sizes.sum():
        cause = "its open boundaries (nbdv) do not match their sizes (nvdll)"
        raise InputError(cause, "Make the file again.", catalogue["nbdv"].path)
    return [part.tolist() for part in np.split(nodes, np.cumsum(sizes)[:-1]) if len(part)]
