"""What a run says that it read and assumed, and how it ends when its files change under it."""

import errno
import json
import shutil
import sqlite3
import tempfile
from contextlib import closing

import pandas as pd
import pytest

import spatfall as library
from cases import write_small_study
from spatfall.core.errors import InputError, under_key
from spatfall.core.provenance import ColumnRead, assume, describe_columns, recording, report_column
from spatfall.pipeline.cli.remarks import without_warnings
from spatfall.pipeline.engine.fingerprint import changes
from spatfall.pipeline.engine.input_files import see
from spatfall.pipeline.stages import population
from spatfall.pipeline.stages.readings import read_once

OYSTERS = """\
name: bar
population:
  years: 1
  replicates: 1
  reef_areas_m2: {A: 10000}
  connectivity: matrix.csv
  water: {salinity: {file: water.csv}, temperature: 24}
  scenarios: {closed: {}}
uncertainty: false
"""
UNTIL_OYSTERS = ("run", "study.yaml", "--until", "population")


def write_water(path, salinity):
    days = pd.date_range("2015-01-01", "2016-01-01").strftime("%Y-%m-%d")
    path.write_text("date,Salinity (psu)\n" + "".join(f"{day},{salinity}\n" for day in days))


@pytest.fixture
def study(tmp_path):
    write_water(tmp_path / "water.csv", 15)
    (tmp_path / "matrix.csv").write_text("source,destination,probability\nA,A,0.3\n")
    (tmp_path / "study.yaml").write_text(OYSTERS)
    return tmp_path / "study.yaml"


@pytest.fixture
def doubtful(monkeypatch):
    """The oysters' check assumes something, which depends on the seed."""
    usual = population.check

    def check(inputs):
        assume(
            InputError(f"seed {inputs.study.seed} is odd", "Say so.", "water.csv"), "It is kept."
        )
        return usual(inputs)

    monkeypatch.setattr(population, "check", check)
    return "water.csv: seed 0 is odd. It is kept. Say so."


def test_many_files_share_a_line_and_an_assumed_unit_keeps_its_own():
    flow = ColumnRead("", "Q", "discharge", "cfs", "file", 0, 1, "m³/s", "EST")
    columns = [flow._replace(file=f"/a/{n}/q.csv", high=n) for n in range(300)]
    columns.append(
        ColumnRead("/b/g.csv", "z", "water_level", "m", "assumed", -1, 1, "m", "", "MSL")
    )
    assert describe_columns(columns) == [
        "0/q.csv, 1/q.csv and 298 more, 'Q': discharge, 0 to 299 m³/s, read in cfs; times in EST",
        "g.csv, 'z': water level, -1 to 1 m (unit assumed); datum MSL",
    ]


def test_a_direction_and_bare_offsets_read_as_people_write_them():
    wind = ColumnRead("w.csv", "dir", "wind_from", "deg", "file", 10, 360, "°", "-04:00, -05:00")
    assert describe_columns([wind]) == [
        "w.csv, 'dir': wind from, 10 to 360°, read in deg; times in UTC-04:00, UTC-05:00"
    ]


@pytest.mark.parametrize(
    ("key", "names", "reruns"),
    [
        ("hydro.mesh.file", ("fort.14", "bay.14"), False),
        ("hydro.import.files.0", ("fort.63", "fort.73"), True),
        ("population.water.salinity.file", ("export.csv", "cbvtcwq2015.csv"), True),
        ("population.water.salinity.file", ("cbvtcwq2015.csv", "CBVTCWQ.csv"), False),
    ],
)
def test_a_new_name_reruns_a_stage_only_if_it_can_change_the_result(key, names, reruns):
    old, new = (
        {"settings": {}, "code": {}, "inputs": {key: {"file": name, "sha256": "0"}}}
        for name in names
    )
    assert bool(changes(old, new)) == reruns


def test_a_note_is_printed_without_the_warning_in_it():
    notes = ["No unit.", "The river: No unit.", "There are 4 soundings. No unit.", "It is flat."]
    assert list(without_warnings(notes, ["No unit."])) == ["There are 4 soundings.", "It is flat."]


def test_what_is_read_once_is_reported_to_every_stage_under_its_own_key():
    class Shared:
        times_read = 0

        @read_once
        def reefs(self):
            self.times_read += 1
            with under_key("reefs"):
                report_column(ColumnRead("r.csv", "ha", "area", "ha", "file", 1, 2, "m²"))

    shared = Shared()
    for stage in ("particles", "population"):
        with recording() as read, under_key(stage):
            _ = shared.reefs
        assert [column.key for column in read.columns] == ["reefs"]
    assert shared.times_read == 1


