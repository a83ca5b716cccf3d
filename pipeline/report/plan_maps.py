"""A map of each plan: which reefs it fishes, and where the oysters are at its end."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from spatfall.pipeline.report import maps
from spatfall.pipeline.report.charts import PALETTE
from spatfall.pipeline.report.results import Results
from spatfall.pipeline.report.standings import STOCK, Standings
from spatfall.pipeline.report.words import rounded, shortened
from spatfall.population.projection.management import plans as laid_out
from spatfall.population.projection.management import without_reefs

MOST_MAPPED = 16
_USES = {
    "sanctuary": ("Sanctuary", "o", PALETTE[0]),
    "harvested": ("Open to harvest", "s", PALETTE[1]),
    "closed": ("Closed in every plan", "^", "#55616e"),
}
Uses = Mapping[str, np.ndarray]
"""By plan and reef: a key of _USES."""


def open_to_harvest(results: Results, plans: Standings) -> dict[str, np.ndarray]:
    """By plan and reef: whether it is so in any year, even if there is nothing to take."""
    settings = without_reefs(plans.settings, results.reefs.dropped if results.reefs else ())
    managed = laid_out(settings, plans.population["reef"].values.tolist())
    return {
        name: (plan.spat_share + plan.older_share + plan.cultch_share).max(axis=0) > 0
        for name, plan in managed.items()
    }


def uses_map(results: Results, uses: Uses) -> str:
    figure, _ = _draw_uses(results, uses)
    return _with_legend(figure, _keys(uses))


def plans_map(results: Results, plans: Standings) -> str:
    names, is_open = plans.names[:MOST_MAPPED], open_to_harvest(results, plans)
    uses = {name: np.where(is_open[name], "harvested", "sanctuary") for name in names}
    (figure, panels), (x, y) = _draw_uses(results, uses), maps.places(results.outlines).T

    most = max(float(plans.by_reef.loc[names, STOCK].max()), 1)
    per_bushel = 1500 / _columns(len(names)) / max(1, len(x) / 15) ** 0.7 / most
    for name, axes in panels.items():
        sizes = per_bushel * plans.by_reef.loc[name, STOCK].to_numpy()
        axes.scatter(x, y, sizes, [_USES[use][2] for use in uses[name]], alpha=0.35, lw=0, zorder=3)
    keys = _keys(uses)
    for bushels in float(f"{most:.1g}") * np.array([1, 0.1]):
        size, label = (per_bushel * bushels) ** 0.5, f"{rounded(bushels)} bushels left"
        keys[label] = Line2D([], [], ls="", marker="o", ms=size, color="#555", alpha=0.35, mew=0)
    return _with_legend(figure, keys)


def _columns(count: int) -> int:
    return count if count <= 3 else 3 if count in (5, 6, 9) else 4


def _draw_uses(results: Results, uses: Uses) -> tuple[Figure, dict[str, Axes]]:
    outlines, columns = results.outlines, _columns(len(uses))
    view = maps.widened(maps.view_of(maps.corners(outlines), 0.12))
    rows, shape = -(-len(uses) // columns), np.divide(*np.ptp(view, axis=0))
    height = min(9.6 / columns / shape, 4.5, 10 / rows) + 0.35
    figure = Figure(figsize=(10, rows * height + 0.9), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes in grid[len(uses) :]:
        axes.remove()

    panels, (x, y) = dict(zip(uses, grid, strict=False)), maps.places(outlines).T
    for at, (name, axes) in enumerate(panels.items()):
        maps.draw_water(axes, results.mesh, view)
        for use, (_, mark, colour) in _USES.items():
            own = uses[name] == use
            axes.scatter(x[own], y[own], 16 if len(x) < 100 else 3, colour, marker=mark, zorder=4)
        if len(outlines) <= 15:
            maps.label_reefs(axes, outlines, 8, beside=True)
        axes.set_title(shortened(name, 90 // columns), parse_math=False, size=11, weight="bold")
        is_lowest = at + columns >= len(uses)
        axes.tick_params(labelbottom=is_lowest)
        axes.set(
            xlabel=axes.get_xlabel() * is_lowest, ylabel=axes.get_ylabel() * (at % columns == 0)
        )
    return figure, panels


def _keys(uses: Uses) -> dict[str, Line2D]:
    return {
        label: Line2D([], [], ls="", marker=mark, color=colour)
        for use, (label, mark, colour) in _USES.items()
        if any(use in each for each in uses.values())
    }


def _with_legend(figure: Figure, keys: dict[str, Line2D]) -> str:
    style = {"frameon": False, "borderpad": 1, "handletextpad": 1.2}
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=4, **style)
    return maps.as_url(figure)
