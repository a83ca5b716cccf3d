"""What a survey would see under the plans."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spatfall.population import PopulationSettings, project
from spatfall.population.projection.census import census_tables

AREAS_M2 = {"A": 1000.0, "B": 4000.0}
TEMPERATURE = 17 - 12 * np.cos(2 * np.pi * (np.arange(730) - 25) / 365)


def projected(**settings):
    water = xr.Dataset(
        {"salinity": 14.0, "temperature": ("time", TEMPERATURE)},
        {"time": pd.date_range("2014-01-01", periods=730)},
    )
    names = list(AREAS_M2)
    matrix = xr.DataArray([[0.2, 0.1], [0.05, 0.3]], {"source": names, "destination": names})
    plans = {"closed": {}, "fished": {"rotation": [["B"]], "harvest": {"share": 0.5}}}
    given = {"model": "lengths", "years": 3, "replicates": 3, "scenarios": plans} | settings
    return project(PopulationSettings(**given), AREAS_M2, water, matrix)


@pytest.fixture(scope="module")
def result():
    """The survey is on the last day of September, where the monthly outputs can check it."""
    rates = {"survey_day": 273, "shell_kg_per_bushel": 20, "bushel_catchability": 0.5}
    return projected(lengths=rates)


def test_the_census_is_the_stock_of_its_day(result):
    then, counts = result.isel(time=slice(9, None, 12)), result["survey_count"]
    assert str(result["survey_date"].values[1])[:10] == "2015-09-30"
    living = counts.sel(group=["spat", "small", "market"]).sum("group")
    assert living.values == pytest.approx(then["stock"].values, rel=1e-5)
    per_bushel = PopulationSettings.model_fields["oysters_per_bushel"].default
    market = counts.sel(group="market").values
    assert market == pytest.approx(per_bushel * then["market_bushels"].values, rel=1e-5)
    by_length = result["survey_lengths"].sum("low_mm")
    assert by_length.values == pytest.approx(then["stock"].mean("replicate").values, rel=1e-5)
    bushels = (then["live_shell"] + then["cultch"]).values / 20
    dredged = result["survey_per_bushel"].sel(group="market").values
    assert dredged == pytest.approx(0.5 * market / bushels, rel=1e-5)


def test_the_tables_hold_the_replicates_means_as_densities(result):
    tables = census_tables(result)
    row, classes = (tables[name].loc["fished", 2015, "B"] for name in ("survey", "lengths"))
    boxes = result["survey_count"].sel(scenario="fished", year=2015, reef="B", group="boxes")
    assert row["date"] == "2015-09-30" and row["area_m2"] == 4000
    assert row["boxes_per_m2"] == pytest.approx(float(boxes.mean()) / 4000, rel=1e-4)
    living = row[["spat_per_m2", "small_per_m2", "market_per_m2"]].sum()
    assert classes["0-5_mm_per_m2":].sum() == pytest.approx(living, rel=1e-4)


def test_a_survey_after_new_year_is_dated_in_the_next_calendar_year():
    southern = projected(year_start_month=7, years=1, replicates=1, lengths={"survey_day": 100})
    assert southern["year"].item() == 2014
    assert str(southern["survey_date"].values[0])[:10] == "2015-04-10"


def test_another_model_gains_no_variable_and_no_table():
    other = projected(model="agents", years=1, replicates=1)
    assert not {"group", "low_mm", "survey_date", "survey_count"} & set(other.variables)
    assert census_tables(other) == {}
