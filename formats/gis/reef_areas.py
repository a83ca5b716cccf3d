"""The reefs' names and areas, for a study that has no mesh to lay them on."""

import numpy as np
import shapely

from spatfall.core.errors import InputError, in_file, listing
from spatfall.formats.gis.projection import LON_LAT, Projection
from spatfall.formats.gis.reefs import (
    ADD_AREAS_REMEDY,
    read_reef_table,
    read_reefs,
    reef_areas_m2,
    reef_names,
    rename_reefs,
)
from spatfall.formats.gis.shapes import is_gis, layer_names, position_columns, read_layer
from spatfall.formats.settings import ReefSettings
from spatfall.formats.tables.table import Table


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
        elif columns := position_columns(table := read_reef_table(settings)):
            x, y = (table.numbers(column, complete=True) for column in columns[:2])
            if not (crs := settings.crs or (LON_LAT if columns[2] else "")):
                raise InputError("x and y are in no stated coordinate system", "Set crs.")
        else:
            return None
        return Projection.suited_to(crs, x, y)


def _areas_from_table(table: Table, settings: ReefSettings) -> dict[str, float]:
    """Sum each reef's areas, in a table without positions."""
    if settings.crs:
        raise InputError("has no effect on a table without positions", "Remove it.", key="crs")
    names = np.array(reef_names(table, settings))
    if (areas := reef_areas_m2(table, names.tolist(), settings)) is None:
        raise InputError("no column gives areas or positions", f"{ADD_AREAS_REMEDY.capitalize()}.")
    distinct = dict.fromkeys(names.tolist())
    repeated = [name for name in distinct if (names == name).sum() > 1]
    if repeated and settings.same_name == "error":
        remedy = "Rename them, or set same_name: join if they are parts of one reef."
        raise InputError(f"more than one reef is called {listing(repeated)}", remedy)
    return rename_reefs(
        {name: float(areas[names == name].sum()) for name in distinct}, settings.rename
    )
