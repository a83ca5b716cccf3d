"""A hydrodynamic run: checked when it is made, computed in segments, written as it goes."""

import tempfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.tasks import Progress, ignore_progress
from spatfall.core.times import Period
from spatfall.core.variables import CONSTITUENTS
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.run.budget import Budget
from spatfall.hydro.run.checkpoint import Pieces, finish_files
from spatfall.hydro.run.model import Model
from spatfall.hydro.run.segment_run import SegmentRun
from spatfall.hydro.run.segments import Seam, measure_seam
from spatfall.hydro.settings import HydroSettings
from spatfall.hydro.solver.depth_averaged.state import State

_LEAST_FLOODED_SHARE = 0.01  # of the mesh; below it, the lag in flooding is not reported


class SimulationResult(NamedTuple):
    """The checks on a finished run: its budgets, its seams and its lag in flooding."""

    budgets: dict[str, Budget]
    seams: list[Seam]
    flood_lag_m: float
    """How far the water stood above dry ground before flooding it, on average. A front gains at
    most one triangle a step, so this grows when the step is too long for the flats."""


class _FinishedSegment(NamedTuple):
    """A segment's first and last state, and its records that are not packed yet."""

    at_start: State
    at_end: State
    pieces: Pieces


class Simulation:
    """A run of the solver. Making one reads and checks every input."""

    def __init__(self, settings: HydroSettings, mesh: Mesh, period: Period) -> None:
        self.model = Model(settings, mesh, period)

    def run(
        self, folder: Path, progress: Progress = ignore_progress, checkpoints: Path | None = None
    ) -> SimulationResult:
        """Compute what is left of each segment in turn, and write the files in `folder`.

        A stopped run goes on when it is given both folders again. `checkpoints` must serve only
        runs with these very settings and inputs.
        """
        if checkpoints is None:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as scratch:
                return self.run(folder, progress, Path(scratch))
        model, done = self.model, list[_FinishedSegment]()

        def overall(share: float) -> None:
            progress((len(done) + share) / len(model.segments))

        for index in range(len(model.segments)):
            segment_run = self.run_segment(index, folder, checkpoints, overall)
            assert segment_run.at_start
            done.append(
                _FinishedSegment(
                    segment_run.at_start, segment_run.state, segment_run.checkpoint.pieces
                )
            )
        shared: Pieces = defaultdict(list)
        for each in done:
            for name, paths in each.pieces.items():
                shared[name] += paths
        finish_files(shared, folder, model.template)
        seams = [
            measure_seam(
                segment.start,
                before.at_end,
                after.at_start,
                model.solver_mesh,
                model.settings.carried,
            )
            for segment, (before, after) in zip(model.segments[1:], pairwise(done), strict=True)
        ]
        area, volume = np.sum([each.at_end.flooding for each in done], axis=0)
        is_slight = area < _LEAST_FLOODED_SHARE * model.solver_mesh.areas.sum()
        return SimulationResult(
            self._budgets(done), seams, 0.0 if is_slight else float(volume / area)
        )

    def run_segment(
        self, index: int, folder: Path, checkpoints: Path, progress: Progress = ignore_progress
    ) -> SegmentRun:
        """Compute what is left of one segment. Segments can run side by side.

        `progress` may stop it by raising an error.
        """
        segment = self.model.segments[index]

        def report(now: float) -> None:
            progress((now - segment.spin_up_start) / (segment.end - segment.spin_up_start))

        segment_run = SegmentRun(
            self.model, segment, folder, checkpoints / f"segment-{index + 1}", report
        )
        segment_run.run()
        return segment_run

    def _budgets(self, done: list[_FinishedSegment]) -> dict[str, Budget]:
        def held(state: State) -> Floats:
            volume = self.model.solver_mesh.node_areas * state.total_depth
            return np.r_[volume.sum(), volume @ state.values]

        def gains(state: State) -> Floats:
            return np.c_[state.water_gains, state.tracer_gains]

        gained = sum(gains(each.at_end) - gains(each.at_start) for each in done)
        start, end = held(done[0].at_start), held(done[-1].at_end)
        seams = sum((held(b.at_start) - held(a.at_end) for a, b in pairwise(done)), 0 * start)
        terms = dict(
            zip(["water", *CONSTITUENTS], np.vstack([start, gained, seams, end]).T, strict=True)
        )
        return {
            name: Budget(*terms[name].tolist()) for name in ["water", *self.model.settings.carried]
        }
