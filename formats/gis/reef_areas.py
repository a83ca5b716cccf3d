"""The reefs' names and areas, for a study that has no mesh to lay them on."""

import numpy as np
import shapely

from spatfall.core.errors import InputError, in_file, listing
from spatfall.formats.gis.projection import LON_LAT, Projection
from spatfall.formats.gis.reefs import (
    ADD_AREAS,
    read_reefs,
    reef_areas_m2,
    reef_names,
    reef_table,
    with_new_names,
)
from spatfall.formats.gis.shapes import is_gis, layer_names, position_columns, read_layer
from spatfall.formats.settings import ReefSettings
from spatfall.formats.tables.table import Table


def read_reef_areas(settings: ReefSettings) -> dict[str, float]:
    """In square metres. A table needs no positions."""
    if projection := own_projection(settings):
        return {name: float(each.area) for name, each in read_reefs(settings, projection).items()}
    with in_file(settings.file):
        return _listed(reef_table(settings), settings)


def own_projection(settings: ReefSettings) -> Projection | None:
    """A plane that suits the reefs; none for a table without positions."""
    with in_file(settings.file):
        if is_gis(settings.file):
            layers = layer_names(settings.file)  # of several, read_reefs asks for one by name
            first = layers[0] if len(layers) > 1 else None
            layer = read_layer(settings.file, settings.layer or first)
            crs, (x, y) = layer.source_crs(settings.crs), shapely.get_coordinates(layer.shapes).T
        elif columns := position_columns(table := reef_table(settings)):
            x, y = (table.numbers(column, complete=True) for column in columns[:2])
            if not (crs := settings.crs or (LON_LAT if columns[2] else "")):
                raise InputError("x and y are in no stated coordinate system", "Set crs.")
        else:
            return None
        return Projection.suited_to(crs, x, y)


def _listed(table: Table, settings: ReefSettings) -> dict[str, float]:
    if settings.crs:
        raise InputError("has no effect on a table without positions", "Remove it.", key="crs")
    names = np.array(reef_names(table, settings))
    if (areas := reef_areas_m2(table, names.tolist(), settings)) is None:
        raise InputError("no column gives areas or positions", f"{ADD_AREAS.capitalize()}.")
    distinct = dict.fromkeys(names.tolist())
    repeated = [name for name in distinct if (names == name).sum() > 1]
    if repeated and settings.same_name == "error":
        remedy = "Rename them, or set same_name: join if they are parts of one reef."
        raise InputError(f"more than one reef is called {listing(repeated)}", remedy)
    return with_new_names(
        {name: float(areas[names == name].sum()) for name in distinct}, settings.rename
    )
