"""Figures 6 and 8 to 10 of Kjelland et al. (2015), from our runs. Figure 7 is a line of 9."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatfall.formats.output.pictures import save_figure
from spatfall.population.reproductions.kjelland.calibration import chesapeake_length_mm

_BUSHELS = "Market oysters (1,000 bushels)"
_COLOURS = {"LRS": "#000000", "LRRH": "#d55e00", "SRRH": "#0072b2", "SURH": "#009e73"}


def draw(
    folder: Path, result: xr.Dataset, varied: xr.Dataset, lengths_mm: pd.Series, limits: list[str]
) -> None:
    """The first of `limits` is the baseline."""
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
    for lengths, style, label in ((lengths_mm, "-", "Agents"), (field, "o", "Coakley (2004)")):
        length.plot(lengths, style, label=label)
        rate.plot(lengths.diff(), style)
    length.set(xlabel="Age (years)", ylabel="Length in autumn (mm)", title="Fitted to ages 0 to 3")
    rate.set(xlabel="Age (years)", ylabel="Growth in the year before (mm)", xticks=field.index[1:])
    length.legend()
    return figure


def _sensitivity(varied: xr.Dataset) -> Figure:
    figure = Figure((10, 4), layout="constrained")
    density, cut_off = figure.subplots(1, 2, sharey=True)
    for change, bushels in varied["sanctuary_density"].groupby("density_change"):
        _band(density, bushels.squeeze("density_change"), f"{change:+.0%}")
    density.set(title="Starting density of the sanctuaries (SRRH)", ylim=0)
    density.legend(ncols=2)
    final = varied["cut_off"].isel(time=-1)
    changes = 100 * final["cut_off_change"]
    cut_off.errorbar(changes, final.mean("replicate"), final.std("replicate"), fmt="o", capsize=4)
    cut_off.set(title="After eight years", xlabel="Change in the density cut-off (%)")
    return figure


def _scenarios(bushels: xr.DataArray, limit: str) -> Figure:
    figure = Figure((8, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, colour in _COLOURS.items():
        _band(
            axes, bushels.sel(scenario=name if name == "LRS" else f"{name}, {limit}"), name, colour
        )
    axes.set(title=f"Mean and standard deviation, with {limit} by a harvest", ylim=0)
    axes.legend()
    return figure


def _limits(final: xr.DataArray, limits: list[str]) -> Figure:
    figure = Figure((7, 4.2), layout="constrained")
    axes, names = figure.subplots(), ["LRAH", "LRRH", "SRRH", "SURH"]
    for shift, marker, limit in zip((-0.15, 0, 0.15), "o^D", limits, strict=True):
        values = final.sel(scenario=[f"{name}, {limit}" for name in names])
        mean, spread = values.mean("replicate"), values.std("replicate")
        axes.errorbar(np.arange(4) + shift, mean, spread, fmt=marker, capsize=3, label=limit)
    axes.set_xticks(range(4), names)
    axes.set(ylabel=_BUSHELS, title="After eight years")
    axes.legend()
    return figure


def _band(axes: Axes, bushels: xr.DataArray, label: str, colour: str | None = None) -> None:
    mean, spread = bushels.mean("replicate"), bushels.std("replicate")
    years = np.arange(len(mean)) / 12
    (line,) = axes.plot(years, mean, label=label, color=colour)
    axes.fill_between(years, mean - spread, mean + spread, color=line.get_color(), alpha=0.2, lw=0)
    axes.set(xlabel="Years", ylabel=_BUSHELS, xlim=(0, years[-1]))
