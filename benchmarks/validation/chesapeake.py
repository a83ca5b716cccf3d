"""Salinity and temperature in Chesapeake Bay: fitted to 2016, predicted for 2017."""

from pathlib import Path

import pandas as pd
import xarray as xr
from matplotlib.dates import ConciseDateFormatter

from spatfall.core.palette import BLUE, DARK_GREY, VERMILION
from spatfall.formats.output.netcdf import read_dataset
from spatfall.formats.series.samples import read_measurements
from spatfall.formats.settings import Samples
from spatfall.hydro.comparison.pairs import with_model
from validation import DATA, Figure, run_study
from validation.plots import drawing

_SHOWN = ("CB3.2", "CB4.3C", "CB6.3")
_UNITS = {"salinity": "", "temperature": "°C"}
_TARGETS = {("salinity", "rmse"): {"at_most": 2.5}, ("temperature", "nse"): {"at_least": 0.9}}


def figures(out: Path) -> list[Figure]:
    """Run the study, score it against the samples, and draw docs/images/chesapeake.png."""
    run_study("chesapeake", out)
    recorded = read_dataset(out / "hydro/stations.nc")
    scores = pd.read_csv(out / "observations/scores.csv")
    file, layers = DATA / "chesapeake/CBF_WaterQualityData_2007_2017.txt.bz2", {}
    for layer in ("surface", "mean", "bottom"):
        samples = read_measurements(Samples(file=file, layer=layer), list(_UNITS)).samples
        samples["time"] = pd.to_datetime(samples["seconds"], unit="s")
        layers[layer] = with_model(samples[samples["time"] >= "2016-01-02"], recorded)
    _draw(recorded.resample(time="D").mean(), layers)

    found = []
    for row in scores[scores["station"] == "all"].itertuples():
        for name in ("nse", "rmse", "bias"):
            target = _TARGETS.get((row.variable, name), {}) if row.period == "validation" else {}
            unit = "" if name == "nse" else _UNITS[row.variable]
            label = f"{row.period}, {row.count} samples, {row.variable} {name.upper()}"
            found.append(Figure(label, getattr(row, name), unit, **target))
    by_station = scores.query(
        "station != 'all' and period == 'validation' and variable == 'salinity'"
    )
    found.append(
        Figure("validation, salinity NSE at the median station", by_station["nse"].median())
    )
    for layer in ("surface", "bottom"):
        pairs = layers[layer].query("time >= '2017' and variable == 'salinity'")
        bias = (pairs["modelled"] - pairs["value"]).mean()
        found.append(Figure(f"validation, salinity bias against {layer} samples", bias))
    return found


def _draw(daily: xr.Dataset, layers: dict[str, pd.DataFrame]) -> None:
    with drawing("chesapeake", 3, 2, height=2.4) as panels:
        places = [(variable, station) for variable in _UNITS for station in _SHOWN]
        for axes, (variable, station) in zip(panels, places, strict=True):
            top, mean, bottom = (
                pairs[(pairs["variable"] == variable) & (pairs["station"] == station)]
                for pairs in layers.values()
            )
            axes.vlines(
                mean["time"], top["value"], bottom["value"], DARK_GREY, lw=0.8, label="top to bed"
            )
            axes.plot(mean["time"], mean["value"], "o", color=VERMILION, ms=3, label="depth mean")
            axes.plot(
                daily["time"], daily[variable].sel(station=station), BLUE, lw=1, label="model"
            )
            axes.axvspan(daily["time"].values[0], pd.Timestamp("2017"), color="#eeeeee", zorder=0)
            axes.set_title(f"{station}: {variable} {_UNITS[variable]}", size=9)
            axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))
        axes.figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
