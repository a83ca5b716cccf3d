"""Small made-up basins, and running the solver on them."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from spatfall.core.times import Period
from spatfall.formats.output.netcdf import read_dataset
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.run.budget import Budget
from spatfall.hydro.run.simulation import Simulation
from spatfall.hydro.settings import HydroSettings

START = datetime(2015, 6, 1)


def rectangle(
    length: float,
    width: float,
    cells: tuple[int, int],
    depth: float | Callable[..., Any],
    open_ends: str = "",
    jitter: float = 0.2,
) -> Mesh:
    """Mesh a rectangle in irregular triangles, with sizes in m.

    `open_ends` holds "w" for an open west end and "e" for the east.
    """
    nx, ny = cells
    i, j = (
        each.ravel() for each in np.meshgrid(np.arange(nx + 1), np.arange(ny + 1), indexing="ij")
    )
    shift = np.random.default_rng(0).uniform(-jitter, jitter, (2, len(i)))
    x = (i + shift[0] * (i % nx > 0)) * length / nx
    y = (j + shift[1] * (j % ny > 0)) * width / ny
    a = np.flatnonzero((i < nx) & (j < ny))
    b, c, d = a + ny + 1, a + ny + 2, a + 1
    flip = ((i[a] + j[a]) % 2 == 0)[:, None]
    faces = np.vstack(
        [
            np.where(flip, np.c_[a, b, c], np.c_[a, b, d]),
            np.where(flip, np.c_[a, c, d], np.c_[b, c, d]),
        ]
    )
    ends = {"w": np.flatnonzero(i == 0), "e": np.flatnonzero(i == nx)}
    depths = np.zeros(len(x)) + (depth(x, y) if callable(depth) else depth)
    return Mesh(x, y, depths, faces, tuple(ends[end] for end in open_ends))


class Run(NamedTuple):
    """A finished run's files in memory, and its checks."""

    currents: xr.Dataset
    daily: xr.Dataset
    stations: xr.Dataset
    budgets: dict[str, Budget]
    flood_lag_m: float


def simulation(mesh: Mesh, days: float, **settings: Any) -> Simulation:
    """Set up a run on that mesh from START, with those keys of a study's `hydro` section."""
    hydro = HydroSettings(mesh={"file": __file__}, **settings)
    return Simulation(hydro, mesh, Period(START, START + timedelta(days)))


def simulate(mesh: Mesh, days: float, **settings: Any) -> Run:
    """Run the solver in a temporary folder, and read back what it wrote."""
    with tempfile.TemporaryDirectory() as folder:
        budgets, _, flood_lag_m = simulation(mesh, days, **settings).run(Path(folder))
        files = (
            sorted(Path(folder).glob(f"{kind}*")) for kind in ("currents", "daily", "stations")
        )
        currents, daily, stations = (
            xr.concat(map(read_dataset, paths), "time", "minimal") if paths else xr.Dataset()
            for paths in files
        )
    return Run(currents, daily, stations, budgets, flood_lag_m)


@contextmanager
def by_node(values: np.ndarray) -> Iterator[dict[str, Path]]:
    """Yield the setting for these values by node, whose file lasts as long as the context."""
    with tempfile.TemporaryDirectory() as folder:
        rows = "".join(f"{node},{value}\n" for node, value in enumerate(values, start=1))
        (path := Path(folder) / "values.csv").write_text("node,value\n" + rows)
        yield {"file": path}


def river(x: float, y: float, discharge: float, **water: Any) -> dict[str, Any]:
    """Return the settings of a river at (x, y), with that discharge in m³/s."""
    return {"name": "river", "position": (x, y), "discharge_m3_s": discharge, **water}


def tide(amplitude_m: float, name: str = "S2", **water: Any) -> dict[str, Any]:
    """Return the settings of an open boundary with one constituent. S2's period is 12 hours."""
    return {"tide": {"constituents": {name: {"amplitude_m": amplitude_m, "phase_deg": 0}}}, **water}
