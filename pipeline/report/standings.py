"""The ranking of the plans, and how sure that ranking is."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.errors import counted
from spatfall.pipeline.analysis.comparison import differences, standings
from spatfall.pipeline.report.formatting import joined
from spatfall.pipeline.report.results import StudyResults
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.summary import LATE_YEARS, plan_summary, reef_summary

STOCK, HARVEST, SHELL = "final_market_bushels", "total_harvest_bushels", "shell_change_kg"
AXES = {STOCK: "Market oysters left (bushels)", HARVEST: "Harvest in all (bushels)"}
_DWINDLING = 0.5  # of the mean yearly harvest
ENOUGH_RUNS = 20  # for the ends of a 90% interval to lie within them


class Standings:
    """The plans ranked over the Monte Carlo draws or, without them, over the replicates."""

    is_fitted = starts_from_surveys = False

    def __init__(self, results: StudyResults) -> None:
        assert results.study.population and results.population
        self.settings, self.population = results.study.population, results.population
        self.model = MODELS[self.settings.model]
        self.starts_from_surveys = bool(results.study.surveys)
        self.is_fitted = self.starts_from_surveys and "fit" in results.records
        self.basis: Literal["draws", "chance", "few", "none"]
        if (draws := results.tables.get("uncertainty/draws")) is not None:
            self.basis = "draws"
            self.varied = _varied(results, draws, self)
            wide = draws.pivot(index="draw", columns="scenario")
            names = list(self.settings.scenarios)
            self.runs = {name: wide[name][names].astype(float) for name in (STOCK, HARVEST, SHELL)}
        else:
            count = self.settings.distinct_replicates
            if count >= ENOUGH_RUNS:
                self.basis = "chance"
            else:
                self.basis = "few" if count > 1 else "none"
            self.runs = _by_replicate(self.population.isel(replicate=slice(count)))
        self.count = len(self.runs[STOCK])
        self.spreads = {output: standings(each) for output, each in self.runs.items()}
        self.differences = {output: differences(each) for output, each in self.runs.items()}
        self.names: list[str] = self.spreads[STOCK].index.tolist()
        """The plans, by falling median of the market oysters that they leave."""

    @property
    def can_tell(self) -> bool:
        """Whether the runs are enough to say that a difference survives them."""
        return self.basis in ("draws", "chance")

    @property
    def own_settings(self) -> str:
        """What a sentence calls the settings of the replicates."""
        return "the fitted settings" if self.is_fitted else "the study’s own settings"

    @property
    def replicate_causes(self) -> list[str]:
        """What the replicates differ in. They take a fit's draws, or those of a start, in turn."""
        if not self.model.follows_surveys:
            return ["chance"] if self.model.is_stochastic else []
        causes = ["good and bad years"]
        if self.is_fitted:
            return [*causes, "the fit’s uncertainty (its posterior)"]
        return [*causes, "the starting survey’s error"] if self.starts_from_surveys else causes

    @property
    def spread_words(self) -> str:
        """What the replicates' spread is, as words that follow "the intervals are"."""
        if not self.model.follows_surveys:
            return "chance alone"
        return f"from {joined(self.replicate_causes)} alone"

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The plans' summary with the study's own settings and order of years, in rank order."""
        return plan_summary(self.population).loc[self.names]

    @cached_property
    def by_reef(self) -> pd.DataFrame:
        """Each reef's summary under each plan, with the study's own settings and order of years."""
        return reef_summary(self.population)

    @cached_property
    def yearly_harvest(self) -> xr.DataArray:
        """The harvest in bushels, by scenario, replicate and year of the plan."""
        landed = (
            self.population["harvest_bushels"].sum("reef", skipna=False).isel(time=slice(1, None))
        )
        yearly = landed.coarsen(time=12).reduce(np.sum).rename(time="year")
        return yearly.assign_coords(year=np.arange(self.settings.years) + 1)

    @cached_property
    def fished(self) -> list[str]:
        """The plans that land any bushels."""
        return [name for name in self.names if self.runs[HARVEST][name].any()]

    @cached_property
    def dwindling(self) -> list[str]:
        """The plans whose last years' harvest is under half their mean.

        A large harvest in all can be no more than the stock that the study began with.
        """
        yearly = self.yearly_harvest.mean("replicate").transpose("year", ...).to_pandas()
        has_fallen = yearly[-LATE_YEARS:].mean() < _DWINDLING * yearly.mean()
        return [name for name in self.names if has_fallen[name] and len(yearly) >= 2 * LATE_YEARS]

    def label(self, name: str) -> str:
        """Return a plan's title and name, as the report shows them."""
        title = self.settings.scenarios[name].title
        return f"{title} ({name})" if title else name

    def is_surely_ahead(self, output: str, name: str, other: str) -> bool:
        """Return whether the interval of `name` less `other` lies wholly above 0."""
        pairs = self.differences[output]
        if (name, other) in pairs.index:
            return bool(pairs.at[(name, other), "low"] > 0)
        return bool(pairs.at[(other, name), "high"] < 0)

    def ahead_share(self, output: str, name: str, other: str) -> float:
        """Return the share of the runs in which `name` has more of an output than `other`."""
        return float((self.runs[output][name] > self.runs[output][other]).mean())

    def tied_share(self, output: str, name: str, other: str) -> float:
        """Return the share of the runs in which two plans have the same output."""
        return float((self.runs[output][name] == self.runs[output][other]).mean())


def shell_kg(population: xr.Dataset) -> xr.DataArray:
    """Return the live and dead shell on all reefs together."""
    live, dead = (population[name].sum("reef", skipna=False) for name in ("live_shell", "cultch"))
    return live + dead


def _varied(results: StudyResults, draws: pd.DataFrame, plans: Standings) -> str:
    """Say what the draws really differ in: one year of water has no order of years."""
    ranges = len(results.tables["uncertainty/ranges"])
    causes = {
        "the order of the years": draws["years"].nunique() > 1,
        counted(ranges, "uncertain setting"): ranges,
        **dict.fromkeys(plans.replicate_causes, True),
    }
    return joined(words for words, applies in causes.items() if applies) or "nothing"


def _by_replicate(population: xr.Dataset) -> dict[str, pd.DataFrame]:
    shell = shell_kg(population.isel(time=[0, -1]))
    totals = {
        STOCK: population["market_bushels"].isel(time=-1).sum("reef"),
        HARVEST: population["harvest_bushels"].sum(["time", "reef"], skipna=False),
        SHELL: shell.isel(time=1) - shell.isel(time=0),
    }
    return {
        output: each.transpose("replicate", "scenario").to_pandas()
        for output, each in totals.items()
    }
