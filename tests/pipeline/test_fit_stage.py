"""The fit among the other stages of a study with surveys: what follows it, and what redoes it."""

import re
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from spatfall.core.errors import InputError
from spatfall.formats.output.csv_files import read_csv, write_csv
from spatfall.pipeline.analysis.fit import ensemble
from spatfall.pipeline.analysis.ranges import uncertainty_ranges
from spatfall.pipeline.engine.graph import Graph
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.stages.work import Estimate, Job, Outcome
from surveyed_reef import surveyed_study

SURVEYS = """\
reef,date,quadrat,gear_m2,spat,seed,market
A,2001-10-14,1,1,40,50,20
A,2002-10-14,1,1,30,45,25
"""
OFFSET, GROWTH = "population.water.salinity.offset", "population.lengths.growth_per_year"
HALF_LIFE, DRILLS = "population.shell.half_life_years", "population.lengths.drill_salinity"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return surveyed_study(tmp_path_factory.mktemp("surveyed"), SURVEYS)


def test_the_plans_follow_the_fit_and_a_change_to_them_does_not_redo_it(study, tmp_path):
    def steps(changes):
        graph = Graph(study.changed(changes), tmp_path)
        return graph.steps_of[graph.root]

    own = steps({})
    assert list(own) == ["fit", "population", "uncertainty", "report"]
    assert own["population"].after == own["uncertainty"].after == {"fit": own["fit"]}
    plans = {"scenarios": {"a": {}, "b": {}}, "years": 3, "replicates": 2, "year_order": [2001]}
    replanned = steps({f"population.{key}": value for key, value in plans.items()})
    assert replanned["fit"].identity == own["fit"].identity
    assert replanned["population"].identity != own["population"].identity
    for change in ({"population.year_start_month": 7}, {"fit.until": 2010}, {"seed": 1}):
        assert steps(change)["fit"].identity != own["fit"].identity


@pytest.mark.parametrize("settings", [{}, {OFFSET: [-3, 3]}])
def test_a_variant_shares_the_fit_unless_it_changes_what_that_rests_on(study, tmp_path, settings):
    variants = {
        "longer": {"population.years": 20},
        "fresher": {"population.water.salinity": 10},
        "earlier": {"fit.until": 2005},
    }
    graph = Graph(
        study.changed({"fit.settings": settings, "experiment.variants": variants}), tmp_path
    )
    assert graph.faults.errors == []
    fits = {step.name: len(step.reads_variants) for step in graph.steps if step.stage.name == "fit"}
    assert fits == {"fit": 12 if settings else 0, "fresher/fit": 0, "earlier/fit": 0}


def test_the_assumed_ranges_leave_out_what_the_surveys_or_the_fit_settle(study):
    of_start = ("stock.low_relief_per_m2", "shell.cultch_kg_m2", "lengths.larval_surplus")
    keys = {GROWTH, HALF_LIFE, *(f"population.{key}" for key in of_start)}
    assert keys <= uncertainty_ranges(study.changed({"fit": None, "surveys": None})).keys()
    assert keys & uncertainty_ranges(study.changed({"fit": None})).keys() == {GROWTH, HALF_LIFE}
    assert uncertainty_ranges(study) == {}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"population.model": "agents"}, "Set population.model to lengths"),
        ({"uncertainty.ranges": {GROWTH: [0.2, 0.6]}}, "the fit estimates this"),
        ({"uncertainty.ranges": {"population.stock.low_relief_per_m2": [5, 9]}}, "plans start"),
        ({"sensitivity.ranges": {HALF_LIFE: [2, 9], DRILLS: [15, 20]}}, f"{DRILLS}: the fit"),
        ({"sensitivity.ranges": {HALF_LIFE: [2, 9], "fit.draws": [50, 90]}}, "need a new fit"),
        (
            {"fit.settings": {HALF_LIFE: [2, 9]}, "uncertainty.ranges": {HALF_LIFE: [2, 9]}},
            "or that in fit.settings",
        ),
        ({"fit.settings": {"population.years": [2, 9]}}, "is of the plans"),
        ({"fit.settings": {f"{HALF_LIFE},{OFFSET}": [2, 9]}}, "a range of its own"),
        ({"fit.members": 20}, "fit.members: has no effect"),
    ],
)
def test_what_a_fit_to_surveys_cannot_use_is_refused(study, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        study.changed(changes)


def test_an_ensemble_is_fitted_to_the_surveys_after_the_oysters_own_fit(
    study, tmp_path, monkeypatch
):
    """A formula stands in for the oysters: their surveys say that the offset is 1 ± 0.1."""

    def job(inputs, work, ranges):
        def finish(results):
            rows = {"setting": list(ranges), "median": results[0]["median"], "determined": False}
            write_csv(work.folder / "fit/settings.csv", pd.DataFrame(rows))
            return Outcome(["The oysters are fitted."])

        return Job(finish, [lambda progress: {"median": [5.0]}])

    def member_residuals(inputs, posterior_path, members):
        offsets = [each.study.population.water.salinity.offset for each in members]
        return np.outer(np.array(offsets) - 1, np.ones(100))

    oysters = SimpleNamespace(
        check=lambda inputs, ranges: Estimate("oysters", 1, 1, tasks=1),
        job=job,
        member_residuals=member_residuals,
    )
    monkeypatch.setitem(sys.modules, "spatfall.pipeline.analysis.fit.oysters", oysters)
    both = study.changed({"fit.settings": {HALF_LIFE: [2, 9], OFFSET: [-3, 3]}})
    record = Runner(both, tmp_path).run(until="fit", workers=1)["fit"]
    settings = read_csv(tmp_path / "fit/settings.csv").set_index("setting")
    assert settings["determined"].to_dict() == {HALF_LIFE: False, OFFSET: True}
    interval = settings.loc[OFFSET, ["low", "median", "high"]].tolist()
    assert interval == pytest.approx([0.836, 1, 1.164], abs=0.02)
    assert record["findings"][0] == "The oysters are fitted."
    assert record["warnings"] == []


def test_a_range_that_makes_the_oysters_water_invalid_is_refused_before_the_fit(study, tmp_path):
    inputs = Runner(study.changed({"fit.settings": {OFFSET: [-30, 3]}}), tmp_path).inputs()
    with pytest.raises(InputError, match=f"fit.settings.{OFFSET}: with -30: .*salinity"):
        ensemble.check(inputs)
