"""A map of each plan: which reefs it fishes, and where the oysters are at its end."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from spatfall.core.palette import BLUE, DARK_GREY, VERMILION
from spatfall.pipeline.report import maps
from spatfall.pipeline.report.formatting import rounded, shortened
from spatfall.pipeline.report.results import StudyResults
from spatfall.pipeline.report.standings import STOCK, Standings
from spatfall.population.projection.management import plans as management_plans
from spatfall.population.projection.management import without_reefs

MOST_MAPPED = 16


class _RoleStyle(NamedTuple):
    """How the reefs with one role are drawn and named in the legend."""

    label: str
    symbol: str
    colour: str


_ROLE_STYLES = {
    "sanctuary": _RoleStyle("Sanctuary", "o", BLUE),
    "harvested": _RoleStyle("Open to harvest", "s", VERMILION),
    "closed": _RoleStyle("Closed in every plan", "^", DARK_GREY),
}
Roles = Mapping[str, np.ndarray]
"""Each plan's array, by reef, of `sanctuary`, `harvested` or `closed`."""


def open_to_harvest(results: StudyResults, plans: Standings) -> dict[str, np.ndarray]:
    """Flag the reefs that each plan opens in any year, even if there is nothing to take.

    A reef that the history harvests, where the plan says nothing, is open too.
    """
    dropped = results.reefs.dropped if results.reefs else ()
    settings = without_reefs(plans.settings, dropped)
    managed = management_plans(settings, plans.population["reef"].values.tolist())
    is_fished = plans.population["harvested"].any(["replicate", "time"])
    return {
        name: ((plan.spat_share + plan.older_share + plan.cultch_share).max(axis=0) > 0)
        | is_fished.sel(scenario=name).values
        for name, plan in managed.items()
    }


def roles_map(results: StudyResults, roles: Roles) -> str:
    """Draw each reef's role under each plan, as a data URL."""
    figure, _ = _draw_roles(results, roles)
    return _with_legend(figure, _legend_entries(roles))


def plans_map(results: StudyResults, plans: Standings) -> str:
    """Draw each reef's role and final stock under each of the study's plans, as a data URL."""
    names, is_open = plans.names[:MOST_MAPPED], open_to_harvest(results, plans)
    roles = {name: np.where(is_open[name], "harvested", "sanctuary") for name in names}
    figure, panels = _draw_roles(results, roles)
    x, y = maps.reef_points_km(results.outlines).T

    most = max(float(plans.by_reef.loc[names, STOCK].max()), 1)
    # Discs are in square points, and shrink as the panels and the reefs grow in number.
    per_bushel = 1500 / _panel_columns(len(names)) / max(1, len(x) / 15) ** 0.7 / most
    for name, axes in panels.items():
        sizes = per_bushel * plans.by_reef.loc[name, STOCK].to_numpy()
        colours = [_ROLE_STYLES[role].colour for role in roles[name]]
        axes.scatter(x, y, sizes, colours, alpha=0.35, lw=0, zorder=3)
    entries = _legend_entries(roles)
    for bushels in float(f"{most:.1g}") * np.array([1, 0.1]):
        size, label = (per_bushel * bushels) ** 0.5, f"{rounded(bushels)} bushels left"
        entries[label] = Line2D(
            [], [], ls="", marker="o", ms=size, color=DARK_GREY, alpha=0.35, mew=0
        )
    return _with_legend(figure, entries)


def _panel_columns(count: int) -> int:
    if count <= 3:
        return count
    return 3 if count in (5, 6, 9) else 4


def _draw_roles(results: StudyResults, roles: Roles) -> tuple[Figure, dict[str, Axes]]:
    outlines, columns = results.outlines, _panel_columns(len(roles))
    extent = maps.widened(maps.extent_of(maps.reef_bounds_m(outlines), 0.12))
    rows = math.ceil(len(roles) / columns)
    height = min(9.6 / columns / maps.aspect_ratio(extent), 4.5, 10 / rows) + 0.35
    figure = Figure(figsize=(10, rows * height + 0.9), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes in grid[len(roles) :]:
        axes.remove()

    panels = dict(zip(roles, grid, strict=False))
    x, y = maps.reef_points_km(outlines).T
    size = 16 if len(x) < 100 else 3
    for at, (name, axes) in enumerate(panels.items()):
        maps.draw_water(axes, results.mesh, extent)
        for role, style in _ROLE_STYLES.items():
            chosen = roles[name] == role
            axes.scatter(x[chosen], y[chosen], size, style.colour, marker=style.symbol, zorder=4)
        if len(outlines) <= 15:
            maps.label_reefs(axes, outlines, 8, beside=True)
        axes.set_title(shortened(name, 90 // columns), parse_math=False, size=11, weight="bold")
        is_lowest = at + columns >= len(roles)
        axes.tick_params(labelbottom=is_lowest)
        if not is_lowest:
            axes.set_xlabel("")
        if at % columns:
            axes.set_ylabel("")
    return figure, panels


def _legend_entries(roles: Roles) -> dict[str, Line2D]:
    return {
        style.label: Line2D([], [], ls="", marker=style.symbol, color=style.colour)
        for role, style in _ROLE_STYLES.items()
        if any(role in each for each in roles.values())
    }


def _with_legend(figure: Figure, entries: dict[str, Line2D]) -> str:
    style = {"frameon": False, "borderpad": 1, "handletextpad": 1.2}
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, **style)
    return maps.as_data_url(figure)
