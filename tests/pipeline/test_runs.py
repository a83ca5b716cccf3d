"""The whole chain on a small creek: what reruns, what is kept, and what is written."""

import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import shapely
import xarray as xr

from cases import write_shapes, write_small_study
from spatfall.pipeline.engine import fingerprint, step_run
from spatfall.pipeline.run_folder import RunFolder
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile

PASSIVE = ("--set", "particles.behaviour=passive")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    Runner(StudyFile(write_small_study(folder)).study, folder / "runs/small").run()
    return folder


@pytest.fixture
def out(finished, tmp_path):
    """A copy of the finished study and its run, in the folder where commands run."""
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    return tmp_path / "runs/small"


def stages(out):
    return json.loads((out / "manifest.json").read_text())["stages"]


def statuses(out):
    return " ".join(record["status"] for record in stages(out).values())


def test_outputs_have_their_public_names_and_close_their_budgets(out):
    assert statuses(out) == "ran ran ran ran"
    assert all(budget["error"] < 1e-9 for budget in stages(out)["hydro"]["budgets"].values())
    larvae = xr.load_dataset(out / "particles/connectivity.nc")
    assert larvae["probability"].dims == ("year", "source", "destination")
    assert (larvae["fate"].sum("outcome") == larvae["released"]).all()
    assert larvae["released"].values.tolist() == [[200, 200]]
    table = pd.read_csv(out / "particles/connectivity.csv", dtype={"source": str})
    assert table["probability"].tolist() == larvae["probability"].values.ravel().tolist()
    oysters = xr.load_dataset(out / "population/population.nc")
    assert oysters["market_bushels"].sizes == {"scenario": 2, "replicate": 3, "time": 37, "reef": 2}
    assert oysters["reef"].values.tolist() == ["NO", "010"]


def test_the_report_leads_with_the_result_and_stands_alone(out):
    page = (out / "report.html").read_text()
    body = page[page.index("<body>") : page.index("</main>")]
    oysters = xr.load_dataset(out / "population/population.nc").sel(scenario="closed")
    final = float(oysters["market_bushels"].isel(time=-1).sum("reef").median())
    assert f'<span class="amount">{float(f"{final:.3g}"):,.0f}</span>' in body[:2000]
    assert "The intervals are chance alone" in body and "too few to say" in body
    assert all(f'id="{chart}"' in body for chart in ("bushels", "water", "connectivity"))
    assert "reuses the water and larval transport of 2015" in body
    assert 'src="http' not in body


def test_new_larvae_leave_the_water_alone_and_the_rest_follows(spatfall, out):
    water = {path: path.stat().st_mtime_ns for path in (out / "hydro").iterdir()}
    before = (out / "particles/connectivity.csv").read_text()
    said = spatfall("run", "study.yaml", "--only", "particles", *PASSIVE).out
    assert "particles.behaviour.model (kjelland → passive)" in said
    assert statuses(out) == "reused ran stale stale"
    assert (out / "particles/connectivity.csv").read_text() != before
    assert "results changed: particles" in spatfall("run", "study.yaml", *PASSIVE).out
    assert statuses(out) == "reused reused ran ran"
    assert "budgets close" in spatfall("run", "study.yaml", *PASSIVE).out
    assert statuses(out) == "reused reused reused reused"
    assert {path: path.stat().st_mtime_ns for path in water} == water


def test_a_run_with_nothing_to_do_loads_no_numerical_library(out, tmp_path):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-c",
        "from spatfall.pipeline.cli import main; main()",
    ]
    done = subprocess.run(
        [*command, "run", "study.yaml"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.count("reused") == 4
    assert "numpy" not in done.stderr


def test_an_input_counts_by_its_contents(spatfall, out, tmp_path):
    (tmp_path / "sea.csv").touch()
    assert spatfall("status", "study.yaml").out.count("up to date") == 4
    (tmp_path / "sea.csv").write_text((tmp_path / "sea.csv").read_text().replace(",20\n", ",21\n"))
    said = spatfall("status", "study.yaml").out
    assert "to run (input changed: sea.csv)" in said
    assert "it follows hydro" in said


def test_code_reruns_only_the_stages_that_use_it(spatfall, out, monkeypatch):
    real = fingerprint.code_of

    def edited(*stage):
        code = real(*stage)
        return {name: "new" if name == "particles/fates.py" else code[name] for name in code}

    monkeypatch.setattr(fingerprint, "code_of", edited)
    monkeypatch.setattr(step_run, "differing_files", lambda code: [])
    assert "code changed: particles/fates.py" in spatfall("run", "study.yaml").out
    assert statuses(out) == "reused ran reused reused"  # the same larvae, so nothing follows


def test_the_same_seed_gives_the_same_files_on_any_number_of_workers(spatfall, out, tmp_path):
    spatfall("run", "study.yaml", "--out", "again", "--workers", 1)
    for name, record in stages(tmp_path / "again").items():
        for file, seen in record["outputs"].items():
            assert seen["sha256"] == stages(out)[name]["outputs"][file]["sha256"], file
    before = (out / "population/summary.csv").read_text()
    spatfall("run", "study.yaml", "--set", "seed=2")
    assert statuses(out) == "reused ran ran ran"
    assert (out / "population/summary.csv").read_text() != before


def test_a_damaged_output_is_made_again(spatfall, out):
    (out / "population/summary.csv").write_text("lost")
    assert "output missing or altered: population/summary.csv" in spatfall("run", "study.yaml").out
    assert (out / "population/summary.csv").read_text().startswith("scenario,")


def test_only_refuses_a_stale_input_and_until_renews_it(spatfall, out):
    refused = spatfall("run", "study.yaml", "--only", "population", *PASSIVE)
    assert (refused.status, "--until population" in refused.err) == (2, True)
    spatfall("run", "study.yaml", "--until", "population", *PASSIVE)
    assert statuses(out) == "reused ran ran stale"


def test_a_stage_that_fails_loses_nothing(spatfall, out):
    before = (out / "particles/connectivity.nc").read_bytes()
    failed = spatfall("run", "study.yaml", "--set", "particles.releases.temperature_c=35")
    assert (failed.status, "reach only" in failed.err) == (2, True)
    assert (out / "particles/connectivity.nc").read_bytes() == before
    assert spatfall("status", "study.yaml").out.count("up to date") == 4


def test_other_peoples_files_and_runs_are_left_alone(spatfall, out, tmp_path):
    (tmp_path / "theirs/hydro").mkdir(parents=True)
    (tmp_path / "theirs/hydro/notes.txt").write_text("mine")
    assert "in the way" in spatfall("run", "study.yaml", "--out", "theirs").err
    (out / "particles/notes.txt").write_text("mine")
    with RunFolder(out).locked():
        assert "another run is using" in spatfall("run", "study.yaml").err
    spatfall("run", "study.yaml", "--only", "particles", "--force")
    assert (out / "particles/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(("policy", "listed"), [("drop", "was dropped"), ("move", "was moved")])
def test_the_report_lists_reefs_that_were_outside(spatfall, out, tmp_path, policy, listed):
    reefs = {"NO": shapely.box(3000, 100, 3400, 500), "010": shapely.box(4500, 900, 4700, 1100)}
    write_shapes(tmp_path / "reefs.geojson", reefs)
    assert spatfall("run", "study.yaml", "--set", f"reefs.outside_mesh={policy}").status == 0
    assert f"Reef 010 lies outside the mesh and {listed}" in (out / "report.html").read_text()
