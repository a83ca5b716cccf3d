"""The fits to cages and shell strings recover the rates of simulated ones."""

import numpy as np
import pandas as pd
import pytest

from spatfall.population.lengths import responses
from spatfall.population.lengths.settings import LengthsSettings
from validation.florida_rates import (
    fit_growth,
    fit_spawning,
    mean_growth_mm,
    usable_cages,
    with_water,
)

TRUTH = LengthsSettings(growth_per_year=0.4, spawning_temperature_c=26)


def temperature_c(days: pd.DatetimeIndex) -> np.ndarray:
    return 25 - 6 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 20) / 365)


@pytest.fixture(scope="module")
def cages() -> pd.DataFrame:
    """Cages of 30 oysters, in which predators take any share, and prefer the small."""
    rng = np.random.default_rng(3)
    deployed = pd.date_range("2010-01-01", periods=120, freq="30D").repeat(5)
    heights = rng.normal(50, 10, (len(deployed), 30))
    live_end = rng.integers(3, 31, len(deployed))
    lives = np.argsort(np.argsort(-heights + rng.normal(0, 12, heights.shape))) < live_end[:, None]
    table = pd.DataFrame(
        {
            "station": "CR0231",
            "deployed": deployed,
            "retrieved": deployed + pd.Timedelta(days=30),
            "live_start": 30,
            "live_end": live_end,
            "mean_mm_start": heights.mean(axis=1),
            "salinity": 20.0,
            "temperature": temperature_c(deployed + pd.Timedelta(days=15)),
        }
    )
    table, survivors_mm = usable_cages(table), heights.mean(axis=1, where=lives)
    grown_mm = mean_growth_mm(table.assign(mean_mm_start=survivors_mm), TRUTH)
    return table.assign(mean_mm_end=survivors_mm + grown_mm)


def test_the_loss_of_small_oysters_is_not_taken_for_growth(cages):
    assert fit_growth(cages)["growth_per_year"] == pytest.approx(0.4, rel=0.12)
    assert fit_growth(cages, has_selection=False)["growth_per_year"] > 1.5 * 0.4


def test_the_spawning_temperature_is_recovered_from_the_months_of_spat(cages):
    days = pd.date_range("2010-01-01", "2019-10-01")
    spawns = pd.Series(responses.spawns_per_day(temperature_c(days), TRUTH), days)
    ends = pd.date_range("2011-01-05", "2018-12-31", freq="MS")
    spat = spawns.shift(15).rolling(30).sum()[ends].to_numpy() * (1 + ends.year % 4)
    strings = pd.DataFrame(
        {"Site": "CR-E", "Year": ends.year, "Month": ends.month, "Ret_Date": ends, "Mean": spat}
    )
    found = fit_spawning(with_water(strings, cages))
    assert found["spawning_temperature_c"] == pytest.approx(26, abs=0.4)
