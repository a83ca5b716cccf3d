"""The manual's commands, studies and code, on a demonstration cut down to run in seconds."""

import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

from cases import needs_data
from spatfall.formats.settings import Series
from spatfall.pipeline.cli.commands.quota_results import QuotaSettings
from spatfall.pipeline.study.example import copy_example
from spatfall.pipeline.study.study import Study
from spatfall.population.energy_flow import Experiment
from spatfall.population.reproductions.soniat import breton_sound
from validation import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SMALLER = {
    "end": "2006-01-01",
    "hydro": {"time_step_s": 3600, "output": {"currents_months": [6, 7]}},
    "particles": {"releases": {"count": 1}, "larvae_per_reef": 4, "replicates": 1},
    "population": {"years": 3, "replicates": 2},
    "uncertainty": False,
    "cluster": {"kind": "threads"},
}
# The fewest runs that still go through all the code, by the section that asks for many.
FEWER_RUNS = {
    "uncertainty": ["uncertainty.draws=20"],
    "design": ["design.searches=2", "design.tries=20"],
    "sensitivity": ["sensitivity.samples=4"],
}
# Added to a command, by its name.
EXTRA_OPTIONS = {
    "submit": ["--set=cluster.kind=slurm"],
    "msy": ["--set=sweep.levels=12"],
}
# Their commands are tested with the installation, with the portal, and on the real data.
TESTED_ELSEWHERE = ("README", "portal", "your-estuary")
LONG_PAGES = ("decisions", "experiments", "msy")
FILE = r"\b(?:fort\.\d+(?:\.nc)?|[a-z_]+\.(?:csv|txt|geojson|2dm|gr3|nc)\b)"
# Blocks that are no part of a study, by their first key.
OTHER_FILES = {
    "years": lambda keys, context: Experiment.model_validate(keys, context=context),
    "criterion": lambda keys, context: QuotaSettings.model_validate(keys, context=context),
    "salinity": lambda keys, context: [
        Series.model_validate(each, context=context) for each in keys.values()
    ],
}
# Where a fragment belongs, by its first key.
PARENTS = {
    "scenarios": "population",
    "mesh": "hydro",
    "manning_n": "hydro.friction",
    "open_boundaries": "hydro.import",
}


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def each_block(kind, pages=PAGES):
    return [
        pytest.param(
            block,
            id=f"{page.stem}-{number}",
            marks=pytest.mark.long if page.stem in LONG_PAGES else (),
        )
        for page in pages
        for number, block in enumerate(blocks(page, kind), 1)
    ]


def merged(base, more, depth=9):
    if not (depth and isinstance(base, dict) and isinstance(more, dict)):
        return more
    return base | {key: merged(base.get(key), value, depth - 1) for key, value in more.items()}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """The files that the manual takes its reader to have.

    One run folder serves every page, under each name that they give it, so the water is computed
    once.
    """
    folder = tmp_path_factory.mktemp("manual")
    study = copy_example(folder / "demo")
    study.write_text(yaml.safe_dump(merged(yaml.safe_load(study.read_bytes()), SMALLER)))
    (folder / "runs/demo").mkdir(parents=True)
    (folder / "runs/passive").symlink_to("demo", target_is_directory=True)
    for name in ("water.geojson", "reefs.geojson"):
        shutil.copy(folder / "demo/data" / name, folder)
    shutil.copy(folder / "demo/data/tide_rider.py", folder / "demo")
    lon, lat = np.meshgrid(np.linspace(-76.45, -76.2, 60), np.linspace(37.75, 37.9, 50))
    np.savetxt(folder / "depths.xyz", np.c_[lon.flat, lat.flat, 2 + 20 * (lon.ravel() + 76.45)])

    fitted = breton_sound.fitted_survey()
    rows = fitted.oysters.merge(fitted.quadrats).rename(columns={"station": "year"})
    rows = rows.assign(station="Breton Sound")
    rows.assign(cultch_shell_g=5000).to_csv(folder / "surveys.csv", index=False)
    shutil.copy(ROOT / "data/quota/synthetic-survey.csv", folder / "survey.csv")
    (folder / "landed.csv").write_text("year,sack_sacks,seed_sacks\n2000,403374,0\n")
    (folder / "reef.yaml").write_text(blocks(ROOT / "docs/energy-flow.md", "yaml")[0])
    (folder / "matrix.csv").write_text(blocks(ROOT / "docs/oysters.md", "csv")[0])
    return folder


@pytest.fixture
def in_workspace(spatfall, workspace, monkeypatch):
    monkeypatch.chdir(workspace)
    return spatfall


@pytest.mark.parametrize(
    "script", each_block("sh", [p for p in PAGES if p.stem not in TESTED_ELSEWHERE])
)
def test_commands(in_workspace, script):
    for line in script.replace("\\\n", " ").splitlines():
        command, _, redirect = line.partition(" > ")
        program, *arguments = shlex.split(command, comments=True)
        assert program == "spatfall"
        done = in_workspace(*arguments, *EXTRA_OPTIONS.get(arguments[0], []))
        assert done.status == 0, f"{line}\n{done.err}"
        if redirect:
            Path(redirect.split()[0]).write_text(done.out, encoding="utf-8")


@pytest.mark.parametrize("code", each_block("python"))
def test_code(in_workspace, code):
    exec(code, made := {})
    assert made.keys() > {"__builtins__"}


@pytest.mark.parametrize("text", each_block("yaml"))
def test_studies(in_workspace, text, tmp_path):
    """Each is laid over the demonstration and run; or only checked, if it names its own files."""
    fragment, base = yaml.safe_load(text), yaml.safe_load(Path("demo/study.yaml").read_bytes())
    first = next(key for key in fragment if key != "format")
    missing = set(re.findall(FILE, str(fragment))) - {"matrix.csv"}
    if first in OTHER_FILES:
        for name in missing:
            (tmp_path / name).touch()
        assert OTHER_FILES[first](fragment, {"folder": tmp_path})
        return
    for key in reversed(PARENTS[first].split(".") if first in PARENTS else []):
        fragment = {key: fragment}
    if "import" in fragment.get("hydro", {}):
        base, missing = base | {"hydro": {"import": {"files": "run.nc"}}}, {*missing, "run.nc"}
    study = (
        fragment
        if "name" in fragment
        else merged(base, fragment, 3 if first == "open_boundaries" else 2)
    )
    if missing or "cluster" in fragment:
        shutil.copytree("demo", tmp_path, dirs_exist_ok=True)
        for name in missing:
            (tmp_path / name).touch()
        assert Study.model_validate(study, context={"folder": tmp_path})
        return
    path = Path("page.yaml" if "name" in fragment else "demo/page.yaml")
    path.write_text(yaml.safe_dump(study))
    assert Study.model_validate(study, context={"folder": path.parent.resolve()})
    done = in_workspace("run", path, *(f"--set={each}" for each in FEWER_RUNS.get(first, [])))
    assert done.status == 0, done.err


@needs_data
@pytest.mark.long
@pytest.mark.parametrize("script", each_block("sh", [ROOT / "docs/your-estuary.md"]))
def test_commands_on_the_real_estuary(in_workspace, script, monkeypatch):
    monkeypatch.chdir(ROOT)
    test_commands(in_workspace, os.path.expandvars(script))
