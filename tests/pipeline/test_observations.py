"""Scores against measurements, and a run that is killed."""

import json
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

from cases import write_fort14
from spatfall.hydro.comparison.scores import skill
from validation.basins import rectangle

STUDY = """\
name: gauged
start: 2015-06-01
end: 2015-06-03
hydro:
  mesh: {file: fort.14, crs: local}
  open_boundary:
    tide: {constituents: {S2: {amplitude_m: 0.5, phase_deg: 0}}}
  output:
    stations: {positions: {NA: [0, 100]}, every_s: 600}
observations:
  samples: [{file: gauge.csv, datum_m: -1}]
"""


@pytest.fixture
def study(tmp_path):
    write_fort14(tmp_path / "fort.14", rectangle(2000, 200, (8, 2), 4, "w"))
    hours = np.arange(48)
    times = pd.Timestamp("2015-06-01") + pd.to_timedelta(hours, "h")
    level = 0.9 + 0.5 * np.cos(np.pi * hours / 6)
    stations = ["NA"] * 47 + ["elsewhere"]
    table = pd.DataFrame({"station": stations, "time": times, "water_level": level})
    table.to_csv(tmp_path / "gauge.csv", index=False)
    (tmp_path / "study.yaml").write_text(STUDY)
    return tmp_path / "study.yaml"


def test_the_measures_of_fit():
    scores = skill(np.array([1.0, 2, 3]), np.array([2.0, 2, 5]))
    expected = {"count": 3, "nse": -1.5, "rmse": (5 / 3) ** 0.5, "rsr": 2.5**0.5, "bias": 1}
    assert scores == pytest.approx(expected | {"pbias": 50, "agreement": 1 - 5 / 17})
    assert np.isnan(skill(np.full(3, 0.1), np.arange(3.0))["nse"])


def test_a_gauge_is_scored_without_rerunning_the_water(spatfall, study, tmp_path):
    printed = spatfall("run", study).out
    assert "whole run, water level: RMSE 0.1 and NSE 0.92 over 35 measurements" in printed
    assert "not scored: elsewhere" in printed
    page = (tmp_path / "runs/gauged/report.html").read_text()
    assert "misses water level by 0.1 m" in page
    assert 'id="stations"' in page
    printed = spatfall("run", study, "--set", "observations.samples.0.datum_m=-0.9").out
    assert printed.split()[:2] == ["hydro", "reused"]
    assert pd.read_csv(tmp_path / "runs/gauged/observations/scores.csv")["rmse"].max() < 2e-3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("observations.samples.0.datum_m=", "datum is not stated"),
        ("observations.periods.late=[2015-06-02, 2015-07-01]", "reaches beyond the run"),
        ("hydro.output.stations.positions={B: [0, 0]}", "none of its stations"),
        ("hydro.output.stations=", "Add hydro.output.stations"),
        ("hydro.initial.oxygen=8", "needs oxygen"),
        ("hydro.sediment={}", "no effect without initial.tss"),
        ("hydro.friction.manning_n=20", "hydro.friction.manning_n: 20 is not from 0 to 1"),
    ],
)
def test_refusals(spatfall, study, change, message):
    refused = spatfall("run", study, "--set", change)
    assert (refused.status, message in refused.err) == (2, True), refused.err


def test_a_killed_run_goes_on_to_the_same_result(spatfall, study, tmp_path):
    """What is left to do includes months without currents, and a new year's daily file."""
    period = ["--set", "start=2015-09-01", "--set", "end=2016-01-15"]
    options = ["run", str(study), *period, "--until", "hydro"]
    command = [sys.executable, "-c", "from spatfall.pipeline.cli import main; main()", *options]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not list(tmp_path.glob("runs/**/currents_2015-10.nc")):
            time.sleep(0.01)
        process.kill()
    assert "going on from where it stopped" in spatfall(*options).err
    spatfall(*options, "--out", "whole")
    digests = []
    for folder in (tmp_path / "runs/gauged", tmp_path / "whole"):
        outputs = json.loads((folder / "manifest.json").read_text())["stages"]["hydro"]["outputs"]
        digests.append({name: seen["sha256"] for name, seen in outputs.items()})
        assert not (folder / ".spatfall-partial").exists()
    assert digests[0] == digests[1]


def test_a_step_too_long_for_the_flats_is_said_at_the_top_of_the_report(spatfall, study, tmp_path):
    write_fort14(
        tmp_path / "fort.14", rectangle(4000, 200, (160, 2), lambda x, y: 2 - x / 1000, "w")
    )
    assert "Halve hydro.time_step_s" in spatfall("run", study).out
    page = (tmp_path / "runs/gauged/report.html").read_text()
    assert page.index("The step is long for these flats") < page.index("<h2>Maps")
