"""Reef outlines from a GIS file or a table."""

import hashlib
from collections import defaultdict
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, in_file, listing, suggestion
from spatfall.formats.gis.area_columns import ADD_AREAS_REMEDY, area_columns, reef_areas_m2
from spatfall.formats.gis.positions import table_points
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.recognition import is_gis
from spatfall.formats.gis.shapes import layer_names, read_layer
from spatfall.formats.settings import ReefSettings
from spatfall.formats.tables.table import Table, read_table
from spatfall.formats.text.compression import is_workbook, read_bytes

_UNIT_CIRCLE = shapely.Point(0, 0).buffer(1, quad_segs=8)

Outlines = dict[str, shapely.Geometry]
"""Polygons in plane metres, by reef name, in the study's order."""
_NamedShapes = list[tuple[str, shapely.Geometry]]
_NamedPolygons = list[tuple[str, list[shapely.Polygon]]]


def read_reefs(settings: ReefSettings, projection: Projection) -> Outlines:
    """Read each reef's outline in the study's plane, by name."""
    with in_file(settings.file):
        read = _from_gis if is_gis(settings.file) else _from_table
        named = [(name, _polygons(name, shape)) for name, shape in read(settings, projection)]
        _refuse_invalid(named, projection)
        outlines = _join_parts(named, settings)
    return rename_reefs(outlines, settings.rename)


def read_reef_table(settings: ReefSettings) -> Table:
    """Read a reefs' file that is a table, with the sheet and decimal mark that are set."""
    if settings.layer and not is_workbook(settings.file):
        raise InputError("has no effect on a table", "Remove it.", key="layer")
    digest = hashlib.sha256(read_bytes(settings.file)).digest()
    return _parsed(settings.file, settings.layer, digest).with_decimal_mark(settings.decimal_mark)


@lru_cache(maxsize=1)
def _parsed(path: Path, sheet: str | None, digest: bytes) -> Table:
    """Parse a table once for its positions, its outlines and its notes, until its bytes change."""
    return read_table(path, sheet=sheet)


def reef_notes(settings: ReefSettings) -> list[str]:
    """Return notes on an assumed area, and on what was left out of a table, such as its total."""
    notes = [] if is_gis(settings.file) else [*read_reef_table(settings).notes]
    if settings.point_area_m2:
        notes.append(f"each point is assumed to cover {settings.point_area_m2:,.10g} m².")
    return [f"{settings.file.name}: {note}" for note in notes]


def _from_gis(settings: ReefSettings, projection: Projection) -> _NamedShapes:
    """Read a GIS file's reefs. A polygon's area is its own, and a point becomes a circle."""
    if settings.layer is None and len(layers := layer_names(settings.file)) > 1:
        cause = f"the file holds {len(layers)} layers of shapes ({listing(layers)})"
        raise InputError(cause, "Set layer to the one of reefs.")
    layer = read_layer(settings.file, settings.layer)
    if settings.decimal_mark:
        raise InputError("has effect only on a table", "Remove it.", key="decimal_mark")
    names = reef_names(layer.fields, settings)
    rows, every_shape = _chosen_rows(names, settings), layer.in_plane(settings.crs, projection)
    names, shapes = [names[row] for row in rows], [every_shape[row] for row in rows]
    points = [at for at, shape in enumerate(shapes) if _is_one_point(shape)]
    if (settings.area_field or settings.point_area_m2) and not points:
        key = "area_field" if settings.area_field else "point_area_m2"
        raise InputError("has no effect on polygons", "Remove it.", key=key)
    if points:
        fields = layer.fields.select_rows([rows[at] for at in points])
        areas = reef_areas_m2(fields, [names[at] for at in points], settings)
        if areas is None:
            cause = f"reef '{names[points[0]]}' is a Point, which has no area"
            raise InputError(cause, f"Remove it, draw it as a polygon, {ADD_AREAS_REMEDY}.")
        for at, area in zip(points, areas, strict=True):
            shapes[at] = _circle(shapely.get_coordinates(shapes[at])[0], area)
    return list(zip(names, shapes, strict=True))


def _from_table(settings: ReefSettings, projection: Projection) -> _NamedShapes:
    """Read a table's reefs: a row for each centre with its area, or for each corner in order."""
    table, names = chosen_reefs(read_reef_table(settings), settings)
    points = np.column_stack(table_points(table, settings.crs, projection))
    rows_of = defaultdict(list)
    for row, name in enumerate(names):
        rows_of[name].append(row)
    # A GIS that exports corners repeats the reef's area beside each.
    written = [table.numbers(column.heading) for column in area_columns(table)[:1]]
    are_corners = all(
        len(rows) > 2 and not any(np.ptp(each[rows]) for each in written)
        for rows in rows_of.values()
    )
    states_areas = settings.area_field or settings.point_area_m2
    may_be_centres = not are_corners or states_areas or settings.same_name == "join"
    if may_be_centres and (areas := reef_areas_m2(table, names, settings)) is not None:
        return list(zip(names, map(_circle, points, areas), strict=True))

    for name, rows in rows_of.items():
        if len(rows) < 3:
            cause = f"reef '{name}' has fewer than three corners, and no area in a stated unit"
            raise table.error(rows[0], cause, f"List its corners in order, {ADD_AREAS_REMEDY}.")
    return [(name, shapely.Polygon(points[rows])) for name, rows in rows_of.items()]


