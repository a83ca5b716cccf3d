"""The shell budget: its projections, quotas and intervals."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from spatfall.core.errors import InputError
from spatfall.population.reproductions.soniat import breton_sound as soniat
from spatfall.population.shell_budget import (
    GrowthProfile,
    ShellBudgetSettings,
    Survey,
    compare_harvests,
    demo_survey,
    project,
    solve_quota,
)
from spatfall.population.shell_budget.harvests import harvest_table
from spatfall.population.shell_budget.projection import station_totals

AREA_M2 = 1e5
SIZES = {7: 6.0, 22: 4.0, 47: 5.0, 72: 4.0, 92: 3.0, 162: 0.1}
SACK_AND_SEED = {"mode": "sack-and-seed", "seed_ratio": 0.1}
MODES = [
    ({"mode": "sack"}, 1, 0),
    ({"mode": "seed"}, 0, 1),
    ({"mode": "wholesale"}, 1, 1),
    (SACK_AND_SEED, 1, 0.1),
]


def survey_of(cultch=None, **stations):
    """Build a survey in which each station is a list of 1 m² quadrats' counts by length."""
    quadrats, oysters = [], []
    for station, tallies in stations.items():
        for replicate, tally in enumerate(tallies):
            quadrats.append((station, replicate, 1, AREA_M2))
            oysters += [(station, replicate, *each) for each in tally.items()]
    keys = ["station", "replicate"]
    return Survey(
        pd.DataFrame(quadrats, columns=[*keys, "gear_m2", "area_m2"]),
        pd.DataFrame(oysters, columns=[*keys, "length_mm", "count"]),
        cultch and pd.DataFrame(cultch, columns=[*keys, "type", "mass_g"]),
    )


def settings_of(**given):
    return ShellBudgetSettings.model_validate({"cultch": {"estimate_g_m2": 5000}} | given)


def by_hand(sizes, sack, seed, cultch=5000, survivors=True, growth=1, mortality=1):
    """Run the papers' algorithm one number at a time, with Cooper's Table 8 written out."""
    groups = [[length, count] for length, count in sizes.items()]
    sack_sacks = seed_sacks = 0
    for month in [8, 9, 10, 11, 12, 1, 2, 3, 4, 5, 6, 7]:
        is_open, new = month >= 10 or month <= 4, 0
        for group in groups:
            length, count = group
            mean, swing = (0.51, 0.41) if length >= 25 else (1.2, 1.1)
            rate = mortality * (mean + swing * math.sin(2 * math.pi * (month - 6) / 12))
            dead = count * (1 - math.exp(-rate / 12))
            new += dead * 4e-4 * length**2.8213
            fished = is_open * (sack if length >= 75 else seed) * (count - dead * survivors)
            sacks = fished * 52.85 / (1.767e8 * length**-2.926 * 52.859)
            sack_sacks += sacks * (length >= 75)
            seed_sacks += sacks * (length < 75)
            k = growth * (0.8 + 0.09 * math.sin(2 * math.pi * (month / 12 - 0.4)))
            group[:] = max(length, 151 - (151 - length) * math.exp(-k / 12)), count - dead - fished
        left = cultch * (1 - 0.008895) + new
        taken = is_open * seed * (left if survivors else cultch)
        seed_sacks += taken / (2200 * 0.59 * 52.859)
        cultch = left - taken
    live = sum(count * 4e-4 * length**2.8213 for length, count in groups)
    return {
        "sack_sacks": sack_sacks * AREA_M2,
        "seed_sacks": seed_sacks * AREA_M2,
        "cultch_end_kg": cultch * AREA_M2 / 1000,
        "reef_mass_end_kg": (cultch + live) * AREA_M2 / 1000,
    }


