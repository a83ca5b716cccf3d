"""Pictures of a bed: the paper's heat maps, the recruitment curve, and the risk of collapse."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, PercentFormatter

from spatfall.core.palette import BLUE, VERMILION
from spatfall.population.surface_area.model import SurfaceAreaModel
from spatfall.population.surface_area.variables import OUTPUT_VARIABLES

_MAPPED = ("catch_per_month", "cultch_kg_m2", "market_oysters_m2", "surface_ha", "live_share")
_COLLAPSED_GREY = "0.88"
_FISHING, _DISEASE = "fishing_per_year", "disease_per_year"


def heat_maps(name: str, model: SurfaceAreaModel, sweep: xr.Dataset) -> Figure:
    """Map a sweep as in the paper's Figs. 2 to 5, beside the bed's recruitment curve."""
    figure = _figure(f"{name}: the bed at the end of each run", 14, 8.2)
    *panels, last = figure.subplots(2, 3).ravel()
    for axes, variable in zip(panels, _MAPPED, strict=True):
        _heat_map(axes, sweep, variable)
    _recruitment_panel(last, model)
    _legend(figure)
    return figure


def live_shares(sweeps: Mapping[str, xr.Dataset]) -> Figure:
    """Map the live share of the surface in each bed's sweep, as in the paper's Fig. 2."""
    figure = _figure("The live share of the surface at the end of each run", 14, 4.6)
    for axes, (name, sweep) in zip(figure.subplots(1, len(sweeps)), sweeps.items(), strict=True):
        _heat_map(axes, sweep, "live_share")
        axes.set_title(name)
    _legend(figure)
    return figure


def risk_chart(name: str, risk: xr.Dataset) -> Figure:
    """Plot the last year's risk of collapse, catch and surface against fishing, for each plan."""
    years, disease = risk.sizes["year"], float(risk[_DISEASE])
    figure = _figure(f"{name}: {years} years from today, with disease at {disease:.0%}", 14, 4.4)
    probability, catch, surface = figure.subplots(1, 3)
    for plan, colour in zip(risk["plan"].values, (VERMILION, BLUE), strict=False):
        chosen = risk.sel(plan=plan)
        last, style = chosen.isel(year=-1), {"color": colour, "marker": "o", "clip_on": False}
        low, middle, high = last["surface_ha"].transpose("quantile", ...)
        probability.plot(risk[_FISHING], last["risk"], label=plan, **style)
        catch.plot(risk[_FISHING], last["catch_per_month"], **style)
        surface.plot(risk[_FISHING], middle, **style)
        surface.fill_between(risk[_FISHING], low, high, color=colour, alpha=0.2, linewidth=0)
    probability.set(title=f"risk of collapse within {years} years", ylim=(0, 1))
    probability.yaxis.set_major_formatter(PercentFormatter(1))
    probability.legend()
    catch.set(title="mean catch at the end, oysters a month", ylim=(0, None))
    catch.yaxis.set_major_formatter(EngFormatter())
    surface.set(title="surface at the end, ha (median, 5 to 95%)", ylim=(0, None))
    for axes in (probability, catch, surface):
        axes.set_xlabel(OUTPUT_VARIABLES[_FISHING].long_name)
    return figure


def _figure(title: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure


def _heat_map(axes: Axes, sweep: xr.Dataset, variable: str) -> None:
    fishing, disease, is_alive = sweep[_FISHING], sweep[_DISEASE], ~sweep["is_collapsed"]
    axes.set(title=OUTPUT_VARIABLES[variable].long_name, facecolor=_COLLAPSED_GREY)
    axes.set(
        xlabel=OUTPUT_VARIABLES[_FISHING].long_name, ylabel=OUTPUT_VARIABLES[_DISEASE].long_name
    )
    axes.locator_params(nbins=6)
    values = sweep[variable].where(is_alive)
    filled = axes.pcolormesh(fishing, disease, values, cmap="viridis")
    scale = EngFormatter() if variable == "catch_per_month" else None
    axes.figure.colorbar(filled, format=scale)
    if values.max() > values.min():
        axes.contour(fishing, disease, values, 8, colors="white", linewidths=0.4, alpha=0.6)
    if not sweep["is_lasting"].all():
        axes.contour(fishing, disease, sweep["is_lasting"], [0.5], colors=VERMILION, linewidths=1.5)
    if variable == "catch_per_month":
        best = values.where(is_alive.any(_FISHING), drop=True).idxmax(_FISHING)
        axes.plot(best, best[_DISEASE], "k--")
    for set_limits, levels, across in (
        (axes.set_xlim, fishing, _DISEASE),
        (axes.set_ylim, disease, _FISHING),
    ):
        reach = max(float(levels.where(is_alive.any(across)).max()) * 1.1, float(levels[1]))
        set_limits(0, min(reach, float(levels[-1])))


def _legend(figure: Figure) -> None:
    handles = [
        Line2D([], [], color=VERMILION, label="beyond this line the bed collapses in the end"),
        Patch(color=_COLLAPSED_GREY, label="collapsed within the run"),
    ]
    if any(
        axes.get_title() == OUTPUT_VARIABLES["catch_per_month"].long_name for axes in figure.axes
    ):
        handles.append(Line2D([], [], color="k", linestyle="--", label="largest catch"))
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)


def _recruitment_panel(axes: Axes, model: SurfaceAreaModel) -> None:
    curve, given = model.curve, model.fitted
    unfished_ha = float(model.simulate(0, 0)["surface_ha"][0])
    reach = max(unfished_ha, 0 if given is None else given["surface_ha"].max())
    surface = np.linspace(0, 1.05 * reach, 400)
    axes.plot(surface, curve.recruits_per_month(surface) / 1e6, color=BLUE)
    if given is not None and "spat_per_month" in given:
        axes.plot(given["surface_ha"], given["spat_per_month"] / 1e6, "k.", label="surveys")
        axes.legend()
    axes.set(
        title="recruitment, millions of spat a month",
        xlabel=OUTPUT_VARIABLES["surface_ha"].long_name,
    )
    axes.set(xlim=(0, None), ylim=(0, None))
