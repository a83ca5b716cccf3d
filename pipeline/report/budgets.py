"""The budgets of oysters and of shell under each plan."""

from typing import NamedTuple

import pandas as pd
import xarray as xr


class _BudgetTerms(NamedTuple):
    """The variables of population.nc that make up one budget."""

    stores: list[str]
    gains: list[str]
    losses: list[str]


_BUDGETS = {
    "oysters": _BudgetTerms(["stock"], ["recruits", "seeded"], ["deaths", "harvested"]),
    "shell": _BudgetTerms(
        ["live_shell", "cultch"],
        ["shell_grown", "shell_planted"],
        ["shell_decayed", "shell_harvested"],
    ),
}


def budgets_section(population: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Tabulate each budget by plan: the start, each gain, each loss (negative) and the end."""

    def by_plan(values: xr.DataArray) -> pd.Series:
        return values.sum("reef").mean("replicate").to_series()

    tables = {}
    for name, (stores, gains, losses) in _BUDGETS.items():
        columns = {
            "start": sum(by_plan(population[store].isel(time=0)) for store in stores),
            **{gain: by_plan(population[gain].sum("time", skipna=False)) for gain in gains},
            **{loss: -by_plan(population[loss].sum("time", skipna=False)) for loss in losses},
            "end": sum(by_plan(population[store].isel(time=-1)) for store in stores),
        }
        tables[name] = pd.DataFrame(columns)
    return tables
