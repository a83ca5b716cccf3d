"""One reef's results by year, and the errors in its balances of oysters and energy."""

import pandas as pd
import xarray as xr

_STOCK_COLUMNS = {
    "density": "density_per_m2",
    "adults": "adults_per_m2",
    "market": "market_per_m2",
    "flesh": "flesh_g_per_m2",
}
_FLOW_COLUMNS = {
    "recruits": "recruits_per_m2",
    "deaths": "deaths_per_m2",
    "starved": "starved_per_m2",
    "fished": "fished_per_m2",
    "spawned": "spawn_kcal_per_m2",
    "filtered": "filtered_m3_per_m2",
}
_BUDGETS = {
    "oysters": ("density", ["recruits"], ["deaths", "starved", "fished"]),
    "energy": (
        "energy",
        ["assimilated", "energy_recruited"],
        ["respired", "spawned", "outgrown", "energy_died", "energy_fished"],
    ),
}


def by_year(result: xr.Dataset) -> pd.DataFrame:
    """Tabulate a `simulate` result: the stocks at the end of each year, and the flows during it."""
    years = result[[*_STOCK_COLUMNS, *_FLOW_COLUMNS]].to_pandas().groupby("year")
    table = years[list(_STOCK_COLUMNS)].last().join(years[list(_FLOW_COLUMNS)].sum())
    return table.rename(columns=_STOCK_COLUMNS | _FLOW_COLUMNS)


def budget_errors(result: xr.Dataset) -> dict[str, float]:
    """Return the largest error on any day in the oysters and in the energy.

    Each is a share of the starting stock and all gains up to that day.
    """
    errors = {}
    for name, (stock, gains, losses) in _BUDGETS.items():
        held = result[stock].values
        gained = held[0] + result[gains].to_array().values.sum(axis=0).cumsum()
        lost = result[losses].to_array().values.sum(axis=0).cumsum()
        errors[name] = float(abs((gained - lost - held) / gained).max())
    return errors
