"""The table of models: what an entry costs, and that one entry is all that a new model needs."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spatfall.core.sources import imported_sources, source_of
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.summary import budget_warnings, oyster_balance, shell_balance

STUDY = """\
name: new
uncertainty: {draws: 20}
design: {budget: {reefs: 1}, rotation_years: 1, searches: 1, tries: 20}
population:
  model: steady
  steady: {deaths_per_year: 0.25, spat_per_oyster_year: 0}
  years: 2
  reef_areas_m2: {A: 10000, B: 20000}
  connectivity: matrix.csv
  water: {salinity: 15, temperature: 20}
  scenarios:
    closed: {}
    fished: {rotation: [all], harvest: {share: 0.5}}
"""


def copy_with_the_steady_model(folder):
    """Lay out the package in `folder`, with a new model's folder and its entry in the table."""
    package = folder / "spatfall"
    package.mkdir()
    shutil.copy(source_of("spatfall"), package)
    for name in ("core", "formats", "hydro", "particles", "pipeline", "portal"):
        (package / name).symlink_to(source_of(f"spatfall.{name}").parent, target_is_directory=True)
    shutil.copytree(source_of("spatfall.population").parent, package / "population")
    shutil.copytree(Path(__file__).with_name("steady_model"), package / "population/steady")
    table = package / "population/projection/models.py"
    entry = """from spatfall.population.steady.declaration import STEADY
MODELS = {
    "steady": STEADY,"""
    table.write_text(table.read_text("utf-8").replace("MODELS = {", entry), "utf-8")


def test_a_new_model_is_one_folder_and_one_entry(tmp_path):
    copy_with_the_steady_model(tmp_path)
    (tmp_path / "study.yaml").write_text(STUDY)
    (tmp_path / "matrix.csv").write_text("source,destination,probability\nA,B,0.3\nB,B,0.3\n")
    command = [sys.executable, "-m", "spatfall.pipeline.cli", "run", "study.yaml", "--workers=1"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    out = tmp_path / "runs/new"
    result = xr.load_dataset(out / "population/population.nc").sel(scenario="closed")
    assert result["stock"].isel(time=-1).values == pytest.approx(
        result["stock"].isel(time=0).values * np.exp(-0.25 * 2)
    )
    assert budget_warnings(oyster_balance(result), shell_balance(result)) == []
    faulty = result.assign(deaths=result["deaths"] / 2)
    (warning,) = budget_warnings(oyster_balance(faulty), shell_balance(faulty))
    assert "oysters, so the population model has a fault" in warning
    stages = json.loads((out / "manifest.json").read_text("utf-8"))["stages"]
    assert stages["population"]["budgets"]["shell_kg"]["error"] < 1e-6
    assert not [key for key in stages["population"]["settings"] if ".agents." in key]

    draws = pd.read_csv(out / "uncertainty/draws.csv").query("scenario == 'closed'")
    start = 250 * draws["population.stock.low_relief_per_m2"] * 30_000 / 300
    survival = np.exp(-0.25 * draws["population.steady.deaths_per_year"] * 2)
    assert draws["final_market_bushels"].tolist() == pytest.approx((start * survival).tolist())

    reefs = pd.read_csv(out / "design/reefs.csv").query("plan == 'best_stock'")
    assert reefs["role"].tolist() == ["harvested", "sanctuary"]  # B is the larger
    assert "In the steady model every oyster is 80 mm" in (out / "report.html").read_text("utf-8")


def test_the_settings_load_without_a_numerical_library():
    code = "import sys, spatfall.population.projection.settings; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"numba", "numpy"} & set(done.stdout.split())


@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_loaded_late_and_imports_neither_the_projection_nor_another_model(name):
    model = MODELS[name]
    assert model.implementation().__module__ == model.module
    assert model.module not in imported_sources(["spatfall.population.projection.project"])
    folders = {
        module.split(".")[2]
        for module in imported_sources([model.module])
        if module.startswith("spatfall.population.")
    }
    assert folders == {name, "reef"}


@pytest.mark.parametrize("name", MODELS)
def test_a_declaration_names_only_settings_that_its_model_has(name):
    settings = PopulationSettings(model=name, scenarios={"closed": {}})
    assert pickle.loads(pickle.dumps(settings)) == settings
    for key, assumed in MODELS[name].assumed_ranges.items():
        value = settings.model_settings
        for part in key.split("."):
            value = getattr(value, part)
        assert 0 < value < assumed.ceiling
    changes = MODELS[name].search_settings(settings.model_settings)
    assert MODELS[name].settings(**changes).model_fields_set == set(changes)
