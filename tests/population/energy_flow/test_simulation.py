"""One reef against exact solutions, a plain version of the paper's scheme, and its own budgets."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.linalg import expm

from spatfall.core.errors import RunError
from spatfall.population.energy_flow import budget_errors, by_year, published_cases, simulate

EDGES_G = np.array([1.3e-7, 0.028, 0.1, 0.39, 0.98, 1.94, 3.53, 5.52, 7.95, 12.93, 25.91])
WEIGHT_G = (EDGES_G[1:] + EDGES_G[:-1]) / 2
MEDIUM = np.array([0.1, 1.5, 5.1, 9.2, 13.3, 5.6, 1.4, 0.1, 0, 0])


def reef(temperature=12, salinity=24, food=0.4, **changes):
    water = {"temperature": temperature, "salinity": salinity, "food": food}
    return simulate(
        {"water": water, "stock_per_m2": "medium", "years": 1, "mortality": 0} | changes
    )


def net_g_per_day(temperature, food, oysters=None):
    """Equations 1 and 4 to 10 in salt water."""
    ml_per_min = (WEIGHT_G**0.317 * 10**0.669) ** 0.96 * temperature**0.95 / 2.95
    ml_per_min *= 1 - 0.01 * np.log10(max(food / 0.417, 1)) / 0.0418
    if oysters is not None:
        food *= 1 - 0.57 / (569 * np.exp(-9.746e-7 * 60 * ml_per_min @ oysters) + 1)
    respired = (69.7 + 12.6 * temperature) * WEIGHT_G**0.75 * 24 * 4.83e-3
    return (ml_per_min * 1.44 * food * 5.168 * 0.75 - respired) / 6100


def transfer_matrix(growth_g):
    up = np.r_[growth_g[:-1].clip(0) / np.diff(WEIGHT_G), 0]
    down = (-growth_g).clip(0) / np.diff(WEIGHT_G, prepend=0)
    return np.diag(-up - down) + np.diag(up[:-1], -1) + np.diag(down[1:], 1)


@pytest.mark.parametrize("food", [0, 0.2, 1.0])
def test_steady_water_follows_the_matrix_exponential(food):
    """At 12 °C no gonad is made, so equation 3 is linear. At 0.2 mg/L only the large shrink."""
    exact = expm(60 * transfer_matrix(net_g_per_day(12, food))) @ MEDIUM
    assert reef(food=food, crowding="none")["by_flesh"][60].values == pytest.approx(exact, abs=2e-4)


@pytest.mark.parametrize("number", [2, 14, 29, 48])
def test_two_sizes_for_each_oyster_give_the_papers_ten_equations(number):
    case = published_cases()[number]
    water, months = case.settings["water"], {"year": range(12), "summer": range(3, 9)}
    deadly = months.get(case.season, [9, 10, 11, 0, 1, 2])
    ratio = (
        0.021 * np.array([12.65, 30, 42.5, 56.75, 69.75, 82.45, 94.45, 105, 117.5, 137.5]) - 0.62
    ).clip(0)
    oysters = np.array([490, 2240, 3637, 3217, 2502, 289, 6, 0, 0, 0.0])
    gonad, recruits, one = np.zeros(10), np.zeros(750), np.eye(10)
    for day in range(720):
        month = day // 30 % 12
        temperature = water["temperature"][month]
        net = net_g_per_day(temperature, water["food"][month], oysters)
        share = 0.054 * temperature - 0.729 if month < 6 else 0.047 * temperature - 0.809
        ripening = max(share, 0) * net.clip(0) * (np.arange(10) >= 3)
        paid = np.minimum(gonad, (-net).clip(0) * oysters)
        half = transfer_matrix(net - ripening + paid / np.maximum(oysters, 1e-300)) / 2
        step = np.linalg.solve(one - half, one + half)
        gonad = step @ (gonad - paid) + ripening * (oysters + step @ oysters) / 2
        is_exposed = (np.arange(1, 11) >= case.from_class) & (month in deadly)
        survival = (1 - case.yearly_mortality * is_exposed) ** (1 / 360)
        oysters, gonad = survival * (step @ oysters), survival * gonad
        if gonad.sum() > 0.2 * oysters @ WEIGHT_G:
            eggs = gonad @ (ratio / (1 + ratio)) * 6100 / 6133 / 13e-9
            recruits[day + 30], gonad = eggs * case.recruits_per_egg, np.zeros(10)
        oysters[0] += recruits[day]

    result = simulate({"case": number, "years": 2})
    assert recruits.sum() > 0
    assert result["by_flesh"][-1].values == pytest.approx(oysters, rel=1e-7)


def monthly(low, high):
    return st.lists(st.floats(low, high), min_size=12, max_size=12)


removals = st.fixed_dictionaries(
    {"yearly_share": st.floats(0, 0.9999), "months": st.sampled_from(["year", "winter", [7]])}
)
reefs = st.fixed_dictionaries(
    {
        "water": st.fixed_dictionaries(
            {
                "temperature": monthly(-2, 36),
                "salinity": monthly(0, 40),
                "food": st.one_of(monthly(0, 2), monthly(0, 100)),
                "tss": st.one_of(st.just(0), monthly(0, 8000)),
            }
        ),
        "stock_per_m2": st.lists(
            st.floats(0, 5000, allow_subnormal=False), min_size=10, max_size=10
        ).filter(lambda stock: sum(stock) > 0.01),
        "years": st.just(2),
        "recruits_per_egg": st.sampled_from([0, 1e-8, 1e-6]),
        "mortality": st.builds(lambda a, b: a | {"from_class": b}, removals, st.integers(1, 10)),
        "fishing": st.builds(lambda a, b: a | {"min_length_mm": b}, removals, st.floats(0, 149)),
        "crowding": st.sampled_from(["low_flow", "none"]),
    }
)


@given(reefs)
def test_oysters_and_energy_balance_and_none_is_negative(settings):
    result = simulate(settings)
    assert max(budget_errors(result).values()) < 1e-11
    assert all(variable.min() >= 0 for variable in result.data_vars.values())


@given(reefs)
def test_no_shell_shortens(settings):
    """So many shells of a class or longer can dwindle only by deaths."""
    result = simulate(settings)
    as_long = result["by_shell"].values[:, ::-1].cumsum(axis=1)
    lost = (result["deaths"] + result["starved"] + result["fished"]).values
    assert (np.diff(as_long, axis=0) + lost[1:, None] >= -1e-12 * as_long[:-1]).all()


def test_a_lost_oyster_or_calorie_shows_in_the_budgets():
    result = reef()
    result["deaths"][5] += 0.363
    result["respired"][5] += 1
    assert budget_errors(result)["oysters"] == pytest.approx(0.01)
    assert budget_errors(result)["energy"] > 1e-4


def test_starving_oysters_lose_flesh_but_stay_of_market_size():
    result = reef(food=0, stock_per_m2=[0, 0, 0, 0, 0, 0, 0, 100, 0, 0])
    assert result["flesh"].diff("day")[0] == pytest.approx(100 * net_g_per_day(12, 0)[7], 0.01)
    assert result["flesh"][180] < 0.7 * result["flesh"][0]
    assert result["market"][180] == pytest.approx(100, 1e-3)
    assert result["by_shell"][180, 7] == pytest.approx(100, 1e-3)


def test_oysters_without_food_die_in_the_end():
    result = reef(temperature=30, salinity=2, years=3)
    assert result["starved"].sum() == pytest.approx(MEDIUM.sum(), 1e-3)


def test_gonad_is_spent_before_flesh():
    unspawned = {"spawning_gonad_share": 100}
    result = reef(temperature=28, food=[1] * 6 + [0] * 6, reproduction=unspawned, spawning_days=[])
    assert result["gonad"][190] < result["gonad"][180]
    assert result["by_flesh"][190, 5:].values == pytest.approx(result["by_flesh"][180, 5:].values)


def test_a_cool_reef_of_large_oysters_spawns_only_if_it_must():
    cool = {"temperature": 18, "food": 0.6, "stock_per_m2": [0] * 9 + [10]}
    assert "does not spawn in year 1" in reef(spawning_days=[], **cool).attrs["notes"]
    assert np.flatnonzero(reef(**cool)["eggs"].values).tolist() == [270]


def test_spat_arrive_thirty_days_after_their_eggs():
    result = reef(temperature=28, food=1, recruits_per_egg=1e-7)
    assert result["eggs"].sum() > 0
    assert result["recruits"].values[30:] == pytest.approx(1e-7 * result["eggs"].values[:-30])


@pytest.mark.parametrize(("months", "left"), [("year", 0.01), ("summer", 0.1), ("winter", 0.1)])
def test_a_yearly_rate_acts_only_in_its_season(months, left):
    result = reef(mortality={"yearly_share": 0.99, "months": months})
    assert result["density"][-1] == pytest.approx(left * MEDIUM.sum())
    assert (result["deaths"][1] > 0) == (months != "summer")


def test_two_causes_share_the_dead_by_their_rates():
    year = by_year(reef(mortality=0.5, fishing=0.75)).loc[1]
    assert year["density_per_m2"] == pytest.approx(MEDIUM.sum() / 8)
    assert year["fished_per_m2"] == pytest.approx(2 * year["deaths_per_m2"])


def test_a_limit_on_length_catches_the_shrunken_and_one_on_flesh_does_not():
    starving = {"food": 0, "temperature": 20, "stock_per_m2": [0] * 8 + [100, 0]}
    in_may = {"yearly_share": 1 - 0.5**12, "months": [5]}
    by_shell = reef(fishing=in_may | {"min_length_mm": 110}, **starving)
    by_flesh = reef(fishing=in_may | {"from_class": 9}, **starving)
    assert by_shell["fished"].sum() == pytest.approx(50, 1e-2)
    assert by_flesh["fished"].sum() < 25


def test_chlorophyll_and_silt_reach_the_oysters():
    def first_day(**water):
        return simulate({"case": 34, "years": 1, "water": water}).sel(day=1)

    clear = first_day(food=1.4)
    assert first_day(chlorophyll=10)["assimilated"] == pytest.approx(clear["assimilated"].item())
    slowed = first_day(food=1.4, tss=0.417 * 10 ** (0.0418 * 50))["filtered"] / clear["filtered"]
    assert slowed == pytest.approx(0.5 / (1 - np.log10(1.4 / 0.417) / 4.18), 1e-2)


def test_a_result_holds_the_settings_that_give_it_again():
    first = simulate(
        {"case": 48, "years": 1, "fishing": {"yearly_share": 0.3, "min_length_mm": 70}}
    )
    assert simulate(json.loads(first.attrs["settings"])).identical(first)


def test_settings_stored_without_a_format_are_format_1():
    first = simulate({"case": 48, "years": 1})
    stored = json.loads(first.attrs["settings"])
    assert stored.pop("format") == 1
    assert simulate(stored).identical(first)


def test_a_stock_past_all_bounds_is_an_error():
    with pytest.raises(RunError, match="past all bounds"):
        reef(temperature=28, food=5, recruits_per_egg=1e-3, years=60)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"case": 52}, "no case 52"),
        ({"format": 2, "a_newer_key": 1}, "reads formats up to 1"),
        ({"stock_per_m2": [1, 2]}, "needs 10 numbers"),
        ({"stock_per_m2": [0] * 10}, "is empty"),
        ({"stock_per_m2": "hihg"}, "Did you mean 'high'"),
        ({"mortality": {"from_class": 11}}, "past the last class"),
        ({"fishing": {"yearly_share": 0.5, "min_length_mm": 150}}, "past the longest shell"),
        ({"fishing": {"yearly_share": 0.5, "from_class": 6, "min_length_mm": 76}}, "Keep one"),
        ({"water": {"food": 1, "chlorophyll": 9}}, "not food and chlorophyll together"),
        ({"filtration": {"food_mg_per_ug_chlorophyll": 0.1}}, "no effect"),
        ({"classes": {"edges_mm": [1, 2, 3]}}, "needs 11 lengths"),
        ({"crowding": {"least_loss": 0}}, "above 0"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(changes, words):
    with pytest.raises(ValidationError, match=words):
        simulate({"case": 24} | changes)
