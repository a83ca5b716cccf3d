"""What a survey would see in each year of the plans, as variables and as tables."""

from datetime import date, timedelta
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.reef.model import Census, SurveyedModel

GROUPS = ("spat", "small", "market", "boxes")
CLASS_MM = 5
_AREA, _BUSHELS, _FIRST_CLASS = map(Census._fields.index, ("area_m2", "shell_bushels", "by_length"))
_LEAST_BUSHELS = 1e-6
_DECIMALS = 6  # of an oyster; the model's empty classes hold ever smaller fractions


def census_variables(inputs: ProjectionInputs, plans: int, censuses: list[Floats]) -> xr.Dataset:
    """Gather each run's `Replicate.census`, plan after plan. Empty if the model takes none.

    Size frequencies are the replicates' mean, since each replicate's would be most of the file.
    """
    if not censuses[0].size:
        return xr.Dataset()
    replicates = len(censuses) // plans
    by_plan = [censuses[at : at + replicates] for at in range(0, len(censuses), replicates)]
    totals = np.array([[each[..., :_FIRST_CLASS] for each in plan] for plan in by_plan])
    by_length = np.array([sum(each[..., _FIRST_CLASS:] for each in plan) for plan in by_plan])
    counts, bushels = totals[..., : len(GROUPS)], totals[..., [_BUSHELS]]
    per_bushel = counts / np.where(bushels > _LEAST_BUSHELS, bushels, np.inf)
    by_group = ("scenario", "replicate", "year", "reef", "group")
    variables = {
        "survey_count": (by_group, counts, "1", "oysters and boxes on the reef on the survey date"),
        "survey_per_bushel": (by_group, per_bushel, "1", "those in a bushel of dredged shell"),
        "survey_area": (("year", "reef"), totals[0, 0, ..., _AREA], "m2", "that year's habitat"),
        "survey_lengths": (
            ("scenario", "year", "reef", "low_mm"),
            by_length / replicates,
            "1",
            "live oysters in each size class on the survey date; replicates' mean",
        ),
    }
    low_mm = CLASS_MM * np.arange(by_length.shape[-1])
    return xr.Dataset(
        {
            name: (dims, values.astype("f4"), {"long_name": long_name, "units": units})
            for name, (dims, values, units, long_name) in variables.items()
        },
        {
            "group": list(GROUPS),
            "low_mm": ("low_mm", low_mm, {"long_name": "a class's least length", "units": "mm"}),
            "survey_date": ("year", _survey_dates(inputs, totals.shape[2])),
        },
    )


def census_tables(population: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Return the tables `survey` and `lengths`, as replicates' means by scenario, year and reef.

    A reef without habitat has no density. There are no tables if the model takes no census.
    """
    if "survey_count" not in population:
        return {}
    area_m2, counts = population["survey_area"], population["survey_count"].mean("replicate")
    ground_m2 = area_m2.where(area_m2 > 0)
    index = pd.MultiIndex.from_product(
        [population.indexes[name] for name in ("scenario", "year", "reef")]
    )

    def columns(values: xr.DataArray, names: list[str]) -> pd.DataFrame:
        cells = values.transpose(*index.names, ...).values.reshape(len(index), -1)
        return pd.DataFrame(cells.astype(float).round(_DECIMALS), index, names)

    per_bushel = population["survey_per_bushel"].mean("replicate")
    survey = [
        columns(area_m2.expand_dims(scenario=population.sizes["scenario"]), ["area_m2"]),
        columns(counts, list(GROUPS)),
        columns(counts / ground_m2, [f"{group}_per_m2" for group in GROUPS]),
        columns(per_bushel, [f"{group}_per_bushel" for group in GROUPS]),
    ]
    classes = [f"{low}-{low + CLASS_MM}_mm_per_m2" for low in population["low_mm"].values]
    tables = {
        "survey": pd.concat(survey, axis=1),
        "lengths": columns(population["survey_lengths"] / ground_m2, classes),
    }
    dates = population["survey_date"].to_series().dt.strftime("%Y-%m-%d")
    for table in tables.values():
        table.insert(0, "date", dates[index.get_level_values("year")].to_numpy())
    return tables


def _survey_dates(inputs: ProjectionInputs, years: int) -> pd.DatetimeIndex:
    calendar = OysterYear(inputs.settings.year_start_month)
    calendar_day = calendar.calendar_day(cast(SurveyedModel, inputs.model).survey_day)
    day = date(2001, 1, 1) + timedelta(days=int(calendar_day) - 1)  # the years have no leap day
    first = inputs.first_year + (day.month < calendar.start_month)
    return pd.DatetimeIndex([day.replace(year=first + year) for year in range(years)])
