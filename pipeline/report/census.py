"""What a survey would see under each plan, on all the reefs together."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.palette import SERIES
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.fit_charts import title_of
from spatfall.pipeline.report.panels import Axis, Panel, from_zero, of_years
from spatfall.pipeline.report.standings import Standings
from spatfall.population.projection.census import CLASS_MM, GROUPS

_RARE = 1e-3  # of the commonest size class


def census_section(plans: Standings, downloads: Downloads) -> dict[str, Any] | None:
    """Prepare the densities by year and the last size frequencies, if the model gives them.

    Each reef counts by its area, as in a survey with its stations spread evenly.
    """
    population = plans.population
    if "survey_count" not in population:
        return None
    area_m2 = population["survey_area"]
    all_m2 = area_m2.sum("reef").where(area_m2.sum("reef") > 0)
    per_m2 = population["survey_count"].mean("replicate").sum("reef") / all_m2
    per_bushel = (population["survey_per_bushel"].mean("replicate") * area_m2).sum("reef") / all_m2
    lengths = population["survey_lengths"].sum("reef") / all_m2

    def tabulated(**columns: xr.DataArray) -> pd.DataFrame:
        table = xr.Dataset(columns).reset_coords(drop=True).transpose("scenario", "year", ...)
        return table.to_dataframe(list(next(iter(table.values())).dims)).astype(float)

    survey = tabulated(per_m2=per_m2, per_bushel=per_bushel)
    downloads.add_table("survey", survey)
    downloads.add_table("lengths", tabulated(per_m2=lengths))

    names, years = plans.names[: len(SERIES)], population["year"].values
    x = years if plans.starts_from_surveys else np.arange(len(years)) + 1
    x_title = "" if plans.starts_from_surveys else "Year of the plan"
    by_year = [
        _plan_lines(
            Panel(title_of(group), "per m²", of_years(x[0], x[-1]), from_zero(1), x_title),
            x,
            per_m2.sel(scenario=names, group=group),
        )
        for group in GROUPS
    ]
    last, market_mm = lengths.sel(scenario=names).isel(year=-1), plans.settings.market_length_mm
    of_market = last.sel(low_mm=last["low_mm"] + CLASS_MM / 2 > market_mm)
    date = pd.Timestamp(population["survey_date"].values[-1])
    return {
        "day": f"{date.day} {date:%B}",
        "names": names,
        "by_year": by_year,
        "by_size": [_sizes("All sizes", last), _sizes("Market sizes alone", of_market)],
        "groups": GROUPS,
        "last": survey.xs(years[-1], level="year"),
    }


def _sizes(title: str, per_m2: xr.DataArray) -> Panel:
    low_mm, most = per_m2["low_mm"].values, per_m2.max("scenario").values
    longest = low_mm[most >= _RARE * most.max()].max(initial=low_mm[0]) + 2 * CLASS_MM
    labels = {float(mm): f"{mm}" for mm in range(0, longest + 1, 25) if mm >= low_mm[0]}
    sizes = Axis(low_mm[0], longest, labels)
    panel = Panel(title, "per m² in each 5 mm", sizes, from_zero(1), "Shell length (mm)")
    return _plan_lines(panel, low_mm + CLASS_MM / 2, per_m2)


def _plan_lines(panel: Panel, x: np.ndarray, by_plan: xr.DataArray) -> Panel:
    """Scale a panel to the plans' values, and draw a line for each."""
    panel.y = from_zero(float(by_plan.fillna(0).max()))
    for index, values in enumerate(by_plan.transpose("scenario", ...).values):
        panel.add_line(x, values, f"plan-{index}")
    return panel
