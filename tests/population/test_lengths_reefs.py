"""The length-structured model, unfitted, gives reefs that could be real on any coast."""

from itertools import product

import numpy as np
import pytest

from lengths_cases import AREA_M2, EVEN_YEARS, PINNED, projected, seasons
from spatfall.population.lengths.steady import GOOD_SALINITY, GOOD_WARMEST_MONTH_C

_CLIMATES = {"chesapeake": (15.5, 12), "gulf": (22, 8)}
_SALINITIES = {"chesapeake": 13, "gulf": 18}
_HEMISPHERES = {"north": (False, 1), "south": (True, 7), "south-from-january": (True, 1)}


@pytest.fixture(params=_CLIMATES)
def preset(request):
    return request.param


@pytest.fixture(params=_HEMISPHERES)
def on_coast(request, preset):
    """Project in the good water of a preset's coast, or in that water warmed or changed."""
    is_south, month = _HEMISPHERES[request.param]

    def project(warming_c=0.0, salinity=_SALINITIES[preset], **options):
        temperature = seasons(*_CLIMATES[preset], is_south) + warming_c
        water = {"temperature": np.clip(temperature, -1, 40), "salinity": salinity}
        return projected(water, preset=preset, year_start_month=month, **options)

    return project


def per_m2(result, name):
    return result[name] / AREA_M2 * (300 if name == "market_bushels" else 1)


@pytest.mark.parametrize("start_per_m2", [50, 250])
def test_an_unfished_reef_in_good_water_lasts(on_coast, start_per_m2):
    result = on_coast(years=30, replicates=4, stock={"low_relief_per_m2": start_per_m2})
    late = result.isel(time=slice(240, None, 12))
    assert 0.4 < per_m2(late, "stock").mean() / start_per_m2 < 2.5
    assert 1 < per_m2(late, "market_bushels").mean() < 200
    assert per_m2(result, "stock").min() > start_per_m2 / 100


def test_no_stock_passes_what_a_reef_can_hold_in_a_century_of_endless_larvae(on_coast):
    fertile = {"recruits_per_egg": 1, "spat_capacity_per_m2": 1e6}
    result = on_coast(
        salinity=np.array([7, 10, 15, 25]),
        years=100,
        lengths=fertile,
        scenarios={"plan": {"high_relief": "all"}},
    )
    assert per_m2(result, "stock").max() < 6000
    assert per_m2(result, "market_bushels").max() < 600
    assert per_m2(result, "cultch").max() < 300


def test_bare_mud_stays_bare_until_shell_is_planted(on_coast):
    planted = {"actions": [{"reefs": "1", "years": 4, "plant_shell_kg_m2": 10}]}
    result = on_coast(
        matrix=[[0.2, 0.2], [0.2, 0.2]],
        years=8,
        stock={"low_relief_per_m2": {"0": 250, "1": 0}},
        shell={"cultch_kg_m2": {"0": 5, "1": 0}},
        recruitment={"outside_spat_per_m2": 20},
        scenarios={"left": {}, "planted": planted},
    )
    mud = per_m2(result, "stock").sel(reef="1", replicate=1)
    assert not mud.sel(scenario="left").any()
    assert not mud.sel(scenario="planted")[:37].any()
    assert mud.sel(scenario="planted")[-1] > 10


def assert_smooth(result, along):
    """A jump between two steps of a sweep would be as large in the second differences."""
    totals = result[["recruits", "deaths", "shell_grown"]].sum("time")
    end = result[["stock", "market_bushels", "cultch"]].isel(time=-1, drop=True)
    for name, values in {**totals, **end}.items():
        assert np.abs(values.diff(along, 2)).max() < 0.01 * values.max(), name


@pytest.mark.parametrize(
    "sweep", [{"salinity": np.arange(0, 40, 0.05)}, {"warming_c": np.arange(-14, 12, 0.05)}]
)
def test_no_result_jumps_for_a_small_change_in_the_water(on_coast, sweep):
    assert_smooth(on_coast(years=4, lengths=PINNED | EVEN_YEARS, **sweep), "reef")


@pytest.mark.parametrize(
    "sweep",
    [
        {"temperature": np.arange(0, 40, 0.05)},
        {"oxygen": np.arange(0, 11, 0.02)},
        {"tss": np.arange(0, 2000, 2)},
        {"exposure": np.arange(0, 1, 0.002)},
    ],
    ids=lambda sweep: next(iter(sweep)),
)
def test_no_result_jumps_in_steady_water(preset, sweep):
    assert_smooth(projected(sweep, preset=preset, years=4, lengths=PINNED | EVEN_YEARS), "reef")


@pytest.mark.parametrize(
    ("name", "threshold"),
    [*product(["salinity"], GOOD_SALINITY), *product(["warmest"], GOOD_WARMEST_MONTH_C)],
)
def test_the_assumed_recruitment_does_not_jump_at_the_ends_of_good_water(preset, name, threshold):
    def recruits(value):
        water = {name: value} if name == "salinity" else {"temperature": seasons(value - 9.9, 10)}
        return float(projected(water, preset=preset, years=3)["recruits"].sum())

    assert recruits(threshold + 0.02) == pytest.approx(recruits(threshold - 0.02), rel=0.08)


def test_the_south_mirrors_the_north(preset):
    def final_stock(is_south):
        water = {"temperature": seasons(*_CLIMATES[preset], is_south)}
        result = projected(water, preset=preset, year_start_month=7 if is_south else 1)
        return float(result["market_bushels"].isel(time=-1).sum())

    assert final_stock(True) == pytest.approx(final_stock(False), rel=0.02)
