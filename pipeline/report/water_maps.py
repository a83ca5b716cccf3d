"""Maps of the tide, the currents and the salt."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spatfall.core.arrays import Floats
from spatfall.core.times import DAY_S, spell
from spatfall.formats.output.netcdf import opened
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.pipeline.report import maps
from spatfall.pipeline.report.downloads import Downloads

_SPRING_TO_SPRING_S = 15 * DAY_S
_TITLES = {
    "level_range_m": "Range of the level (m)",
    "fastest_current_m_s": "Fastest current (m/s)",
    "mean_salinity": "Mean salinity (psu)",
}


class WaterFields(NamedTuple):
    by_node: dict[str, Floats]
    """Those of _TITLES that the run has."""
    period: str
    """Of the level and the currents; empty without them."""


def read_fields(currents: Sequence[Path], daily: Sequence[Path]) -> WaterFields:
    fields = _extremes(Flow(currents)) if currents else WaterFields({}, "")
    total, days = 0.0, 0
    for path in daily:
        with opened(path) as year:
            if "salinity" in year:
                total += year["salinity"].values.sum(axis=0, dtype=float)
                days += year.sizes["time"]
    if days:
        fields.by_node["mean_salinity"] = np.divide(total, days)
    return fields


def _extremes(flow: Flow) -> WaterFields:
    """Over the last records, which owe least to how the run began."""
    end_s = flow.seconds[-1]
    start_s = flow.seconds[np.searchsorted(flow.seconds, end_s - _SPRING_TO_SPRING_S)]
    lowest = np.full(len(flow.mesh.x), np.inf)
    highest, fastest = np.zeros((2, len(lowest)))
    for _, now in flow.snapshots(start_s, end_s):
        lowest, highest = np.minimum(lowest, now["depth"]), np.maximum(highest, now["depth"])
        fastest = np.maximum(fastest, np.hypot(now["u"], now["v"]))
    by_node = {"level_range_m": highest - lowest, "fastest_current_m_s": fastest}
    return WaterFields(by_node, f"{spell(start_s)} to {spell(end_s)}")


def water_maps_section(mesh: Mesh, fields: WaterFields, downloads: Downloads) -> dict[str, Any]:
    table = pd.DataFrame(fields.by_node).round(3)
    downloads.add_table(
        "water-by-node", maps.with_positions(table, mesh.projection, np.c_[mesh.x, mesh.y])
    )
    return {"picture": _picture(mesh, fields.by_node), "period": fields.period}


def _picture(mesh: Mesh, by_node: dict[str, Floats]) -> str:
    used, count = mesh.node_areas > 0, len(by_node)
    view = maps.view_of(np.c_[mesh.x, mesh.y][used], 0.02)
    shape = np.divide(*np.ptp(view, axis=0))
    rows, columns = (count, 1) if shape > 3 else (1, count)
    height = np.clip(9 / columns / shape, 1, 4.5) + (0.6 if shape > 3 else 1.4)
    figure = Figure(figsize=(10, rows * height), layout="compressed")
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes, (name, values) in zip(panels, by_node.items(), strict=True):
        # One inlet or flat should not leave all the rest one colour.
        low, high = np.percentile(values[used], [1, 99])
        scale = maps.colour_scale(low, high)
        shown = axes.tripcolor(maps.triangles(mesh), values, shading="gouraud", norm=scale)
        maps.frame(axes, mesh, view)
        side = "right" if shape > 3 else "bottom"
        label = _TITLES[name].replace(" (", "\n(" if shape > 3 else " (")
        figure.colorbar(shown, ax=axes, label=label, location=side, extend="both")
    return maps.as_url(figure, 130)
