"""What the search for sanctuaries and a rotation found."""

from typing import Any

import pandas as pd

from spatfall.core.errors import counted
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.plan_maps import uses_map
from spatfall.pipeline.report.results import Results
from spatfall.pipeline.report.standings import HARVEST, STOCK
from spatfall.pipeline.report.trade_off import trade_off_chart
from spatfall.pipeline.report.words import joined, quoted, rounded
from spatfall.pipeline.study.sections.decisions import Budget

_MOST_NAMED = 8


def design_section(results: Results, downloads: Downloads) -> dict[str, Any]:
    assert results.study.design and results.found_plans
    tables = {
        name: results.tables[f"design/{name}"]
        for name in ("plans", "comparisons", "reefs", "tried")
    }
    for name, table in tables.items():
        downloads.add_table(f"design-{name}", table)
    downloads.texts["design-scenarios.yaml"] = results.found_plans

    plans = tables["plans"].set_index("plan").fillna({"best_for": ""})
    found, own = (plans[plans["kind"] == kind] for kind in ("found", "scenario"))
    roles = {str(name): rows for name, rows in tables["reefs"].groupby("plan")}
    beats = _beats(tables["comparisons"], own.index[own["within_budget"]])
    limit = _limit(results.study.design.budget)
    best = {name: roles[name]["role"].to_numpy() for name in found.index[found["best_for"] != ""]}
    return {
        "words": [_verdict(len(tables["tried"]), limit, beats)],
        "favourites": _favourites(tables["reefs"], found.index[found["on_front"]]),
        "chart": trade_off_chart(tables["tried"], plans[plans["within_budget"]]),
        "over_budget": quoted(own.index[~own["within_budget"]]),
        "found": {
            name: {
                **row,
                **_layout(roles[name]),
                "beats": [rival for rival, better in beats.items() if name in better],
            }
            for name, row in found.to_dict("index").items()
        },
        "own": own.to_dict("index"),
        "map": results.outlines and uses_map(results, best),
        "yaml": results.found_plans,
        **results.records["design"]["figures"],
    }


def _limit(budget: Budget) -> str:
    limits = []
    if budget.reefs is not None:
        limits.append(counted(budget.reefs, "reef"))
    if budget.area_m2 is not None:
        limits.append(f"{rounded(budget.area_m2 / 10_000)} ha")
    return f"at most {joined(limits)} of sanctuary"


def _beats(comparisons: pd.DataFrame, rivals: pd.Index) -> dict[str, list[str]]:
    """For each rival, the found plans that are clearly ahead of it in both stock and harvest."""
    gaps = comparisons[comparisons["output"].isin([STOCK, HARVEST])]
    is_ahead = (gaps["difference"] > 0) & gaps["beyond_chance"]
    in_both = is_ahead.groupby([gaps["scenario"], gaps["plan"]]).all()
    return {rival: in_both[rival].index[in_both[rival]].tolist() for rival in rivals}


def _verdict(tried: int, limit: str, beats: dict[str, list[str]]) -> str:
    said = f"A search tried {counted(tried, 'plan')} with {limit}."
    beaten, unbeaten = ([name for name in beats if bool(beats[name]) == so] for so in (True, False))
    if not beats:
        return f"{said} None of the study’s own plans keeps within that."
    if not beaten:
        return f"{said} None clearly beats {quoted(unbeaten, 'or')} in both stock and harvest."
    said += f" With the study’s own settings, it beat {quoted(beaten)} in both stock and harvest"
    return f"{said}, but not clearly {quoted(unbeaten, 'or')}." if unbeaten else f"{said}."


def _favourites(reefs: pd.DataFrame, front: pd.Index) -> str:
    spared = reefs.loc[reefs["plan"].isin(front) & (reefs["role"] == "sanctuary"), "reef"]
    times = spared.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    usual = times[times > len(front) / 2]
    if usual.empty or len(front) < 2:
        return ""
    names = joined(f"{count} protect reef {name}" for name, count in usual.items())
    return f"Of the {len(front)} plans shown on the front, {names}."


def _layout(reefs: pd.DataFrame) -> dict[str, Any]:
    """A year of the rotation may have no reefs."""

    def names(is_so: pd.Series) -> str:
        chosen = reefs.loc[is_so, "reef"].tolist()
        return counted(len(chosen), "reef") if len(chosen) > _MOST_NAMED else ", ".join(chosen)

    years = range(1, int(reefs["rotation_years"].iloc[0]) + 1)
    return {
        "protected": names(reefs["role"] == "sanctuary") or "none",
        "turns": [names(reefs["turn"] == year) or "none" for year in years],
    }
