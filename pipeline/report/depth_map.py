"""The map of depth, reefs and stations."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatfall.core.palette import VERMILION
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.report import maps

_DEPTH_COLOURS = colors.ListedColormap(colormaps["Blues"](np.linspace(0.15, 0.95, 256)))


def depth_map(mesh: Mesh, reefs: Reefs | None, stations: xr.Dataset | None) -> str:
    """Draw the map as a data URL, with a close-up if the reefs fill little of the mesh."""
    used = mesh.node_areas > 0
    whole = maps.mesh_extent(mesh)
    extents = [whole]
    if reefs:
        close = maps.extent_of(maps.reef_bounds_m(reefs.outlines), 0.14)
        if np.ptp(close, axis=0).max() < 0.5 * np.ptp(whole, axis=0).max():
            extents.append(close)
    widths = [float(np.clip(maps.aspect_ratio(extent), 0.6, 3)) for extent in extents]
    figure = Figure(figsize=(10, min(8 / sum(widths), 6) + 0.9), layout="compressed")
    panels = figure.subplots(1, len(extents), width_ratios=widths, squeeze=False)[0]

    # A deep shelf beyond the mouth would leave the whole estuary one colour.
    deepest = float(np.percentile(mesh.depth[used], 95))
    is_capped = mesh.depth.max() > 2 * deepest > 0
    scale = maps.colour_scale(mesh.depth[used].min(), deepest if is_capped else mesh.depth.max())
    triangles = maps.triangulation(mesh)
    for axes, extent in zip(panels, extents, strict=True):
        depths = axes.tripcolor(
            triangles, mesh.depth, shading="gouraud", cmap=_DEPTH_COLOURS, norm=scale
        )
        if extent is not whole:
            axes.triplot(triangles, color="white", linewidth=0.25, alpha=0.6)
        if reefs:
            maps.draw_reefs(axes, reefs)
        if reefs and extent is extents[-1]:
            maps.label_reefs(axes, reefs.outlines)
        if stations:
            _draw_stations(axes, stations)
        maps.draw_frame(axes, mesh, extent)
    extend = "max" if is_capped else "neither"
    bar = figure.colorbar(depths, ax=panels, label="Depth (m)", shrink=0.8, extend=extend)
    bar.ax.invert_yaxis()
    return maps.as_data_url(figure)


def depth_table(mesh: Mesh) -> pd.DataFrame:
    """Tabulate the depth and position of each node, in the mesh's order."""
    table = pd.DataFrame({"depth_m": mesh.depth.round(3)})
    return maps.with_positions(table, mesh.projection, np.c_[mesh.x, mesh.y])


def _draw_stations(axes: Axes, stations: xr.Dataset) -> None:
    x, y = stations["x"].values / 1000, stations["y"].values / 1000
    axes.scatter(x, y, s=14, color=VERMILION, edgecolor="white", linewidth=0.5, zorder=5)
    for name, *point in zip(stations["station"].values, x, y, strict=True):
        if len(x) <= maps.MOST_LABELS:
            style: dict[str, Any] = {"size": 7, "path_effects": maps.HALO, "parse_math": False}
            axes.annotate(name, tuple(point), (4, -2), textcoords="offset points", **style)
