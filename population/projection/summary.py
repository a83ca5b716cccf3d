"""The figures by which scenarios and reefs are compared, and the balance of oysters and shell."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import listing

HOLDS_WITHIN = 0.05
"""The change in shell, as a share of that at the start, that counts as none."""
_BUDGET_TOLERANCE = 1e-6
_MOST_VALUES = 1_000_000
_CROWDED_PER_M2 = 1000  # Schulte et al. (2009)
_MOST_OYSTERS_PER_M2 = 50_000  # about the densest of Powell et al. (1994), spat included
_MOST_CULTCH_KG_M2 = 3000  # assumed
LATE_YEARS = 3
"""The last years, a usual rotation, over which a trend owes little to the assumed start."""


def plan_summary(population: xr.Dataset) -> pd.DataFrame:
    """Summarise each scenario over all reefs: the replicates' means and standard deviations."""
    columns = {}
    for name, values in _summary_values(population).sum("reef").items():
        replicates = values.transpose("replicate", "scenario").to_pandas()
        columns[str(name)] = replicates.mean()
        if str(name).startswith(("final", "total")):
            columns[f"{name}_sd"] = (replicates - replicates.iloc[0]).std()  # 0 if all are alike
    return _with_shell_verdict(pd.DataFrame(columns))


def median_shell_verdicts(population: xr.Dataset) -> pd.Series:
    """Return what each scenario does to shell in its median replicate. A few may sway the mean."""
    totals = _summary_values(population).sum("reef")
    start = totals["initial_shell_kg"].median("replicate")
    change = (totals["final_shell_kg"] - totals["initial_shell_kg"]).median("replicate")
    harvested = totals["harvested_shell_kg"].mean("replicate")
    columns = {
        "initial_shell_kg": start,
        "final_shell_kg": start + change,
        "harvested_shell_kg": harvested,
    }
    table = pd.DataFrame({name: values.to_series() for name, values in columns.items()})
    return _with_shell_verdict(table)["shell"]


def reef_summary(population: xr.Dataset) -> pd.DataFrame:
    """Summarise each scenario on each reef, as the means of the replicates.

    `contribution` is a reef's yearly rate of increase when it is credited with its spat wherever
    they settle, and not with those that it receives (after Figueira and Crowder 2006). A source has
    more than 1, and a sink less.
    """
    figures = _summary_values(population)
    flows = population[["spat_produced", "recruits"]].sum("time", skipna=False)
    figures["spat_produced"], figures["recruits"] = flows["spat_produced"], flows["recruits"]
    table = figures.mean("replicate").reset_coords(drop=True).to_dataframe(["scenario", "reef"])

    contribution = _contribution(population).transpose("scenario", "reef").to_series()
    table["contribution"] = contribution
    table["role"] = np.select([contribution > 1, contribution <= 1], ["source", "sink"], "empty")
    return _with_shell_verdict(table)


def crowding_warnings(population: xr.Dataset, oysters_per_bushel: float) -> list[str]:
    """Warn of plans under which a reef holds more oysters or shell than a real one could."""
    per_m2 = (
        population[["market_bushels", "stock", "cultch"]].mean("replicate", skipna=False)
        / population["area"]
    )
    most = per_m2.max(["time", "reef"]).reset_coords(drop=True).to_dataframe()
    of_all_sizes = f"where dense restored reefs hold about {_CROWDED_PER_M2:,} of all sizes"
    limits = (
        (
            most["market_bushels"] * oysters_per_bushel,
            _CROWDED_PER_M2,
            "market oysters",
            of_all_sizes,
        ),
        (most["stock"], _MOST_OYSTERS_PER_M2, "oysters", of_all_sizes),
        (most["cultch"], _MOST_CULTCH_KG_M2, "kg of cultch", "which would lie metres deep"),
    )
    warnings, named = [], set[str]()
    for amounts, limit, what, measure in limits:
        if not (crowded := amounts[(amounts > limit) & ~amounts.index.isin(named)]).empty:
            named.update(crowded.index)
            warnings.append(
                f"Under {listing(crowded.index)}, a reef reaches {crowded.max():,.0f} {what} a "
                f"square metre, {measure}. Do not trust those bushels or that shell: check "
                "recruitment and mortality against surveys, and the units of the stock and shell."
            )
    return warnings


class Balance(NamedTuple):
    """How far a budget fails to close, and the most that was held, on any reef in any month."""

    error: float
    most_held: float


def oyster_balance(population: xr.Dataset) -> Balance:
    """Set the change in the oysters against those that settle, are planted, die and are taken."""
    return _balance(population, ["stock"], ["recruits", "seeded"], ["deaths", "harvested"])


def shell_balance(population: xr.Dataset) -> Balance:
    """Set the change in live and dead shell, in kg, against its gains and its losses."""
    gains, losses = ["shell_grown", "shell_planted"], ["shell_decayed", "shell_harvested"]
    return _balance(population, ["live_shell", "cultch"], gains, losses)


