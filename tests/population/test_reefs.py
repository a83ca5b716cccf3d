"""What the population models share: management, shell, recruitment and the summaries."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from oyster_reefs import IMMORTAL, WATER, inputs, run, run_all
from spatfall.core.errors import InputError
from spatfall.population.projection.inputs import projection_inputs
from spatfall.population.projection.management import plans
from spatfall.population.projection.project import project
from spatfall.population.projection.replicate import replicate
from spatfall.population.projection.summary import (
    plan_summary,
    reef_summary,
    unaccounted_oysters,
    unaccounted_shell_kg,
)
from spatfall.population.projection.variance import anova, final_bushels
from spatfall.population.reef.shell import settling

SINGLY = {"oysters_per_agent": 1}
UNCHANGING = {**SINGLY, **IMMORTAL, "growth": {"mm_per_energy": 0, "variation": 0}}
NO_LARVAE = np.zeros((2, 2))
NO_OYSTERS = {"low_relief_per_m2": 0}

shares, reefs = st.floats(0, 1), st.sampled_from(["A", "B", "all"])
harvests = st.fixed_dictionaries(
    {
        "older_share": shares,
        "spat_share": shares,
        "cultch_share": shares,
        "min_length_mm": st.floats(0, 90),
        "shell_neutral": st.booleans(),
    }
)
seeds = st.fixed_dictionaries({"per_m2": st.floats(1, 500), "length_mm": st.floats(1, 80)})
actions = st.fixed_dictionaries(
    {"reefs": reefs, "plant_shell_kg_m2": st.floats(0.1, 20)},
    optional={"years": st.integers(1, 2), "harvest": harvests, "plant_seed": seeds},
)
options = st.fixed_dictionaries(
    {"agents": st.fixed_dictionaries({"oysters_per_agent": st.integers(1, 10**6)})},
    optional={
        "dermo": st.just({}),
        "relief": st.just({"low_survival_per_year": 0.6}),
        "shell": st.just({"limits_settlement": {}}),
        "recruitment": st.just({"outside_spat_per_m2": 30}),
        "harvest_day": st.integers(1, 365),
        "planting_day": st.integers(1, 365),
    },
)


@given(
    st.lists(actions, max_size=3), options, st.floats(0, 40), st.floats(0, 9), st.integers(0, 99)
)
def test_oysters_and_shell_balance(actions, options, salinity, oxygen, seed):
    water = WATER.assign(salinity=WATER.salinity * 0 + salinity, oxygen=WATER.salinity * 0 + oxygen)
    result = run(scenario={"actions": actions}, water=water, seed=seed, years=2, **options)
    assert unaccounted_oysters(result) == 0
    assert unaccounted_shell_kg(result) < 1e-12 * (result["cultch"] + result["live_shell"]).max()
    assert all(values.min() >= 0 for values in result.values())  # so no shell ever shrinks
    inside = (result["recruits"] - result["outside_recruits"]).sum(["replicate", "time"]).values
    assert result["natal_recruits"].sum("natal_reef").values == pytest.approx(inside)
    assert result["spat_produced"].sum().item() == pytest.approx(inside.sum())
    ages = result[["spat", "aged_1", "aged_2", "aged_3_or_more"]].to_dataarray().sum("variable")
    assert (ages == result["stock"]).all()


def test_the_balances_notice_a_loss():
    result = run()
    result["cultch"][0, 5, 0] -= 7
    result["stock"][0, 5, 0] -= 3
    assert (unaccounted_oysters(result), unaccounted_shell_kg(result)) == pytest.approx((3, 7))


def test_cultch_halves_in_its_half_life_and_the_dead_add_to_it():
    bare = run(
        stock=NO_OYSTERS, years=2, shell={"half_life_years": 2, "cultch_kg_m2": {"A": 8, "all": 2}}
    )
    assert bare["cultch"][0, -1].values == pytest.approx([4e5, 1e5])
    stock = {"age_shares": [1], "lengths_mm": [80], "low_relief_per_m2": 10}
    starved = run(
        stock=stock, agents={**UNCHANGING, "energy_gain": 0}, shell={"half_life_years": 1e12}
    )
    assert starved["cultch"][0, 1].values == pytest.approx(5e5 + 1e6 * 0.0004 * 80**2.8213 / 1000)


def test_actions_fall_on_their_reefs_and_years_and_a_closure_wins():
    scenario = {
        "rotation": ["all"],
        "harvest": {"share": 0.5},
        "actions": [
            {"reefs": "A", "years": 2, "every_years": 2, "close": True},
            {"reefs": "all", "years": [3, 4], "harvest": {"share": 0.2, "min_length_mm": 76}},
            {"reefs": "B", "years": 1, "plant_shell_kg_m2": 3},
            {"reefs": "A", "years": 4, "plant_seed": {"per_m2": 40, "length_mm": 20}},
        ],
    }
    stock = {"age_shares": [0.5, 0.5], "lengths_mm": [50, 80], "low_relief_per_m2": 200}
    result = run(NO_LARVAE, scenario, years=4, stock=stock, agents=UNCHANGING).sel(replicate=1)
    yearly = (
        result.drop_vars(["year", "water_year"]).isel(time=slice(1, None)).coarsen(time=12).sum()
    )
    per_m2 = yearly / 1e5
    taken = np.array([[100, 100], [0, 50], [10, 5], [0, 4]])
    assert per_m2["harvested"].values == pytest.approx(taken, rel=0.01)
    assert 300 * per_m2["harvest_bushels"][0].values == pytest.approx(50, rel=0.01)
    assert per_m2["seeded"].values.tolist() == [[0, 0], [0, 0], [0, 0], [40, 0]]
    planted = np.array([[0, 3], [0, 0], [0, 0], [40 * 0.0004 * 20**2.8213 / 1000, 0]])
    assert per_m2["shell_planted"].values == pytest.approx(planted)


def test_a_shell_neutral_quota_takes_all_the_gain_and_no_more():
    def after_harvests(**settings):
        quota = {"share": 1, "shell_neutral": True}
        scenario = {"rotation": ["all"], "harvest": quota}
        result = run(scenario=scenario, years=3, harvest_day=365, agents=SINGLY, **settings)
        shell = (result["cultch"] + result["live_shell"]).sum(["replicate", "reef"]).values
        return shell[12::12] / shell[0], result["harvested"].sum()

    shell, harvested = after_harvests(recruitment={"outside_spat_per_m2": 500})
    assert shell == pytest.approx(1, abs=1e-3)
    assert harvested > 1e7
    shell, harvested = after_harvests(stock={"low_relief_per_m2": 5})  # it loses shell unfished
    assert (shell < 0.9).all()
    assert harvested == 0


def test_a_plan_is_said_to_build_or_mine_its_reefs():
    scenarios = {"closed": {"high_relief": "A"}, "fished": {"rotation": ["all"]}}
    stock = {"low_relief_per_m2": 5}
    result = run_all([[0.3, 0], [0, 0]], scenarios=scenarios, years=3, stock=stock, agents=SINGLY)
    assert plan_summary(result)["shell"].tolist() == ["builds", "mines"]
    gained = plan_summary(result).eval("(final_shell_kg - initial_shell_kg) / 3")
    assert plan_summary(result)["late_shell_gain_kg_year"].tolist() == pytest.approx(
        gained.tolist()
    )
    assert reef_summary(result)["shell"].tolist() == ["builds", "loses", "mines", "mines"]


def test_shell_limits_settlement_and_planting_lifts_it():
    def recruits(cultch, **scenario):
        result = run(
            scenario=scenario,
            stock=NO_OYSTERS,
            agents=SINGLY,
            recruitment={"outside_spat_per_m2": 200},
            shell={"cultch_kg_m2": cultch, "half_life_years": 1e12, "limits_settlement": {}},
        )
        return result["recruits"].sum().item() / 2e5

    assert recruits(0) == 0
    assert recruits(1e6) == pytest.approx(200, rel=1e-3)
    planted = recruits(0, actions=[{"reefs": "all", "plant_shell_kg_m2": 1}])
    assert planted == pytest.approx(160 * (1 - np.exp(-200 / 160)), rel=1e-4)
    arriving, sites, none = np.array([[70.0], [100], [0]])
    first = settling(arriving, sites, none)
    assert first + settling(arriving, sites, first) == pytest.approx(
        settling(2 * arriving, sites, none)
    )


def test_low_relief_costs_survival():
    result = run(
        NO_LARVAE, {"high_relief": "A"}, agents=UNCHANGING, relief={"low_survival_per_year": 0.7}
    )
    assert (result["stock"][0, -1] / result["stock"][0, 0]).values == pytest.approx([1, 0.7], 1e-3)


@pytest.mark.parametrize(
    ("salinity", "temperature", "strength"),
    [(20, 22.5, 1), (12, 30, 0.62 * 1.7), (6, 25, 0), (30, 10, 0)],
)
def test_dermo_follows_warmth_and_salt_and_spares_the_small(salinity, temperature, strength):
    in_june = WATER.time.dt.month == 6
    water = WATER.assign(salinity=in_june * 0 + salinity, temperature=in_june * temperature)
    stock = {"age_shares": [0.5, 0.5], "lengths_mm": [39, 41]}
    result = run(NO_LARVAE, water=water, stock=stock, agents=UNCHANGING, dermo={})
    dead = result["dermo_deaths"].sum(["replicate", "reef"]) / 2.5e7
    expected = pytest.approx(1 - np.exp(-0.0041 * strength * 30), rel=0.01)
    assert dead.sum() == dead.sel(time="2015-08-01") == expected  # all in July


def test_the_reef_that_feeds_another_is_the_source():
    result = run_all([[0.2, 0.4], [0, 0]], years=3, agents=SINGLY)
    table = reef_summary(result).loc["plan"]
    assert table["role"].tolist() == ["source", "sink"]
    assert table.loc["B", "contribution"] == pytest.approx((1 - 0.0026) ** 365, rel=0.02)
    natal = result["natal_recruits"].values[0]
    assert natal / natal.sum() == pytest.approx(np.array([[1, 2], [0, 0]]) / 3)
    januaries = result["stock"][0, 0, ::12].values
    mean = np.average(table["contribution"], weights=januaries[:-1].sum(axis=0))
    assert mean == pytest.approx(januaries[1:].sum() / januaries[:-1].sum())


def test_the_anova_agrees_with_scipy():
    scenarios = {
        name: {"rotation": ["all"], "harvest": {"share": share}}
        for name, share in (("a", 0.1), ("b", 0.12), ("c", 0.4))
    }
    result = run_all(scenarios=scenarios, replicates=8)
    final, ours = final_bushels(result), anova(result)
    assert (ours.f, ours.p) == pytest.approx(tuple(stats.f_oneway(*final.values.T)))
    assert ours.pairs["beyond_chance"].tolist() == [False, True, True]
    t = (final["a"].mean() - final["c"].mean()) / np.sqrt(final.var().mean() / 4)
    assert ours.pairs.loc[("a", "c"), "p"] == pytest.approx(3 * 2 * stats.t.sf(t, 21))


def test_plans_have_common_random_numbers():
    plant = {"reefs": "A", "years": 1, "plant_seed": {"per_m2": 20}}
    scenarios = {"left": {}, "seeded": {"actions": [plant]}}
    final = final_bushels(run_all(scenarios=scenarios, years=5, replicates=30))
    assert (final["seeded"] - final["left"]).std() < 0.5 * final["left"].std()


def test_a_replicate_is_a_pure_function_that_can_be_sent_away():
    settings, *rest = inputs(replicates=3, scenario={"rotation": ["all"]})
    projection = projection_inputs(settings, *rest)
    sent = pickle.loads(pickle.dumps((projection, plans(settings, projection.reef_names)["plan"])))
    whole = project(settings, *rest, seed=4)["stock"].values[0]
    for number in (2, 0, 2):
        assert (replicate(*sent, 4, number).outputs["stock"] == whole[number]).all()
    assert (replicate(*sent, 5, 2).outputs["stock"] != whole[2]).any()


def test_the_caller_orders_the_years():
    fresh = WATER.assign(salinity=WATER.salinity * 0 + 7)
    water = xr.concat([fresh.assign_coords(time=pd.date_range("2014", periods=365)), WATER], "time")
    result = run(water=water, years=3, year_order=[2015, 2014])
    assert result["water_year"].values.tolist() == [2015, 2014, 2015]
    assert (result["recruits"][0, 1:].values.reshape(3, -1).sum(axis=1) > 0).tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"scenario": {"rotation": [["C"]]}}, "scenarios.plan.rotation: no reef is called 'C'"),
        ({"scenario": {"actions": [{"reefs": "A"}]}}, "does nothing"),
        (
            {"scenario": {"actions": [{"reefs": "A", "years": 2015, "close": True}]}},
            "scenarios.plan.actions.0.years: year 2015 is beyond",
        ),
        ({"stock": {"low_relief_per_m2": {"A": 3}}}, "has no value for reef B"),
        ({"stock": {"age_shares": [1]}}, "needs 1 numbers"),
        ({"year_order": [2016]}, "year_order: there is no whole year of water in 2016"),
        ({"matrix": [[0.7, 0.7], [0, 0]]}, "from reef A sum to 1.4"),
        ({"matrix": [[np.nan, 0], [0, 0]]}, "not from 0 to 1"),
        ({"water": WATER.where(WATER.salinity < 17)}, "holds nan"),
        ({"water": WATER.rename(salinity="salt")}, "no use of 'salt'"),
        ({"water": WATER.isel(time=slice(None, None, -1))}, "not one a day"),
    ],
)
def test_bad_input_is_refused(changed, message):
    with pytest.raises((InputError, ValidationError), match=message):
        run(**changed)
