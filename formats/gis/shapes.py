"""Geometry from GIS files, and points from tables."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from spatfall.core import limits
from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, in_file, listing, suggestion
from spatfall.core.versions import check_version
from spatfall.formats.gis.projection import LOCAL, LON_LAT, Projection
from spatfall.formats.tables.delimited import tidy_cell
from spatfall.formats.tables.quantities import find_quantity, quantity_column
from spatfall.formats.tables.table import Table
from spatfall.formats.text.compression import ZIP, decompressed, head, zip_members
from spatfall.formats.text.reading import is_json, parse_json, read_start, read_text

_GIS_SUFFIXES = {".geojson", ".json", ".shp", ".gpkg"}
_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3"

_GdalSources = dict[str, tuple[str | bytes, int]]
"""What GDAL is to open for each layer, and the layer's index in that."""


@dataclass(frozen=True)
class Layer:
    """One layer of a GIS file: its shapes and their attributes."""

    path: Path
    shapes: list[shapely.Geometry]
    fields: Table
    """The attribute table, with a row for each shape."""
    crs: str | None
    """The coordinate system that the file states, if any."""

    def source_crs(self, given: str | None, projection: Projection | None = None) -> str:
        """Return the user's system, else the file's. Beside a local mesh, GeoJSON is local too."""
        if given:
            return given
        if projection and projection.crs is None and self.crs in (None, LON_LAT, "EPSG:4979"):
            return LOCAL
        if self.crs is None:
            raise InputError("the file states no coordinate system", "Set crs.", self.path)
        return self.crs

    def in_plane(self, given_crs: str | None, projection: Projection) -> list[shapely.Geometry]:
        """Return the shapes in the study's plane (m). `given_crs` overrides the file's system."""
        crs = self.source_crs(given_crs, projection)
        with in_file(self.path):
            to_plane = partial(projection.from_crs, crs)
            return list(shapely.transform(self.shapes, to_plane, interleaved=False))


def is_gis(path: Path) -> bool:
    """Tell a GIS file by its content; or by its suffix, so that a damaged one is still one."""
    return path.suffix.lower() in _GIS_SUFFIXES or gis_format(path) is not None


def gis_format(path: Path) -> str | None:
    """Name a file's GIS format from its content; None if it has none."""
    if _starts_with(path, _SHAPEFILE, _GEOPACKAGE):
        return "shapefile" if _starts_with(path, _SHAPEFILE) else "GeoPackage"
    if _starts_with(path, ZIP):
        return "zipped shapefile" if _zipped_shapefiles(path) else None
    is_geojson = is_json(path) and re.search('"(features|coordinates)"', read_start(path))
    return "GeoJSON" if is_geojson else None


def layer_names(path: Path) -> list[str]:
    """List the layers of a GIS file that hold shapes."""
    with _opened_for_gdal(path) as plain:
        return list(_gdal_sources(path, plain))


def read_layer(path: Path, name: str | None = None) -> Layer:
    """Read one layer of a GIS file. A file with only one needs no `name`."""
    with _opened_for_gdal(path) as plain:
        sources = _gdal_sources(path, plain)
        if name is None and len(sources) > 1:
            cause = f"the file holds {len(sources)} layers of shapes ({listing(sources)})"
            raise InputError(cause, "Export the one that you mean.", path)
        if name is not None and name not in sources:
            cause = f"there is no layer '{name}'"
            raise InputError(cause, suggestion(name, sources), path, key="layer")
        source, index = sources[name or next(iter(sources))]
        meta, _, shapes, columns = pyogrio.raw.read(source, layer=index, force_2d=True)
        geometries = list(shapely.from_wkb(shapes, on_invalid="fix"))
    if not geometries:
        raise InputError("the file holds no shapes", "Export it again.", path)
    for number, shape in enumerate(geometries, start=1):
        if shape is None or shape.is_empty:
            remedy = "Draw or remove it. Its coordinates must be numbers, without quotes."
            raise InputError(f"feature {number} has no shape", remedy, path)
    rows = [[_as_text(column[at]) for column in columns] for at in range(len(geometries))]
    fields = Table(path, list(map(str, meta["fields"])), rows, lines=[0] * len(rows))
    return Layer(path, geometries, fields, meta["crs"])


