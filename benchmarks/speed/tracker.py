"""The tracker against OceanTracker, on one and two cores, and its memory. Linux only."""

import inspect
import re
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from spatfall.core.tasks import ignore_progress
from spatfall.hydro.flow import Flow
from spatfall.particles.behaviours import north
from spatfall.particles.fates import count_fates
from spatfall.particles.tracking import Tracker
from spatfall.pipeline.cluster.local import task_map
from speed.estuary import estuary, flow_alone
from speed.oceantracker_runs import run_oceantracker
from validation import DATA, ROOT, Figure, run_study
from validation.basins import simulation
from validation.drifts import tracker_on, write_flow

REEFS, STEP_S, HOURS, SPIN_UP = 50, 120, 6, 24


def tracker(flow: Flow, larvae: int, hours: float, behaviour: Any) -> Tracker:
    """Return a tracker whose larvae seek a reef for the last third of life, but never settle."""
    mesh = flow.mesh
    faces = np.random.default_rng(0).choice(len(mesh.faces), REEFS, replace=False)
    reefs = shapely.buffer(shapely.points(mesh.centres[faces]), 100)
    return tracker_on(
        flow,
        list(reefs),
        behaviour=behaviour,
        larvae_per_reef=larvae // REEFS,
        competent_day=hours / 36,
        last_day=hours / 24,
        settling={"per_hour": 1e-12},
        edges={"open_boundary": "reflect"},
        horizontal_diffusivity_m2_s=1,
        time_step_s=STEP_S,
        water={"salinity": 15, "temperature": 25},
    )


def rates(flow: Flow, behaviours: dict[str, Any]) -> dict[str, float]:
    """Return each behaviour's steps per CPU second, with releasing, reading and counting.

    Each is the median of three runs, taken in turns.
    """
    trackers = {name: tracker(flow, 100_000, HOURS, each) for name, each in behaviours.items()}
    seconds: dict[str, list[float]] = {name: [] for name in trackers}
    for _ in range(4):  # the first may compile
        for name, each in trackers.items():
            began = time.process_time()
            count_fates(each, flow, [flow.seconds[SPIN_UP]], 1)
            seconds[name].append(time.process_time() - began)
    return {
        name: 1e5 * HOURS * 3600 / STEP_S / np.median(each[1:]) for name, each in seconds.items()
    }


def peer_rate(flow: Flow) -> float:
    """Return OceanTracker's steps per CPU second, from the same starts on the same flow."""
    release_s, duration_s = flow.seconds[SPIN_UP], HOURS * 3600
    sources, serials = np.divmod(np.arange(100_000), 100_000 // REEFS)
    larvae = tracker(flow, 100_000, HOURS, "passive").spawn(sources, serials, 1, release_s)
    records = list(flow.snapshots(release_s, release_s + duration_s + 3600))
    u, v, depth = (
        np.array([each.fields[name] for each in records]) for name in ("u", "v", "depth")
    )
    run = run_oceantracker(
        flow.mesh, np.array([each.seconds for each in records]), u, v, depth - flow.mesh.depth,
        np.c_[larvae["x"], larvae["y"]], release_s, duration_s, STEP_S, 1,
    )  # fmt: skip
    return run.particle_steps / run.cpu_seconds


def against_the_peer(name: str, flow: Flow) -> list[Figure]:
    """Measure our passive and swimming larvae against OceanTracker's particles."""
    theirs, ours = peer_rate(flow), rates(flow, {each: each for each in ("passive", "kjelland")})
    return [
        Figure(f"{name}: OceanTracker", theirs / 1e6, "million steps per CPU second"),
        *(Figure(f"{name}: {each}", rate / 1e6, "million") for each, rate in ours.items()),
        Figure(f"{name}: passive over OceanTracker", ours["passive"] / theirs, "times", None, 8),
        Figure(f"{name}: kjelland over OceanTracker", ours["kjelland"] / theirs, "times", None, 5),
    ]


def other_behaviours(flow: Flow, out: Path) -> list[Figure]:
    """Measure the other kinds of behaviour against the built-in `kjelland`."""
    lines = inspect.getsource(north).replace(": Larva", "").splitlines()
    (out / "copy.py").write_text("\n".join(x for x in lines if not x.startswith(("from", "@"))))
    rider = {
        "speed_mm_s": 1.5,
        "above_bed_m": 0.3,
        "responses": [{"when": "flood", "below_surface_m": 0}],
    }
    found = rates(
        flow,
        {
            "kjelland": "kjelland",
            "kjelland, as a user's function": f"{out / 'copy.py'}:kjelland",
            "the example function": str(ROOT / "data/example/tide_rider.py"),
            "life stages": {"stages": [rider]},
            "dekshenieks": "dekshenieks",
        },
    )
    built_in = found.pop("kjelland")
    return [
        Figure(
            f"Speed of {name}",
            100 * rate / built_in,
            "% of kjelland's",
            None,
            80 if "function" in name else None,
        )
        for name, rate in found.items()
    ]


def two_cores(flow: Flow) -> Figure:
    """Measure the speed-up from a second worker."""
    workload, ratios = tracker(flow, 100_000, 2 * HOURS, "kjelland"), []
    for _ in range(3):
        seconds = []
        for workers in (1, 2):
            began = time.perf_counter()
            count_fates(
                workload, flow, [flow.seconds[SPIN_UP]], 1, task_map(workers, ignore_progress)
            )
            seconds.append(time.perf_counter() - began)
        ratios.append(seconds[0] / seconds[1])
    return Figure("Two cores over one", np.median(ratios), "times", None, 1.7)


def peak_mb(folder: Path, larvae: int, hours: float) -> float:
    """Track larvae on the currents in `folder`, and return this process's peak memory in MB."""
    flow = Flow(sorted(folder.glob("currents*")))
    count_fates(
        tracker(flow, larvae, hours, "kjelland"),
        flow,
        [flow.seconds[0]],
        1,
        task_map(2, ignore_progress),
    )
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def memory(flow: Flow, out: Path) -> list[Figure]:
    """Measure how peak memory grows with the number of larvae, and of files."""
    for files in (10, 200):
        write_flow(out / str(files), flow.mesh, files / 6, 4 * files + 1, files, u=0.01)
    cases = {
        "a million larvae": (out / "tide", 10**6, 3),
        "1,000 larvae through 10 files": (out / "10", 1000, 40),
        "1,000 larvae through 200 files": (out / "200", 1000, 800),
    }
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        peaks = {name: fresh.submit(peak_mb, *case).result() for name, case in cases.items()}
    limits = [1000, None, round(1.05 * [*peaks.values()][1])]
    return [
        Figure(f"Peak memory, {name}", peak, "MB", limit)
        for (name, peak), limit in zip(peaks.items(), limits, strict=True)
    ]


def figures(out: Path) -> list[Figure]:
    """Run all of the tracker's benchmarks."""
    simulation(estuary(), 2, **flow_alone(600)).run(out / "tide")
    flow = Flow(sorted(out.glob("tide/currents*")))
    found = against_the_peer("Estuary", flow)
    if DATA:
        run_study("pamlico", out / "pamlico", until="hydro")
        found += against_the_peer("Pamlico", Flow(sorted(out.glob("pamlico/hydro/currents*"))))
    return [*found, *other_behaviours(flow, out), two_cores(flow), *memory(flow, out)]