def test_columns_and_warnings_reach_every_command_and_the_report(spatfall, study, doubtful):
    write_water(study.with_name("fresh.csv"), 9)
    variants = "{a: {seed: 1}, b: {population.water.salinity.file: fresh.csv}}"
    study.write_text(f"{OYSTERS}experiment: {{variants: {variants}}}\n")
    in_variant = f"In the variant a: {doubtful.replace('0', '1')}"
    checked, ran, reused = (spatfall(verb, "study.yaml") for verb in ("check", "run", "run"))
    assert "with 2 warnings" in checked.out
    assert ran.err.startswith(f"warning: {doubtful}\nwarning: {in_variant}\n")
    assert reused.out.count("reused") == 4
    for done in (checked, ran, reused):
        assert (done.out.count(doubtful), done.out.count(in_variant)) == (1, 1)
        assert done.out.count("water.csv, 'Salinity (psu)': salinity") == 1
        assert done.out.count("fresh.csv, 'Salinity (psu)': salinity") == 1

    out = study.parent / "runs/bar"
    top = (out / "report.html").read_text().split('class="leaders"')[0]
    assert (top.count(doubtful), top.count(in_variant)) == (1, 1)
    table = pd.read_csv(out / "report/columns.csv").query("quantity == 'salinity'")
    assert table[["file", "low", "setting"]].to_numpy().tolist() == [
        ["water.csv", 15, "population.water.salinity"],
        ["fresh.csv", 9, "b/population.water.salinity"],
    ]
    with pytest.warns(UserWarning) as issued:
        library.run(study, out)
    assert [str(each.message) for each in issued if "odd" in str(each)] == [doubtful, in_variant]


def test_format_2_reuses_a_stage_unless_it_assumed_something(spatfall, study, request):
    spatfall(*UNTIL_OYSTERS)
    upgraded = (*UNTIL_OYSTERS, "--set", "format=2", "--set", "population.model=agents")
    assert "population    reused" in spatfall(*upgraded).out
    request.getfixturevalue("doubtful")
    assert spatfall(*UNTIL_OYSTERS, "--force").status == 0
    refused = spatfall(*upgraded)
    assert (refused.status, refused.err) == (2, "spatfall: water.csv: seed 0 is odd. Say so.\n")


def test_a_flow_without_a_unit_is_a_warning_in_format_1_and_refused_in_2(spatfall, tmp_path):
    (tmp_path / "flow.csv").write_text("date,discharge\n2014-12-01,0.2\n2016-02-01,0.3\n")
    check = ("check", write_small_study(tmp_path), "--set", "particles=", "--set", "population=")
    check += ("--set", "hydro.rivers.0.discharge_m3_s={file: flow.csv}")
    assert "warning       flow.csv" in spatfall(*check).out
    assert spatfall(*check, "--set", "format=2").status == 2


def test_a_manifest_without_columns_opens(spatfall, study):
    spatfall(*UNTIL_OYSTERS)
    path = study.parent / "runs/bar/manifest.json"
    manifest = json.loads(path.read_text())
    for key in ("columns", "assumed"):
        del manifest["stages"]["population"][key]
    path.write_text(json.dumps(manifest))
    assert "population    reused" in spatfall(*UNTIL_OYSTERS).out


def refuse_writing(folder, monkeypatch):
    def refuse(**_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    raise RuntimeError("NetCDF: HDF error")


MISHAPS = {
    "runs/bar was deleted": lambda folder, _: shutil.rmtree(folder / "runs"),
    "Part of runs/bar was deleted": lambda folder, _: shutil.rmtree(
        next(folder.glob("runs/bar/.spatfall-partial/population-*"))
    ),
    "water.csv could no longer be read": lambda folder, _: (folder / "water.csv").unlink(),
    "water.csv changed while": lambda folder, _: write_water(folder / "water.csv", 16),
    "runs/bar cannot be written to (Read-only": refuse_writing,
}


@pytest.mark.parametrize("during", ["replicate", "write_population"], ids=["a task", "the finish"])
@pytest.mark.parametrize("said", MISHAPS)
def test_a_mishap_in_a_run_is_one_error_and_leaves_no_result(spatfall, study, said, during):
    usual = getattr(population, during)
    with pytest.MonkeyPatch.context() as patch:

        def disturbed(*arguments):
            MISHAPS[said](study.parent, patch)
            return usual(*arguments)

        patch.setattr(population, during, disturbed)
        done = spatfall(*UNTIL_OYSTERS)
    assert (done.status, done.err.count("spatfall:")) == (1, 1)
    assert said in done.err
    assert not (study.parent / "runs/bar/population").exists()
    write_water(study.with_name("water.csv"), 15)
    assert "population    ran" in spatfall(*UNTIL_OYSTERS).out


def test_a_geopackage_counts_with_the_edits_in_its_log(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "reefs.gpkg")) as editor:
        editor.execute("PRAGMA journal_mode=WAL")
        editor.execute("CREATE TABLE reefs (name)")
        before, own_bytes = see(path), path.read_bytes()
        with editor:
            editor.execute("INSERT INTO reefs VALUES ('new')")
        assert path.read_bytes() == own_bytes
        assert see(path).sha256 != before.sha256


def test_a_renamed_file_is_no_change_but_a_wildcard_that_gains_a_file_is(spatfall, study):
    study.write_text(OYSTERS.replace("water.csv", "'water*.csv'"))
    spatfall(*UNTIL_OYSTERS)
    study.with_name("water.csv").rename(study.with_name("water1.csv"))
    assert "population    up to date" in spatfall("status", "study.yaml").out
    write_water(study.with_name("water2.csv"), 15)
    assert "water2.csv" in spatfall("status", "study.yaml").out
