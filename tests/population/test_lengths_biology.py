"""Each process of the length-structured model, against a truth."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from lengths_cases import AREA_M2, EVEN_YEARS, PINNED, projected, seasons, set_up
from spatfall.population import PopulationSettings, project
from spatfall.population.lengths.classes import LENGTH_MM
from spatfall.population.projection.summary import unaccounted_oysters, unaccounted_shell_kg

_CAUSES = ("background", "dermo", "crab", "drill")
IMMORTAL = {f"{cause}_deaths_per_year": 0 for cause in _CAUSES} | {"crowding_m2_m2": 1e12}
MONTH_ENDS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]).tolist()


def cohort(water, length_mm=82.5, per_m2=1.0, years=1, **rates):
    """Return the state of oysters of one length, which die only of the `rates` and the water."""
    inputs = set_up(water, years=years, lengths=IMMORTAL | EVEN_YEARS | PINNED | rates)
    state = inputs.model.empty_reefs(0)
    state.add(per_m2 * inputs.areas_m2, length_mm, 1)
    return state


def live(state, days=MONTH_ENDS):
    """Return each reef's survival from the first of some days to the last."""
    before = state.numbers.sum(axis=(1, 2))
    for first, end in pairwise(days):
        state.advance(first, end)
    return state.numbers.sum(axis=(1, 2)) / before


def mean_length_mm(state):
    return state.numbers.sum(axis=1) @ LENGTH_MM / state.numbers.sum(axis=(1, 2))


def test_mean_growth_is_von_bertalanffys():
    state = cohort({"temperature": 27, "salinity": 30}, 12.5, years=3, growth_per_year=0.5)
    for year in range(3):
        live(state, [365 * year + day for day in MONTH_ENDS])
        expected_mm = 147.5 - (147.5 - 12.5) * np.exp(-0.5 * (year + 1))
        assert mean_length_mm(state) == pytest.approx(expected_mm, rel=1e-5)


@pytest.mark.parametrize("days", [range(366), [0, 365], [0, 3, 200, 201, 365]])
def test_lengths_do_not_depend_on_how_the_year_is_cut(days):
    by_month, otherwise = cohort({}, 22.5), cohort({}, 22.5)
    live(by_month)
    live(otherwise, days)
    assert otherwise.numbers == pytest.approx(by_month.numbers, abs=1e-4 * AREA_M2)


def test_a_freshet_kills_in_summer_and_spares_in_winter():
    salinity = np.full((365, 3), 15.0)
    salinity[20:41, 1] = salinity[200:221, 2] = 1
    usual, winter, summer = live(cohort({"salinity": salinity}))
    assert usual > 0.99
    assert winter > 0.9
    assert summer < 0.2


def test_dermo_builds_over_years_of_salty_water():
    state = cohort({"salinity": np.array([6, 20])}, years=3, dermo_deaths_per_year=1.5)
    state.burden[:] = 0
    fresh, salty = np.transpose(
        [live(state, [365 * year + day for day in MONTH_ENDS]) for year in range(3)]
    )
    assert salty[0] > salty[1] + 0.1 > salty[2] + 0.1
    assert 0.4 < salty[2] < 0.8
    assert fresh[2] == pytest.approx(fresh[0], abs=0.005)


def test_a_wet_year_clears_dermo():
    state = cohort({"salinity": 6})
    state.burden[:] = 1
    live(state)
    assert state.burden < 0.2


def test_drills_take_small_oysters_in_salty_water():
    water, drills = {"salinity": np.array([10, 32])}, {"drill_deaths_per_year": 1.5}
    (small_fresh, small_salty), (_, large_salty) = (
        live(cohort(water, length_mm, **drills)) for length_mm in (15, 120)
    )
    assert small_fresh > 0.97
    assert small_salty < 0.6 < 0.85 < large_salty


def test_time_out_of_the_water_costs_feeding_and_at_last_kills():
    water = {"temperature": 27, "salinity": 30, "exposure": np.array([0, 0.25, 0.9])}
    state = cohort(water, 12.5)
    survival = live(state)
    growth = -np.log((147.5 - mean_length_mm(state)) / 135)
    assert growth[1] == pytest.approx(0.75 * growth[0], rel=1e-4)
    assert survival[1] > 0.95
    assert survival[2] < 1e-3


def test_the_lethal_oxygen_kills_half_in_two_weeks_of_summer():
    water = {"temperature": np.array([28, 28, 8]), "oxygen": np.array([6, 1, 1])}
    aerated, summer, winter = live(cohort(water), [0, 14])
    assert aerated > 0.999
    assert summer == pytest.approx(0.5, abs=0.01)
    assert winter > 0.95


def test_only_solids_beyond_an_ordinary_estuarys_cost_growth():
    unstated, stated = cohort({}, 22.5), cohort({"tss": np.array([8, 500])}, 22.5)
    live(unstated)
    live(stated)
    ordinary, muddy = (mean_length_mm(stated) - 22.5) / (mean_length_mm(unstated) - 22.5)
    assert ordinary > 0.97
    assert muddy < 0.6


def test_crowding_slows_growth_and_kills():
    state = cohort({"salinity": np.full(2, 15)}, 62.5, np.array([10, 2000]), crowding_m2_m2=6)
    sparse, dense = live(state)
    grown_mm = mean_length_mm(state) - 62.5
    assert dense < 0.5 < 0.99 < sparse
    assert grown_mm[1] < 0.7 * grown_mm[0]


