"""Each reef with its results, as a table and as GeoJSON."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from spatfall.core.versions import VERSIONS
from spatfall.formats.gis.projection import Projection
from spatfall.pipeline.report.plan_maps import open_to_harvest
from spatfall.pipeline.report.results import StudyResults
from spatfall.pipeline.report.standings import Standings

REEF_HEADINGS = {
    "area_ha": "Area (ha)",
    "depth_m": "Depth (m)",
    "mean_salinity": "Mean salinity (psu)",
    "lowest_daily_salinity": "Lowest daily salinity (psu)",
    "transport_success_percent": "Its larvae that settle (%)",
    "local_retention_percent": "… on itself (%)",
    "self_recruitment_percent": "Its spat from itself (%)",
}
_PLAN_COLUMNS = [
    "final_market_bushels",
    "total_harvest_bushels",
    "initial_shell_kg",
    "final_shell_kg",
    "shell",
    "contribution",
    "role",
]


def reef_table(results: StudyResults) -> pd.DataFrame | None:
    """Tabulate what holds for each reef under every plan; None if the study has no reefs."""
    if reefs := results.reefs:
        names = reefs.names
        columns = {
            "area_ha": reefs.areas_m2 / 10_000,
            "depth_m": reefs.averaging @ reefs.mesh.depth,
        }
    elif results.population:
        names = results.population["reef"].values.tolist()
        columns = {"area_ha": results.population["area"].values / 10_000}
    else:
        return None
    if results.water and "salinity" in results.water:
        columns["mean_salinity"] = results.water["salinity"].mean("time").values
        columns["lowest_daily_salinity"] = results.water["salinity"].min("time").values
    if results.larvae:
        by_year = next(iter(results.larvae.values())).by_year
        matrix = by_year["probability"].mean("year").values
        arriving = by_year["spawning"].values[:, None] * matrix
        supply = np.where(arriving.any(axis=0), arriving.sum(axis=0), np.nan)
        columns["transport_success_percent"] = 100 * matrix.sum(axis=1)
        columns["local_retention_percent"] = 100 * matrix.diagonal()
        columns["self_recruitment_percent"] = 100 * arriving.diagonal() / supply
    return pd.DataFrame(columns, pd.Index(names, name="name"))


def reefs_geojson(results: StudyResults, table: pd.DataFrame, plans: Standings | None) -> str:
    """Write the reefs as GeoJSON (RFC 7946), with each plan's results as PLAN.COLUMN."""
    parts = [table]
    if plans:
        for name, is_open in open_to_harvest(results, plans).items():
            columns = plans.by_reef.loc[name, _PLAN_COLUMNS].assign(open_to_harvest=is_open)
            parts.append(columns.add_prefix(f"{name}."))
    features = [
        {
            "type": "Feature",
            "properties": {"name": name} | {key: _json_value(each) for key, each in row.items()},
            "geometry": _geometry(results.outlines.get(name), results.projection),
        }
        for name, row in pd.concat(parts, axis=1).to_dict("index").items()
    ]
    head: dict[str, Any] = {
        "type": "FeatureCollection",
        "spatfall_format": VERSIONS["reefs geojson"],
    }
    if results.outlines and results.projection.crs is None:  # or a GIS would take them for degrees
        metres = 'LOCAL_CS["local",UNIT["metre",1]]'
        head["crs"] = {"type": "name", "properties": {"name": metres}}
    # One feature to a line, so that the file can be read and compared.
    lines = ",\n".join(json.dumps(each, allow_nan=False) for each in features)
    return f'{json.dumps(head)[:-1]}, "features": [\n{lines}\n]}}\n'


def _json_value(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return value


def _geometry(outline: shapely.Geometry | None, projection: Projection) -> Any:
    def to_file_coordinates(points: np.ndarray) -> np.ndarray:
        if projection.crs is None:
            return points.round(3)
        return np.column_stack(projection.to_lon_lat(*points.T)).round(8)

    if outline is None:
        return None
    return shapely.orient_polygons(
        shapely.transform(outline, to_file_coordinates)
    ).__geo_interface__
