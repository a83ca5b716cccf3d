"""D-Flow FM's map files, and any other UGRID file with values at nodes, in cells or on edges."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing
from spatfall.hydro.importing.catalogue import Catalogue, Stored
from spatfall.hydro.importing.fields import CELL, EDGE, NODE, Field, constant, derived
from spatfall.hydro.importing.netcdf import read_headers, said
from spatfall.hydro.importing.source import (
    Source,
    degrees_crs,
    even_weights,
    layer_mean,
    level_mean,
    listed_mesh,
    node_indices,
)
from spatfall.hydro.importing.units import LENGTH
from spatfall.hydro.mesh.readers.foreign_ugrid import BEDS, stated_crs
from spatfall.hydro.mesh.readers.lines import leading_numbers
from spatfall.hydro.settings.importing import ImportSettings

# D-Flow's names without the mesh's prefix, then standard names, then other models' names.
_LEVELS = (
    "s1",
    "sea_surface_height",
    "sea_surface_height_above_geoid",
    "sea_surface_height_above_mean_sea_level",
    "sea_surface_elevation",
    "water_surface_height_above_reference_datum",
    "water_level",
    "zeta",
    "eta",
)
_COLUMNS = ("waterdepth", "sea_floor_depth_below_sea_surface")
_CURRENTS = (
    ("ucxa", "ucya"),
    ("ucx", "ucy"),
    ("barotropic_eastward_sea_water_velocity", "barotropic_northward_sea_water_velocity"),
    ("barotropic_sea_water_x_velocity", "barotropic_sea_water_y_velocity"),
    ("eastward_sea_water_velocity", "northward_sea_water_velocity"),
    ("sea_water_x_velocity", "sea_water_y_velocity"),
    ("u", "v"),
)
_SALINITIES = ("sa1", "sea_water_salinity", "sea_water_practical_salinity", "salinity")
_TEMPERATURES = ("tem1", "sea_water_temperature", "sea_water_potential_temperature", "temperature")
_BEDS = {"node_z": "up", "flowelem_bl": "up", **BEDS}


def recognises(file: netCDF4.Dataset) -> bool:
    return any(said(each, "face_node_connectivity") for each in file.variables.values())


def read(paths: Sequence[Path], settings: ImportSettings) -> Source:
    header = read_headers(paths)
    catalogue = Catalogue(header.variables, settings)
    is_d_flow = "d-flow" in header.attributes.get("source", "").lower()
    source = Source("D-Flow FM" if is_d_flow else "UGRID", catalogue, None)
    mesh = _take_mesh(source)
    called = partial(_called, catalogue, mesh)

    source.take("water_level", *called(*_LEVELS))
    if name := catalogue.find("water_depth", *called(*_COLUMNS)):
        source.column = source.plain(name, LENGTH)
    _take_bed(source, mesh)
    mean = partial(_depth_mean, source, mesh)
    pairs = [pair for u, v in _CURRENTS for pair in zip(called(u), called(v), strict=False)]
    pairs.sort(key=lambda pair: len(catalogue[pair[0]].sizes))  # depth means first
    source.take_currents(*pairs, mean=mean)
    if name := catalogue.find("u", *(u for u, _ in pairs)):
        # Early versions of D-Flow say eastward of a current along x.
        source.is_eastward = "eastward" in catalogue[name].said("standard_name") and not is_d_flow
    source.take("salinity", *called(*_SALINITIES), mean=mean)
    source.take("temperature", *called(*_TEMPERATURES), mean=mean)
    return source


def _called(catalogue: Catalogue, mesh: Stored, *labels: str) -> list[str]:
    """The variables on this mesh with those names or standard names, in that order."""
    return [
        stored.name
        for label in labels
        for stored in catalogue.variables
        if catalogue.places.keys() & stored.sizes.keys()
        and label in (stored.said("standard_name"), _short_name(stored, mesh))
    ]


def _short_name(stored: Stored, mesh: Stored) -> str:
    return stored.name.removeprefix(f"{mesh.name}_").lower()


def _take_mesh(source: Source) -> Stored:
    catalogue = source.catalogue
    topologies = [each for each in catalogue.variables if each.said("node_coordinates")]
    meshes = [each for each in topologies if each.said("face_node_connectivity")]
    if len(meshes) != 1 or len(names := meshes[0].said("node_coordinates").split()[:2]) < 2:
        cause = f"the files hold {len(meshes)} whole UGRID meshes with faces"
        raise InputError(cause, "Give files with one.")
    (mesh,), (x, y) = meshes, names
    if others := [each.name for each in topologies if each is not mesh]:
        catalogue.notes.append(f"The one-dimensional network ({listing(others)}) is left out.")
    if catalogue[x].said("standard_name") in ("latitude", "projection_y_coordinate"):
        x, y = y, x
    corners = mesh.said("face_node_connectivity")
    listed = source.listed = listed_mesh(catalogue, x, y, corners, mesh.said("face_dimension"))
    listed.crs = degrees_crs(catalogue, x, listed) or stated_crs(
        each.attributes for each in catalogue.variables
    )
    source.coordinate_unit = catalogue[x].said("units")
    if mesh.said("edge_node_connectivity") in catalogue:
        _take_edges(source, mesh)
    return mesh


def _take_edges(source: Source, mesh: Stored) -> None:
    catalogue, name, nodes = (
        source.catalogue,
        mesh.said("edge_node_connectivity"),
        source.node_count,
    )
    table, dimensions = catalogue.constant(name), list(catalogue[name].sizes)
    if table.shape[-1] != 2:
        table, dimensions = table.T, dimensions[::-1]
    edges = node_indices(catalogue, name, table, nodes) if table.shape[1:] == (2,) else None
    if edges is None or edges.min() < 0 or edges.max() >= nodes:
        raise InputError(f"{name} does not join the mesh's nodes", "Export it again.", mesh.path)
    catalogue.places[dimensions[0]] = EDGE
    source.weights[EDGE] = even_weights(edges, np.arange(edges.size) // 2, (nodes, len(edges)))
    for kinds in _called(catalogue, mesh, "edge_type"):
        meanings = catalogue[kinds].said("flag_meanings").split()
        flags = leading_numbers(catalogue[kinds].said("flag_values").strip("[]"))
        by_meaning = dict(zip(meanings, flags, strict=False))
        if "boundary" in by_meaning:
            # An internal edge on the rim is where the mesh was cut from a larger one.
            passable = [by_meaning.get(meaning, np.nan) for meaning in ("boundary", "internal")]
            source.open_edges = edges[np.isin(catalogue.constant(kinds), passable)]
            source.marks_boundaries = True


def _take_bed(source: Source, mesh: Stored) -> None:
    """At nodes if it is whole there; D-Flow leaves them blank when the cells hold the bed."""
    catalogue = source.catalogue
    ways = {name: way for label, way in _BEDS.items() for name in _called(catalogue, mesh, label)}
    usual = [name for name in ways if not catalogue[name].clock and len(catalogue[name].sizes) == 1]
    given = catalogue.find("depth")
    beds: dict[str, Field] = {}
    for name in [given] if given else usual:
        way = catalogue[name].said("positive").lower() or ways.get(name, "down")
        bed = source.plain(name, LENGTH)
        beds.setdefault(bed.place, derived(np.negative, bed) if way == "up" else bed)
    level = source.fields.get("water_level")
    if level and not source.column and level.place in beds:
        source.column = derived(np.add, level, beds[level.place])
    if not level and source.column and source.column.place in beds:
        source.fields["water_level"] = derived(
            np.subtract, source.column, beds[source.column.place]
        )
    if NODE in beds and CELL in beds and not np.isfinite(by_node := beds[NODE].at(0)).all():
        from_cells = source.on_nodes(beds[CELL].at(0), CELL)
        beds[NODE] = constant(np.where(np.isfinite(by_node), by_node, from_cells))
    if beds:
        source.fields["depth"] = beds.get(NODE) or next(iter(beds.values()))


def _depth_mean(source: Source, mesh: Stored, values: Field) -> Field | None:
    """By the heights of the layers' interfaces: stored, or from sigma and z levels as CF has it."""
    catalogue, level, column = source.catalogue, source.fields.get("water_level"), source.column
    for name in _called(catalogue, mesh, "flowelem_zw"):
        heights = catalogue.field(name, LENGTH)
        if (heights.place, heights.layers) == (values.place, values.layers + 1):
            return derived(lambda each, z: layer_mean(each, np.abs(np.diff(z))), values, heights)
    sigma = _axis(catalogue, mesh, values.layers + 1, "interface_sigma", "ocean_sigma_coordinate")
    z = _axis(catalogue, mesh, values.layers + 1, "interface_z")
    if z is None and sigma is not None:
        return derived(partial(layer_mean, thickness=np.abs(np.diff(sigma))), values)
    if z is not None and level and column and level.place == column.place == values.place:
        limits = [each for each in catalogue.variables if _short_name(each, mesh) == "sigmazdepth"]
        limit = float(catalogue.constant(limits[0].name).max() if limits else -np.nanmax(z))
        thickness = partial(_z_thickness, z, sigma, limit)
        return derived(
            lambda each, *rest: layer_mean(each, thickness(*rest)), values, level, column
        )
    sigma = _axis(catalogue, mesh, values.layers, "layer_sigma", "ocean_sigma_coordinate")
    if z is not None or sigma is None or not np.isfinite(sigma).all():
        return None
    if abs(np.ptp(sigma) - 1) < 0.01 * np.abs(np.diff(sigma)).min(initial=1):  # bed to surface
        return derived(partial(level_mean, heights=np.abs(sigma - sigma[0])), values)
    ends = (-1, 0) if sigma[0] < sigma[-1] else (0, -1)
    halfway = np.r_[ends[0], (sigma[1:] + sigma[:-1]) / 2, ends[1]]
    is_whole = len(sigma) > 1 and (sigma > -1).all() and (sigma < 0).all()
    shares = np.abs(np.diff(halfway))
    return derived(partial(layer_mean, thickness=shares), values) if is_whole else None


def _axis(catalogue: Catalogue, mesh: Stored, size: int, *labels: str) -> Floats | None:
    for stored in catalogue.variables:
        is_named = {stored.said("standard_name"), _short_name(stored, mesh)} & set(labels)
        if is_named and list(stored.sizes.values()) == [size] and not stored.clock:
            values = catalogue.field(stored.name).at(0)
            if np.isfinite(values).any():
                return values
    return None


def _z_thickness(
    z: Floats, sigma: Floats | None, limit: float, level: Floats, column: Floats
) -> Floats:
    """Of fixed layers, perhaps under sigma layers that reach down to the depth `limit`."""
    top, bed = level[:, None], (level - column)[:, None]
    heights = z + 0 * top
    if sigma is not None:
        heights = np.where(np.isfinite(sigma), top + sigma * (top - np.maximum(bed, -limit)), z)
    highest, lowest = (-1, 0) if np.nanmean(np.diff(heights)) > 0 else (0, -1)
    heights[:, highest], heights[:, lowest] = level, level - column
    return np.abs(np.diff(heights.clip(bed, top)))
