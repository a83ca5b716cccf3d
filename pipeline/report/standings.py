"""The plans in order, and how sure that order is."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.errors import counted
from spatfall.pipeline.analysis.comparison import differences, standings
from spatfall.pipeline.report.results import Results
from spatfall.pipeline.report.words import joined
from spatfall.population.projection.summary import plan_summary, reef_summary

STOCK, HARVEST, SHELL = "final_market_bushels", "total_harvest_bushels", "shell_change_kg"
AXES = {STOCK: "Market oysters left (bushels)", HARVEST: "Harvest in all (bushels)"}
LATE_YEARS = 3  # a usual rotation
_DWINDLING = 0.5  # of the mean yearly harvest
ENOUGH_RUNS = 20  # for the ends of a 90% interval to lie within them


class Standings:
    """From the futures of the uncertainty stage; without it, from the replicates."""

    def __init__(self, results: Results) -> None:
        assert results.study.population and results.population
        self.settings, self.population = results.study.population, results.population
        self.basis: Literal["futures", "chance", "few", "none"]
        if (draws := results.tables.get("uncertainty/draws")) is not None:
            self.basis = "futures"
            self.varied = _varied(results, draws)
            wide = draws.pivot(index="draw", columns="scenario")
            names = list(self.settings.scenarios)
            self.runs = {name: wide[name][names].astype(float) for name in (STOCK, HARVEST, SHELL)}
        else:
            count = self.settings.distinct_replicates
            self.basis = "chance" if count >= ENOUGH_RUNS else "few" if count > 1 else "none"
            self.runs = _by_replicate(self.population.isel(replicate=slice(count)))
        self.count = len(self.runs[STOCK])
        self.spreads = {output: standings(each) for output, each in self.runs.items()}
        self.differences = {output: differences(each) for output, each in self.runs.items()}
        self.names: list[str] = self.spreads[STOCK].index.tolist()
        """By the market oysters that they leave."""

    @property
    def can_tell(self) -> bool:
        """Whether the runs are enough to say that a difference survives them."""
        return self.basis in ("futures", "chance")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """With the study's own settings and order of years, as is `by_reef`."""
        return plan_summary(self.population).loc[self.names]

    @cached_property
    def by_reef(self) -> pd.DataFrame:
        return reef_summary(self.population)

    @cached_property
    def yearly_harvest(self) -> xr.DataArray:
        """In bushels, by scenario, replicate and year of the plan."""
        landed = self.population["harvest_bushels"].sum("reef").isel(time=slice(1, None))
        yearly = landed.coarsen(time=12).reduce(np.sum).rename(time="year")
        return yearly.assign_coords(year=np.arange(self.settings.years) + 1)

    @cached_property
    def fished(self) -> list[str]:
        return [name for name in self.names if self.runs[HARVEST][name].any()]

    @cached_property
    def dwindling(self) -> list[str]:
        """A large harvest in all can be no more than the stock that the study began with."""
        yearly = self.yearly_harvest.mean("replicate").transpose("year", ...).to_pandas()
        is_so = yearly[-LATE_YEARS:].mean() < _DWINDLING * yearly.mean()
        return [name for name in self.names if is_so[name] and len(yearly) >= 2 * LATE_YEARS]

    def label(self, name: str) -> str:
        title = self.settings.scenarios[name].title
        return f"{title} ({name})" if title else name

    def is_surely_ahead(self, output: str, name: str, other: str) -> bool:
        pairs = self.differences[output]
        if (name, other) in pairs.index:
            return bool(pairs.at[(name, other), "low"] > 0)
        return bool(pairs.at[(other, name), "high"] < 0)

    def ahead_share(self, output: str, name: str, other: str) -> float:
        return float((self.runs[output][name] > self.runs[output][other]).mean())

    def tied_share(self, output: str, name: str, other: str) -> float:
        return float((self.runs[output][name] == self.runs[output][other]).mean())


def shell_kg(population: xr.Dataset) -> xr.DataArray:
    """Live and dead, on all reefs."""
    return population["live_shell"].sum("reef") + population["cultch"].sum("reef")


def _varied(results: Results, draws: pd.DataFrame) -> str:
    """What the futures really differ in: a study with one year of water has no order of years."""
    assert results.study.population
    ranges = len(results.tables["uncertainty/ranges"])
    causes = {
        "the order of the years": draws["years"].nunique() > 1,
        counted(ranges, "uncertain setting"): ranges,
        "chance": results.study.population.model == "agents",
    }
    return joined(words for words, applies in causes.items() if applies) or "nothing"


def _by_replicate(population: xr.Dataset) -> dict[str, pd.DataFrame]:
    shell = shell_kg(population.isel(time=[0, -1]))
    totals = {
        STOCK: population["market_bushels"].isel(time=-1).sum("reef"),
        HARVEST: population["harvest_bushels"].sum(["time", "reef"]),
        SHELL: shell.isel(time=1) - shell.isel(time=0),
    }
    return {
        output: each.transpose("replicate", "scenario").to_pandas()
        for output, each in totals.items()
    }
