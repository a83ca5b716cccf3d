"""A small estuary with a river, and gauges that are simulated in it with known settings."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

from cases import write_fort14
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile
from validation.basins import rectangle

ESTUARY = """\
name: estuary
start: 2015-06-01
end: 2015-06-04
hydro:
  mesh: {file: fort.14, crs: local}
  time_step_s: 1200
  open_boundary:
    tide: {constituents: {M2: {amplitude_m: 0.6, phase_deg: 0}}}
    salinity: 30
  rivers: [{name: river, position: [30000, 500], discharge_m3_s: 100}]
  initial: {salinity: 15}
  dispersion_m2_s:
    value: 50
    regions: [{value: 50, polygon: [[12000, -1], [31000, -1], [31000, 2000], [12000, 2000]]}]
  output:
    stations:
      positions: {A: [5000, 500], B: [10000, 500], C: [18000, 500], D: [26000, 500]}
"""
OBSERVED = "observations:\n  samples: [{file: gauges.csv, datum_m: 0}]\n"
NOISE = {"water_level": 0.02, "salinity": 0.2}


def red_noise(rng, shape, kept=0.8):
    """Errors of unit variance by station and time, of which `kept` lasts to the next time."""
    white = rng.normal(size=(shape[0], shape[1] + 200))
    return lfilter([(1 - kept**2) ** 0.5], [1, -kept], white)[:, 200:]


def write_estuary(folder):
    """Write the study, with gauges that say nothing as yet."""
    write_fort14(folder / "fort.14", rectangle(30_000, 1000, (15, 1), 3, "w"))
    days = "".join(f"A,2015-06-0{day}T18:00,0.{day}\n" for day in (1, 2, 3))
    (folder / "gauges.csv").write_text(f"station,time,water_level\n{days}")
    (folder / "study.yaml").write_text(ESTUARY + OBSERVED)
    return StudyFile(folder / "study.yaml").study


def with_gauges(folder, truth, noise=1):
    """Return the study, with gauges of what it would give with the changes `truth`."""
    study = write_estuary(folder)
    Runner(study.changed(truth), folder / "truth").run(until="hydro", workers=1)
    true = xr.load_dataset(next((folder / "truth/hydro").glob("stations*")))
    rng, columns = np.random.default_rng(1), {}
    for name, size in NOISE.items():
        values = true[name].transpose("station", "time")
        columns[name] = (values + noise * size * red_noise(rng, values.shape)).to_series()
    pd.DataFrame(columns).to_csv(folder / "gauges.csv")
    return study
