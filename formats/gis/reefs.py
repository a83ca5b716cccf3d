"""Reef outlines from a GIS file or a table."""

from collections import defaultdict

import numpy as np
import shapely

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, about, in_file, listing, suggestion
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.shapes import is_gis, layer_names, read_layer, table_points
from spatfall.formats.settings import ReefSettings
from spatfall.formats.tables.table import Table, read_table
from spatfall.formats.text.compression import is_workbook

_SQUARE_METRES = {"m2": 1.0, "ha": 10_000.0, "acres": 4046.8564224, "ft2": 0.3048**2}
# The fields whose names tell their unit, with that unit.
_AREA_FIELDS = {f"area_{unit}": unit for unit in _SQUARE_METRES} | {
    "area_sqm": "m2",
    "hectares": "ha",
    "area_ac": "acres",
    "acres": "acres",
    "acreage": "acres",
}
ADD_AREAS = "add a field area_m2, area_ha or area_acres, or set area_field and area_unit"
_LARGEST_KM2 = 10_000
"""About the whole Chesapeake Bay."""
_UNIT_CIRCLE = shapely.Point(0, 0).buffer(1, quad_segs=8)

Outlines = dict[str, shapely.Geometry]
"""Polygons in plane metres, by reef name, in the study's order."""
_Named = list[tuple[str, shapely.Geometry]]
_Parts = list[tuple[str, list[shapely.Polygon]]]


def read_reefs(settings: ReefSettings, projection: Projection) -> Outlines:
    with in_file(settings.file):
        read = _from_gis if is_gis(settings.file) else _from_table
        named = [(name, _polygons(name, shape)) for name, shape in read(settings, projection)]
        _refuse_broken(named, projection)
        outlines = _joined(named, settings)
    return with_new_names(outlines, settings.rename)


def reef_table(settings: ReefSettings) -> Table:
    if settings.layer and not is_workbook(settings.file):
        raise InputError("has no effect on a table", "Remove it.", key="layer")
    return read_table(settings.file, sheet=settings.layer).marked(settings.decimal_mark)


def reef_notes(settings: ReefSettings) -> list[str]:
    """What was left out of a table, such as its total."""
    notes = () if is_gis(settings.file) else reef_table(settings).notes
    return [f"{settings.file.name}: {note}" for note in notes]


def area_column(table: Table, settings: ReefSettings) -> tuple[str, str] | None:
    """Where the areas of centres stand, and their unit."""
    if settings.area_field and settings.area_unit:
        with about("area_field"):
            return table.column(settings.area_field), settings.area_unit
    found = ((table.find(name), unit) for name, unit in _AREA_FIELDS.items())
    return next(((column, unit) for column, unit in found if column), None)


def _from_gis(settings: ReefSettings, projection: Projection) -> _Named:
    """A polygon's area is its own, whatever its fields say; a point is drawn as a circle."""
    if settings.layer is None and len(layers := layer_names(settings.file)) > 1:
        cause = f"the file holds {len(layers)} layers of shapes ({listing(layers)})"
        raise InputError(cause, "Set layer to the one of reefs.")
    layer = read_layer(settings.file, settings.layer)
    if settings.decimal_mark:
        raise InputError("has effect only on a table", "Remove it.", key="decimal_mark")
    names = reef_names(layer.fields, settings)
    shapes = layer.in_plane(settings.crs, projection)
    points = [at for at, shape in enumerate(shapes) if _is_one_point(shape)]
    if settings.area_field and not points:
        raise InputError("has no effect on polygons", "Remove it.", key="area_field")
    for at in points:
        areas = reef_areas_m2(layer.fields.part([at]), [names[at]], settings)
        if areas is None:
            cause = f"reef '{names[at]}' is a Point, which has no area"
            raise InputError(cause, f"Give polygons, {ADD_AREAS}.")
        shapes[at] = _circle(shapely.get_coordinates(shapes[at])[0], areas[0])
    return list(zip(names, shapes, strict=True))


