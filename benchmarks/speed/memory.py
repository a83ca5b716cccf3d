"""Peak memory of a short and a long run with four constituents and hourly currents. Linux only."""

import re
import shutil
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from spatfall.hydro.mesh.mesh import Mesh
from speed.estuary import estuary, four_constituents
from validation import Figure
from validation.basins import simulation


def peak_mb(mesh: Mesh, days: int, out: Path) -> float:
    """Run that many days, and return this process's peak resident memory."""
    settings = four_constituents(mesh, 1800) | {"output": {"currents_months": [*range(1, 13)]}}
    simulation(mesh, days, **settings).run(out)
    shutil.rmtree(out)
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def figures(out: Path) -> list[Figure]:
    """Measure each run in a fresh process."""
    mesh, lengths = estuary(), (1, 40, 400)  # the first compiles, if need be
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        _, short, long = (fresh.submit(peak_mb, mesh, days, out).result() for days in lengths)
    return [
        Figure("Peak memory over 40 days", short, "MB", 1000),
        Figure("Peak memory over 400 days", long, "MB", 1000),
    ]
