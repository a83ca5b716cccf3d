"""A file of a newer format is refused with one clear error, wherever it can be read."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import netCDF4
import pytest
import xarray as xr
import yaml

import spatfall
from release import workload
from release.workload import command
from spatfall.core.errors import InputError
from spatfall.core.versions import VERSIONS
from spatfall.formats.output.netcdf import global_attributes, read_dataset, write_dataset
from spatfall.population import read_connectivity
from speed.portal_site import serving

NEWER = 99
SETTINGS = {
    "study": ("flume.yaml", "check {}"),
    "quota settings": ("quota.yaml", "quota survey.csv --survey 2024 --json --settings {}"),
    "msy settings": ("msy.yaml", "msy {} --json"),
    "energy-flow settings": ("energy-flow.yaml", "energy-flow {} --json"),
}
IN_A_RUN = {
    "currents": "hydro/currents_2015-06.nc",
    "daily": "hydro/daily_2015.nc",
    "stations": "hydro/stations.nc",
    "connectivity": "particles/connectivity.nc",
    "releases": "particles/releases.nc",
    "passage": "particles/passage.nc",
    "tracks": "particles/tracks.nc",
    "population": "population/population.nc",
}
NETCDF = {kind: f"out/creek/{name}" for kind, name in IN_A_RUN.items()} | {
    "mesh": "out/mesh.nc",
    "energy_flow": "out/energy-flow.nc",
    "shell budget": "out/quota/quota.nc",
    "surface-area sweep": "out/msy/bar-sweep.nc",
    "surface-area risk": "out/msy/bar-risk.nc",
}
TESTED_ONE_BY_ONE = {"posterior", "manifest", "reefs geojson", "portal run inputs", "portal backup"}
NEVER_READ_BACK = {
    "checkpoint",  # only the code that wrote it looks for it
    "surface-area run",
    "surface-area reference points",
    "quota results",
    "msy results",
    "energy-flow results",
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return workload.unpack(workload.RELEASES[0], tmp_path_factory.mktemp("stored"))


@pytest.fixture(autouse=True)
def in_a_copy(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(stored, tmp_path / "copy"))


def assert_refused(status, out, errors, naming=""):
    assert (status, out, len(errors.splitlines())) == (2, "", 1), errors or out
    assert "Upgrade" in errors
    assert naming in errors


def make_newer(path):
    """Raise the version of a NetCDF or JSON file."""
    if path.endswith(".nc"):
        with netCDF4.Dataset(path, "a") as file:
            file.spatfall_format = NEWER
    else:
        document = json.loads(Path(path).read_text("utf-8"))
        Path(path).write_text(json.dumps(document | {"spatfall_format": NEWER}))
    return path


def test_every_kind_of_file_is_accounted_for():
    assert {*SETTINGS, *NETCDF, *TESTED_ONE_BY_ONE, *NEVER_READ_BACK} == {*VERSIONS}


@pytest.mark.parametrize("kind", SETTINGS)
def test_newer_settings_are_refused_before_their_new_keys(kind):
    name, arguments = SETTINGS[kind]
    Path(name).write_text(f"a_later_key: 1\nformat: {NEWER}\n{Path(name).read_text()}")
    assert_refused(*command(*arguments.format(name).split()), naming=name)


@pytest.mark.parametrize("kind", SETTINGS)
def test_settings_without_a_format_mean_1_when_there_is_a_later_one(kind, monkeypatch):
    name, arguments = SETTINGS[kind]
    unstated, later = Path(name).read_text(), VERSIONS[kind] + 1
    monkeypatch.setitem(VERSIONS, kind, later)

    def format_in_effect(text):
        Path(name).write_text(text)
        if kind == "study":
            return spatfall.load_study(name).format
        if kind == "energy-flow settings":  # its results do not echo its settings
            from spatfall.population.energy_flow import Experiment

            return Experiment.model_validate(yaml.safe_load(text)).format
        status, out, errors = command(*arguments.format(name).split())
        assert status == 0, errors
        return json.loads(out)["settings"]["format"]

    assert format_in_effect(unstated) == 1
    assert format_in_effect(f"format: {later}\n{unstated}") == later


def test_init_writes_the_current_format():
    assert command("init", "new")[0] == 0
    assert yaml.safe_load(Path("new/study.yaml").read_bytes())["format"] == VERSIONS["study"]


def test_a_newer_manifest_is_refused_and_left_alone():
    written = Path(make_newer("out/creek/manifest.json")).read_bytes()
    for verb in ("status", "check", "run"):
        assert_refused(*command(verb, "study.yaml", "--out", "out/creek"), naming="creek")
    with pytest.raises(spatfall.InputError, match="Upgrade"):
        spatfall.Results("out/creek").dataset("particles/connectivity.nc")
    assert Path("out/creek/manifest.json").read_bytes() == written


@pytest.mark.parametrize("kind", IN_A_RUN)
def test_results_refuses_a_newer_file(kind):
    make_newer(NETCDF[kind])
    results = spatfall.Results("out/creek")
    with pytest.raises(spatfall.InputError, match="Upgrade"):
        results.dataset(IN_A_RUN[kind])
    if hasattr(spatfall.Results, kind):
        with pytest.raises(spatfall.InputError, match="Upgrade"):
            getattr(results, kind)


@pytest.mark.parametrize("kind", NETCDF)
def test_inspect_refuses_a_newer_file(kind):
    with netCDF4.Dataset(NETCDF[kind]) as file:
        assert file.spatfall_kind == kind
    assert_refused(*command("inspect", make_newer(NETCDF[kind])), naming=Path(NETCDF[kind]).name)


@pytest.mark.parametrize(
    ("study", "change", "path"),
    [
        ("flume.yaml", "hydro.mesh={{file: {}}}", NETCDF["mesh"]),
        ("flume.yaml", "hydro.mesh={{file: {}}}", NETCDF["currents"]),
        ("imported.yaml", "hydro.import={}", NETCDF["currents"]),
        ("oysters.yaml", "population.connectivity={}", NETCDF["connectivity"]),
        ("oysters.yaml", "reefs.file={}", "out/creek/report/reefs.geojson"),
    ],
    ids=["mesh", "currents as a mesh", "import", "connectivity", "reefs"],
)
def test_a_study_that_names_a_newer_file_is_refused(study, change, path):
    arguments = ["check", study, "--set", change.format(path)]
    status, _, errors = command(*arguments)
    assert status == 0, errors
    make_newer(path)
    assert_refused(*command(*arguments), naming=Path(path).name)


def test_read_connectivity_refuses_a_newer_file():
    with pytest.raises(spatfall.InputError, match="Upgrade"):
        read_connectivity(Path(make_newer(NETCDF["connectivity"])), ["Lower", "Upper"])


def portal(*arguments):
    done = workload.portal_command(*arguments)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    "change", [{"spatfall_format": NEWER}, {"migration": "9999_later"}], ids=str
)
def test_a_newer_backup_is_refused(change):
    with zipfile.ZipFile("backup.zip") as old, zipfile.ZipFile("newer.zip", "w") as newer:
        for name in old.namelist():
            content = json.loads(old.read(name))
            newer.writestr(
                name, json.dumps(content | change if name == "manifest.json" else content)
            )
    assert_refused(*portal("restore", "newer.zip", "--data", "new"), naming="newer.zip")


def change_database(statement):
    with closing(sqlite3.connect("portal/portal.sqlite3")) as database, database:
        database.execute(statement)


def test_a_database_that_a_newer_release_migrated_is_refused():
    change_database(
        "INSERT INTO django_migrations (app, name, applied)"
        " VALUES ('portal', '9999_later', '2030-01-01')"
    )
    assert_refused(*portal("backup", "new.zip", "--data", "portal"))
    with pytest.raises(RuntimeError, match="did not start"), serving(Path("portal")):
        pass
    assert_refused(*portal("link", "manager", "--data", "portal"))


def test_a_saved_run_of_a_newer_format_is_refused_wherever_it_is_read():
    for column in ("inputs", "results"):
        newer = f"json_set({column}, '$.spatfall_format', {NEWER})"
        change_database(f"UPDATE portal_run SET {column} = {newer}")
    with serving(Path("portal")) as site:
        manager = workload.signed_in(site)
        for page in ("", "?with=1", "/inputs", ".xlsx", ".json"):
            refusal = manager.get(f"/runs/1{page}")
            assert (refusal.status, "Upgrade" in refusal.text) == (400, True), page
        answer = workload.ask_api(site, Path(), "GET /api/v1/runs/1")
        assert (answer["status"], "Upgrade" in answer["body"]["error"]) == (400, True)
        assert "Upgrade" in manager.get("/export/everything.xlsx").text
        assert manager.get("/quotas").status == 200


def test_a_newer_posterior_is_refused():
    write_dataset(xr.Dataset(attrs=global_attributes("posterior")), Path("posterior.nc"))
    assert not read_dataset(Path("posterior.nc")).variables
    with pytest.raises(InputError, match="Upgrade"):
        read_dataset(Path(make_newer("posterior.nc")))