def _from_table(settings: ReefSettings, projection: Projection) -> _Named:
    """One row a reef with its area, drawn as a circle; or one row a corner, in order."""
    table = reef_table(settings)
    names = reef_names(table, settings)
    points = np.column_stack(table_points(table, settings.crs, projection))
    rows_of = defaultdict(list)
    for row, name in enumerate(names):
        rows_of[name].append(row)
    if (areas := reef_areas_m2(table, names, settings)) is not None:
        # A GIS that exports corners repeats the reef's area beside each.
        are_corners = all(len(rows) > 2 and not np.ptp(areas[rows]) for rows in rows_of.values())
        if not are_corners or settings.area_field or settings.same_name == "join":
            return list(zip(names, map(_circle, points, areas), strict=True))

    for name, rows in rows_of.items():
        if len(rows) < 3:
            cause = f"reef '{name}' has fewer than three corners"
            raise table.error(rows[0], cause, f"List its corners in order, {ADD_AREAS}.")
    return [(name, shapely.Polygon(points[rows])) for name, rows in rows_of.items()]


def reef_names(table: Table, settings: ReefSettings) -> list[str]:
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


def reef_areas_m2(table: Table, names: list[str], settings: ReefSettings) -> Floats | None:
    if (found := area_column(table, settings)) is None:
        return None
    column, unit = found
    areas = table.numbers(column)
    for row in np.flatnonzero(areas > _LARGEST_KM2 * 1e6 / _SQUARE_METRES[unit]).tolist():
        cause = f"reef '{names[row]}' would cover over {_LARGEST_KM2:,} km²"
        raise table.error(row, cause, f"Check that {column} is in {unit}.")
    for row in np.flatnonzero(~(areas > 0)).tolist():
        cause = f"the {column} of reef '{names[row]}' is blank or not above 0"
        raise table.error(row, cause, "Correct it, or remove the reef.")
    return areas * _SQUARE_METRES[unit]


def _is_one_point(shape: shapely.Geometry) -> bool:
    return shapely.get_num_coordinates(shape) == 1


def _circle(centre: Floats, area_m2: float) -> shapely.Geometry:
    radius = np.sqrt(area_m2 / _UNIT_CIRCLE.area)
    return shapely.transform(_UNIT_CIRCLE, lambda points: centre + radius * points)


def _polygons(name: str, shape: shapely.Geometry) -> list[shapely.Polygon]:
    """Clipping leaves stray lines and points in a collection. They have no area to lose."""
    parts = [shape]
    while any(hasattr(part, "geoms") for part in parts):
        parts = list(shapely.get_parts(parts))
    polygons = [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
    if not polygons:
        cause = f"reef '{name}' is a {shape.geom_type}, which has no area"
        raise InputError(cause, "Give polygons, or one point a reef with its area.")
    return polygons


def _refuse_broken(named: _Parts, projection: Projection) -> None:
    """A repair would have to guess which side of a crossed outline is reef."""
    faults = []
    for name, polygons in named:
        for polygon in (polygon for polygon in polygons if not polygon.is_valid):
            reason, _, place = shapely.is_valid_reason(polygon).rstrip("]").partition("[")
            where = projection.spell(*map(float, place.split()[:2]))
            faults.append(f"the outline of reef '{name}' is broken ({reason.lower()} at {where})")
    if faults:
        remedy = "Redraw it so that it does not cross itself, with any holes inside it."
        raise InputError(listing(faults, 5), remedy)


def _joined(named: _Parts, settings: ReefSettings) -> Outlines:
    """Parts may touch or overlap; ground under two of them counts once."""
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


def with_new_names(outlines: Outlines, rename: dict[str, str]) -> Outlines:
    for old in rename:
        if old not in outlines:
            raise InputError(f"no reef is called '{old}'", suggestion(old, outlines), key="rename")
    order = [*rename, *(name for name in outlines if name not in rename)]
    renamed = {rename.get(name, name): outlines[name] for name in order}
    if len(renamed) < len(outlines):
        raise InputError("two reefs would share a name", "Give each its own.", key="rename")
    return renamed
