"""Maps of the larvae's links and passage, with a panel for each behaviour on one scale."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from spatfall.core.arrays import Floats
from spatfall.core.palette import BLUE, VERMILION
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.report import maps

MOST_LINKS = 20
_WIDEST_LINK = 4.5  # points
_LARGEST_RING = 330  # square points
_DECADES = 2.5  # the span of the logarithmic colour scale


def connectivity_map(reefs: Reefs, matrices: dict[str, Floats]) -> str:
    """Draw the strongest links as arrows and local retention as rings, as a data URL."""
    extent = maps.widened(maps.extent_of(maps.reef_bounds_m(reefs.outlines), 0.1))
    points = maps.reef_points_km(reefs.outlines)
    figure, panels = _panels(list(matrices), extent)
    largest = max(max(matrix.max() for matrix in matrices.values()), 1e-9)
    for axes, matrix in zip(panels, matrices.values(), strict=True):
        maps.draw_water(axes, reefs.mesh, extent)
        maps.draw_reefs(axes, reefs, alpha=0.55)
        links = matrix - np.diag(matrix.diagonal())
        for link in np.argsort(links, axis=None)[-MOST_LINKS:]:
            source, destination = divmod(link, len(links))
            if strength := links[source, destination] / largest:
                axes.add_patch(_arrow(points[source], points[destination], strength))
        rings = _LARGEST_RING * matrix.diagonal() / largest
        x, y = points.T
        axes.scatter(x, y, s=rings, facecolor="none", edgecolor=VERMILION, lw=1.6, zorder=5)
        maps.label_reefs(axes, reefs.outlines, 9)

    legend_strengths = float(f"{largest:.1g}") / largest * np.array([1, 0.2])
    handles = [
        Line2D([], [], color=BLUE, lw=_WIDEST_LINK * each, alpha=0.6) for each in legend_strengths
    ]
    ring: dict[str, Any] = {"marker": "o", "ls": "", "mfc": "none", "mec": VERMILION, "mew": 1.6}
    handles += [
        Line2D([], [], ms=(_LARGEST_RING * each) ** 0.5, **ring) for each in legend_strengths
    ]
    labels = [
        f"{100 * each * largest:.2g}% {meaning}"
        for meaning in ("go to that reef", "stay at home")
        for each in legend_strengths
    ]
    figure.legend(
        handles, labels, loc="outside lower center", ncols=4, frameon=False, borderpad=0.9
    )
    return maps.as_data_url(figure, 130)


def passage_map(reefs: Reefs, passages: dict[str, Floats]) -> str:
    """Draw where competent larvae spend their time, as a data URL; empty if there were none."""
    mesh = reefs.mesh
    hours = sum(passages.values()) * mesh.areas
    if not hours.any():
        return ""
    extent = extent_of_most(reefs, mesh.centres, hours)
    figure, panels = _panels(list(passages), extent)
    values = np.concatenate(list(passages.values()))
    weights = values * np.tile(mesh.areas, len(passages))
    top = float(np.quantile(values, 0.99, weights=weights, method="inverted_cdf"))
    scale = colors.LogNorm(top / 10**_DECADES, top)
    shades = colormaps["viridis_r"].with_extremes(under=maps.WATER_COLOUR, bad=maps.WATER_COLOUR)
    for axes, passage in zip(panels, passages.values(), strict=True):
        shown = axes.tripcolor(
            maps.triangulation(mesh), facecolors=passage, cmap=shades, norm=scale
        )
        maps.draw_reefs(axes, reefs, facecolor="none", edgecolor=VERMILION, linewidth=1)
        maps.draw_frame(axes, mesh, extent)
    label = "Hours over each km², for each larva spawned"
    below: dict[str, Any] = {"location": "bottom", "shrink": 0.5, "aspect": 35}
    figure.colorbar(shown, ax=panels, label=label, extend="both", format="%g", **below)
    return maps.as_data_url(figure, 130)


def extent_of_most(reefs: Reefs, points_m: Floats, weights: Floats) -> maps.Extent:
    """Bound the reefs and nearly all of the weighted points, in a shape that suits a page."""
    ends = np.quantile(points_m, [0.01, 0.99], axis=0, weights=weights, method="inverted_cdf")
    return maps.widened(maps.extent_of(np.vstack([ends, maps.reef_bounds_m(reefs.outlines)]), 0.06))


def _panels(titles: list[str], extent: maps.Extent) -> tuple[Figure, list[Axes]]:
    columns = min(len(titles), 2)
    rows = math.ceil(len(titles) / columns)
    height = float(np.clip(10 / columns / maps.aspect_ratio(extent), 1.2, 4.3)) + 0.7
    figure = Figure(figsize=(10, rows * height + 0.7), layout="compressed")
    panels = [figure.add_subplot(rows, columns, at + 1) for at in range(len(titles))]
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title if len(titles) > 1 else "", parse_math=False)
    return figure, panels


def _arrow(start: Floats, end: Floats, strength: float) -> FancyArrowPatch:
    return FancyArrowPatch(
        tuple(start),
        tuple(end),
        arrowstyle="-|>",
        connectionstyle="arc3,rad=0.25",  # so that the way back is another line
        mutation_scale=9 + 5 * strength,
        linewidth=max(_WIDEST_LINK * strength, 0.2),
        shrinkA=7,
        shrinkB=7,
        color=BLUE,
        alpha=0.6,
        zorder=4,
    )
