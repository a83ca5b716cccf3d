"""Kjelland et al. (2015) from end to end: a study's water and larvae, then the paper's plans."""

from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from spatfall.core.errors import InputError, under_key
from spatfall.formats.output.netcdf import read_dataset
from spatfall.pipeline.cluster.local import task_map
from spatfall.pipeline.progress import progress_bar
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import gather_inputs, stated_inputs
from spatfall.pipeline.study.variants import varied
from spatfall.population.reproductions.findings import Comparison, with_known
from spatfall.population.reproductions.kjelland import paper, transport
from spatfall.population.reproductions.known_differences import KJELLAND_BY_STUDY

_SUMMER_MONTHS = (6, 7, 8)


def check(runner: Runner) -> None:
    """Refuse a study that lacks larvae, oysters or the paper's ten reefs."""
    study = runner.graph.root.study
    if not (study.particles and study.population):
        raise InputError("this needs larvae and oysters", "Add both sections.", key="--study")
    with under_key("reefs"):
        names = stated_inputs(_with_agents(runner.inputs())).areas_m2["reef"].values.tolist()
        paper.paper_settings(names)


def reproduce(runner: Runner, figures: Path) -> list[Comparison]:
    """Bring the study's larvae up to date, then run the paper's plans on them and compare."""
    runner.run(until="particles")
    inputs = runner.inputs()
    reefs = gather_inputs(_with_agents(inputs))
    connectivity = read_dataset(inputs.path("particles/connectivity.nc"))
    experiments = count(1)

    def map_tasks(function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        with progress_bar(f"oysters, experiment {next(experiments)}") as progress:
            return task_map(None, progress)(function, tasks)

    comparisons = [
        *transport.reproduce(connectivity, _summer_salinity(reefs.water), figures),
        *paper.reproduce(reefs.areas_m2, reefs.water, reefs.probability, figures, map_tasks),
    ]
    return with_known(comparisons, KJELLAND_BY_STUDY.get(inputs.study.title, {}))


def _with_agents(inputs: Inputs) -> Inputs:
    """Return the inputs as the paper's model takes them, whichever the study itself runs."""
    of_surveys = {key: None for key in ("surveys", "fit") if getattr(inputs.study, key)}
    changes = {"population.model": "agents", **of_surveys}
    return inputs.with_oysters_of(varied(inputs.study, changes, "", ""))


def _summer_salinity(water: xr.Dataset) -> pd.Series:
    """Average the salinity at the reefs over June to August, by year."""
    summers = water["salinity"].sel(time=water["time"].dt.month.isin(_SUMMER_MONTHS))
    return summers.groupby("time.year").mean(...).to_series()
