"""The studies that we ship or promise."""

from dataclasses import replace

import pytest
import xarray as xr

from cases import needs_data, write_fort14, write_small_study
from spatfall.core.errors import InputError
from spatfall.core.settings.yaml_tree import YamlDocument
from spatfall.pipeline.study.file import StudyFile
from validation import ROOT
from validation.basins import rectangle

TIDE = """\
name: tide
start: 2015-06-01
end: 2015-06-05
hydro:
  mesh: {file: fort.14, crs: "EPSG:4326"}
  time_step_s: 300
  friction: {manning_n: 0.02}
  open_boundary:
    tide: {constituents: {M2: {amplitude_m: 0.4, phase_deg: 350}}}
    salinity: 30
  initial: {salinity: 30}
  output: {currents_every_s: 3600}
"""


def test_a_study_of_the_tide_alone(spatfall, tmp_path):
    bay = rectangle(0.05, 0.02, (6, 3), 5, "w")
    write_fort14(tmp_path / "fort.14", replace(bay, x=bay.x - 76, y=bay.y + 37))
    (tmp_path / "tide.yaml").write_text(TIDE)
    assert spatfall("run", "tide.yaml").status == 0
    currents = xr.load_dataset(tmp_path / "runs/tide/hydro/currents_2015-06.nc")
    assert currents["node_lon"].values == pytest.approx(bay.x - 76)
    assert currents["water_level"].max() == pytest.approx(0.4 * 1.036, abs=0.01)  # the nodal factor
    assert (xr.load_dataset(tmp_path / "runs/tide/hydro/daily_2015.nc")["salinity"] == 30).all()
    assert "no larvae or oysters" in (tmp_path / "runs/tide/report.html").read_text()


def test_init_gives_a_valid_study_and_overwrites_nothing(spatfall):
    assert spatfall("init", "demo").status == 0
    said = spatfall("check", "demo/study.yaml").out
    assert "into runs/demo" in said
    assert "reefs: 10" in said
    assert "scenarios: 7" in said
    assert spatfall("init", "demo").status == 2


each_validation_study = pytest.mark.parametrize(
    "path", sorted((ROOT / "configs/validation").glob("*.yaml")), ids=lambda path: path.stem
)


@needs_data
@each_validation_study
def test_the_validation_studies_load(path):
    study = StudyFile(path).study
    assert study.hydro or study.surveys


@needs_data
@pytest.mark.long
@each_validation_study
def test_the_validation_studies_pass_their_checks(spatfall, path):
    assert spatfall("check", path).status == 0


def test_set_changes_one_place_even_through_an_alias(tmp_path):
    changes = [
        "hydro.open_boundary.temperature.0=1e-1",
        "start=2014-12-31T19:00-05:00",
        "population=",
    ]
    study = StudyFile(write_small_study(tmp_path), changes).study
    assert study.hydro.open_boundary.temperature.monthly[0] == 0.1
    assert study.hydro.rivers[0].temperature.monthly[0] == 5
    assert (str(study.start), study.population) == ("2015-01-01 00:00:00", None)


def test_an_alias_to_itself_is_refused():
    with pytest.raises(InputError, match="refers to itself"):
        YamlDocument("a: &a [*a]", "study.yaml")