def assert_agrees(figures, expected):
    assert {name: figures[name] for name in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_the_fitted_sizes_have_each_years_printed_stock():
    survey, printed = soniat.fitted_survey(), soniat.published(4)
    for year, row in printed.iterrows():
        lengths, [counts] = survey[year].lengths_mm, survey[year].counts
        ours = counts.sum(), counts @ lengths / counts.sum(), counts @ (4e-4 * lengths**2.8213)
        assert ours == pytest.approx(list(row[["oysters_m2", "mean_length_mm", "live_shell_g_m2"]]))


def test_table_5s_percentages_follow_from_its_harvests():
    printed = soniat.published(5)
    actual = printed.filter(like="harvest").rename(
        columns=lambda name: name.replace("harvest_", "")
    )
    table = harvest_table(actual, printed)
    for column in printed.filter(like="percent"):
        np.testing.assert_allclose(table[column], printed[column], atol=0.1)
    assert list(table.index[table["seed_exceeded"]]) == [
        "2002",
        "2003",
        "2004",
        "2005",
        "2007",
        "2008",
    ]


@pytest.mark.parametrize("order", ["after-mortality", "start-of-month"])
@pytest.mark.parametrize(("fishing", "sack", "seed"), MODES)
def test_a_projection_is_the_papers_algorithm(order, fishing, sack, seed):
    budget = project(survey_of(a=[SIZES]), settings_of(order=order, fishing=fishing), 0.2)
    expected = by_hand(SIZES, 0.2 * sack, 0.2 * seed, survivors=order == "after-mortality")
    assert_agrees(station_totals(budget).loc["a"], expected)


@pytest.mark.parametrize("order", ["after-mortality", "start-of-month"])
@pytest.mark.parametrize("criterion", ["cultch", "reef-mass"])
@pytest.mark.parametrize(("fishing", "sack", "seed"), MODES)
def test_the_quota_leaves_exactly_the_shell_that_there_was(order, criterion, fishing, sack, seed):
    settings = settings_of(order=order, fishing=fishing, criterion=criterion)
    quota = solve_quota(survey_of(a=[SIZES]), settings).overall
    fractions = quota["sack_fraction"], quota["seed_fraction"]
    assert fractions == pytest.approx((quota["effort"] * sack, quota["effort"] * seed))
    expected = by_hand(SIZES, *fractions, survivors=order == "after-mortality")
    assert_agrees(quota, expected)
    live_g_m2 = sum(count * 4e-4 * length**2.8213 for length, count in SIZES.items())
    start_kg = (5000 + live_g_m2 * (criterion == "reef-mass")) * AREA_M2 / 1000
    assert expected[f"{criterion.replace('-', '_')}_end_kg"] == pytest.approx(start_kg)
    assert quota["limited_by"] == "shell"


def test_both_criteria_take_the_stricter_and_a_loss_or_gain_can_be_asked_for():
    def quota(**given):
        return solve_quota(survey_of(a=[SIZES]), settings_of(**given)).overall

    efforts = [quota(criterion=each)["effort"] for each in ("cultch", "reef-mass")]
    assert quota(criterion="both")["effort"] == min(efforts) < max(efforts)
    for loss in (0.01, -0.01):
        assert quota(allowed_loss=loss)["cultch_end_kg"] == pytest.approx(5e5 * (1 - loss))


def test_the_largest_harvest_can_come_from_less_than_the_most_effort():
    sizes = {62: 30, 77: 30}
    solved = solve_quota(survey_of(a=[sizes]), settings_of(cultch={"estimate_g_m2": 0}))
    quota = solved.overall
    assert "over 30% a month at a" in solved.notes[-1]
    scan = {sack: by_hand(sizes, sack, 0, 0)["sack_sacks"] for sack in np.linspace(0, 1, 201)}
    assert (quota["effort_limit"], quota["limited_by"]) == (1, "stock")
    assert quota["effort"] == pytest.approx(max(scan, key=scan.get), abs=0.005)
    assert quota["sack_sacks"] >= max(scan.values()) > 1.05 * scan[1]


@pytest.mark.parametrize("criterion", ["cultch", "reef-mass"])
@pytest.mark.parametrize("sizes", [{82: 1}, {}])
def test_the_planting_closes_the_gap_that_no_fishing_leaves(criterion, sizes):
    quota = solve_quota(survey_of(a=[sizes]), settings_of(criterion=criterion)).overall
    assert (quota["loses_unfished"], quota["sack_sacks"], quota["sack_fraction"]) == (True, 0, 0)
    planted = by_hand(sizes, 0, 0, 5000 + 1000 * quota["planting_kg"] / AREA_M2)
    what = criterion.replace("-", "_")
    assert planted[f"{what}_end_kg"] == pytest.approx(quota[f"{what}_start_kg"])
    assert quota["planting_m3"] == pytest.approx(quota["planting_kg"] / (2200 * 0.59))


def test_bare_bottom_has_no_quota_and_no_deficit():
    quota = solve_quota(survey_of(a=[{}, {}]), settings_of(cultch={"estimate_g_m2": 0}))
    assert list(quota.overall[["sack_fraction", "sack_sacks_high", "planting_kg"]]) == [0, 0, 0]


def test_overall_is_one_effort_that_keeps_the_sum_with_each_stations_multiplier():
    rich = {length: 2 * count for length, count in SIZES.items()}
    stations = {"b": {"multiplier": 2}, "c": {"multiplier": 0}, "d": {"include": False}}
    survey = survey_of(a=[SIZES], b=[rich], c=[{82: 1}], d=[rich])
    quota = solve_quota(survey, settings_of(criterion="reef-mass", stations=stations))
    share = quota.overall["sack_fraction"]
    parts = [by_hand(SIZES, share, 0), by_hand(rich, 2 * share, 0), by_hand({82: 1}, 0, 0)]
    assert_agrees(quota.overall, pd.DataFrame(parts).sum().to_dict())
    assert quota.overall["reef_mass_end_kg"] == pytest.approx(quota.overall["reef_mass_start_kg"])
    assert list(quota.stations["limited_by"]) == ["shell", "shell", "closure"]
    assert_agrees(
        quota.stations.loc["b"], by_hand(rich, quota.stations.at["b", "sack_fraction"], 0)
    )


def test_curves_scale_growth_and_mortality_by_each_stations_water():
    settings = settings_of(
        growth={"by_temperature": [[10, 0], [30, 1]], "by_salinity": [[5, 0.2], [10, 0.8]]},
        mortality={"by_salinity": [[10, 1], [30, 3]]},
        water={"temperature": 25, "salinity": 15},
        stations={"b": {"water": {"salinity": 5}}},
    )
    budget = project(survey_of(a=[SIZES], b=[SIZES]), settings, 0.1)
    assert_agrees(
        station_totals(budget).loc["a"], by_hand(SIZES, 0.1, 0, growth=0.6, mortality=1.5)
    )
    assert_agrees(station_totals(budget).loc["b"], by_hand(SIZES, 0.1, 0, growth=0.15))
    assert "counts twice" in budget.attrs["notes"]


def test_monthly_water_and_fishing_fall_in_their_calendar_months():
    march = [float(month == 3) for month in range(1, 13)]
    settings = settings_of(
        mortality={"by_salinity": [[0, 0], [1, 1]]},
        water={"salinity": march},
        fishing={"mode": "monthly", "monthly": {"sack": np.roll(march, 6).tolist()}},
    )
    budget = project(survey_of(a=[SIZES]), settings, 0.5).sum(["station", "stage"])
    assert list(budget["month"][budget["dead"] > 0]) == [3]
    assert list(budget["month"][budget["fished"] > 0]) == [9]


def test_each_cultch_has_its_own_loss_and_bulk_and_only_shell_gains():
    weighed = [("a", 0, "shell", 4000), ("a", 0, "stone", 3000)]
    stone = {"loss_per_month": 0.001, "density_g_l": 2700, "packing": 0.5}
    settings = settings_of(cultch={"others": {"stone": stone}}, fishing={"mode": "seed"})
    budget = project(survey_of(weighed, a=[SIZES]), settings, 0.02).isel(station=0)
    shell, stone = budget["cultch_kg"][-1].values
    assert shell == pytest.approx(by_hand(SIZES, 0, 0.02, 4000)["cultch_end_kg"])
    assert stone == pytest.approx(3e5 * 0.999**12 * 0.98**7)
    assert budget["cultch_sacks"][0, 1] == pytest.approx(3e8 / (2700 * 0.5 * 52.859))


def test_cultch_that_was_not_measured_is_not_zero():
    survey = survey_of([("a", 0, "shell", 3000), ("a", 1, "shell", 0)], a=[SIZES] * 3)

    def g_m2(**cultch):
        return solve_quota(survey, settings_of(cultch=cultch)).overall["cultch_start_kg"] / 100

    assert g_m2() == pytest.approx(1500)
    assert g_m2(estimate_g_m2=6000) == pytest.approx(3000)
    assert g_m2(estimate_g_m2=6000, use_measured=False) == pytest.approx(6000)
    with pytest.raises(InputError, match="'shell' was not measured at station a"):
        solve_quota(survey_of(a=[SIZES]))


shares = st.floats(0, 1)
tallies = st.dictionaries(st.integers(0, 204), st.floats(0, 500), max_size=6)
any_settings = st.fixed_dictionaries(
    {
        "criterion": st.sampled_from(["cultch", "reef-mass", "both"]),
        "order": st.sampled_from(["after-mortality", "start-of-month"]),
        "start_month": st.integers(1, 12),
        "months": st.integers(1, 36),
        "fishing": st.sampled_from([mode for mode, _, _ in MODES]),
        "growth": st.fixed_dictionaries({"rate_per_year": st.floats(0.09, 3)}),
        "mortality": st.fixed_dictionaries({"adult_per_year": st.floats(0.41, 5)}),
        "cultch": st.fixed_dictionaries(
            {
                "estimate_g_m2": st.integers(0, 20_000),
                "loss_per_month": st.floats(0, 0.1),
                "others": st.just({"stone": {"estimate_g_m2": 800, "loss_per_month": 0.001}}),
            }
        ),
    }
)


@given(tallies, any_settings, st.floats(0, 0.6))
def test_oysters_and_shell_balance_in_every_month(sizes, given, effort):
    budget = project(survey_of(a=[sizes]), settings_of(**given), effort).isel(station=0)
    arrays = {name: budget.variables[name].values for name in budget}
    assert all((each >= 0).all() for each in arrays.values())
    sums = {name: each.sum(axis=-1) for name, each in arrays.items() if each.ndim == 2}
    flows = {
        "oysters": -sums["dead"] - sums["fished"],
        "live_shell_kg": sums["grown_shell_kg"] - sums["dead_shell_kg"] - sums["fished_shell_kg"],
        "cultch_kg": sums["dead_shell_kg"] - sums["cultch_decayed_kg"] - sums["cultch_fished_kg"],
    }
    for name, flow in flows.items():
        np.testing.assert_allclose(sums[name][1:], (sums[name] + flow)[:-1], rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(sums["cultch_added_kg"], sums["dead_shell_kg"], atol=1e-9)


@given(tallies, any_settings, shares)
def test_a_quota_keeps_the_shell_and_no_effort_that_does_gives_more(sizes, given, share):
    survey, settings = survey_of(a=[sizes]), settings_of(**given, interval={"resamples": 0})
    quota = solve_quota(survey, settings).overall
    kept = {"cultch": ["cultch"], "reef-mass": ["reef_mass"], "both": ["cultch", "reef_mass"]}

    def outcome(effort):
        figures = station_totals(project(survey, settings, effort)).loc["a"]
        left = [
            figures[f"{each}_end_kg"] / figures[f"{each}_start_kg"]
            for each in kept[given["criterion"]]
        ]
        return min(left), figures["sack_sacks"] + figures["seed_sacks"]

    left, sacks = outcome(quota["effort"])
    assert (left < 1 - 1e-8) == quota["loses_unfished"] or abs(left - 1) < 1e-7
    assert sacks == pytest.approx(quota["sack_sacks"] + quota["seed_sacks"], rel=1e-8, abs=1e-6)
    other_left, other_sacks = outcome(0.6 * share)
    assert other_left < 1 + 1e-9 or other_sacks <= sacks * (1 + 1e-6) + 1e-6


def patchy(rng, quadrats):
    """Draw counts of SIZES from patchy bottom, where a quadrat's density varies by half."""
    density = rng.gamma(4, 1 / 4, (quadrats, 1))
    return [dict(zip(SIZES, row, strict=True)) for row in rng.poisson(density * [*SIZES.values()])]


@pytest.mark.parametrize(("quadrats", "margin"), [(3, 0.08), (15, 0.04)])
def test_about_nine_intervals_in_ten_hold_the_true_quota(quadrats, margin):
    rng, settings = np.random.default_rng(1), settings_of(criterion="reef-mass")
    truth = solve_quota(survey_of(a=[SIZES]), settings).overall["sack_sacks"]
    surveys = survey_of(**{str(at): patchy(rng, quadrats) for at in range(400)})
    found = solve_quota(surveys, settings).stations
    held = ((found["sack_sacks_low"] <= truth) & (truth <= found["sack_sacks_high"])).mean()
    assert held == pytest.approx(0.9, abs=margin)


def test_the_overall_interval_narrows_with_the_root_of_the_stations():
    quadrats = patchy(np.random.default_rng(2), 30)
    quota = solve_quota(
        survey_of(**dict.fromkeys("abcdefghi", quadrats)), settings_of(criterion="reef-mass")
    )
    one, all_nine = (
        each["sack_fraction_high"] - each["sack_fraction_low"]
        for each in (quota.stations, quota.overall)
    )
    assert one.mean() / all_nine == pytest.approx(3, rel=0.12)


def test_a_stations_interval_depends_on_the_seed_but_not_on_row_order_or_neighbours():
    survey = demo_survey()
    tables = [
        each[each["station"] == "Demo Flats"][::-1]
        for each in (survey.quadrats, survey.oysters, survey.cultch)
    ]

    def high(survey, seed):
        settings = ShellBudgetSettings(interval={"seed": seed}, criterion="reef-mass")
        return solve_quota(survey, settings).stations.at["Demo Flats", "sack_sacks_high"]

    assert high(Survey(*tables), 1) == pytest.approx(high(survey, 1), rel=1e-12)
    assert high(survey, 2) != high(survey, 1)


def test_one_quadrat_gives_no_interval():
    stored = solve_quota(survey_of(a=[SIZES]), settings_of()).as_dict()
    assert stored["sack_sacks_low"] is stored["stations"]["a"]["sack_sacks_high"] is None
    assert any("One quadrat" in note for note in json.loads(json.dumps(stored))["notes"])


def test_a_station_inherits_what_it_does_not_set_and_all_survives_json():
    settings = settings_of(
        growth=GrowthProfile(largest_mm=130),
        fishing=SACK_AND_SEED | {"season": [11, 12]},
        stations={
            "a": {"growth": {"rate_per_year": 0.5}, "fishing": {"mode": "seed"}},
            "b": {"growth": GrowthProfile(), "cultch": {"loss_per_month": 0.02}},
        },
    )
    a, b = settings.at("a"), settings.at("b")
    assert (a.growth.largest_mm, a.growth.rate_per_year, a.fishing.season) == (130, 0.5, [11, 12])
    assert (b.growth.largest_mm, b.cultch.estimate_g_m2) == (151, 5000)
    again = ShellBudgetSettings.model_validate_json(settings.model_dump_json())
    assert again.model_dump() == settings.model_dump()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"fishing": {"mode": "sack-and-seed"}}, "is needed"),
        ({"fishing": {"seed_ratio": 0.1}}, "no effect"),
        ({"mortality": {"adult_per_year": 0.2}}, "below 0"),
        ({"growth": {"by_salinity": [[9, 1], [3, 0]]}}, "must rise"),
        ({"water": {"temperature": 77}}, "°C"),
        ({"water": {"salinity": 12}}, "no effect without a curve"),
        ({"growth": {"by_salinity": [[3, 0], [9, 1]]}}, "no salinity"),
        ({"stations": {"A": {}}}, "Did you mean 'a'"),
        ({"cultch": {"estimate_g_m2": 1, "others": {"stone": {}}}}, "'stone' was not measured"),
    ],
)
def test_settings_that_cannot_act_are_refused(given, message):
    with pytest.raises((InputError, ValidationError), match=message):
        solve_quota(survey_of(a=[SIZES]), settings_of(**given))


