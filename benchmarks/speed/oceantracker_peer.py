"""OceanTracker on the flow and the case in the working folder. Writes result.npz.

It runs in an environment of its own, so it imports nothing of ours.
"""

import sys
import time

import numpy as np
from numba.core import event
from oceantracker.interpolator.util import find_initial_cell
from oceantracker.main import run
from oceantracker.shared_info import shared_info
from oceantracker.solver.solver import Solver

case = np.load("case.npz")
starts, recorded_steps = case["starts"], set(case["recorded_steps"].tolist())
diffusivity_m2_s = float(case["diffusivity_m2_s"])
compilations = event.RecordingListener()
event.register("numba:compile", compilations)
timed, tracks, is_moving, seconds = [], [], [], []


class WatchedSolver(Solver):
    """OceanTracker's own solver, with a stopwatch that stands still while we look at it."""

    began = None

    def _pre_step_bookkeeping(self, step, time_s, *released):
        super()._pre_step_bookkeeping(step, time_s, *released)
        ended = time.process_time()
        particles, flags = (
            shared_info.class_roles.particle_properties,
            shared_info.particle_status_flags,
        )
        status = particles["status"].used_buffer()
        if len(status) != len(starts):
            sys.exit(f"OceanTracker released {len(status)} of {len(starts)} particles.")
        if self.began is not None and not compilations.buffer:
            timed.append((ended - self.began, self.in_mesh))
        if step in recorded_steps:
            seconds.append(time_s)
            tracks.append(particles["x"].used_buffer().copy())
            is_moving.append(status == flags.moving)
        compilations.buffer.clear()
        self.in_mesh = np.count_nonzero(status >= flags.stationary)
        self.began = time.process_time()


def cells_of_the_starts(*_):
    """Return each start's cell: its own search tries only the nearest node's, and misses some."""
    return case["faces"].astype(np.int32), case["weights"], np.full(len(starts), True)


find_initial_cell.find_hori_cellKDtree = cells_of_the_starts
finished = run(
    {
        "run_output_dir": "output",
        "time_step": float(case["step_s"]),
        "max_run_duration": float(case["duration_s"]),
        "use_dispersion": diffusivity_m2_s > 0,
        "use_open_boundary": bool(case["is_open"]),
        "use_random_seed": True,
        # The rest is for speed.
        "processors": 1,
        "NUMBA_fastmath": True,
        "write_tracks": False,
        "screen_output_time_interval": float(case["duration_s"]),
        "time_buffer_size": int(case["records"]),  # all are read before the first step
        "particle_buffer_initial_size": len(starts) + 1,
        "solver": {"class_name": "__main__.WatchedSolver", "RK_order": 4},
        "dispersion": {"A_H": diffusivity_m2_s},
        "reader": {
            "class_name": "oceantracker.reader.SCHISM_reader.SCHISMreader",
            "input_dir": "flow",
            "file_mask": "schout_1.nc",
            "hgrid_file_name": "flow/hgrid.gr3",
            "geographic_coords": False,
        },
        "release_groups": [
            {"points": starts, "start": str(case["release"]), "allow_release_in_dry_cells": True}
        ],
    }
)
if not finished:
    sys.exit("OceanTracker did not finish.")
cpu_seconds, particle_steps = np.reshape(timed, (-1, 2)).sum(axis=0)
np.savez(
    "result.npz", cpu_seconds=cpu_seconds, particle_steps=particle_steps, seconds=seconds,
    tracks=tracks, is_moving=is_moving,
)  # fmt: skip