def test_oysters_and_shell_balance_under_every_action():
    neutral = {"share": 1, "min_length_mm": 60, "cultch_share": 0.2, "shell_neutral": True}
    actions = [
        {"reefs": "0", "harvest": neutral},
        {"reefs": "all", "years": 2, "plant_shell_kg_m2": 5},
        {"reefs": "1", "years": 1, "plant_seed": {"per_m2": 300, "length_mm": 13}},
        {"reefs": "2", "years": 3, "plant_seed": {"per_m2": 30, "length_mm": 50, "age_years": 1}},
    ]
    result = projected(
        {"salinity": np.array([5, 15, 30])},
        matrix=np.full((3, 3), 0.1),
        replicates=2,
        recruitment={"outside_spat_per_m2": 10},
        relief={"low_survival_per_year": 0.9},
        scenarios={"plan": {"high_relief": "1", "rotation": [["1"], ["2"]], "actions": actions}},
    )
    assert result["seeded"].sum() == pytest.approx(2 * 330 * AREA_M2)
    assert unaccounted_oysters(result) < 1e-6 * AREA_M2
    assert unaccounted_shell_kg(result) < 1e-6 * AREA_M2


def test_a_shell_neutral_harvest_leaves_the_shell_that_there_was():
    harvest = {"share": 1, "min_length_mm": 76, "cultch_share": 0.5, "shell_neutral": True}
    result = projected(
        {},
        harvest_day=365,
        lengths=EVEN_YEARS,
        scenarios={"plan": {"rotation": ["all"], "harvest": harvest}},
    ).squeeze()
    shell_kg = (result["live_shell"] + result["cultch"]).values[::12]
    assert result["harvest_bushels"].sum() > 0
    assert shell_kg[1:3] == pytest.approx(shell_kg[0])


def frozen_stock(**options):
    """Project 100 oysters a m², lying evenly from 75 to 80 mm, that neither grow, die nor spawn."""
    return projected(
        {"temperature": 0, "salinity": 30},
        years=2,
        lengths=IMMORTAL | EVEN_YEARS | PINNED | {"growth_per_year": 1e-9},
        stock={"low_relief_per_m2": 100, "age_shares": [1], "lengths_mm": [77.5]},
        **options,
    ).squeeze()


@pytest.mark.parametrize(
    ("limit_mm", "legal", "market"), [(76, 80, 80), (79, 20, 20), (0, 100, 80)]
)
def test_a_size_limit_inside_a_class_takes_its_share(limit_mm, legal, market):
    action = {"reefs": "all", "years": 1, "harvest": {"share": 0.5, "min_length_mm": limit_mm}}
    result = frozen_stock(scenarios={"plan": {"actions": [action]}})
    assert result["harvested"].sum() == pytest.approx(0.5 * legal * AREA_M2, rel=1e-4)
    assert result["harvest_bushels"].sum() == pytest.approx(0.5 * market * AREA_M2 / 300, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "amount", "bushels"),
    [("harvest_share", 0.25, 0.25 * 80 * AREA_M2 / 300), ("landings_bushels", 50, 50)],
)
def test_a_history_takes_its_share_or_its_landings(name, amount, bushels):
    history = xr.Dataset({name: (("year", "reef"), [[amount]])}, {"year": [2002], "reef": ["0"]})
    landed = frozen_stock(history=history)["harvest_bushels"]
    assert landed[:13].sum() == 0
    assert landed.sum() == pytest.approx(bushels, rel=1e-4)


@pytest.mark.parametrize(("warm_month", "destination"), [(6, "1"), (9, "2")])
def test_each_spawn_takes_the_nearest_release(warm_month, destination):
    temperature = np.full((365, 1), 5.0)
    temperature[MONTH_ENDS[warm_month - 1] : MONTH_ENDS[warm_month]] = 27
    matrices, names = np.zeros((2, 3, 3)), ["0", "1", "2"]
    matrices[0, 0, 1] = matrices[1, 0, 2] = 0.3
    dates = pd.to_datetime(["2001-06-15", "2001-09-15"])
    releases = xr.DataArray(matrices, {"release": dates, "source": names, "destination": names})
    result = projected(
        {"temperature": temperature},
        matrix=matrices.mean(axis=0),
        releases=releases,
        years=2,
        lengths=PINNED,
    )
    recruits = result["recruits"].sum(["scenario", "replicate", "time"])
    assert recruits.sel(reef=destination) / recruits.sum() > 0.999


def test_neighbours_share_their_good_and_bad_years():
    spreads = {"spat_year_sd": 0.3, "spat_neighbour_sd": 0.8, "spat_local_sd": 0.4}
    places_m = np.array([0, 30e3, 3000e3])
    model = set_up(
        {}, matrix=np.eye(3), places_m=places_m, years=200, lengths=spreads | PINNED
    ).model
    effects = np.concatenate([model.empty_reefs(key)._effects.of_years[0] for key in range(50)])
    shared, near, local = np.square([*spreads.values()])
    expected = [shared + near + local, shared + near / np.e, shared]
    assert np.cov(effects.T)[0] == pytest.approx(expected, abs=0.04)


def test_python_projects_it_from_plain_arguments():
    days = pd.date_range("2015-01-01", "2015-12-31")
    water = xr.Dataset({"temperature": ("time", seasons()[:, 0])}, {"time": days})
    matrix = xr.DataArray([[0.3]], {"source": ["A"], "destination": ["A"]})
    settings = PopulationSettings(model="lengths", replicates=2, scenarios={"closed": {}})
    result = project(settings, {"A": AREA_M2}, water.assign(salinity=13), matrix)
    one, other = result["stock"].isel(time=-1).squeeze().values
    assert 0 < one != other > 0
    assert "recruits_per_egg is" in result.attrs["notes"]
