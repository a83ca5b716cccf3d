"""The core package, installed away from the checkout and used as the README says."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from spatfall.pipeline.study.example import copy_example
from validation import ROOT

OPTIONAL_PACKAGES = ["netgen", "django", "waitress", "dask_jobqueue", "cryptography", "pytest"]
SHIPPED = [
    "configs",
    "core",
    "data",
    "formats",
    "hydro",
    "particles",
    "pipeline",
    "population",
    "portal",
]
OFFLINE = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
SHORTER = [
    "--set=end=2006-01-01",
    "--set=hydro.time_step_s=3600",
    "--set=hydro.output.currents_months=[6, 7]",
    "--set=particles.releases.count=1",
    "--set=particles.replicates=1",
    "--set=particles.larvae_per_reef=4",
    "--set=population.replicates=2",
    "--set=population.years=2",
    "--set=uncertainty.draws=20",
]
CLEAN = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}


def call(*command, **options):
    options = {"capture_output": True, "text": True, "env": CLEAN, "check": True} | options
    return subprocess.run(list(map(str, command)), **options)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def install(source, folder):
    """Install into a new environment that borrows this one's libraries, less the extras'."""
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    libraries, scripts = Path(paths["purelib"]), Path(paths["scripts"])
    hidden = f"import sys; sys.modules.update(dict.fromkeys({OPTIONAL_PACKAGES}))"
    (libraries / "borrowed.pth").write_text(f"{sysconfig.get_path('purelib')}\n{hidden}\n")
    call(scripts / "python", "-m", "pip", "install", *OFFLINE, "--no-compile", "-I", source)
    return libraries / "spatfall", scripts


@pytest.fixture(scope="module")
def repository(program, tmp_path_factory):
    folder, git = tmp_path_factory.mktemp("repository"), program("git")
    for name in (*SHIPPED, "src"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    for words in ("init", "add .", "-c user.name=test -c user.email= commit -m all"):
        call(git, *words.split(), cwd=folder)
    return folder


@pytest.fixture(scope="module")
def installed(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    source = shutil.copytree(repository, folder / "source")
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, source)
    return install(next(folder.glob("*.whl")), folder / "environment")


def test_a_wheel_and_a_git_url_install_the_same_files_and_lack_none(
    repository, installed, tmp_path
):
    from_git, _ = install(f"git+{repository.as_uri()}", tmp_path / "environment")
    assert contents(from_git) == contents(installed[0])
    ours = {f"{folder}/{name}" for folder in SHIPPED for name in contents(repository / folder)}
    assert not ours - contents(from_git).keys()


@pytest.fixture
def as_a_user(installed, tmp_path):
    """Run the installed command, read-only and alone on the path, so with no compiler.

    Root can write anywhere, so the package's files are compared afterwards as well.
    """
    package, scripts = installed
    before, folders = contents(package), [package, *filter(Path.is_dir, package.rglob("*"))]
    for folder in folders:
        folder.chmod(0o555)
    alone = {"PATH": str(scripts), "XDG_CACHE_HOME": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    yield lambda *words: call(
        scripts / "spatfall", *words, cwd=tmp_path, env=CLEAN | alone, check=False
    )
    for folder in folders:
        folder.chmod(0o755)
    assert contents(package) == before


@pytest.mark.long
def test_the_readmes_commands_work_where_the_installation_is_read_only(as_a_user, tmp_path):
    commands = re.findall(r"^spatfall ([^#\n]*)", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert commands[:2] == ["init demo", "run demo/study.yaml"]
    for command, options in zip(commands[:2], ([], SHORTER), strict=True):
        done = as_a_user(*command.split(), *options)
        assert done.returncode == 0, done.stderr
    stages = json.loads((tmp_path / "runs/demo/manifest.json").read_text())["stages"]
    assert {each["status"] for each in stages.values()} == {"ran"}
    assert "schematic" in (tmp_path / "runs/demo/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("extra", "command"),
    [
        ("mesh", "mesh demo/data/water.geojson --depth-rule 1,5,200 --out mesh.nc"),
        ("portal", "serve --data surveys"),
    ],
)
def test_a_missing_extra_is_named_with_its_install_command(as_a_user, extra, command, tmp_path):
    copy_example(tmp_path / "demo")
    done = as_a_user(*command.split())
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert f"pip install 'spatfall[{extra}]'" in done.stderr


def test_help_imports_nothing_heavy():
    loaded = call(
        sys.executable,
        "-P",
        "-c",
        "import sys, spatfall.pipeline.cli; print(*sys.modules)",
        env=os.environ,
    )
    assert not {"numpy", "pandas", "pydantic", "numba", "django", "dask"} & {*loaded.stdout.split()}
