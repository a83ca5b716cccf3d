"""The solver against ANUGA, with constituents, and on ten times the triangles.

ANUGA is explicit, so gravity waves limit its step, and most of the ratio is the method's.
A shared machine's speed drifts, so each ratio is the median over rounds that time both sides.
"""

import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

from spatfall.core.times import DAY_S
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.quality import describe
from speed.estuary import (
    MANNING_N,
    TIDE_M,
    TIDE_PERIOD_S,
    estuary,
    flow_alone,
    four_constituents,
    subdivided,
)
from speed.profile import seconds_by_kernel
from validation import ROOT, Figure
from validation.basins import simulate, simulation

_STEPS_S = (600, 1800)  # the default, and the longest that keeps the accuracy asked for
_ROUNDS = 3


def accuracy(mesh: Mesh) -> Iterator[Figure]:
    """Compare each step's levels and currents on day 3 with those of a 60 s run."""
    fine = simulate(mesh, 3, **flow_alone(60)).currents.isel(time=slice(48, None))
    for step_s in _STEPS_S:
        error = simulate(mesh, 3, **flow_alone(step_s)).currents[["water_level", "u", "v"]] - fine
        share = float(np.sqrt((error.u**2 + error.v**2).sum() / (fine.u**2 + fine.v**2).sum()))
        level_mm = 1000 * float(abs(error["water_level"]).max())
        yield Figure(f"{step_s} s: largest error in level", level_mm, "mm", 5)
        yield Figure(f"{step_s} s: RMS error in current", 100 * share, "%", 10)


def anuga_speed(mesh: Mesh, out: Path) -> float:
    """Return ANUGA's simulated seconds per CPU second on that mesh."""
    out.mkdir(parents=True, exist_ok=True)
    np.savez(
        out / "case.npz", points=np.c_[mesh.x, mesh.y], faces=mesh.faces, depth=mesh.depth,
        neighbours=mesh.neighbours, manning_n=MANNING_N, tide=[TIDE_M, TIDE_PERIOD_S],
    )  # fmt: skip
    script = Path(__file__).with_name("anuga_peer.py")
    command = [ROOT / "build/peers/bin/python", "-P", script, "case.npz"]
    alone = os.environ | {"OMP_NUM_THREADS": "1"}
    return float(subprocess.check_output(command, cwd=out, env=alone, text=True).split()[-1])


def figures(out: Path) -> Iterator[Figure]:
    """Measure the accuracy, and then the speed, at each step."""
    mesh = estuary()
    print(f"  {describe(mesh)}")
    yield from accuracy(mesh)
    finer = subdivided(estuary(1.07))
    print(f"  The finer mesh has {len(finer.faces):,} triangles.")
    for step_s in _STEPS_S:
        yield from timings(mesh, finer, step_s, out)


def timings(mesh: Mesh, finer: Mesh, step_s: int, out: Path) -> Iterator[Figure]:
    """Time the solver at one step. The targets are held only at the default step."""
    flow, four, large = (
        simulation(mesh, 20, **flow_alone(step_s)),
        simulation(mesh, 20, **four_constituents(mesh, step_s)),
        simulation(finer, 20, **flow_alone(step_s)),
    )
    rounds, profiles = [], []
    for _ in range(_ROUNDS):
        anuga = anuga_speed(mesh, out)
        alone = sum(seconds_by_kernel(flow.model, 6).values())
        profiles.append(seconds_by_kernel(four.model, 6))
        began = time.process_time()
        flow.run(out / "results")
        whole = 20 * DAY_S / (time.process_time() - began)
        finer_s = sum(seconds_by_kernel(large.model, 1).values())
        ratios = [step_s / alone / anuga, whole / anuga, sum(profiles[-1].values()) / alone]
        rounds.append([anuga, step_s / alone, *ratios, finer_s / alone])

    rows = [
        ("ANUGA DE0", "simulated s per CPU s", {}),
        ("flow alone", "simulated s per CPU s", {}),
        ("flow alone over ANUGA, neither writing output", "times", {"at_least": 3000}),
        ("the same with our set-up and hourly output", "times", {}),
        ("four constituents over flow alone", "times", {"at_most": 2}),
        ("a step on the finer mesh over one on this", "times", {"at_most": 15}),
    ]
    is_default = step_s == _STEPS_S[0]
    for (name, unit, target), value in zip(rows, np.median(rounds, axis=0), strict=True):
        yield Figure(f"{step_s} s: {name}", value, unit, **(target if is_default else {}))
    for kernel in profiles[0] if is_default else ():
        yield Figure(f"  {kernel}", 1e6 * median(each[kernel] for each in profiles), "µs a step")