@pytest.mark.parametrize("effort", [0.95, -0.1, math.nan])
def test_no_effort_takes_more_than_there_is(effort):
    with pytest.raises(InputError, match="cannot take an effort"):
        project(survey_of(a=[SIZES]), settings_of(order="start-of-month"), effort)


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("quadrats", "gear_m2", 0, "under 1 cm²"),
        ("quadrats", "area_m2", 5e5, "another area"),
        ("quadrats", "replicate", "1", "listed twice"),
        ("oysters", "count", math.nan, "no usable count"),
        ("oysters", "length_mm", 999, "over 400 mm"),
        ("oysters", "replicate", "9", "not among the quadrats"),
    ],
)
def test_tables_that_make_no_survey_are_refused(table, column, value, message):
    tables = vars(survey_of(a=[SIZES, SIZES]))
    tables[table].loc[0, column] = value
    with pytest.raises(InputError, match=message):
        Survey(tables["quadrats"], tables["oysters"])


def test_a_harvest_is_compared_with_its_own_years_quota():
    quotas = {
        year: solve_quota(survey_of(a=[sizes]), settings_of())
        for year, sizes in {2020: SIZES, 2021: {82: 1}, 2022: SIZES}.items()
    }
    half = quotas[2020].overall["sack_sacks"] / 2
    actual = pd.DataFrame({"sack_sacks": [5, half], "seed_sacks": 0}, index=[2021, 2020])
    table = compare_harvests(actual, quotas)
    np.testing.assert_allclose(table["sack_percent_of_sustainable"], [50, np.nan, np.nan])
    assert table["sack_exceeded"].tolist() == [False, True, pd.NA]
