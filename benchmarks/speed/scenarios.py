"""The 14 combinations of Kjelland et al. (2015): ten reefs, 25 replicates of eight years."""

import time
from pathlib import Path

import numpy as np
import xarray as xr

from spatfall.core.tasks import ignore_progress
from spatfall.pipeline.cluster.local import task_map
from spatfall.population.projection.project import project
from spatfall.population.reproductions.kjelland.calibration import mid_bay_water
from spatfall.population.reproductions.kjelland.paper import paper_settings
from validation import Figure

NAMES = [str(number) for number in range(1, 11)]


def figures(out: Path) -> list[Figure]:
    """Time the paper's experiment on one core and on two."""
    areas_m2 = dict.fromkeys(NAMES, 69_200.0)  # the mean of the river's outlines
    matrix = xr.DataArray(np.full((10, 10), 0.03), {"source": NAMES, "destination": NAMES})

    def seconds(workers: int, **changed: object) -> float:
        began, settings = time.perf_counter(), paper_settings(NAMES, **changed)
        project(settings, areas_m2, mid_bay_water(), matrix, 0, task_map(workers, ignore_progress))
        return time.perf_counter() - began

    seconds(1, replicates=1, years=1)  # compiles
    return [
        Figure("350 runs on two cores", seconds(2), "s", 60),
        Figure("On one core", seconds(1), "s"),
        Figure(
            "An agent for each oyster, two cores", seconds(2, agents={"oysters_per_agent": 1}), "s"
        ),
    ]
