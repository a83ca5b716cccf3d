"""The top of the report: which plans lead, by how much, and how sure their lead is."""

import math
from typing import Any, NamedTuple

import pandas as pd

from spatfall.core.errors import counted
from spatfall.pipeline.analysis.comparison import standings
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import percent, quoted, rounded
from spatfall.pipeline.report.interval_plot import interval_column
from spatfall.pipeline.report.standings import HARVEST, LATE_YEARS, SHELL, STOCK, Standings

MOST_RANKED = 100
_MOST_COMPARED = 20
_HEAD_START = 1.1  # times the other plan's starting stock
_NEXT_TO_NOTHING = 0.02  # of the starting stock
_FALLING = 0.01  # of the shell, each year
_OUTPUT_TITLES = {STOCK: "Market oysters left", HARVEST: "Harvest", SHELL: "Change in shell"}


class Leader(NamedTuple):
    """The text of one card under the headline: the plan that leads in one respect."""

    heading: str
    name: str
    amount: str
    """The median, in bushels."""
    interval: str
    """The ends of its interval; empty if they are the same."""
    context: str
    """What else a reader must weigh."""
    confidence: str
    """A sentence on how sure the lead is; empty if the plan has no rival."""
    is_sure: bool


def answer_section(plans: Standings, downloads: Downloads) -> dict[str, Any]:
    """Prepare the headline, the leaders, the ranking and the pairwise comparisons."""
    downloads.add_table("ranking", pd.concat(plans.spreads, names=["output"]))
    can_compare = plans.can_tell and len(plans.names) > 1
    if can_compare:
        downloads.add_table("differences", pd.concat(plans.differences, names=["output"]))
    outputs = [STOCK, HARVEST, SHELL] if plans.fished else [STOCK, SHELL]
    shown, scenarios = plans.names[:MOST_RANKED], plans.settings.scenarios
    return {
        "headline": headline(plans),
        "leaders": leaders(plans),
        "words": [*_describe_stock(plans), *_describe_harvest(plans), *_describe_shell(plans)],
        "names": shown,
        "columns": {
            output: interval_column(
                plans.spreads[output].loc[shown, ["low", "median", "high"]]
                / (1000 if output == SHELL else 1)  # shell is shown in tonnes
            )
            for output in outputs
        },
        "grids": [_pairwise_grid(plans, output) for output in outputs] if can_compare else [],
        "unequal_starts": len({frozenset(each.high_relief) for each in scenarios.values()}) > 1,
    }


def headline(plans: Standings) -> str:
    """Say which harvesting plan leaves the most oysters, and what that costs in harvest."""
    harvest = plans.spreads[HARVEST]["median"]
    if len(plans.fished) < 2 or not harvest.any():
        return ""
    name, top_harvester = plans.fished[0], harvest.index[0]
    if not plans.spreads[STOCK].at[name, "median"]:
        return "Every plan that harvests is likely to leave no market oysters."

    leaves = "leaves" if _surely_leads_fished(plans, STOCK, name) else "seems to leave"
    text = f"Of the plans that harvest, “{name}” {leaves} the most oysters"
    if name == top_harvester:
        lands = "lands" if _surely_leads_fished(plans, HARVEST, name) else "seems to land"
        text += f" and also {lands} the most."
    else:
        start = plans.summary["initial_market_bushels"]
        if start[name] > _HEAD_START * start[top_harvester]:
            text += ", though it also starts with more"
        text += f". It lands {_harvest_gap(plans, name, top_harvester)} than “{top_harvester}”."
    if name in plans.dwindling:
        text += f" The harvest of “{name}” does not last."
    return text


def _surely_leads_fished(plans: Standings, output: str, name: str) -> bool:
    others = (other for other in plans.fished if other != name)
    return plans.can_tell and all(plans.is_surely_ahead(output, name, each) for each in others)


def _harvest_gap(plans: Standings, name: str, other: str) -> str:
    """Describe the paired difference between two plans' harvests."""
    gaps = (plans.runs[HARVEST][name] - plans.runs[HARVEST][other]).to_frame("gap")
    low, median, high = standings(gaps).loc["gap", ["low", "median", "high"]]
    if not plans.can_tell or low == high:
        return f"about {_more_or_less(median)}"
    if high < 0:
        return f"{rounded(-high)} to {_more_or_less(low)}"
    return f"anything from {_more_or_less(low)} to {_more_or_less(high)}"


def _more_or_less(bushels: float) -> str:
    return f"{rounded(abs(bushels))} bushels {'less' if bushels < 0 else 'more'}"


