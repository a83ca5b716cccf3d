"""A study with no hydrodynamics."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from spatfall.formats.output.netcdf import global_attributes, write_dataset
from spatfall.pipeline.analysis.design import stage as design
from spatfall.pipeline.analysis.sensitivity import stage as sensitivity
from spatfall.pipeline.analysis.uncertainty import stage as uncertainty
from spatfall.pipeline.stages import population
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.work import Work
from spatfall.pipeline.study.file import StudyFile
from spatfall.population.projection.connectivity import read_connectivity
from validation import ROOT

STUDY = """\
name: alone
uncertainty: false
population:
  years: 2
  replicates: 3
  reef_areas_m2: {NO: 40000, 010: 60000}
  connectivity: matrix.csv
  water: {salinity: 15, temperature: [4, 4, 6, 12, 18, 24, 27, 27, 24, 19, 13, 8]}
  scenarios:
    closed: {high_relief: all}
    fished: {rotation: [all]}
"""
LONG = "source,destination,probability\nNO,NO,0.1\nNO,010,0.3\n010,010,0.2\n"
SQUARE = "Source;010;No;Remarks\n010;0,2;0;few\nNO;0,3;0,1;many\n"
WITHOUT_AREAS = ("--set", "population.reef_areas_m2=")


@pytest.fixture
def run(spatfall):
    Path("study.yaml").write_text(STUDY)
    Path("matrix.csv").write_text(LONG)
    return lambda *more, command="run": spatfall(command, "study.yaml", *more)


def result():
    return xr.load_dataset("runs/alone/population/population.nc")


def test_it_runs_reports_and_is_reused(run):
    assert "oysters on given water" in run(command="check").out
    said = run().out
    assert "it builds shell" in said and "it mines shell" in said
    assert "assumed to start with 5 kg of cultch" in said
    assert result()["stock"][0, 0, 0].values == pytest.approx([4e7, 6e7], rel=0.01)
    assert result()["natal_recruits"].sel(natal_reef="010", reef="NO").sum() == 0
    assert pd.read_csv("runs/alone/population/comparisons.csv")["beyond_chance"].tolist() == [True]
    page = Path("runs/alone/report.html").read_text()
    assert "Builds shell: “closed”. Mines shell: “fished”." in page
    assert "reused" in run().out
    Path("matrix.csv").write_text(LONG.replace("0.3", "0.4"))
    assert "input changed: matrix.csv" in run("--until", "population").out


@pytest.mark.parametrize("stage", [population, uncertainty, design, sensitivity])
def test_a_stage_foretells_exactly_how_many_tasks_it_has(run, stage):
    changes = [
        "population.years=30",
        "population.replicates=50",
        "uncertainty={draws: 41}",
        "design={budget: {reefs: 1}, searches: 3}",
        "sensitivity.ranges={population.harvest_day: [1, 9], population.years: [3, 9]}",
    ]
    inputs = Inputs(StudyFile(Path("study.yaml"), changes).study, {})
    assert stage.check(inputs).tasks == len(stage.job(inputs, Work(Path(), Path())).tasks) > 1


def test_a_density_that_no_reef_has_is_warned_of(run):
    assert "Do not trust" not in run("--only", "population").out
    said = run("--only", "population", "--set", "population.stock.high_relief_per_m2=30000").out
    assert "Under closed, a reef reaches" in said


def test_every_form_of_the_matrix_reads_alike(tmp_path):
    names = ["NO", "010"]
    truth = xr.DataArray([[0.1, 0.3], [0, 0.2]], {"source": names, "destination": names})
    ours = xr.Dataset({"probability": truth[::-1]}, attrs=global_attributes("connectivity"))
    write_dataset(ours, tmp_path / "ours.nc")
    (tmp_path / "long.csv").write_text(LONG)
    (tmp_path / "square.csv").write_text(SQUARE)
    for path in tmp_path.iterdir():
        assert read_connectivity(path, names).values.tolist() == truth.values.tolist()


def test_a_reef_has_its_own_water_and_a_year_its_own_matrix(run):
    rows = ["2011,NO,NO,0.3", "2011,010,010,0.3", "2012,NO,NO,0", "2012,010,010,0"]
    Path("matrix.csv").write_text("\n".join(["year,source,destination,probability", *rows]))
    Path("creek.csv").write_text("date,salinity\n2009-01-01,7\n2011-01-01,7\n2014-01-01,7\n")
    own = "population.water.at_reefs={NO: {salinity: {file: creek.csv}}}"
    assert run("--set", own, "--only", "population").status == 0
    assert result()["water_year"].values.tolist() == [2011, 2012]
    settled = result()["recruits"].sum(["scenario", "replicate"]).to_series()
    assert [(time.year, reef) for time, reef in settled.index[settled > 0]] == [(2011, "010")] * 2


def test_areas_come_from_a_table_or_from_outlines(run):
    Path("reefs.csv").write_text("name,area_ha\nNO,2\n010,3\n")
    square = [[0, 0], [0.001, 0], [0.001, 0.001], [0, 0.001], [0, 0]]  # 111.3 m by 110.6 m
    shape = {"type": "Polygon", "coordinates": [square]}
    features = [
        {"type": "Feature", "properties": {"name": n}, "geometry": shape} for n in ("NO", "010")
    ]
    Path("reefs.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    for file, areas in (("reefs.csv", [2e4, 3e4]), ("reefs.geojson", [12309] * 2)):
        assert (
            run(*WITHOUT_AREAS, "--set", f"reefs.file={file}", "--only", "population").status == 0
        )
        assert result()["area"].values == pytest.approx(areas, rel=1e-3)
    Path("reefs.csv").write_text("name,area_ha\nNO,2\n010,3\nTotal,5\n")
    done = run(*WITHOUT_AREAS, "--set", "reefs.file=reefs.csv", "--only", "population")
    assert result()["area"].values.tolist() == [2e4, 3e4]
    assert re.search(r"reefs\.csv: .*Total", " ".join(done.out.split()))


@pytest.mark.parametrize(
    ("change", "matrix", "message"),
    [
        ("seed=1", LONG.replace("0.3", "30"), "matrix.csv, line 3: 30 in column 'probability'"),
        ("seed=1", LONG.replace("NO,010", "NO,10"), "line 3: no reef is called '10'"),
        ("seed=1", LONG + "NO,NO,0.1\n", "line 5: this row repeats"),
        ("seed=1", LONG.replace("010,010,0.2\n", ""), "no row has reef 010 as its source"),
        ("seed=1", LONG.replace("0.3", "0.95"), "from reef NO sum to 1.05"),
        ("population.connectivity=", LONG, "oysters need larvae"),
        ("population.reef_areas_m2=", LONG, "one list of reefs"),
        ("population.water.salinity=", LONG, "water.salinity: oysters need salinity"),
        ("population.water.at_reefs={NO: {tss: 5}}", LONG, "tss: is not given for reef 010"),
        ("population.water.at_reefs={X: {tss: 5}}", LONG, "no reef is called 'X'"),
        ("population.shell.cultch_kg_m2={NO: 1}", LONG, "has no value for reef 010"),
        ("start=2015-01-01", LONG, "start: has no effect without hydro"),
    ],
)
def test_bad_input_is_refused_by_check(run, change, matrix, message):
    Path("matrix.csv").write_text(matrix)
    refused = run("--set", change, command="check")
    assert (refused.status, refused.err.count("\n")) == (2, 1)
    assert message in refused.err


def test_the_manuals_study_and_code_give_one_result(spatfall):
    page = (ROOT / "docs/oysters.md").read_text(encoding="utf-8")
    (study, *_), (matrix, *_), (code,) = (
        re.findall(rf"```{kind}\n(.*?)```", page, re.DOTALL) for kind in ("yaml", "csv", "python")
    )
    Path("study.yaml").write_text(study)
    Path("matrix.csv").write_text(matrix)
    assert spatfall("run", "study.yaml", "--only", "population").status == 0
    exec(code, made := {})
    stored = xr.load_dataset("runs/creek/population/population.nc")["stock"]
    assert (made["result"]["stock"].values[0] == stored.values[0]).all()
