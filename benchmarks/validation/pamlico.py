"""Pamlico Sound under wind against ADCIRC's solution, with that run's settings."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from spatfall.hydro.mesh.files import load_mesh
from spatfall.hydro.physics.constants import WATER_DENSITY
from spatfall.hydro.physics.wind import AIR_DENSITY, wind_drag
from spatfall.hydro.settings.mesh import MeshSource
from validation import DATA, Figure
from validation.basins import START, simulate
from validation.plots import drawing
from validation.shinnecock import adcirc_levels

_ADCIRC_DENSITY_RATIO = 0.001293
# A patch where ADCIRC's solution oscillates is left out.
_OSCILLATING, _PATCH_M = (-76.331, 34.858), 3000


def write_wind(path: Path, start: datetime) -> Path:
    """Write the wind whose stress is ADCIRC's: linear between hours, under a one-day tanh ramp."""
    hourly = np.array((DATA / "pamlico/wind/fort.22").read_text().split(), float).reshape(-1, 9)
    towards = -hourly[:, 1] * np.exp(1j * np.radians(90 - hourly[:, 5]))
    hours = np.arange(0, 48.01, 1 / 12)
    stress = wind_drag("garratt", abs(towards)) * abs(towards) * towards
    stress = np.interp(hours, np.arange(len(stress)), stress) * np.tanh(2 * hours / 24)
    speeds = np.linspace(0, 30, 3001)
    table = {
        "time": [start + timedelta(minutes=round(60 * hour)) for hour in hours],
        "wind_speed": np.interp(abs(stress), wind_drag("garratt", speeds) * speeds**2, speeds),
        "wind_direction": (90 - np.angle(-stress, deg=True)) % 360,
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def figures(out: Path, draws: bool = True) -> list[Figure]:
    """Compare the levels in ADCIRC's four snapshots, and draw docs/images/pamlico.png."""
    source = MeshSource(file=DATA / "pamlico/wind/fort.14", crs="EPSG:4326", least_depth_m=0.5)
    mesh, series = load_mesh(source), {"file": write_wind(out / "wind.csv", START)}
    scale = _ADCIRC_DENSITY_RATIO * WATER_DENSITY / AIR_DENSITY
    run = simulate(
        mesh, 2, time_step_s=300, ramp_hours=0, friction={"drag_coefficient": 0.0025},
        viscosity_m2_s=2, smagorinsky=0,
        wind={"speed_m_s": series, "from_deg": series, "drag": "garratt", "stress_scale": scale},
    )  # fmt: skip
    seconds, theirs = adcirc_levels(DATA / "pamlico/wind/fort.63")
    ours = run.currents["water_level"].values[(seconds / 3600).astype(int)]
    x, y = mesh.projection.place([_OSCILLATING])[0]
    kept = np.hypot(mesh.x - x, mesh.y - y) > _PATCH_M
    if draws:
        with drawing("pamlico", 3, height=3.4) as panels:
            fields = {"ADCIRC": theirs[-1], "spatfall": ours[-1], "Difference": (ours - theirs)[-1]}
            for axes, (title, level) in zip(panels, fields.items(), strict=True):
                colours = {"cmap": "RdBu_r", "vmin": -8, "vmax": 8, "shading": "gouraud"}
                drawn = axes.tripcolor(
                    mesh.x / 1e3, mesh.y / 1e3, mesh.faces, 100 * level, **colours
                )
                axes.set(title=title, aspect="equal", xlabel="km", facecolor="#ddd8cc")
            axes.figure.colorbar(drawn, ax=panels, label="Level after 40 h (cm)", shrink=0.8)
    error, signal = (np.sqrt(np.mean(each[:, kept] ** 2)) for each in (ours - theirs, theirs))
    return [
        Figure(
            f"ADCIRC's signal, RMS over {kept.sum():,} of {len(kept):,} nodes", 100 * signal, "cm"
        ),
        Figure("RMS from ADCIRC over four snapshots", 100 * error / signal, "% of the signal", 15),
    ]
