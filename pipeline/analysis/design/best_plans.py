"""What a search found, beside the study's own scenarios: tables, YAML and words."""

import math
import textwrap
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

from spatfall.core.arrays import Floats
from spatfall.core.errors import listing
from spatfall.pipeline.analysis.design.layouts import CLOSED, SANCTUARY, Layout, Layouts
from spatfall.pipeline.analysis.design.shortlist import Shortlisted
from spatfall.population.projection.management import Plan
from spatfall.population.projection.replicate import Totals
from spatfall.population.reef.scenarios import Scenario

_SIGNIFICANT_ERRORS = 2  # standard errors
_PASTE = "    # Paste any of these under population.scenarios.\n"


class ScoredPlan(NamedTuple):
    """A plan with its totals in the search and in fresh replicates."""

    plan: Plan
    searched: Floats
    """The totals with the search's random numbers, (output,)."""
    fresh: Floats
    """The totals with fresh random numbers, (replicate, output)."""
    shortlisted: Shortlisted | None = None
    """Why a found plan is shown; None for a scenario of the study."""


def plan_table(scored: Mapping[str, ScoredPlan], layouts: Layouts) -> pd.DataFrame:
    """Tabulate each plan's sanctuaries and scores, for plans.csv."""
    rows = []
    for name, (plan, searched, fresh, shortlisted) in scored.items():
        is_fished = (plan.spat_share + plan.older_share + plan.cultch_share).any(axis=0)
        spared = np.flatnonzero(~is_fished & ~layouts.is_closed).tolist()
        row = {
            "plan": name,
            "kind": "found" if shortlisted else "scenario",
            "best_for": " ".join(shortlisted.best_for if shortlisted else []),
            "on_front": bool(shortlisted and shortlisted.is_on_front),
            "sanctuaries": len(spared),
            "sanctuary_area_m2": float(sum(layouts.areas_m2[at] for at in spared)),
            "within_budget": layouts.affords(spared),
        }
        for output, values, in_search in zip(Totals._fields, fresh.T, searched, strict=True):
            row |= {output: values.mean(), f"{output}_error": _standard_error(values)}
            row[f"{output}_in_search"] = in_search
        rows.append(row)
    return pd.DataFrame(rows)


def comparison_table(scored: Mapping[str, ScoredPlan]) -> pd.DataFrame:
    """Tabulate each found plan less each scenario, paired by replicate, for comparisons.csv."""
    found = [name for name, each in scored.items() if each.shortlisted]
    rows = []
    for name, own_plan in product(found, [name for name in scored if name not in found]):
        gaps = scored[name].fresh - scored[own_plan].fresh
        for output, values in zip(Totals._fields, gaps.T, strict=True):
            mean, error = values.mean(), _standard_error(values)
            rows.append(
                [name, own_plan, output, mean, error, bool(abs(mean) > _SIGNIFICANT_ERRORS * error)]
            )
    columns = ["plan", "scenario", "output", "difference", "error", "beyond_chance"]
    return pd.DataFrame(rows, columns=columns)


def reef_table(found: Mapping[str, Layout], names: list[str]) -> pd.DataFrame:
    """Tabulate each reef's role in each found plan, for reefs.csv."""
    words = {SANCTUARY: "sanctuary", CLOSED: "closed"}
    rows = [
        [plan, reef, words.get(role, "harvested"), role + 1 if role >= 0 else math.nan, each.turns]
        for plan, each in found.items()
        for reef, role in zip(names, each.roles, strict=True)
    ]
    return pd.DataFrame(rows, columns=["plan", "reef", "role", "turn", "rotation_years"])


def scenarios_yaml(scenarios: Mapping[str, Scenario]) -> str:
    """Return the plans as YAML, indented to paste under `population.scenarios`."""
    data = {name: each.model_dump(exclude_unset=True) for name, each in scenarios.items()}
    text = yaml.safe_dump(data, default_flow_style=None, sort_keys=False, allow_unicode=True)
    return _PASTE + textwrap.indent(text, "    ")


def findings(plans: pd.DataFrame, comparisons: pd.DataFrame) -> list[str]:
    """Return a line for each objective's best plan, and for each scenario within the budget."""
    lines = [
        f"{row['plan']}: {row['final_market_bushels']:,.0f} market bushels at the end, "
        f"{row['total_harvest_bushels']:,.0f} harvested, {row['shell_change_kg'] / 1000:+,.0f} t "
        f"of shell; the best found for {row['best_for'].replace(' ', ' and ')}."
        for _, row in plans[plans["best_for"] != ""].iterrows()
    ]
    both = comparisons[comparisons["output"].isin(Totals._fields[:2])]
    for own_plan in plans.query("kind == 'scenario' and within_budget")["plan"]:
        better = [
            name
            for name, gaps in both[both["scenario"] == own_plan].groupby("plan", sort=False)
            if (gaps["difference"] > 0).all() and gaps["beyond_chance"].all()
        ]
        beaten = f"is beaten by {listing(better, 3)}" if better else "is not clearly beaten"
        lines.append(f"{own_plan} {beaten} in both stock and harvest.")
    return lines


def _standard_error(values: Floats) -> float:
    """Return the standard error of the values' mean, which is exactly 0 if all are alike."""
    return float((values - values[0]).std(ddof=1) / math.sqrt(len(values)))