def position_columns(table: Table) -> tuple[str, str, bool] | None:
    """Find the two columns of a table's points, and whether they are longitude and latitude."""
    lon = find_quantity(table, "lon", "longitude", "long", "lng") or _sole_column_with(
        table, "longitude"
    )
    if lon:
        lat = (
            find_quantity(table, "lat")
            or _sole_column_with(table, "latitude")
            or table.column("latitude")
        )
        return lon, lat, True
    x = find_quantity(table, "x", "easting")
    return (x, quantity_column(table, "y", "northing"), False) if x else None


def table_points(table: Table, crs: str | None, projection: Projection) -> tuple[Floats, Floats]:
    """Read a table's lon and lat, or x and y, as x and y in the study's plane (m)."""
    if (columns := position_columns(table)) is None:
        remedy = f"Call two of these lon and lat, or x and y: {listing(table.header)}."
        raise InputError("no columns give positions", remedy, table.path)
    first, second, is_lon_lat = columns
    if crs is None and not is_lon_lat and projection.crs is not None:
        raise InputError("x and y are in no stated coordinate system", "Set crs.", table.path)
    x, y = (table.numbers(column, complete=True) for column in (first, second))
    with in_file(table.path):
        return projection.from_crs(crs or (LON_LAT if is_lon_lat else LOCAL), x, y)


def _sole_column_with(table: Table, word: str) -> str | None:
    found = [column for column in table.header if word in column.lower()]
    return found[0] if len(found) == 1 else None


@contextmanager
def _opened_for_gdal(path: Path) -> Iterator[Path]:
    """Yield the decompressed file, and turn GDAL's errors into ours."""
    try:
        with decompressed(path, limits.TEXT_BYTES) as plain, warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's asides; shapes are checked
            yield plain
    except (DataLayerError, DataSourceError, shapely.errors.GEOSException, UnicodeError):
        remedy = "Give GeoJSON, a GeoPackage, or a shapefile with its .shx and .dbf."
        raise InputError("the file cannot be read as shapes", remedy, path) from None
    except UnboundLocalError:  # pyogrio's answer to a .prj that is not text
        raise InputError("its coordinate system is damaged", "Export it again.", path) from None


def _gdal_sources(path: Path, plain: Path) -> _GdalSources:
    sources: _GdalSources
    if _starts_with(path, ZIP):
        sources = {
            str(member.with_suffix("")): (f"/vsizip/{{{plain}}}/{member}", 0)
            for member in _zipped_shapefiles(path)
        }
    else:
        source = str(plain) if _starts_with(path, _SHAPEFILE, _GEOPACKAGE) else _checked_json(path)
        listed = enumerate(pyogrio.list_layers(source))
        sources = {name: (source, index) for index, (name, kind) in listed if kind}
    if not sources:
        remedy = "Give GeoJSON, a GeoPackage, or a shapefile, which may be zipped."
        raise InputError("the file holds no shapes", remedy, path)
    return sources


def _zipped_shapefiles(path: Path) -> list[PurePosixPath]:
    return [each for each in zip_members(path) if each.suffix.lower() == ".shp"]


def _starts_with(path: Path, *signatures: bytes) -> bool:
    return head(path, 16).startswith(signatures)


def _checked_json(path: Path) -> bytes:
    """Return GeoJSON as UTF-8, and refuse what GDAL would skip or fetch over the network."""
    text = read_text(path)
    content = parse_json(text, path, "GeoJSON")
    if isinstance(content, dict) and "spatfall_format" in content:  # a report's reefs.geojson
        check_version("reefs geojson", content["spatfall_format"], path)
    if not isinstance(content, dict) or not {"features", "geometry", "coordinates"} & set(content):
        raise InputError("this JSON holds no shapes", "Export it as GeoJSON.", path)
    features = content.get("features")
    for number, feature in enumerate(features if isinstance(features, list) else [], start=1):
        if not isinstance(feature, dict) or feature.get("type") != "Feature":  # GDAL would skip it
            raise InputError(f'feature {number} lacks "type": "Feature"', "Correct it.", path)
    stated = content.get("crs")
    if isinstance(stated, dict) and str(stated.get("type")).lower() not in ("name", "epsg"):
        # GDAL would follow a link over the network.
        raise InputError("its crs is a link", "Remove it from the file and set crs.", path)
    return text.encode()


def _as_text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else tidy_cell(unicodedata.normalize("NFC", str(value)))