def unaccounted_oysters(population: xr.Dataset) -> float:
    """Return the largest error in the balance of oysters, on any reef in any month."""
    return oyster_balance(population).error


def unaccounted_shell_kg(population: xr.Dataset) -> float:
    """Return the largest error in the balance of live and dead shell, on any reef in any month."""
    return shell_balance(population).error


def budget_warnings(oysters: Balance, shell: Balance) -> list[str]:
    """Warn if the oysters or the shell do not balance, which is a fault in the model."""
    budgets = {"oysters": oysters, "kg of shell": shell}
    return [
        f"The budget misses by {error:,.3g} {what}, so the population model has a fault. Do not "
        "trust these results."
        for what, (error, most_held) in budgets.items()
        if not error <= _BUDGET_TOLERANCE * max(most_held, 1)  # so that NaN fails too
    ]


def _contribution(population: xr.Dataset) -> xr.DataArray:
    """Return each reef's contribution, as `reef_summary` defines it.

    Spat count if they live to the new year, which they do as often as others on the reef where they
    settle.
    """
    means = population[["stock", "spat", "recruits", "seeded"]].mean("replicate", skipna=False)
    ends = means.isel(time=slice(12, None, 12)).sum("time")
    flows, began = means.sum("time"), means["stock"].isel(time=slice(0, -1, 12)).sum("time")
    arrived, held = flows["recruits"] + flows["seeded"], began + flows["seeded"]
    spat_survival = (ends["spat"] / arrived.where(arrived > 0)).fillna(0)
    offspring = (population["natal_recruits"] * spat_survival).sum("reef").rename(natal_reef="reef")
    return (ends["stock"] - spat_survival * flows["recruits"] + offspring) / held.where(held > 0)


def _balance(
    population: xr.Dataset, stores: list[str], gains: list[str], losses: list[str]
) -> Balance:
    for axis in ("scenario", "replicate"):  # in parts, to spare memory
        count, values = population.sizes.get(axis, 1), population[stores[0]].size
        if count > 1 and values > _MOST_VALUES:
            step = max(1, count * _MOST_VALUES // values)
            parts = (population.isel({axis: slice(at, at + step)}) for at in range(0, count, step))
            balances = [_balance(each, stores, gains, losses) for each in parts]
            return Balance(*np.max(balances, axis=0).tolist())

    def total(names: list[str]) -> Floats:
        first, *others = (population[name] for name in names)
        return sum((each.transpose(*first.dims).values for each in others), first.values)

    time = population[stores[0]].get_axis_num("time")
    held = np.moveaxis(total(stores), time, 0)
    most_held, missing = float(held.max()), np.diff(held, axis=0)
    del held
    missing -= np.moveaxis(total(gains), time, 0)[1:]
    missing += np.moveaxis(total(losses), time, 0)[1:]
    return Balance(float(np.abs(missing, out=missing).max()), most_held)


def _summary_values(population: xr.Dataset) -> xr.Dataset:
    """Return the values that the summaries hold, by scenario, replicate and reef."""
    first, last = (population.isel(time=at, drop=True) for at in (0, -1))
    flows = ["harvest_bushels", "shell_planted", "shell_harvested", "water_filtered"]
    total = population[flows].sum("time", skipna=False)
    days = (population.sizes["time"] - 1) * 365 / 12
    late_years = min(LATE_YEARS, (population.sizes["time"] - 1) // 12)
    late = population.isel(time=-1 - 12 * late_years, drop=True)
    late_gain_kg = last["cultch"] + last["live_shell"] - late["cultch"] - late["live_shell"]
    return xr.Dataset(
        {
            "initial_market_bushels": first["market_bushels"],
            "final_market_bushels": last["market_bushels"],
            "total_harvest_bushels": total["harvest_bushels"],
            "initial_stock": first["stock"],
            "final_stock": last["stock"],
            "initial_cultch_kg": first["cultch"],
            "final_cultch_kg": last["cultch"],
            "initial_shell_kg": first["cultch"] + first["live_shell"],
            "final_shell_kg": last["cultch"] + last["live_shell"],
            "late_shell_gain_kg_year": late_gain_kg / late_years,
            "planted_shell_kg": total["shell_planted"],
            "harvested_shell_kg": total["shell_harvested"],
            "filtered_m3_day": total["water_filtered"] / days,
        }
    )


def _with_shell_verdict(table: pd.DataFrame) -> pd.DataFrame:
    """Add the column `shell`. Shell that falls is mined if there is a harvest, or else lost."""
    start, end = table["initial_shell_kg"], table["final_shell_kg"]
    cases = {
        "builds": end > (1 + HOLDS_WITHIN) * start,
        "holds": end >= (1 - HOLDS_WITHIN) * start,
        "mines": table["harvested_shell_kg"] > 0,
    }
    return table.assign(shell=np.select(list(cases.values()), list(cases), "loses"))
