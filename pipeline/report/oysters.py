"""Stock, harvest and shell under each plan, with the study's own settings and order of years."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.errors import counted
from spatfall.pipeline.report.answer import MOST_RANKED
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.plan_charts import MOST_CHARTED, course, course_charts
from spatfall.pipeline.report.standings import LATE_YEARS, STOCK, Standings, shell_kg
from spatfall.pipeline.report.words import quoted
from spatfall.population.projection.summary import HOLDS_WITHIN
from spatfall.population.projection.variance import anova, final_bushels, has_spread

MOST_REEFS = 40
_SINCE_THE_START = "Time from the start (years)"


def oysters_section(plans: Standings, downloads: Downloads) -> dict[str, Any]:
    population = plans.population
    months = np.arange(population.sizes["time"])

    def by_month(totals: xr.DataArray) -> xr.DataArray:
        return totals.rename(time="year").assign_coords(year=months / 12)

    stock = course(by_month(population["market_bushels"].sum("reef")), "market_bushels")
    shell = course(by_month(shell_kg(population) / 1000), "shell_t")
    yearly = plans.yearly_harvest
    fished = [name for name in plans.names if yearly.sel(scenario=name).any()]
    harvest = course(yearly.sel(scenario=fished), "harvest_bushels")

    tables = {
        "stock": stock,
        "shell": shell,
        "plans": plans.summary,
        "reefs-by-plan": plans.by_reef,
    }
    for name, table in (tables | ({"harvest": harvest} if fished else {})).items():
        downloads.add_table(name, table)
    return {
        "rows": [_row(plans, name) for name in plans.names[:MOST_RANKED]],
        "fished": fished,
        "late_years": min(LATE_YEARS, plans.settings.years),
        "shell_words": _about_shell(plans),
        "holds_within": HOLDS_WITHIN,
        "most_charted": MOST_CHARTED,
        "anova": anova(population) if has_spread(final_bushels(population)) else None,
        "stock_charts": course_charts(
            stock, plans, "bushels", (_SINCE_THE_START, "Market oysters (bushels)")
        ),
        "harvest_charts": course_charts(
            harvest, plans, "landings", ("Year of the plan", "Harvest (bushels a year)")
        ),
        "shell_charts": course_charts(
            shell, plans, "tonnes", (_SINCE_THE_START, "Shell, live and dead (tonnes)")
        ),
    }


def _row(plans: Standings, name: str) -> dict[str, Any]:
    reefs = plans.by_reef.loc[name].reset_index()
    harvests = plans.yearly_harvest.sel(scenario=name).mean("replicate").values
    shown = reefs.nlargest(MOST_REEFS, STOCK) if len(reefs) > MOST_REEFS else reefs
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


def _about_shell(plans: Standings) -> str:
    """The plans by what they do to their shell. A gain in all can hide mined reefs."""
    summary, mined = plans.summary, (plans.by_reef["shell"] == "mines").groupby("scenario").sum()
    said = [
        f"{verdict.capitalize()} shell: {quoted(rows.index)}."
        for verdict, rows in summary.groupby("shell")
    ]
    hidden: pd.Series = mined[summary.index[summary["shell"].isin(["builds", "holds"])]]
    said += [
        f"Under {quoted(rows.index)}, harvest still mines {counted(count, 'reef')}."
        for count, rows in hidden[hidden > 0].groupby(hidden)
    ]
    return " ".join(said[:8])
