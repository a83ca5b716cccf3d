"""Made-up flows, and tracking larvae on them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from spatfall.core.times import DAY_S, Period, from_seconds, to_seconds
from spatfall.formats.output.netcdf import write_dataset
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.reefs import place_reefs
from spatfall.hydro.mesh.ugrid import mesh_dataset
from spatfall.particles.habitat import Habitat
from spatfall.particles.settings import ParticleSettings
from spatfall.particles.tracking import Tracker
from validation.basins import START

RELEASE_S = to_seconds(START)


def write_flow(
    folder: Path, mesh: Mesh, days: float, records: int = 2, files: int = 1, **fields: Any
) -> Flow:
    """Write and open files of currents that begin at RELEASE_S.

    A field is a number, values by node, or a function of (hours, x, y).
    """
    hours = np.linspace(0, 24 * days, records)
    times = np.datetime64(START, "us") + np.round(hours * 3.6e9).astype("timedelta64[us]")
    currents = mesh_dataset(mesh, "currents").assign_attrs(dry_depth_m=0.05)
    for name, given in ({"water_level": 0, "u": 0, "v": 0} | fields).items():
        values = given(hours[:, None], mesh.x, mesh.y) if callable(given) else given
        currents[name] = (("time", "node"), np.zeros((records, len(mesh.x))) + values)
    currents = currents.assign_coords(time=times)
    paths = [folder / f"currents_{number}.nc" for number in range(files)]
    for path, rows in zip(paths, np.array_split(np.arange(records), files), strict=True):
        write_dataset(currents.isel(time=rows), path)
    return Flow(paths)


def tracker_on(flow: Flow, reefs: Sequence[shapely.Geometry], **settings: Any) -> Tracker:
    """Return a tracker on reefs called A, B and so on.

    By default, passive larvae drift without diffusion to the last record.
    """
    days = (flow.seconds[-1] - flow.seconds[0]) / DAY_S
    last_day = settings.setdefault("last_day", days)
    usual = {"behaviour": "passive", "horizontal_diffusivity_m2_s": 0, "replicates": 1}
    chosen = ParticleSettings(**usual | {"competent_day": last_day * (1 - 1e-9)} | settings)
    outlines = {chr(ord("A") + index): each for index, each in enumerate(reefs)}
    placed = place_reefs(outlines, flow.mesh)
    period = Period(*map(from_seconds, flow.seconds[[0, -1]]))
    return Tracker(chosen, Habitat(chosen, placed), flow.carried, period)


def drift(
    flow: Flow, reefs: Sequence[shapely.Geometry], count: int = 200, **settings: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Return `count` larvae from the first reef, at their release and at their end."""
    tracker = tracker_on(flow, reefs, **settings)
    larvae = tracker.spawn(np.zeros(count, int), np.arange(count), 1, flow.seconds[0])
    start = larvae.copy()
    list(tracker.follow(flow, larvae, flow.seconds[0]))
    return start, larvae
