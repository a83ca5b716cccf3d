"""The report's first words: what it costs to fish and still keep oysters."""

from spatfall.pipeline.analysis.comparison import standings
from spatfall.pipeline.report.standings import HARVEST, STOCK, Standings
from spatfall.pipeline.report.words import rounded

_HEAD_START = 1.1  # times the other plan's stock


def choice(plans: Standings) -> str:
    """Of the plans that harvest, the one that leaves most beside the one that lands most."""
    harvest = plans.spreads[HARVEST]["median"]
    if len(plans.fished) < 2 or not harvest.any():
        return ""
    name, largest = plans.fished[0], harvest.index[0]
    if not plans.spreads[STOCK].at[name, "median"]:
        return "Every plan that harvests is likely to leave no market oysters."
    leaves = "leaves" if _surely_leads(plans, STOCK, name) else "seems to leave"
    said = f"Of the plans that harvest, “{name}” {leaves} the most oysters"
    later = f" The harvest of “{name}” does not last." * (name in plans.dwindling)
    if name == largest:
        lands = "lands" if _surely_leads(plans, HARVEST, name) else "seems to land"
        return f"{said} and also {lands} the most.{later}"
    own, its = plans.summary.loc[[name, largest], "initial_market_bushels"]
    start = ", though it also starts with more" * bool(own > _HEAD_START * its)
    return f"{said}{start}. It lands {_gap(plans, name, largest)} than “{largest}”.{later}"


def _surely_leads(plans: Standings, output: str, name: str) -> bool:
    others = (other for other in plans.fished if other != name)
    return plans.can_tell and all(plans.is_surely_ahead(output, name, each) for each in others)


def _gap(plans: Standings, name: str, other: str) -> str:
    """In harvest, run by run."""
    gaps = (plans.runs[HARVEST][name] - plans.runs[HARVEST][other]).to_frame("gap")
    low, median, high = standings(gaps).loc["gap", ["low", "median", "high"]]
    if not plans.can_tell or low == high:
        return f"about {_bushels(median)}"
    if high < 0:
        return f"{rounded(-high)} to {_bushels(low)}"
    return f"anything from {_bushels(low)} to {_bushels(high)}"


def _bushels(gap: float) -> str:
    return f"{rounded(abs(gap))} bushels {'less' if gap < 0 else 'more'}"
