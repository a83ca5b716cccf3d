"""Driving OceanTracker 0.5.3 on our meshes and flows, with RK4 on one core.

Its rules, where a comparison must allow for them:

- Currents are linear in a triangle and in time, between evenly spaced records.
- The random walk is normal, of variance 2KΔt along each axis, with no drift towards deep water.
  It is held as a velocity through the four stages.
- A move into land or into a dry cell is undone, not reflected or slid along.
- A cell is dry when it is so in the nearer record. A particle in one waits for the flood.
- A particle that crosses an open boundary stops for good.
"""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr

from spatfall.core.arrays import Bools, Floats, Ints
from spatfall.core.times import parse_time, to_seconds
from spatfall.hydro.mesh.mesh import Mesh
from validation import ROOT

_RELEASE = "2000-01-01T00:00:00"  # on its clock
# numba reads these on import, before OceanTracker can pass on its settings of the same meaning.
_ONE_FAST_CORE = {
    "NUMBA_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "OCEANTRACKER_USE_PARALLEL_THREADS": "0",
    "NUMBA_FASTMATH": "1",
}


class PeerRun(NamedTuple):
    """OceanTracker's cost and tracks in one run."""

    cpu_seconds: float
    """The CPU time of its time loop alone, without the few steps in which numba compiled."""
    particle_steps: int
    """The steps taken in that time by the particles still in the mesh, moving or stranded."""
    seconds: Floats
    """The times of the records: the release, every `record_every_s` after it, and the end."""
    tracks: Floats
    """The positions as (time, particle, xy), in the order of the starts."""
    is_moving: Bools
    """Whether each is neither stranded nor gone through an open boundary, as (time, particle)."""


def run_oceantracker(
    mesh: Mesh,
    seconds: Floats,
    u: Floats,
    v: Floats,
    level: Floats,
    starts_xy: Floats,
    release_s: float,
    duration_s: float,
    step_s: float,
    diffusivity_m2_s: float,
    record_every_s: float | None = None,
    dry_depth_m: float = 0.05,
) -> PeerRun:
    """Track particles from `starts_xy` with OceanTracker, in its own environment.

    `u`, `v` and `level` are (time, node), along the mesh's axes; NaN stands for dry. A cell is dry
    when one of its corners has less water than `dry_depth_m`.
    """
    steps, stride = (_whole(span / step_s) for span in (duration_s, record_every_s or duration_s))
    if np.ptp(np.diff(seconds)) > 1e-3:
        raise ValueError("OceanTracker takes the records to be evenly spaced")
    if not seconds[0] <= release_s <= seconds[-1] - duration_s:
        raise ValueError("the flow does not cover the run")
    recorded_steps = np.unique([*range(0, steps, stride), steps])
    faces = _faces_of(starts_xy, mesh)
    origin = np.array([mesh.x.mean(), mesh.y.mean()])  # it keeps some geometry in single precision
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "flow").mkdir()
        flow = _as_schism(mesh, origin, seconds - release_s, u, v, level, dry_depth_m)
        flow.to_netcdf(folder / "flow/schout_1.nc")
        (folder / "flow/hgrid.gr3").write_text(_as_hgrid(mesh))
        np.savez(
            folder / "case.npz", starts=starts_xy - origin, release=_RELEASE, step_s=step_s,
            duration_s=duration_s, diffusivity_m2_s=diffusivity_m2_s, records=len(seconds),
            recorded_steps=recorded_steps, is_open=bool(mesh.open_boundaries),
            faces=faces, weights=mesh.weights(faces, *starts_xy.T),
        )  # fmt: skip
        _run_peer(folder)
        result = dict(np.load(folder / "result.npz"))
    since_release_s = result["seconds"] - to_seconds(parse_time(_RELEASE))
    np.testing.assert_allclose(since_release_s, recorded_steps * step_s, atol=1e-3)
    return PeerRun(
        float(result["cpu_seconds"]),
        int(result["particle_steps"]),
        release_s + since_release_s,
        result["tracks"] + origin,
        result["is_moving"],
    )


def _whole(steps: float) -> int:
    if abs(steps - round(steps)) > 1e-9:
        raise ValueError("durations must be whole numbers of steps")
    return round(steps)


def _faces_of(starts_xy: Floats, mesh: Mesh) -> Ints:
    points = shapely.points(starts_xy)
    found, faces = mesh.triangles.query_nearest(points, max_distance=0.01, all_matches=False)
    if len(found) < len(points):
        raise ValueError(f"{len(points) - len(found)} starts lie outside the mesh")
    return faces


def _run_peer(folder: Path) -> None:
    """Run the peer's script as a module, because OceanTracker finds a class only in one."""
    done = subprocess.run(
        [ROOT / "build/peers/bin/python", "-m", "speed.oceantracker_peer"],
        cwd=folder,
        env=os.environ | _ONE_FAST_CORE | {"PYTHONPATH": str(ROOT / "benchmarks")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"OceanTracker failed:\n{done.stdout}")


def _as_schism(
    mesh: Mesh,
    origin: Floats,
    since_release_s: Floats,
    u: Floats,
    v: Floats,
    level: Floats,
    dry_depth_m: float,
) -> xr.Dataset:
    node, face = "nSCHISM_hgrid_node", "nSCHISM_hgrid_face"
    level = np.where(np.isnan(level), -mesh.depth, level)
    is_dry = (level + mesh.depth < dry_depth_m)[:, mesh.faces].any(axis=2)
    velocity = np.nan_to_num(np.stack([u, v], axis=-1))
    return xr.Dataset(
        {
            "time": ("time", since_release_s, {"units": f"seconds since {_RELEASE}"}),
            "SCHISM_hgrid_node_x": (node, mesh.x - origin[0]),
            "SCHISM_hgrid_node_y": (node, mesh.y - origin[1]),
            "SCHISM_hgrid_face_nodes": ((face, "corner"), mesh.faces.astype(np.int32) + 1),
            "depth": (node, mesh.depth),
            "elev": (("time", node), level.astype(np.float32)),
            "dahv": (("time", node, "two"), velocity.astype(np.float32)),
            "wetdry_elem": (("time", face), is_dry.astype(np.int8)),
        }
    )


def _as_hgrid(mesh: Mesh) -> str:
    """Return the mesh as an hgrid.gr3, from which OceanTracker takes only the open boundaries."""
    lines = ["mesh", f"{len(mesh.faces)} {len(mesh.x)}"]
    nodes = enumerate(zip(mesh.x, mesh.y, mesh.depth, strict=True), start=1)
    lines += [f"{number} {x} {y} {depth}" for number, (x, y, depth) in nodes]
    lines += [f"{number} 3 {a} {b} {c}" for number, (a, b, c) in enumerate(mesh.faces + 1, start=1)]
    lines.append(f"{len(mesh.open_boundaries)} open boundaries")
    if mesh.open_boundaries:
        lines.append(f"{len(mesh.open_boundary_nodes)} open nodes")
    for boundary in mesh.open_boundaries:
        lines += [f"{len(boundary)} nodes", *map(str, boundary + 1)]
    return "\n".join([*lines, "0 land boundaries\n"])
