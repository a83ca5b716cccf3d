"""Figures 4, 6 and 8 to 10 of Kjelland et al. (2015), from our runs. Figure 7 is a line of 9."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatfall.core import palette
from spatfall.formats.output.pictures import save_figure
from spatfall.population.reproductions.kjelland.calibration import chesapeake_length_mm

_BUSHELS = "Market oysters (1,000 bushels)"
_COLOURS = {
    "LRS": palette.BLACK,
    "LRRH": palette.VERMILION,
    "SRRH": palette.BLUE,
    "SURH": palette.GREEN,
}
_PLANS = {
    "LRS": "Low-relief sanctuaries",
    "LRAH": "Yearly harvest",
    "LRRH": "Rotation alone",
    "SRRH": "Scattered sanctuaries",
    "SURH": "Upstream sanctuaries",
}


def draw_transport(
    folder: Path,
    connectivity: xr.Dataset,
    summer_salinity: pd.Series,
    published_retention_percent: tuple[float, float],
) -> None:
    """Draw Figure 4: local retention, summer salinity and transport success, by year."""
    figure = Figure((10, 3.4), layout="constrained")
    retention, salinity, success = figure.subplots(1, 3)
    years = connectivity["year"].values
    labels = [str(year) for year in years]
    retention.axhspan(*published_retention_percent, color=palette.BLUE, alpha=0.15, lw=0)
    retention.boxplot(
        100 * connectivity["local_retention"].T, medianprops={"color": palette.VERMILION}
    )
    retention.set_xticks(range(1, len(years) + 1), labels)
    retention.set(ylabel="Local retention (%)", title="By reef; the paper's medians shaded", ylim=0)
    salinity.plot(labels, summer_salinity[years], "o", color=palette.BLUE)
    salinity.set(ylabel="Salinity", title="At the reefs, June to August")
    salinity.set_xlim(-0.6, len(years) - 0.4)
    success.bar(labels, 100 * connectivity["transport_success"].mean("source"), color=palette.BLUE)
    success.set(ylabel="Transport success (%)", title="Mean of the reefs")
    for axes in figure.axes:
        axes.tick_params("x", labelrotation=45)
    save_figure(figure, folder / "kjelland-4-transport.png")


def draw(
    folder: Path, result: xr.Dataset, varied: xr.Dataset, lengths_mm: pd.Series, limits: list[str]
) -> None:
    """Draw the agents' figures into a folder. The first of the harvest `limits` is the baseline."""
    bushels = result["market_bushels"].sum("reef") / 1000
    drawn = {
        "6-growth": _growth(lengths_mm),
        "8-sensitivity": _sensitivity(varied / 1000),
        "9-scenarios": _scenarios(bushels, limits[0]),
        "10-harvest-limits": _limits(bushels.isel(time=-1), limits),
    }
    for name, figure in drawn.items():
        save_figure(figure, folder / f"kjelland-{name}.png")


def _growth(lengths_mm: pd.Series) -> Figure:
    figure = Figure((9, 3.8), layout="constrained")
    length, rate = figure.subplots(1, 2)
    field = lengths_mm.index.to_series().map(chesapeake_length_mm)
    for lengths, style, colour, label in (
        (lengths_mm, "-", palette.BLUE, "Agents"),
        (field, "o", palette.VERMILION, "Coakley (2004)"),
    ):
        length.plot(lengths, style, color=colour, label=label)
        rate.plot(lengths.diff(), style, color=colour)
    length.set(xlabel="Age (years)", ylabel="Length in autumn (mm)", title="Fitted to ages 0 to 3")
    rate.set(xlabel="Age (years)", ylabel="Growth in the year before (mm)", xticks=field.index[1:])
    length.legend()
    return figure


def _sensitivity(varied: xr.Dataset) -> Figure:
    figure = Figure((10, 4), layout="constrained")
    density, cut_off = figure.subplots(1, 2, sharey=True)
    by_change = varied["sanctuary_density"].groupby("density_change")
    for (change, bushels), colour in zip(by_change, palette.SERIES, strict=False):
        _band(density, bushels.squeeze("density_change"), f"{change:+.0%}", colour)
    density.set(title="Starting density of the sanctuaries (SRRH)", ylim=0)
    density.legend(ncols=2)
    final = varied["cut_off"].isel(time=-1)
    changes = 100 * final["cut_off_change"]
    mean, spread = final.mean("replicate"), final.std("replicate")
    cut_off.errorbar(changes, mean, spread, fmt="o", capsize=4, color=palette.BLUE)
    cut_off.set(title="After eight years", xlabel="Change in the density cut-off (%)")
    return figure


def _scenarios(bushels: xr.DataArray, limit: str) -> Figure:
    figure = Figure((8, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, colour in _COLOURS.items():
        scenario = name if name == "LRS" else f"{name}, {limit}"
        _band(axes, bushels.sel(scenario=scenario), f"{_PLANS[name]} ({name})", colour)
    axes.set(title=f"Mean and standard deviation, with {limit} by a harvest", ylim=0)
    axes.legend()
    return figure


def _limits(final: xr.DataArray, limits: list[str]) -> Figure:
    figure = Figure((8, 4.2), layout="constrained")
    axes, names = figure.subplots(), ["LRAH", "LRRH", "SRRH", "SURH"]
    axes.set_prop_cycle(color=palette.SERIES)
    for shift, marker, limit in zip((-0.15, 0, 0.15), "o^D", limits, strict=True):
        values = final.sel(scenario=[f"{name}, {limit}" for name in names])
        mean, spread = values.mean("replicate"), values.std("replicate")
        axes.errorbar(np.arange(4) + shift, mean, spread, fmt=marker, capsize=3, label=limit)
    axes.set_xticks(range(4), [f"{_PLANS[name]}\n({name})" for name in names])
    axes.set(ylabel=_BUSHELS, title="After eight years")
    axes.legend()
    return figure


def _band(axes: Axes, bushels: xr.DataArray, label: str, colour: str) -> None:
    """Draw the mean of the replicates through time, and one standard deviation either side."""
    mean, spread = bushels.mean("replicate"), bushels.std("replicate")
    years = np.arange(len(mean)) / 12
    axes.plot(years, mean, label=label, color=colour)
    axes.fill_between(years, mean - spread, mean + spread, color=colour, alpha=0.2, lw=0)
    axes.set(xlabel="Years", ylabel=_BUSHELS, xlim=(0, years[-1]))