def reef_names(table: Table, settings: ReefSettings) -> list[str]:
    """Return the name of the reef on each row; its number from 1, if there are no names."""
    field = settings.name_field
    if field is None or (not table.header and "name_field" not in settings.model_fields_set):
        return [str(number) for number in range(1, len(table.rows) + 1)]
    if (column := table.find(field)) is None:
        choices = suggestion(field, table.header) if table.header else "The file has no fields."
        remedy = f"{choices} With null, the reefs are numbered."
        raise InputError(f"there is no field '{field}'", remedy, key="name_field")
    names = table.text(column)
    if "" in names:
        row = names.index("")
        raise table.error(row, f"reef number {row + 1} has no name", "Name it.")
    return names


def chosen_reefs(table: Table, settings: ReefSettings) -> tuple[Table, list[str]]:
    """Return the rows of a table that `only` and `leave_out` keep, and the reef of each."""
    names = reef_names(table, settings)
    rows = _chosen_rows(names, settings)
    if len(rows) == len(names):
        return table, names
    return table.select_rows(rows), [names[row] for row in rows]


def _chosen_rows(names: list[str], settings: ReefSettings) -> list[int]:
    key, listed = ("only", settings.only) if settings.only else ("leave_out", settings.leave_out)
    known = dict.fromkeys(names)
    if unknown := [name for name in listed if name not in known]:
        cause = "no reef is called " + listing(f"'{name}'" for name in unknown)
        raise InputError(cause, suggestion(unknown[0], known), key=key)
    rows = [row for row, name in enumerate(names) if (name in listed) == (key == "only")]
    if names and not rows:
        raise InputError("it leaves no reef", "Name fewer.", key=key)
    return rows


def _is_one_point(shape: shapely.Geometry) -> bool:
    return shapely.get_num_coordinates(shape) == 1


def _circle(centre: Floats, area_m2: float) -> shapely.Geometry:
    radius = np.sqrt(area_m2 / _UNIT_CIRCLE.area)
    return shapely.transform(_UNIT_CIRCLE, lambda points: centre + radius * points)


def _polygons(name: str, shape: shapely.Geometry) -> list[shapely.Polygon]:
    """Return a shape's polygons, without the stray lines and points that clipping leaves."""
    parts = [shape]
    while any(hasattr(part, "geoms") for part in parts):
        parts = list(shapely.get_parts(parts))
    polygons = [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
    if not polygons:
        cause = f"reef '{name}' is a {shape.geom_type}, which has no area"
        raise InputError(cause, "Give polygons, or one point a reef with its area.")
    return polygons


def _refuse_invalid(named: _NamedPolygons, projection: Projection) -> None:
    """Refuse invalid polygons: a repair would have to guess which side of a crossing is reef."""
    faults = []
    for name, polygons in named:
        for polygon in (polygon for polygon in polygons if not polygon.is_valid):
            reason, _, place = shapely.is_valid_reason(polygon).rstrip("]").partition("[")
            where = projection.format_position(*map(float, place.split()[:2]))
            faults.append(f"the outline of reef '{name}' is broken ({reason.lower()} at {where})")
    if faults:
        remedy = "Redraw it so that it does not cross itself, with any holes inside it."
        raise InputError(listing(faults, 5), remedy)


def _join_parts(named: _NamedPolygons, settings: ReefSettings) -> Outlines:
    """Unite each reef's parts, so that ground under two of them counts once."""
    parts: dict[str, list[shapely.Polygon]] = {}
    repeated = []
    for name, polygons in named:
        if name in parts:
            repeated.append(name)
        parts.setdefault(name, []).extend(polygons)
    if repeated and settings.same_name == "error":
        raise InputError(
            f"more than one reef is called {listing(dict.fromkeys(repeated))}",
            "Choose another name_field, or set same_name: join if they are parts of one reef.",
        )
    return {
        name: shapely.union_all(polygons) if len(polygons) > 1 else polygons[0]
        for name, polygons in parts.items()
    }


def rename_reefs(outlines: Outlines, rename: dict[str, str]) -> Outlines:
    """Rename reefs by `rename`, putting those first and in its order."""
    for old in rename:
        if old not in outlines:
            raise InputError(f"no reef is called '{old}'", suggestion(old, outlines), key="rename")
    order = [*rename, *(name for name in outlines if name not in rename)]
    renamed = {rename.get(name, name): outlines[name] for name in order}
    if len(renamed) < len(outlines):
        raise InputError("two reefs would share a name", "Give each its own.", key="rename")
    return renamed
