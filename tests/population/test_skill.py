"""The scores of a fit, and the plain forecasts beside it."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spatfall.population.fitting.skill import by_quantity, score

YEARS = range(2000, 2012)


def surveys(rows, until=2007, **columns):
    """Surveys of (reef, quantity, year, observed), which the model forecasts exactly."""
    table = pd.DataFrame(rows, columns=["reef", "quantity", "year", "observed"])
    found = table["observed"]
    return table.assign(
        **{
            "date": table["year"].astype(str) + "-10-15",
            "median": found,
            "low": found / 2,
            "high": found * 2,
            "held_out": table["year"] > until,
            "is_start": table["year"] == table.groupby("reef")["year"].transform("min"),
            "least": 0.0,
        }
        | columns
    )


def held_out(skill, quantity):
    return by_quantity(skill.table, "held out").loc[quantity]


def doubling(quantity="market", **columns):
    return surveys([("A", quantity, year, 1e6 * 2.0 ** (year - 2000)) for year in YEARS], **columns)


def three_stages():
    """Units that follow the three-stage model, with a harvest and a planting after 2007."""
    random, rows = np.random.default_rng(2), []
    share, planted = np.full((12, 4), 0.1), np.zeros((12, 4))
    share[8:], planted[[3, 8]] = 0.7, 4e6
    for unit in range(4):
        small, market = 2e6, 1e6
        for at, year in enumerate(YEARS):
            spat = 2e6 * (random.uniform(0.5, 1.5) if year < 2006 else 1)
            found = {"wild_spat": spat, "small": small, "market": market, "natural_mortality": 0.2}
            rows += [(str(unit), name, year, value) for name, value in found.items()]
            small, market = (
                0.6 * (spat + planted[at, unit]) + 0.8 * 0.6 * small,
                0.8 * (0.4 * small + (1 - share[at, unit]) * market),
            )
    dims, coords = ("year", "reef"), {"year": list(YEARS), "reef": list("0123")}
    past = xr.Dataset({"harvest_share": (dims, share), "planted_spat": (dims, planted)}, coords)
    return surveys(rows), past


def test_the_scores_are_those_worked_by_hand():
    table = doubling()
    skill = score(table.assign(median=table["observed"] * 3, low=table["observed"] * 1.1), None)
    row = held_out(skill, "market")
    assert (row["count"], row["inside"]) == (4, 0)
    assert [row["rmse"], row["bias"], row["year_correlation"]] == pytest.approx(
        [np.log(3), np.log(3), 1]
    )
    assert row["no_change"] == pytest.approx(np.log(2) * np.sqrt((1 + 4 + 9 + 16) / 4))
    assert skill.surveys["average_rates"].iloc[-1] == pytest.approx(1e6 * 2**3.5)
    assert skill.table.groupby("period")["count"].agg(set).tolist() == [{7}, {4}]
    assert skill.warnings == [
        "The fit's 90% intervals hold too few of the held-out surveys: 0% for market oysters. The "
        "true uncertainty is greater than the ranges shown.",
        "The fit's 90% intervals hold too few of the fitted surveys: 0% for market oysters. The "
        "true uncertainty is greater than the ranges shown.",
    ]


def test_average_rates_recover_a_three_stage_stock_through_harvest_and_planting():
    table, past = three_stages()
    knowing, ignorant = score(table, past), score(table, None)
    for quantity in ("small", "market"):
        assert held_out(knowing, quantity)["average_rates"] < 0.06
        assert held_out(ignorant, quantity)["average_rates"] > 0.2


def test_landings_count_as_the_share_that_they_are():
    table, past = three_stages()
    market = table.query("quantity == 'market'").set_index(["year", "reef"])["observed"].to_xarray()
    landed = past.drop_vars("harvest_share").assign(landed_oysters=past["harvest_share"] * market)
    assert held_out(score(table, landed), "market")["average_rates"] < 0.1


def test_no_plain_forecast_sees_a_held_out_survey():
    table, past = three_stages()
    changed = table.assign(observed=table["observed"].where(~table["held_out"], 0))
    columns = ["no_change", "average_rates"]
    assert score(table, past).surveys[columns].equals(score(changed, past).surveys[columns])


def test_doing_worse_than_no_change_is_warned_of_by_quantity():
    steady = surveys([("A", "natural_mortality", year, 0.2) for year in YEARS], median=0.3)
    (warning,) = score(pd.concat([doubling(), steady]), None).warnings
    assert 'worse than "no change" for natural mortality (RMSE 0.10 against 0.00)' in warning
    assert "market" not in warning


def test_a_fit_that_was_not_tested_says_so():
    assert score(doubling(until=2020), None).warnings[0].startswith("No survey is held out")
    late = score(doubling(until=1990), None)
    assert late.warnings[0].startswith("No held-out survey could be scored")
    assert late.findings[0].endswith("11 held-out observations.")


@pytest.mark.parametrize("seed", range(6))
def test_short_ragged_series_with_zeros_have_finite_scores(seed):
    random, (table, past) = np.random.default_rng(seed), three_stages()
    spring = table.assign(date=table["year"].astype(str) + "-04-01")
    table = pd.concat([table, spring]).query("year > 2004").sample(frac=0.6, random_state=seed)
    table = table.replace("wild_spat", ["spat", "wild_spat", "boxes"][seed % 3])
    table["observed"] *= random.random(len(table)) > 0.3
    skill = score(table.assign(least=1e3 * (seed % 2)), past.isel(reef=[1, 2]))
    assert np.isfinite(skill.table[["rmse", "bias"]]).all(axis=None) and len(skill.table) == 24
    assert (skill.surveys["average_rates"].dropna() >= 0).all()
