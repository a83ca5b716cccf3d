"""The history, places and releases that a study without a mesh hands to its oysters."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spatfall.core.errors import InputError
from spatfall.formats.output.netcdf import global_attributes, write_dataset
from spatfall.pipeline.stages import population
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import gather_inputs
from spatfall.pipeline.stages.work import Work
from spatfall.pipeline.study.file import StudyFile
from spatfall.population.projection.checks import checked_areas, checked_water
from spatfall.population.projection.project import project

STUDY = """\
name: alone
uncertainty: false
population:
  years: 2
  replicates: 1
  reef_areas_m2: {A: 400, B: 600}
  connectivity: matrix.csv
  water: {salinity: 15, temperature: [4, 4, 6, 12, 18, 24, 27, 27, 24, 19, 13, 8]}
  scenarios: {closed: {}}
"""
DATED = """\
release,source,destination,probability
2011-08-01,A,A,0.3
2011-08-01,B,A,0.1
2011-06-01,A,A,0.1
2011-06-01,B,B,0.2
2012-06-01,A,B,0.4
2012-06-01,B,B,0
"""
BY_RELEASE = [[[0.1, 0], [0, 0.2]], [[0.3, 0], [0.1, 0]], [[0, 0.4], [0, 0]]]
DATES = pd.to_datetime(["2011-06-01", "2011-08-01", "2012-06-01"])


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.yaml").write_text(STUDY)
    Path("matrix.csv").write_text("source,destination,probability\nA,A,0.1\nB,A,0.2\n")
    return lambda *changes: Inputs(StudyFile(Path("study.yaml"), list(changes)).study, {})


def test_a_plain_study_has_no_history_places_or_releases(inputs):
    oysters = gather_inputs(inputs())
    assert oysters.history is None and oysters.releases is None
    assert list(oysters.areas_m2.coords) == ["reef"]


def test_history_is_checked_and_dates_constant_water(inputs):
    Path("past.csv").write_text("reef,year,spat planted per m2\nA,2005,10\nB,2006,10\n")
    given = "population.history={file: past.csv}"
    oysters = gather_inputs(inputs(given))
    assert oysters.history["planted_spat"].sum("year").values.tolist() == [4000, 6000]
    assert oysters.whole_years == [2005, 2006]
    Path("past.csv").write_text("reef,year,harvest_share\nC,2005,0.1\n")
    with pytest.raises(InputError, match=r"population.history: .*line 2: no reef is called 'C'"):
        population.check(inputs(given))


def test_places_go_with_the_areas_and_no_further(inputs):
    Path("reefs.csv").write_text("name,lon,lat,area_m2\nA,-76,38,400\nB,-76,38.01,600\n")
    oysters = gather_inputs(inputs("population.reef_areas_m2=", "reefs={file: reefs.csv}"))
    areas = checked_areas(oysters.areas_m2)
    assert areas.values == pytest.approx([400, 600])
    assert np.diff([areas["x_m"], areas["y_m"]]).ravel() == pytest.approx([0, 1110], abs=1)
    assert set(checked_water(oysters.water, areas).coords) == {"time", "reef"}


@pytest.mark.parametrize("name", ["matrix.csv", "releases.nc"])
def test_releases_are_kept_and_pooled_by_the_oysters_years(inputs, name):
    Path("matrix.csv").write_text(DATED)
    stored = xr.Dataset(
        {
            "probability": (("release", "source", "destination"), np.flip(BY_RELEASE, (1, 2))),
            "released": (("release", "source"), np.full((3, 2), 100)),
        },
        {"release": DATES, "source": ["B", "A"], "destination": ["B", "A"]},
        global_attributes("releases"),
    )
    write_dataset(stored, Path("releases.nc"))
    given = f"population.connectivity={name}"
    oysters = gather_inputs(inputs(given))
    assert oysters.releases.values.tolist() == BY_RELEASE
    assert list(oysters.releases["release"].to_index()) == list(DATES)
    np.testing.assert_allclose(oysters.probability[:, 0], [[0.2, 0], [0, 0.4]])
    southern = gather_inputs(inputs(given, "population.year_start_month=7")).probability
    assert southern["year"].values.tolist() == [2010, 2011]
    np.testing.assert_allclose(southern[:, 0], [[0.1, 0], [0.15, 0.2]])


def test_a_release_needs_every_source_but_a_date_that_only_labels_does_not(inputs):
    Path("matrix.csv").write_text(DATED.replace("2012-06-01,B,B,0\n", ""))
    with pytest.raises(InputError, match="reef B as its source in the release of 2012-06-01"):
        gather_inputs(inputs())
    Path("matrix.csv").write_text("date,from,to,share\n2020-01-01,A,A,0.1\n2020-01-02,B,A,0.2\n")
    oysters = gather_inputs(inputs())
    assert oysters.releases is None
    assert oysters.probability.values.tolist() == [[0.1, 0], [0.2, 0]]


def finished(inputs):
    job = population.job(inputs, Work(Path("out"), Path("out")))
    results = [task(lambda share: None) for task in job.tasks]
    return job.finish([{name: np.array(each) for name, each in one.items()} for one in results])


def test_only_a_model_whose_reefs_can_change_takes_habitat(inputs):
    Path("past.csv").write_text("reef,year,habitat_m2\nA,2005,300\n")
    given = "population.history={file: past.csv}"
    with pytest.raises(InputError, match="a reef's area cannot change"):
        population.check(inputs(given))
    assert (
        gather_inputs(inputs(given, "population.model=lengths")).history["habitat_m2"].max() == 300
    )


def test_history_that_is_not_carried_out_is_warned_of(inputs):
    Path("past.csv").write_text("reef,year,landings_bushels\nA,2005,1\nB,2006,9000\nA,2007,1\n")
    given = "population.history={file: past.csv}", "population.model=lengths"
    (late,) = [each for each in population.check(inputs(*given)).warnings if "history" in each]
    assert "gives for 2007 never take place, since the plans run from 2005 to 2006" in late
    (unmet,) = [
        each
        for each in finished(inputs(*given, "population.years=3")).warnings
        if "history" in each
    ]
    assert "cannot be met on reef B in 2006: " in unmet and "of 9,000 bushels" in unmet


@pytest.mark.parametrize("model", ["lengths", "energy_flow"])
def test_a_file_written_in_pieces_is_the_whole_projection(inputs, monkeypatch, model):
    monkeypatch.setattr(population, "_blocks", lambda *_: blocks)
    blocks = [range(2), range(2, 5), range(5, 6)] if model == "lengths" else [range(2)]
    given = inputs(
        f"population.model={model}",
        "population.replicates=3",
        "population.water.chlorophyll=9",
        "population.scenarios.fished={rotation: [all]}",
    )
    finished(given)
    oysters = gather_inputs(given)
    whole = project(*oysters[:4], seed=given.study.seed)
    stored = xr.load_dataset("out/population/population.nc")
    xr.testing.assert_allclose(stored, whole, rtol=1e-6)
    assert stored["stock"].attrs == whole["stock"].attrs and stored.attrs == whole.attrs
