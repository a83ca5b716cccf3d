"""Maps of the water level's range, the fastest currents and the mean salinity."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spatfall.core.arrays import Floats
from spatfall.core.times import DAY_S, format_time
from spatfall.formats.output.netcdf import open_result
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.pipeline.report import maps
from spatfall.pipeline.report.downloads import Downloads

_SPRING_NEAP_CYCLE_S = 15 * DAY_S
_FIELD_TITLES = {
    "level_range_m": "Range of water level (m)",
    "fastest_current_m_s": "Fastest current (m/s)",
    "mean_salinity": "Mean salinity (psu)",
}


class WaterFields(NamedTuple):
    """The statistics of the water that are mapped."""

    by_node: dict[str, Floats]
    """Each field that the run has, by its key in _FIELD_TITLES."""
    period: str
    """The dates that the level and the currents cover; empty if none were stored."""


def read_fields(currents: Sequence[Path], daily: Sequence[Path]) -> WaterFields:
    """Reduce the hydro stage's files of currents and daily means to the fields to map."""
    fields = _extremes(Flow(currents)) if currents else WaterFields({}, "")
    total, days = 0.0, 0
    for path in daily:
        with open_result(path) as year:
            if "salinity" in year:
                total += year["salinity"].values.sum(axis=0, dtype=float)
                days += year.sizes["time"]
    if days:
        fields.by_node["mean_salinity"] = np.divide(total, days)
    return fields


def _extremes(flow: Flow) -> WaterFields:
    """Find the extremes of the last spring-neap cycle, which owes least to the initial state."""
    end_s = flow.seconds[-1]
    start_s = flow.seconds[np.searchsorted(flow.seconds, end_s - _SPRING_NEAP_CYCLE_S)]
    lowest = np.full(len(flow.mesh.x), np.inf)
    highest, fastest = np.zeros((2, len(lowest)))
    for _, snapshot in flow.snapshots(start_s, end_s):
        lowest, highest = (
            np.minimum(lowest, snapshot["depth"]),
            np.maximum(highest, snapshot["depth"]),
        )
        fastest = np.maximum(fastest, np.hypot(snapshot["u"], snapshot["v"]))
    by_node = {"level_range_m": highest - lowest, "fastest_current_m_s": fastest}
    return WaterFields(by_node, f"{format_time(start_s)} to {format_time(end_s)}")


def water_maps_section(mesh: Mesh, fields: WaterFields, downloads: Downloads) -> dict[str, Any]:
    """Prepare the maps of the water, and offer their values by node."""
    table = pd.DataFrame(fields.by_node).round(3)
    downloads.add_table(
        "water-by-node", maps.with_positions(table, mesh.projection, np.c_[mesh.x, mesh.y])
    )
    return {"picture": _draw_fields(mesh, fields.by_node), "period": fields.period}


def _draw_fields(mesh: Mesh, by_node: dict[str, Floats]) -> str:
    used, count = mesh.node_areas > 0, len(by_node)
    extent = maps.mesh_extent(mesh)
    aspect = maps.aspect_ratio(extent)
    is_stacked = aspect > 3
    rows, columns = (count, 1) if is_stacked else (1, count)
    height = np.clip(9 / columns / aspect, 1, 4.5) + (0.6 if is_stacked else 1.4)
    figure = Figure(figsize=(10, rows * height), layout="compressed")
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes, (name, values) in zip(panels, by_node.items(), strict=True):
        # One inlet or flat should not leave all the rest one colour.
        low, high = np.percentile(values[used], [1, 99])
        scale = maps.colour_scale(low, high)
        shown = axes.tripcolor(maps.triangulation(mesh), values, shading="gouraud", norm=scale)
        maps.draw_frame(axes, mesh, extent)
        side = "right" if is_stacked else "bottom"
        label = _FIELD_TITLES[name].replace(" (", "\n(" if is_stacked else " (")
        figure.colorbar(shown, ax=axes, label=label, location=side, extend="both")
    return maps.as_data_url(figure, 130)
