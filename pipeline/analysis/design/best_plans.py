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
from spatfall.pipeline.analysis.design.shortlist import Chosen
from spatfall.population.projection.management import Plan
from spatfall.population.projection.replicate import Totals
from spatfall.population.reef.scenarios import Scenario

_CLEAR = 2  # standard errors
_PASTE = "    # Paste any of these under population.scenarios.\n"


class Scored(NamedTuple):
    plan: Plan
    searched: Floats
    """Its totals with the search's luck."""
    fresh: Floats
    """The same by fresh replicate."""
    chosen: Chosen | None = None
    """None for a scenario of the study."""


def plan_table(scored: Mapping[str, Scored], layouts: Layouts) -> pd.DataFrame:
    rows = []
    for name, (plan, searched, fresh, chosen) in scored.items():
        is_fished = (plan.spat_share + plan.older_share + plan.cultch_share).any(axis=0)
        spared = np.flatnonzero(~is_fished & ~layouts.is_closed).tolist()
        row = {
            "plan": name,
            "kind": "found" if chosen else "scenario",
            "best_for": " ".join(chosen.best_for if chosen else []),
            "on_front": bool(chosen and chosen.is_on_front),
            "sanctuaries": len(spared),
            "sanctuary_area_m2": float(sum(layouts.areas_m2[at] for at in spared)),
            "within_budget": layouts.affords(spared),
        }
        for output, values, in_search in zip(Totals._fields, fresh.T, searched, strict=True):
            row |= {output: values.mean(), f"{output}_error": _error(values)}
            row[f"{output}_in_search"] = in_search
        rows.append(row)
    return pd.DataFrame(rows)


def comparison_table(scored: Mapping[str, Scored]) -> pd.DataFrame:
    """Each found plan less each scenario, replicate by replicate."""
    found = [name for name, each in scored.items() if each.chosen]
    rows = []
    for name, rival in product(found, [name for name in scored if name not in found]):
        gaps = scored[name].fresh - scored[rival].fresh
        for output, values in zip(Totals._fields, gaps.T, strict=True):
            mean, error = values.mean(), _error(values)
            rows.append([name, rival, output, mean, error, bool(abs(mean) > _CLEAR * error)])
    columns = ["plan", "scenario", "output", "difference", "error", "beyond_chance"]
    return pd.DataFrame(rows, columns=columns)


def reef_table(found: Mapping[str, Layout], names: list[str]) -> pd.DataFrame:
    words = {SANCTUARY: "sanctuary", CLOSED: "closed"}
    rows = [
        [plan, reef, words.get(role, "harvested"), role + 1 if role >= 0 else math.nan, each.turns]
        for plan, each in found.items()
        for reef, role in zip(names, each.roles, strict=True)
    ]
    return pd.DataFrame(rows, columns=["plan", "reef", "role", "turn", "rotation_years"])


def scenarios_yaml(scenarios: Mapping[str, Scenario]) -> str:
    data = {name: each.model_dump(exclude_unset=True) for name, each in scenarios.items()}
    text = yaml.safe_dump(data, default_flow_style=None, sort_keys=False, allow_unicode=True)
    return _PASTE + textwrap.indent(text, "    ")


def findings(plans: pd.DataFrame, comparisons: pd.DataFrame) -> list[str]:
    said = [
        f"{row['plan']}: {row['final_market_bushels']:,.0f} market bushels at the end, "
        f"{row['total_harvest_bushels']:,.0f} harvested, {row['shell_change_kg'] / 1000:+,.0f} t "
        f"of shell; the best found for {row['best_for'].replace(' ', ' and ')}."
        for _, row in plans[plans["best_for"] != ""].iterrows()
    ]
    both = comparisons[comparisons["output"].isin(Totals._fields[:2])]
    for rival in plans.query("kind == 'scenario' and within_budget")["plan"]:
        better = [
            name
            for name, gaps in both[both["scenario"] == rival].groupby("plan", sort=False)
            if (gaps["difference"] > 0).all() and gaps["beyond_chance"].all()
        ]
        beaten = f"is beaten by {listing(better, 3)}" if better else "is not clearly beaten"
        said.append(f"{rival} {beaten} in both stock and harvest.")
    return said


def _error(values: Floats) -> float:
    """The standard error of their mean."""
    return float((values - values[0]).std(ddof=1) / math.sqrt(len(values)))
