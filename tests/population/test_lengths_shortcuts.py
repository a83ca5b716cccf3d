"""The length-structured model's fast paths agree with the plain ones."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from lengths_cases import projected, seasons, set_up
from spatfall.population.lengths import daily
from spatfall.population.projection import summary
from spatfall.population.projection.class_table import ClassTable
from spatfall.population.projection.outputs import OUTPUTS, Market, record_stock
from spatfall.population.reef.years import days_in_turn, mean_year


def test_the_table_of_classes_records_what_the_rows_add_up_to():
    state = set_up({"salinity": [10, 15, 20]}).model.empty_reefs(0)
    state.numbers[:2] = np.random.default_rng(0).random(state.numbers[:2].shape)
    oysters, market = state.oysters(), Market(76.0, 300.0)
    fast, plain = np.zeros((2, len(OUTPUTS), 3))
    ClassTable(oysters, 3, market).record_stock(oysters.number, fast)
    record_stock(oysters, market, plain)
    np.testing.assert_allclose(fast, plain, rtol=1e-12)


@pytest.mark.parametrize("varied", ["temperature", "oxygen", "tss", "exposure"])
def test_a_reef_has_the_same_rates_alone_as_among_reefs_with_other_water(varied):
    curves = set_up({}).model.biology.curves
    usual = {"temperature": seasons(), "salinity": 9, "oxygen": 2.5, "tss": 80, "exposure": 0.4}
    alone = daily.Water(**{name: np.zeros((365, 1)) + each for name, each in usual.items()})
    among = alone._replace(**{varied: getattr(alone, varied) * [0.5, 1]})
    one, two = (np.empty((reefs, daily.SUM_COUNT)) for reefs in (1, 2))
    daily.sum_days(curves, alone, 0, 365, np.zeros(1), one)
    daily.sum_days(curves, among, 0, 365, np.zeros(2), two)
    np.testing.assert_allclose(two[1], one[0], rtol=1e-12)
    assert not np.allclose(two[0], one[0])


def test_the_mean_year_is_the_mean_of_the_years_in_turn():
    days = pd.date_range("2003-01-01", "2005-12-31")
    values = np.random.default_rng(0).random((len(days), 2))
    water = xr.Dataset({"salinity": (("time", "reef"), values)}, {"time": days})
    in_turn = days_in_turn(water, [2004, 2005])["salinity"].reshape(2, 365, 2)
    np.testing.assert_allclose(mean_year(water, [2004, 2005])["salinity"], in_turn.mean(axis=0))


def test_a_balance_read_in_parts_finds_a_fault_in_the_last(monkeypatch):
    result = projected({}, years=1, replicates=3, scenarios={"one": {}, "two": {}})
    result["deaths"][-1, -1, -1] += 7
    whole = summary.oyster_balance(result)
    monkeypatch.setattr(summary, "_MOST_VALUES", 30)
    assert summary.oyster_balance(result) == whole
    assert whole.error == pytest.approx(7)
