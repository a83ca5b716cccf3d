"""The time for Solinger et al.'s 45,000 runs, 15,000 a bed group, with the fits and spin-ups."""

import time
from pathlib import Path

import numpy as np

from spatfall.core.tasks import ignore_progress
from spatfall.pipeline.cluster.local import task_map
from spatfall.population.surface_area import SurfaceAreaModel, delaware_bed
from spatfall.population.surface_area.delaware import BED_GROUPS
from validation import Figure


def figures(out: Path) -> list[Figure]:
    """Time a sweep of each of the paper's three bed groups on two workers."""
    SurfaceAreaModel(delaware_bed("shell-rock"))  # compiles
    fishing, disease = np.linspace(0, 0.55, 125), np.linspace(0, 0.55, 120)
    started, runs = time.perf_counter(), 0
    for name in BED_GROUPS:
        sweep = SurfaceAreaModel(delaware_bed(name)).sweep(
            fishing, disease, task_map(2, ignore_progress)
        )
        runs += sweep["surface_ha"].size
    seconds = time.perf_counter() - started
    return [Figure(f"{runs:,} runs of 800 months on two cores", seconds, "s", 20)]
