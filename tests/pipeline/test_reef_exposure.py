"""The time that reefs spend out of the water: as given, and from the stored levels."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

from cases import write_fort14, write_shapes, write_small_study
from spatfall.core.errors import InputError
from spatfall.formats.output.netcdf import write_dataset
from spatfall.hydro.mesh.reefs import place_reefs
from spatfall.hydro.mesh.ugrid import mesh_dataset
from spatfall.pipeline.stages import population
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import gather_inputs, stated_inputs
from spatfall.pipeline.stages.reef_exposure import with_exposure
from spatfall.pipeline.stages.release_times import forcing_temperature
from spatfall.pipeline.study.file import StudyFile
from spatfall.population.projection.models import MODELS
from validation.basins import rectangle

ALONE = """\
name: alone
population:
  years: 2
  reef_areas_m2: {A: 400, B: 600}
  connectivity: matrix.csv
  water: {salinity: 15, temperature: 22}
  scenarios: {closed: {}}
"""
PLACES = {"deep": 2500, "flat": 4100, "bank": 5200}
OUTLINES = {name: shapely.box(x, 100, x + 300, 500) for name, x in PLACES.items()}


def shore():
    """A channel 4 m deep, a flat at the datum and a bank 3 m above it."""
    mesh = rectangle(6000, 800, (12, 2), 4, "w", jitter=0)
    mesh.depth[:] = np.interp(mesh.x, [3500, 4000, 4500, 5000], [4, 0, 0, -3])
    return mesh


def unrun(path, *changes):
    return Inputs(StudyFile(path, list(changes)).study, {}, hydro_is_current=False)


@pytest.fixture
def model_of_air(monkeypatch):
    monkeypatch.setitem(MODELS, "agents", replace(MODELS["agents"], optional_water=("exposure",)))


@pytest.fixture
def alone(tmp_path):
    (tmp_path / "study.yaml").write_text(ALONE)
    (tmp_path / "matrix.csv").write_text("source,destination,probability\nA,A,0.1\nB,A,0.2\n")
    return lambda *changes: unrun(tmp_path / "study.yaml", *changes)


@pytest.fixture
def on_mesh(tmp_path):
    path = write_small_study(tmp_path)
    write_fort14(tmp_path / "fort.14", shore())
    write_shapes(tmp_path / "reefs.geojson", OUTLINES)
    plain = "population.scenarios={closed: {}}", "hydro.rivers=[]"
    return lambda *changes: unrun(path, *plain, *changes)


def test_a_reef_without_its_own_exposure_is_under_water(alone, model_of_air):
    assert "exposure" not in gather_inputs(alone()).water
    water = gather_inputs(alone("population.water.at_reefs={B: {exposure: 0.3}}")).water
    assert water["exposure"].mean("time").values == pytest.approx([0, 0.3])
    with pytest.raises(InputError, match="30 is not a plausible time out of the water"):
        gather_inputs(alone("population.water.exposure=30"))


@pytest.mark.parametrize(("heading", "value"), [("exposure", 0.25), ("Exposure (%)", 25)])
def test_exposure_is_read_from_a_file(alone, model_of_air, tmp_path, heading, value):
    days = pd.date_range("2010-01-01", "2010-12-31", name="date")
    pd.DataFrame({"salinity": 9, heading: value}, days).to_csv(tmp_path / "air.csv")
    given = f"population.water.exposure={{file: air.csv, column: '{heading}'}}"
    np.testing.assert_allclose(gather_inputs(alone(given)).water["exposure"], 0.25)


def test_a_model_that_knows_no_air_is_not_handed_it(alone):
    given = alone("population.water.exposure=0.3")
    assert "exposure" not in gather_inputs(given).water
    notes = population.check(given).notes
    assert any(note.startswith("The exposure under population.water is not used") for note in notes)
    assert not any("2001" in note for note in notes)
    assert any("has the same water and larval transport" in note for note in notes)


def test_on_a_mesh_only_the_reefs_without_their_own_await_the_water(on_mesh, model_of_air):
    own = "population.water.at_reefs={flat: {exposure: 0.2}}"
    water = stated_inputs(on_mesh(own)).water
    assert water.exposure_awaited == ("deep", "bank")
    assert water.daily["exposure"].mean("time").values == pytest.approx([0, 0.2, 0])
    water = stated_inputs(on_mesh(own, "population.water.exposure=0.1")).water
    assert water.exposure_awaited == ()
    assert water.daily["exposure"].mean("time").values == pytest.approx([0.1, 0.2, 0.1])


def test_without_stored_currents_the_seas_levels_stand_in(on_mesh):
    inputs = on_mesh("particles=", "population=", "hydro.output={currents_months: []}")
    water = xr.Dataset(coords={"time": pd.date_range("2015", periods=2), "reef": list(PLACES)})
    water, _ = with_exposure(inputs, water, list(PLACES), False)
    np.testing.assert_allclose(water["exposure"], [[0, 0.53, 1]] * 2, atol=0.06)


class Stored:
    """Two days of stored levels: the flat is dry for 6 hours of the first and 12 of the second."""

    def __init__(self, path: Path):
        mesh, self.record_times = shore(), np.arange(48)
        self.reefs = place_reefs(OUTLINES, mesh)
        levels = np.repeat([-0.5, 0.5, -0.5, 0.5], [6, 18, 12, 12])
        file = mesh_dataset(mesh, "currents").assign_attrs(dry_depth_m=0.05)
        file["water_level"] = ("time", "node"), np.maximum(levels[:, None], -mesh.depth)
        write_dataset(file.assign_coords(time=pd.date_range("2015", periods=48, freq="h")), path)
        self.hydro_files = lambda kind: [path]


def test_each_day_has_its_own_exposure_and_the_others_their_reefs_mean(tmp_path):
    stored = Stored(tmp_path / "currents.nc")
    water = xr.Dataset(coords={"time": pd.date_range("2015", periods=3), "reef": list(PLACES)})
    found, (note,) = with_exposure(stored, water, list(PLACES), False)
    np.testing.assert_allclose(found["exposure"], [[0, 0.25, 1], [0, 0.5, 1], [0, 0.375, 1]])
    assert "bank (100%)" in note and "deep" not in note
    found, _ = with_exposure(stored, water, ["flat"], True)
    np.testing.assert_allclose(found["exposure"], [[0, 0.375, 0]] * 3)
    assert with_exposure(stored, water, ["deep"], False) == (water, [])


def test_an_air_column_given_as_the_equilibrium_drives_the_forecast(on_mesh, tmp_path):
    days = pd.date_range("2014-12-01", "2017-01-31", name="date")
    pd.DataFrame({"air_temperature": -8.0}, days).to_csv(tmp_path / "air.csv")
    heat = "{equilibrium_temperature: {file: air.csv, column: air_temperature}}"
    inputs = on_mesh(f"hydro.heat_exchange={heat}")
    np.testing.assert_allclose(forcing_temperature(inputs), -8)
