"""Kjelland et al. (2015) from end to end: a study's water and larvae, then the paper's plans."""

from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from spatfall.core.errors import InputError, about
from spatfall.formats.output.netcdf import read_dataset
from spatfall.formats.output.pictures import save_figure
from spatfall.pipeline.cluster.local import task_map
from spatfall.pipeline.progress import progress_bar
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.stages.oyster_inputs import given, surroundings
from spatfall.population.reproductions.findings import Comparison
from spatfall.population.reproductions.kjelland import paper

_RETENTION_PERCENT = (2.3, 5.0)  # section 5.2: the least and greatest of the yearly medians
_SUMMER = (6, 7, 8)


def check(runner: Runner) -> None:
    study = runner.graph.root.study
    if not (study.particles and study.population):
        raise InputError("this needs larvae and oysters", "Add both sections.", key="--study")
    with about("reefs"):
        names = given(runner.inputs()).areas_m2["reef"].values.tolist()
        paper.paper_settings(names)


def reproduce(runner: Runner, figures: Path) -> list[Comparison]:
    runner.run(until="particles")
    inputs = runner.inputs()
    around = surroundings(inputs)
    larvae = read_dataset(inputs.path("particles/connectivity.nc"))
    summers = around.water["salinity"].sel(time=around.water["time"].dt.month.isin(_SUMMER))
    salinity = summers.groupby("time.year").mean(...).to_series()
    _draw(figures, larvae, salinity)
    experiments = count(1)

    def map_tasks(function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        with progress_bar(f"oysters, experiment {next(experiments)}") as progress:
            return task_map(None, progress)(function, tasks)

    return [*_transport(larvae, salinity), *paper.reproduce(*around[1:4], figures, map_tasks)]


def _transport(larvae: xr.Dataset, salinity: pd.Series) -> list[Comparison]:
    retention = 100 * larvae["local_retention"].median("source").to_series()
    success = 100 * larvae["transport_success"].mean("source").to_series()
    least, greatest = _RETENTION_PERCENT
    found: list[tuple[str, float, float | str]] = [
        ("Median local retention, least year, %", retention.min(), least),
        ("Median local retention, greatest year, %", retention.max(), greatest),
        ("Transport success, least year, %", success.min(), "below 66"),
        ("Transport success, greatest year, %", success.max(), "below 66"),
    ]
    if len(success) > 3:
        ranks = np.corrcoef(success.rank(), salinity[success.index].rank())[0, 1]
        found.append(("Success against summer salinity, rank correlation", ranks, "above 0"))
    return [Comparison(name, float(ours), theirs, "predicted") for name, ours, theirs in found]


def _draw(folder: Path, larvae: xr.Dataset, salinity: pd.Series) -> None:
    """Figure 4. Salinity at the reefs stands for the inflow, since any study has it."""
    figure = Figure((10, 3.4), layout="constrained")
    retention, salt, success = figure.subplots(1, 3)
    years = [str(year) for year in larvae["year"].values]
    retention.axhspan(*_RETENTION_PERCENT, color="#0072b2", alpha=0.15, lw=0)
    retention.boxplot(100 * larvae["local_retention"].T, medianprops={"color": "#d55e00"})
    retention.set_xticks(range(1, len(years) + 1), years)
    retention.set(ylabel="Local retention (%)", title="By reef; the paper's medians shaded", ylim=0)
    salt.plot(years, salinity[larvae["year"].values], "o", color="#0072b2")
    salt.set(ylabel="Salinity", title="At the reefs, June to August", xlim=(-0.6, len(years) - 0.4))
    success.bar(years, 100 * larvae["transport_success"].mean("source"), color="#0072b2")
    success.set(ylabel="Transport success (%)", title="Mean of the reefs")
    for axes in figure.axes:
        axes.tick_params("x", labelrotation=45)
    save_figure(figure, folder / "kjelland-4-transport.png")
