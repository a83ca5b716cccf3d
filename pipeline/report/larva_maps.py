"""Maps of the larvae, a panel for each behaviour on one scale."""

from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from spatfall.core.arrays import Floats
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.report import maps

_LINK_COLOUR = "#0072b2"
MOST_LINKS = 20
_WIDEST_LINK, _LARGEST_DOT = 4.5, 330
_DECADES = 2.5


def connectivity_map(reefs: Reefs, matrices: dict[str, Floats]) -> str:
    """Arrows for the strongest links, and a ring for what each reef keeps."""
    view = maps.widened(maps.view_of(maps.corners(reefs.outlines), 0.1))
    places = maps.places(reefs.outlines)
    figure, panels = _panels(list(matrices), view)
    largest = max(max(matrix.max() for matrix in matrices.values()), 1e-9)
    for axes, matrix in zip(panels, matrices.values(), strict=True):
        maps.draw_water(axes, reefs.mesh, view)
        maps.draw_reefs(axes, reefs, alpha=0.55)
        links = matrix - np.diag(matrix.diagonal())
        for link in np.argsort(links, axis=None)[-MOST_LINKS:]:
            source, destination = divmod(link, len(links))
            if strength := links[source, destination] / largest:
                axes.add_patch(_arrow(places[source], places[destination], strength))
        kept = _LARGEST_DOT * matrix.diagonal() / largest
        x, y = places.T
        axes.scatter(x, y, s=kept, facecolor="none", edgecolor="#d55e00", lw=1.6, zorder=5)
        maps.label_reefs(axes, reefs.outlines, 9)

    shown = float(f"{largest:.1g}") / largest * np.array([1, 0.2])
    keys = [Line2D([], [], color=_LINK_COLOUR, lw=_WIDEST_LINK * each, alpha=0.6) for each in shown]
    ring = {"marker": "o", "ls": "", "mfc": "none", "mec": "#d55e00", "mew": 1.6}
    keys += [Line2D([], [], ms=(_LARGEST_DOT * each) ** 0.5, **ring) for each in shown]  # type: ignore[arg-type]
    labels = [
        f"{100 * each * largest:.2g}% {said}"
        for said in ("go to that reef", "stay at home")
        for each in shown
    ]
    figure.legend(keys, labels, loc="outside lower center", ncols=4, frameon=False, borderpad=0.9)
    return maps.as_url(figure, 130)


def passage_map(reefs: Reefs, passages: dict[str, Floats]) -> str:
    """Empty if no larva was ever able to settle."""
    mesh = reefs.mesh
    hours = sum(passages.values()) * mesh.areas
    if not hours.any():
        return ""
    view = view_of_most(reefs, mesh.centres, hours)
    figure, panels = _panels(list(passages), view)
    values = np.concatenate(list(passages.values()))
    weights = values * np.tile(mesh.areas, len(passages))
    top = float(np.quantile(values, 0.99, weights=weights, method="inverted_cdf"))
    scale = colors.LogNorm(top / 10**_DECADES, top)
    shades = colormaps["viridis_r"].with_extremes(under=maps.WATER_COLOUR, bad=maps.WATER_COLOUR)
    for axes, passage in zip(panels, passages.values(), strict=True):
        shown = axes.tripcolor(maps.triangles(mesh), facecolors=passage, cmap=shades, norm=scale)
        maps.draw_reefs(axes, reefs, facecolor="none", edgecolor="#d55e00", linewidth=1)
        maps.frame(axes, mesh, view)
    label = "Hours over each km², for each larva spawned"
    below: dict[str, Any] = {"location": "bottom", "shrink": 0.5, "aspect": 35}
    figure.colorbar(shown, ax=panels, label=label, extend="both", format="%g", **below)
    return maps.as_url(figure, 130)


def view_of_most(reefs: Reefs, points_m: Floats, weights: Floats) -> maps.View:
    """The reefs and nearly all of the points, in a shape that suits a page."""
    ends = np.quantile(points_m, [0.01, 0.99], axis=0, weights=weights, method="inverted_cdf")
    return maps.widened(maps.view_of(np.vstack([ends, maps.corners(reefs.outlines)]), 0.06))


def _panels(titles: list[str], view: maps.View) -> tuple[Figure, list[Axes]]:
    columns = min(len(titles), 2)
    rows, shape = -(-len(titles) // columns), np.divide(*np.ptp(view, axis=0))
    height = float(np.clip(10 / columns / shape, 1.2, 4.3)) + 0.7
    figure = Figure(figsize=(10, rows * height + 0.7), layout="compressed")
    panels = [figure.add_subplot(rows, columns, at + 1) for at in range(len(titles))]
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title * (len(titles) > 1), parse_math=False)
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
        color=_LINK_COLOUR,
        alpha=0.6,
        zorder=4,
    )
