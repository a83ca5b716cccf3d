"""The top of the report: which plans lead, and whether their lead survives."""

import math
from typing import Any, NamedTuple

import pandas as pd

from spatfall.core.errors import counted
from spatfall.pipeline.report.choice import choice
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.intervals import interval_column
from spatfall.pipeline.report.standings import HARVEST, LATE_YEARS, SHELL, STOCK, Standings
from spatfall.pipeline.report.words import percent, quoted, rounded

MOST_RANKED, MOST_COMPARED = 100, 20
_NEXT_TO_NOTHING = 0.02  # of the starting stock
_FALLING = 0.01  # of the shell, each year
_TITLES = {STOCK: "Market oysters left", HARVEST: "Harvest", SHELL: "Change in shell"}


class Leader(NamedTuple):
    heading: str
    name: str
    amount: str
    interval: str
    beside: str
    """What else a reader must weigh."""
    sureness: str
    is_sure: bool


def answer_section(plans: Standings, downloads: Downloads) -> dict[str, Any]:
    downloads.add_table("ranking", pd.concat(plans.spreads, names=["output"]))
    can_compare = plans.can_tell and len(plans.names) > 1
    if can_compare:
        downloads.add_table("differences", pd.concat(plans.differences, names=["output"]))
    outputs = [STOCK, HARVEST, SHELL] if plans.fished else [STOCK, SHELL]
    shown, scenarios = plans.names[:MOST_RANKED], plans.settings.scenarios
    return {
        "choice": choice(plans),
        "leaders": leaders(plans),
        "words": [*_about_stock(plans), *_about_harvest(plans), *_about_shell(plans)],
        "names": shown,
        "columns": {
            output: interval_column(
                plans.spreads[output].loc[shown, ["low", "median", "high"]]
                / (1000 if output == SHELL else 1)
            )
            for output in outputs
        },
        "grids": [_grid(plans, output) for output in outputs] if can_compare else [],
        "unequal_starts": len({frozenset(each.high_relief) for each in scenarios.values()}) > 1,
    }


def leaders(plans: Standings) -> list[Leader]:
    """Of the stock, of the harvest, and of the stock among the plans that harvest."""
    stock, harvest = plans.spreads[STOCK]["median"], plans.spreads[HARVEST]["median"]
    is_contest, found = len(plans.names) > 1, []
    if stock.any():
        start = rounded(plans.summary.at[plans.names[0], "initial_market_bushels"])
        heading = "Leaves the most oysters" if is_contest else "Oysters left"
        found.append(
            _leader(plans, heading, STOCK, plans.names, f"left, from {start} at the start")
        )
    if harvest.any():
        beside = f"harvested in all, with {rounded(stock[harvest.index[0]])} left on the reefs"
        heading = "Gives the largest harvest" if is_contest else "Harvest"
        found.append(_leader(plans, heading, HARVEST, harvest.index.tolist(), beside))
        best = plans.fished[0]
        if stock[best] and best not in [each.name for each in found]:
            beside = f"left, after a harvest of {rounded(harvest[best])}"
            found.append(_leader(plans, "Harvests, and leaves most", STOCK, plans.fished, beside))
    return found


def _leader(plans: Standings, heading: str, output: str, among: list[str], beside: str) -> Leader:
    name, *others = among
    rivals = [other for other in others if not plans.is_surely_ahead(output, name, other)]
    of_whom = "every other plan" + " that harvests" * (len(among) < len(plans.names))
    if not others:
        sureness = ""
    elif rivals and all(plans.tied_share(output, name, other) == 1 for other in rivals):
        sureness = f"It ties with {quoted(rivals)}."
    elif not plans.can_tell:
        sureness = "How sure this lead is was not tested."
    elif rivals:
        sureness = f"Too close to call against {quoted(rivals)}."
    elif plans.basis == "chance":
        sureness = f"Its lead over {of_whom} is more than chance. Nothing else was tested."
    else:
        sureness = f"Ahead of {of_whom} in nearly every future."
    low, median, high = plans.spreads[output].loc[name, ["low", "median", "high"]]
    interval = f"{rounded(low)} to {rounded(high)}" * bool(low < high)
    is_sure = plans.basis == "futures" and not rivals
    return Leader(heading, name, rounded(median), interval, beside, sureness, is_sure)


def _about_stock(plans: Standings) -> list[str]:
    stock = plans.spreads[STOCK]
    if not stock["median"].any():
        mostly = f" in most {_runs(plans)}" * bool(stock["mean"].any())
        return [f"No plan leaves any oysters of market size{mostly}."]
    limit = _NEXT_TO_NOTHING * plans.summary["initial_market_bushels"]
    emptied = [name for name in plans.names if stock.at[name, "median"] < limit[name]]
    return [f"Next to no market oysters are left under {quoted(emptied)}."] if emptied else []


def _about_harvest(plans: Standings) -> list[str]:
    if not plans.dwindling:
        return []
    return [
        f"The harvest does not last under {quoted(plans.dwindling)}: with the study’s own "
        f"settings, the last {LATE_YEARS} years land less than half of the plan’s yearly average."
    ]


def _about_shell(plans: Standings) -> list[str]:
    """A gain over the years can hide a fall at their end."""
    shell, own = plans.spreads[SHELL].loc[plans.names], plans.summary
    gains, loses = shell["low"] > 0, shell["high"] < 0
    cases = {
        "The reefs gain shell under {}.": gains,
        "The reefs lose shell under {}.": loses,
        "Shell could go either way under {}.": ~gains & ~loses & (shell["low"] < shell["high"]),
        "With the study’s own settings, shell is falling by the end under {}.": ~loses
        & (own["late_shell_gain_kg_year"] < -_FALLING * own["final_shell_kg"]),
    }
    said = [words.format(quoted(shell.index[so])) for words, so in cases.items() if so.any()]
    return [" ".join(said)] if said else []


def _grid(plans: Standings, output: str) -> dict[str, Any]:
    """Each plan against each other."""

    def cell(name: str, other: str) -> tuple[str, str]:
        if name == other:
            return "itself", ""
        if plans.is_surely_ahead(output, name, other):
            return "ahead", "▲"
        if plans.is_surely_ahead(output, other, name):
            return "behind", "▼"
        if plans.tied_share(output, name, other) > 0.5:
            return "close", "="
        return "close", percent(plans.ahead_share(output, name, other)).rstrip("%")

    names, pairs = plans.names[:MOST_COMPARED], math.comb(len(plans.names), 2)
    surviving = int(plans.differences[output]["survives"].sum())
    return {
        "title": _TITLES[output],
        "tally": f"{surviving:,} of {counted(pairs, 'difference')}",
        "rows": {name: [cell(name, other) for other in names] for name in names},
    }


def _runs(plans: Standings) -> str:
    return "futures" if plans.basis == "futures" else "replicates"
