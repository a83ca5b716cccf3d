"""The energy-flow model under a study's plans."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

import oyster_reefs
from oyster_reefs import WATER, inputs
from spatfall.core.errors import InputError
from spatfall.formats.output.netcdf import read_dataset
from spatfall.population.energy_flow import simulate
from spatfall.population.projection.inputs import projection_inputs
from spatfall.population.projection.outputs import OUTPUTS
from spatfall.population.projection.summary import unaccounted_oysters, unaccounted_shell_kg

AREA_M2 = 1e5
STILL = {"mortality": 0, "recruits_per_egg": 0}
STUDY = """\
name: two-reefs
uncertainty: false
population:
  model: energy_flow
  years: 2
  replicates: 3
  reef_areas_m2: {A: 10000, B: 20000}
  connectivity: matrix.csv
  water:
    temperature: [5, 4, 7, 12, 18, 24, 27, 27, 24, 19, 13, 8]
    salinity: 18
    chlorophyll: 9
  scenarios:
    closed: {}
    fished: {rotation: [all], harvest: {share: 0.5, min_length_mm: 76}}
"""


def water(chlorophyll=9, **steady):
    """Mid-Bay water, but for what is given: one value, or one for each reef."""
    days = xr.zeros_like(WATER["salinity"])
    by_reef = {
        name: days + xr.DataArray(np.broadcast_to(value, 2), {"reef": ["A", "B"]})
        for name, value in (steady | {"chlorophyll": chlorophyll}).items()
    }
    return WATER[["salinity", "temperature"]].assign(by_reef)


def run(water, **changes):
    return oyster_reefs.run(water=water, model="energy_flow", **changes).isel(replicate=0)


def all_of(length_mm):
    return {"age_shares": [1], "lengths_mm": [length_mm], "low_relief_per_m2": 100}


shares = st.floats(0, 1)
harvests = st.fixed_dictionaries(
    dict.fromkeys(["older_share", "spat_share", "cultch_share"], shares)
    | {"min_length_mm": st.floats(0, 120), "shell_neutral": st.booleans()}
)
actions = st.fixed_dictionaries(
    {"reefs": st.sampled_from(["A", "all"]), "harvest": harvests},
    optional={
        "plant_shell_kg_m2": st.floats(0.1, 20),
        "plant_seed": st.fixed_dictionaries(
            {"per_m2": st.floats(1, 500), "length_mm": st.floats(1, 149)}
        ),
    },
)
extras = st.fixed_dictionaries(
    {"harvest_day": st.integers(1, 365)},
    optional={
        "dermo": st.just({}),
        "relief": st.just({"low_survival_per_year": 0.6}),
        "shell": st.just({"limits_settlement": {}}),
        "recruitment": st.just({"outside_spat_per_m2": 30}),
    },
)


@settings(max_examples=30)
@given(st.lists(actions, max_size=3), extras, st.floats(0, 35), st.floats(0, 60))
def test_oysters_and_shell_balance_under_any_plan(actions, extras, salinity, chlorophyll):
    result = run(
        water(chlorophyll, salinity=[salinity, 20]),
        scenario={"actions": actions},
        years=2,
        **extras,
    )
    assert unaccounted_oysters(result) < 1e-11 * result["stock"].max()
    assert unaccounted_shell_kg(result) < 1e-11 * (result["cultch"] + result["live_shell"]).max()
    assert all(result[name].min() >= 0 for name in OUTPUTS if not name.startswith("aged"))


def test_a_reef_that_keeps_its_larvae_lives_as_it_does_alone():
    """Spat settle up to four days later in a study, which is all that differs."""
    steady = {"temperature": 20, "salinity": 18, "chlorophyll": 9, "tss": 8}
    coupled = run(water(**steady), matrix=np.eye(2) * 0.3, stock=all_of(60)).sel(reef="A")
    stock = [0, 0, 0, 100, 0, 0, 0, 0, 0, 0]
    alone = simulate({"water": steady, "stock_per_m2": stock, "first_year": 2015, "years": 1})
    for there, here, tolerance in [
        (coupled["biomass"][1] * 1000, alone["energy"][31] / 6.1, 1e-9),
        (coupled["water_filtered"][1], alone["filtered"][:32].sum(), 1e-9),
        (coupled["market_bushels"][1] * 300, alone["market"][31], 1e-9),
        (coupled["recruits"].sum(), alone["recruits"].sum(), 0.05),
        (coupled["stock"][-1], alone["density"][-1], 0.05),
    ]:
        assert there.item() / AREA_M2 == pytest.approx(here.item(), tolerance)
    assert alone["recruits"].sum() > 50


def test_a_starving_oyster_keeps_its_length_its_shell_and_its_market():
    result = run(water(salinity=[3, 20]), stock=all_of(105), energy_flow=STILL).isel(time=[0, 4])
    starving, fed = result.sel(reef="A"), result.sel(reef="B")
    assert starving["biomass"][1] < 0.65 * starving["biomass"][0]
    assert starving["water_filtered"].sum() == 0
    for name in ("stock", "mean_length", "live_shell", "market_bushels"):
        assert starving[name][1] == pytest.approx(starving[name][0].item(), 1e-3)
    assert fed["mean_length"][1] > fed["mean_length"][0]


def test_a_shrunken_oyster_is_still_harvested():
    plan = {"rotation": ["all"], "harvest": {"share": 1, "min_length_mm": 100}}
    result = run(
        water(salinity=3), stock=all_of(105), energy_flow=STILL, scenario=plan, harvest_day=120
    )
    assert result["harvest_bushels"].sum("time").values == pytest.approx(1e7 / 300, 1e-3)


def test_a_size_limit_inside_a_class_takes_its_share():
    plan = {"rotation": ["all"], "harvest": {"share": 0.5, "min_length_mm": 107}}
    result = run(
        water(salinity=3), stock=all_of(105), energy_flow=STILL, scenario=plan, harvest_day=1
    )
    assert result["harvested"].sum("time").values == pytest.approx(0.5 * 0.3 * 1e7)


def test_harvested_oysters_take_their_gonad_with_them():
    once_a_year = {"crowding": "none", "reproduction": {"spawning_gonad_share": 100}}
    half = {"rotation": ["all"], "harvest": {"share": 0.5}}
    closed, fished = (
        run(water(), energy_flow=once_a_year, scenario=plan, harvest_day=190) for plan in ({}, half)
    )
    assert closed["recruits"].sum() > 0
    assert fished["recruits"].sum() == pytest.approx(closed["recruits"].sum().item() / 2)


def test_spat_follow_the_matrix_and_are_spat_until_the_new_year():
    spare_spat = {"rotation": ["all"], "harvest": {"spat_share": 0}}
    one_way = run(water(), matrix=[[0, 0.3], [0, 0]], scenario=spare_spat, years=2)
    twice = run(water(), matrix=[[0, 0.6], [0, 0]])
    first_year = one_way.isel(time=slice(13)).sum("time")
    assert first_year["recruits"].values == pytest.approx([0, twice["recruits"].sum().item() / 2])
    assert one_way["spat"][12, 1] == one_way["stock"][12, 1] > 0
    assert one_way["spat"][13, 1] == one_way["stock"][-1, 1] == 0


def test_more_food_grows_more_flesh():
    biomass = run(water([3, 15]), energy_flow=STILL)["biomass"][-1]
    assert biomass.sel(reef="B") > 1.5 * biomass.sel(reef="A")


def test_the_other_models_settings_are_not_silently_ignored():
    assert "is not used" not in run(water()).attrs["notes"]
    assert "population.agents is not used" in run(water(), agents={"energy_use": 1}).attrs["notes"]


def test_the_model_pickles():
    model = projection_inputs(*inputs(water=water(), model="energy_flow")).model
    intervals = []
    for each in (model, pickle.loads(pickle.dumps(model))):
        state = each.empty_reefs(0)
        state.add(np.array([1e6, 2e6]), 60, 1)
        intervals.append(np.array(state.advance(0, 31)[:-1]))  # it has no Dermo of its own
    assert (intervals[0] == intervals[1]).all()


def test_what_it_cannot_run_on_is_refused():
    with pytest.raises(InputError, match="needs chlorophyll"):
        run(WATER)
    with pytest.raises(ValidationError, match="past the longest shell"):
        run(water(), stock=all_of(160))


def test_a_study_runs_with_either_model_and_gives_the_same_outputs(spatfall):
    Path("study.yaml").write_text(STUDY)
    Path("matrix.csv").write_text("source,destination,probability\nA,A,0.1\nA,B,0.2\nB,B,0.3\n")
    results = {}
    for model, last_stage in (("agents", "population"), ("energy_flow", "report")):
        options = ("--out", model, "--until", last_stage, "--set", f"population.model={model}")
        ran = spatfall("run", "study.yaml", *options)
        assert ran.status == 0
        results[model] = read_dataset(Path(model, "population/population.nc"))
    assert "Assumed in population.energy_flow: 1e-07 recruits an egg" in ran.out
    assert results["energy_flow"].sizes == results["agents"].sizes
    assert list(results["energy_flow"]) == list(results["agents"])
    table = pd.read_csv("energy_flow/population/summary.csv", index_col=0)
    assert table["total_harvest_bushels"]["fished"] > table["total_harvest_bushels"]["closed"] == 0
    assert table["final_market_bushels"]["fished"] < table["final_market_bushels"]["closed"]
    assert (table["total_harvest_bushels_sd"] == 0).all()

    unfed = spatfall("check", "study.yaml", "--set", "population.water.chlorophyll=null")
    assert unfed.status == 2
    assert "population.water.chlorophyll: the energy-flow model feeds on this" in unfed.err
