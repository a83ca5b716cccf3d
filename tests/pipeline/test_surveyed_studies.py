"""What a study with surveys takes as it comes, and what it tells its user."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spatfall.core.errors import InputError, listing_years
from spatfall.pipeline.engine.graph import Graph
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.stages.oyster_inputs import gather_inputs, stated_inputs
from spatfall.pipeline.stages.oyster_surveys import relief_warnings
from spatfall.population.fitting import verdicts
from spatfall.population.fitting.problem import Problem, Surveyed
from spatfall.population.projection.management import without_reefs
from spatfall.population.projection.summary import median_shell_verdicts, plan_summary
from spatfall.population.reef.years import borrowed_larvae_note
from surveyed_reef import surveyed_study

SURVEYS = """\
reef,date,quadrat,gear_m2,spat,seed,market
A,2001-10-14,1,1,40,50,20
A,2002-10-14,1,1,30,45,25
A,2003-10-14,1,1,35,40,22
"""


@pytest.fixture
def study(tmp_path):
    return surveyed_study(tmp_path, SURVEYS)


def problem_of(study, folder):
    oysters = gather_inputs(Runner(study, folder).inputs(), with_starts=False)
    return Problem(Surveyed(oysters.settings, oysters.hindcast_inputs(), oysters.observations))


def with_salinity_on(days, study, folder):
    pd.DataFrame({"time": days, "salinity": days.month}).to_csv(folder / "sonde.csv", index=False)
    dated = study.changed({"population.water.salinity": {"file": str(folder / "sonde.csv")}})
    return stated_inputs(Runner(dated, folder).inputs())


def test_water_that_spans_the_surveys_is_filled_out_to_whole_years(study, tmp_path):
    stated = with_salinity_on(pd.date_range("2001-09-01", "2003-11-05"), study, tmp_path)
    assert stated.water.own_years == [2001, 2002, 2003]
    salinity = stated.water.daily["salinity"].sel(time=["2001-03-16", "2003-12-10"])
    assert salinity.values.ravel() == pytest.approx([3, 11.8], abs=0.05)
    assert any("monthly means stand in" in note for note in stated.notes)


@pytest.mark.parametrize("missing", [slice(-40, None), slice(0, 60), slice(300, 330)])
def test_water_that_is_missing_between_the_surveys_is_refused(study, tmp_path, missing):
    days = pd.date_range("2001-09-01", "2003-11-05")
    with pytest.raises(InputError, match="salinity is missing"):
        with_salinity_on(days.drop(days[missing]), study, tmp_path)


def test_landings_that_the_hindcast_cannot_meet_are_named(study, tmp_path):
    (tmp_path / "past.csv").write_text("reef,year,landings_bushels\nA,2001,50\nA,2002,9000\n")
    fished = study.changed({"population.history": {"file": str(tmp_path / "past.csv")}})
    problem = problem_of(fished, tmp_path)
    (warning,) = verdicts.landings_warnings(problem, np.zeros(problem.layout.size))
    assert "on reef A in 2002: " in warning
    assert "of 9,000 bushels" in warning


def test_plans_that_followed_a_fit_are_run_again_once_it_is_removed(study, tmp_path):
    def plans_step(of):
        graph = Graph(of, tmp_path / "out")
        return graph.steps_of[graph.root]["population"]

    record = {"status": "ran", **plans_step(study).provenance(tmp_path / "nothing")}
    for each, reasons in (
        (study, []),
        (study.changed({"fit": None}), ["it no longer follows fit"]),
    ):
        step = plans_step(each)
        step.variant.folder.stages["population"] = record
        assert step.reasons() == reasons


def test_a_variant_without_the_fit_has_plans_of_its_own(study, tmp_path):
    graph = Graph(study.changed({"experiment.variants": {"unfitted": {"fit": None}}}), tmp_path)
    assert "unfitted/population" in [step.name for step in graph.steps]


def test_years_without_a_harvest_are_named():
    shares = xr.DataArray([[0.0], [0.2], [np.nan]], {"year": [2001, 2002, 2003], "reef": ["A"]})
    history = xr.Dataset({"harvest_share": shares})
    assert verdicts.harvest_notes(history, range(2001, 2003)) == []
    assert "for 2003 to 2005," in verdicts.harvest_notes(history, range(2001, 2006))[0]
    assert "for 2001, 2002," in verdicts.harvest_notes(None, range(2001, 2003))[0]


def test_a_stock_that_the_surveys_replace_is_noted(study, tmp_path):
    stocked = study.changed({"population.stock.low_relief_per_m2": 500})
    assert verdicts.start_notes(problem_of(stocked, tmp_path)) == [
        "Not used, since the oysters start from the surveys: population.stock.low_relief_per_m2."
    ]


def test_dropping_reefs_from_a_mesh_does_not_make_the_default_stock_a_given_one(study):
    assert not without_reefs(study.population, ["B"]).stock.model_fields_set
    stocked = study.changed({"population.stock.low_relief_per_m2": {"A": 5, "B": 9}})
    assert "B" not in without_reefs(stocked.population, ["B"]).stock.low_relief_per_m2


def test_high_relief_on_a_surveyed_reef_is_warned_of(study):
    raised = study.changed({"population.scenarios.closed.high_relief": "A"})
    assert "population.scenarios.closed" in relief_warnings(raised)[0]
    assert relief_warnings(study) == []
    assert relief_warnings(raised.changed({"fit": None, "surveys": None})) == []


def test_one_lucky_replicate_sways_the_mean_verdict_on_shell_and_not_the_median():
    coords = {"scenario": ["a"], "replicate": range(3), "time": range(13), "reef": ["A"]}
    none = xr.DataArray(np.zeros((1, 3, 13, 1)), coords)
    cultch = none + 100
    cultch[0, :, -1, 0] = [80, 85, 400]
    others = "harvest_bushels shell_planted shell_harvested water_filtered market_bushels stock"
    result = xr.Dataset(dict.fromkeys([*others.split(), "live_shell"], none) | {"cultch": cultch})
    assert plan_summary(result).at["a", "shell"] == "builds"
    assert median_shell_verdicts(result)["a"] == "loses"


def test_years_are_listed_as_spans():
    assert listing_years([2004, 1999, 2001, 2000, 2005, 2009]) == "1999 to 2001, 2004, 2005, 2009"
    assert borrowed_larvae_note(range(1999, 2011), [2005]) == [
        "The larval transport of 2005 stands for every year."
    ]
    assert borrowed_larvae_note([2005], [2005, 2006]) == []
