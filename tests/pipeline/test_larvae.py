"""Larvae in a study: a user's own behaviour, several side by side, and the files they leave."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
import xugrid

from cases import write_fort14, write_shapes
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.stages import particles
from spatfall.pipeline.stages.work import Work
from spatfall.pipeline.study.file import StudyFile
from validation.basins import rectangle

STUDY = """\
name: creek
start: 2015-06-01
end: 2015-06-09
hydro:
  mesh: {file: fort.14, crs: local}
  time_step_s: 1800
  open_boundary:
    tide: {constituents: {M2: {amplitude_m: 0.4, phase_deg: 0}}}
reefs: {file: reefs.geojson}
particles:
  behaviour: mine.py:swim
  compare: [passive]
  releases: {temperature_c: 22, count: 2, every_days: 1}
  water: {temperature: {file: warmth.csv}}
  larvae_per_reef: 100
  replicates: 1
  competent_day: 1
  last_day: 2
  horizontal_diffusivity_m2_s: 2.5
"""
SWIM = "def swim(larva):\n    return -2.0\n"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("larvae")
    write_fort14(folder / "fort.14", rectangle(6000, 800, (12, 2), 4, "w"))
    reefs = {"low": shapely.box(3000, 100, 3400, 500), "high": shapely.box(4500, 300, 4900, 700)}
    write_shapes(folder / "reefs.geojson", reefs)
    (folder / "warmth.csv").write_text("date,temperature\n2015-06-01,20\n2015-06-09,28\n")
    (folder / "mine.py").write_text(SWIM)
    (folder / "study.yaml").write_text(STUDY)
    Runner(StudyFile(folder / "study.yaml").study, folder / "runs/creek").run()
    return folder


@pytest.fixture
def out(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    return tmp_path / "runs/creek"


def test_a_given_temperature_triggers_the_releases(out):
    releases = xr.load_dataset(out / "particles/releases.nc")["release"]
    assert releases.dt.day.values.tolist() == [4, 5]  # 3 June is the first to average 22 °C


def test_the_settings_in_effect_are_saved_with_their_defaults(out):
    saved = json.loads((out / "manifest.json").read_text())["stages"]["particles"]["settings"]
    assert saved["particles.horizontal_diffusivity_m2_s.value"] == 2.5
    assert saved["particles.scheme"] == "rk4"


@pytest.mark.parametrize(
    ("change", "count"),
    [("tracks.larvae=300", 6), ("tracks.larvae=0", 4), ("larvae_per_reef=10000", 10)],
)
def test_the_estimate_counts_every_task_of_the_job(spatfall, out, monkeypatch, change, count):
    """Each of two behaviours has a task for each batch of two releases, and one for its tracks."""
    check, checked = particles.check, []
    monkeypatch.setattr(particles, "check", lambda inputs: checked.append(inputs) or check(inputs))
    assert spatfall("check", "study.yaml", "--set", f"particles.{change}").status == 0
    job = particles.job(checked[0], Work(out / "new", out / "checkpoints"))
    assert check(checked[0]).tasks == len(job.tasks) == count


def test_editing_a_behaviour_reruns_the_larvae_alone(spatfall, out, tmp_path):
    table, other = out / "particles/connectivity.csv", out / "particles/compare/passive"
    before = table.read_text(), (other / table.name).read_text()
    (tmp_path / "mine.py").write_text(SWIM.replace("-2.0", "2.0"))
    printed = spatfall("run", "study.yaml").out
    assert re.search(r"hydro +reused", printed)
    assert "input changed: mine.py" in printed
    assert table.read_text() != before[0]
    assert (other / table.name).read_text() == before[1]


def test_a_fault_in_a_behaviour_loses_no_result(spatfall, out, tmp_path):
    before = (out / "particles/connectivity.csv").read_text()
    (tmp_path / "mine.py").write_text(SWIM.replace("-2.0", "larva.age_day"))
    done = spatfall("run", "study.yaml")
    assert done.status == 2
    assert re.search(r"mine\.py.*2.*Did you mean 'age_days'", done.err)
    assert (out / "particles/connectivity.csv").read_text() == before


def test_the_report_sets_behaviours_side_by_side(out):
    page = (out / "report.html").read_text()
    for folder in ("particles", "particles/compare/passive"):
        reefs = pd.read_csv(out / folder / "reefs_by_year.csv")
        assert f"<td>{100 * reefs['settled'].sum() / reefs['released'].sum():.1f}&nbsp;" in page
    assert "<canvas" in page


def test_the_map_opens_as_ugrid_and_the_tracks_as_trajectories(out):
    with xugrid.open_dataset(out / "particles/passage.nc") as maps:
        passage = maps["passage"].isel(year=0)
        hours = float((passage * passage.ugrid.grid.area / 1e6).sum())
    assert 1 < hours < 24  # no larva is competent for longer
    tracks = xr.load_dataset(out / "particles/tracks.nc")
    assert tracks["trajectory"].attrs["cf_role"] == "trajectory_id"
    assert np.isfinite(tracks["x"].isel(obs=0)).all()