def leaders(plans: Standings) -> list[Leader]:
    """Find the leading plan in stock, in harvest, and in stock among the plans that harvest."""
    stock, harvest = plans.spreads[STOCK]["median"], plans.spreads[HARVEST]["median"]
    has_rivals, found = len(plans.names) > 1, []
    if stock.any():
        start = rounded(plans.summary.at[plans.names[0], "initial_market_bushels"])
        context = f"left, from {start} at the start"
        heading = "Leaves the most oysters" if has_rivals else "Oysters left"
        found.append(_leader(plans, heading, STOCK, plans.names, context))
    if harvest.any():
        context = f"harvested in all, with {rounded(stock[harvest.index[0]])} left on the reefs"
        heading = "Gives the largest harvest" if has_rivals else "Harvest"
        found.append(_leader(plans, heading, HARVEST, harvest.index.tolist(), context))
        best = plans.fished[0]
        if stock[best] and best not in [each.name for each in found]:
            context = f"left, after a harvest of {rounded(harvest[best])}"
            found.append(_leader(plans, "Harvests, and leaves most", STOCK, plans.fished, context))
    return found


def _leader(plans: Standings, heading: str, output: str, ranked: list[str], context: str) -> Leader:
    name, *others = ranked
    close_rivals = [other for other in others if not plans.is_surely_ahead(output, name, other)]
    rest = "every other plan"
    if len(ranked) < len(plans.names):
        rest += " that harvests"

    if not others:
        confidence = ""
    elif close_rivals and all(plans.tied_share(output, name, each) == 1 for each in close_rivals):
        confidence = f"It ties with {quoted(close_rivals)}."
    elif not plans.can_tell:
        confidence = "How sure this lead is was not tested."
    elif close_rivals:
        confidence = f"Too close to call against {quoted(close_rivals)}."
    elif plans.basis == "chance" and plans.is_fitted:
        confidence = f"Ahead of {rest} in nearly every replicate. Other weather was not tested."
    elif plans.basis == "chance":
        confidence = f"Its lead over {rest} is more than chance. Nothing else was tested."
    else:
        confidence = f"Ahead of {rest} in nearly every future."
    low, median, high = plans.spreads[output].loc[name, ["low", "median", "high"]]
    interval = f"{rounded(low)} to {rounded(high)}" if low < high else ""
    is_sure = plans.basis == "draws" and not close_rivals
    return Leader(heading, name, rounded(median), interval, context, confidence, is_sure)


def _describe_stock(plans: Standings) -> list[str]:
    stock = plans.spreads[STOCK]
    if not stock["median"].any():
        runs = "futures" if plans.basis == "draws" else "replicates"
        mostly = f" in most {runs}" if stock["mean"].any() else ""
        return [f"No plan leaves any oysters of market size{mostly}."]
    limit = _NEXT_TO_NOTHING * plans.summary["initial_market_bushels"]
    emptied = [name for name in plans.names if stock.at[name, "median"] < limit[name]]
    return [f"Next to no market oysters are left under {quoted(emptied)}."] if emptied else []


def _describe_harvest(plans: Standings) -> list[str]:
    if not plans.dwindling:
        return []
    return [
        f"The harvest does not last under {quoted(plans.dwindling)}: with {plans.own_settings}, "
        f"the last {LATE_YEARS} years land less than half of the plan’s yearly average."
    ]


def _describe_shell(plans: Standings) -> list[str]:
    shell, summary = plans.spreads[SHELL].loc[plans.names], plans.summary
    gains, loses = shell["low"] > 0, shell["high"] < 0
    # A gain over the years can hide a fall at their end.
    is_falling = summary["late_shell_gain_kg_year"] < -_FALLING * summary["final_shell_kg"]
    cases = {
        "The reefs gain shell under {}.": gains,
        "The reefs lose shell under {}.": loses,
        "Shell could go either way under {}.": ~gains & ~loses & (shell["low"] < shell["high"]),
        f"With {plans.own_settings}, shell is falling by the end under {{}}.": ~loses & is_falling,
    }
    sentences = [
        sentence.format(quoted(shell.index[applies]))
        for sentence, applies in cases.items()
        if applies.any()
    ]
    return [" ".join(sentences)] if sentences else []


def _pairwise_grid(plans: Standings, output: str) -> dict[str, Any]:
    """Compare each plan with each other, as cells of a CSS class and a text."""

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

    names, pairs = plans.names[:_MOST_COMPARED], math.comb(len(plans.names), 2)
    surviving = int(plans.differences[output]["survives"].sum())
    return {
        "title": _OUTPUT_TITLES[output],
        "tally": f"{surviving:,} of {counted(pairs, 'difference')}",
        "rows": {name: [cell(name, other) for other in names] for name in names},
    }
