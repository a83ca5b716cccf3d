"""Stock, harvest and shell under each plan, with the study's own settings and order of years."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.errors import counted
from spatfall.pipeline.report.answer import MOST_RANKED
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import quoted
from spatfall.pipeline.report.plan_charts import MOST_CHARTED, time_series, time_series_charts
from spatfall.pipeline.report.standings import LATE_YEARS, STOCK, Standings, shell_kg
from spatfall.population.projection.summary import HOLDS_WITHIN
from spatfall.population.projection.variance import anova, final_bushels, has_spread

_MOST_REEFS_LISTED = 40
_SINCE_THE_START = "Time from the start (years)"


def oysters_section(plans: Standings, downloads: Downloads) -> dict[str, Any]:
    """Prepare the time series and the tables of the stock, harvest and shell sections."""
    population = plans.population
    months = np.arange(population.sizes["time"])

    def by_month(totals: xr.DataArray) -> xr.DataArray:
        return totals.rename(time="year").assign_coords(year=months / 12)

    stock = time_series(
        by_month(population["market_bushels"].sum("reef", skipna=False)), "market_bushels"
    )
    shell = time_series(by_month(shell_kg(population) / 1000), "shell_t")
    yearly = plans.yearly_harvest
    fished = [name for name in plans.names if yearly.sel(scenario=name).any()]
    harvest = time_series(yearly.sel(scenario=fished), "harvest_bushels")

    tables = {
        "stock": stock,
        "shell": shell,
        "plans": plans.summary,
        "reefs-by-plan": plans.by_reef,
    }
    if fished:
        tables["harvest"] = harvest
    for name, table in tables.items():
        downloads.add_table(name, table)
    return {
        "rows": [_plan_row(plans, name) for name in plans.names[:MOST_RANKED]],
        "fished": fished,
        "late_years": min(LATE_YEARS, plans.settings.years),
        "shell_words": _describe_shell_verdicts(plans),
        "holds_within": HOLDS_WITHIN,
        "most_charted": MOST_CHARTED,
        "anova": anova(population) if has_spread(final_bushels(population)) else None,
        "stock_charts": time_series_charts(
            stock, plans, "bushels", (_SINCE_THE_START, "Market oysters (bushels)")
        ),
        "harvest_charts": time_series_charts(
            harvest, plans, "landings", ("Year of the plan", "Harvest (bushels a year)")
        ),
        "shell_charts": time_series_charts(
            shell, plans, "tonnes", (_SINCE_THE_START, "Shell, live and dead (tonnes)")
        ),
    }


def _plan_row(plans: Standings, name: str) -> dict[str, Any]:
    reefs = plans.by_reef.loc[name].reset_index()
    harvests = plans.yearly_harvest.sel(scenario=name).mean("replicate").values
    shown = reefs.nlargest(_MOST_REEFS_LISTED, STOCK) if len(reefs) > _MOST_REEFS_LISTED else reefs
    return {
        **plans.summary.loc[name],
        "name": name,
        "first_harvest": harvests[0],
        "late_harvest": harvests[-LATE_YEARS:].mean(),
        "reef_count": len(reefs),
        "reefs_fished": int((reefs["harvested_shell_kg"] > 0).sum()),
        "reefs_losing": int(reefs["shell"].isin(["mines", "loses"]).sum()),
        "reefs": shown.to_dict("records"),
    }


def _describe_shell_verdicts(plans: Standings) -> str:
    """Group the plans by what they do to shell, and name those whose total hides mined reefs."""
    summary, mined = plans.summary, (plans.by_reef["shell"] == "mines").groupby("scenario").sum()
    sentences = [
        f"{verdict.capitalize()} shell: {quoted(rows.index)}."
        for verdict, rows in summary.groupby("shell")
    ]
    hidden: pd.Series = mined[summary.index[summary["shell"].isin(["builds", "holds"])]]
    sentences += [
        f"Under {quoted(rows.index)}, harvest still mines {counted(count, 'reef')}."
        for count, rows in hidden[hidden > 0].groupby(hidden)
    ]
    return " ".join(sentences[:8])
