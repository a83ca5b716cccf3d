"""The reefs' names and areas, for a study that has no mesh to lay them on."""

import numpy as np
import shapely

from spatfall.core.errors import InputError, in_file, listing
from spatfall.core.provenance import assume
from spatfall.formats.gis.area_columns import ADD_AREAS_REMEDY, area_columns, reef_areas_m2
from spatfall.formats.gis.positions import Positions, position_columns, read_positions
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.recognition import is_gis
from spatfall.formats.gis.reefs import chosen_reefs, read_reef_table, read_reefs, rename_reefs
from spatfall.formats.gis.shapes import layer_names, read_layer
from spatfall.formats.settings import ReefSettings
from spatfall.formats.tables.table import Table

_USUAL_POSITIONS = ("lon", "longitude", "long", "lng", "x", "easting")


def read_reef_areas(settings: ReefSettings) -> dict[str, float]:
    """Read each reef's area in square metres, by name. A table needs no positions."""
    if projection := reef_projection(settings):
        return {name: float(each.area) for name, each in read_reefs(settings, projection).items()}
    with in_file(settings.file):
        return _areas_from_table(read_reef_table(settings), settings)


def reef_projection(settings: ReefSettings) -> Projection | None:
    """Choose a projection that suits the reefs; None for a table without positions."""
    with in_file(settings.file):
        if is_gis(settings.file):
            layers = layer_names(settings.file)  # of several, read_reefs asks for one by name
            first = layers[0] if len(layers) > 1 else None
            layer = read_layer(settings.file, settings.layer or first)
            crs, (x, y) = layer.source_crs(settings.crs), shapely.get_coordinates(layer.shapes).T
        elif positions := _table_positions(settings):
            x, y, crs = positions
        else:
            return None
        return Projection.suited_to(crs, x, y)


def _table_positions(settings: ReefSettings) -> Positions | None:
    """Read a table's positions. Where areas will do, a fault in an unusual column only warns."""
    table = read_reef_table(settings)
    if settings.only or settings.leave_out:
        table, _ = chosen_reefs(table, settings)
    if (columns := position_columns(table)) is None:
        return None
    try:
        return read_positions(table, settings.crs)
    except InputError as error:
        has_areas = settings.area_field or settings.point_area_m2 or area_columns(table)
        if settings.crs or not has_areas or columns[0].lower() in _USUAL_POSITIONS:
            raise
        assume(error, "The reefs are taken without their positions.")
        return None


def _areas_from_table(table: Table, settings: ReefSettings) -> dict[str, float]:
    """Sum each reef's areas, in a table without positions."""
    if settings.crs:
        raise InputError("has no effect on a table without positions", "Remove it.", key="crs")
    table, row_names = chosen_reefs(table, settings)
    names = np.array(row_names)
    if (areas := reef_areas_m2(table, row_names, settings)) is None:
        raise InputError("no column gives areas or positions", f"{ADD_AREAS_REMEDY.capitalize()}.")
    distinct = dict.fromkeys(row_names)
    repeated = [name for name in distinct if (names == name).sum() > 1]
    if repeated and settings.same_name == "error":
        remedy = "Rename them, or set same_name: join if they are parts of one reef."
        raise InputError(f"more than one reef is called {listing(repeated)}", remedy)
    return rename_reefs(
        {name: float(areas[names == name].sum()) for name in distinct}, settings.rename
    )
