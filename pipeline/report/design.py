"""What the search for sanctuaries and a rotation found, and its Pareto front."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from spatfall.core.errors import counted
from spatfall.core.palette import DARK_GREY, LIGHT_GREY
from spatfall.pipeline.report.charts import (
    LEGEND,
    as_html,
    escaped,
    marker,
    short_label,
    subsampled,
)
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import joined, quoted, rounded
from spatfall.pipeline.report.plan_maps import roles_map
from spatfall.pipeline.report.results import StudyResults
from spatfall.pipeline.report.standings import AXES, HARVEST, STOCK
from spatfall.pipeline.study.sections.design import Budget

_MOST_REEFS_NAMED = 8
_MOST_PLANS_PLOTTED = 3000
_KIND_TITLES = {"found": "Found", "scenario": "The study’s own"}


def design_section(results: StudyResults, downloads: Downloads) -> dict[str, Any]:
    """Prepare the plans that the search found, beside the study's own."""
    assert results.study.design and results.found_plans
    tables = {
        name: results.tables[f"design/{name}"]
        for name in ("plans", "comparisons", "reefs", "tried")
    }
    for name, table in tables.items():
        downloads.add_table(f"design-{name}", table)
    downloads.texts["design-scenarios.yaml"] = results.found_plans

    plans = tables["plans"].set_index("plan").fillna({"best_for": ""})
    found, own = plans[plans["kind"] == "found"], plans[plans["kind"] == "scenario"]
    reefs = {str(name): rows for name, rows in tables["reefs"].groupby("plan")}
    dominating = _dominating_plans(tables["comparisons"], own.index[own["within_budget"]])
    best = found.index[found["best_for"] != ""]
    roles = {name: reefs[name]["role"].to_numpy() for name in best}
    return {
        "words": [_describe_search(len(tables["tried"]), results.study.design.budget, dominating)],
        "favourites": _usual_sanctuaries(tables["reefs"], found.index[found["on_front"]]),
        "chart": _pareto_chart(tables["tried"], plans[plans["within_budget"]]),
        "over_budget": quoted(own.index[~own["within_budget"]]),
        "found": {
            name: {
                **row,
                **_sanctuaries_and_rotation(reefs[name]),
                "beats": [rival for rival, better in dominating.items() if name in better],
            }
            for name, row in found.to_dict("index").items()
        },
        "own": own.to_dict("index"),
        "map": results.outlines and roles_map(results, roles),
        "yaml": results.found_plans,
        **results.records["design"]["figures"],
    }


def _dominating_plans(comparisons: pd.DataFrame, rivals: pd.Index) -> dict[str, list[str]]:
    """List for each rival the found plans that are clearly ahead in both stock and harvest."""
    gaps = comparisons[comparisons["output"].isin([STOCK, HARVEST])]
    is_ahead = (gaps["difference"] > 0) & gaps["beyond_chance"]
    in_both = is_ahead.groupby([gaps["scenario"], gaps["plan"]]).all()
    return {rival: in_both[rival].index[in_both[rival]].tolist() for rival in rivals}


def _describe_search(evaluations: int, budget: Budget, dominating: dict[str, list[str]]) -> str:
    limits = []
    if budget.reefs is not None:
        limits.append(counted(budget.reefs, "reef"))
    if budget.area_m2 is not None:
        limits.append(f"{rounded(budget.area_m2 / 10_000)} ha")
    tried = counted(evaluations, "plan")
    text = f"A search tried {tried} with at most {joined(limits)} of sanctuary."

    beaten = [rival for rival, better in dominating.items() if better]
    unbeaten = [rival for rival, better in dominating.items() if not better]
    if not dominating:
        return f"{text} None of the study’s own plans keeps within that."
    if not beaten:
        return f"{text} None clearly beats {quoted(unbeaten, 'or')} in both stock and harvest."
    text += f" With the study’s own settings, it beat {quoted(beaten)} in both stock and harvest"
    return f"{text}, but not clearly {quoted(unbeaten, 'or')}." if unbeaten else f"{text}."


def _usual_sanctuaries(reefs: pd.DataFrame, front: pd.Index) -> str:
    """Name the reefs that most plans on the Pareto front protect."""
    protected = reefs.loc[reefs["plan"].isin(front) & (reefs["role"] == "sanctuary"), "reef"]
    counts = protected.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    usual = counts[counts > len(front) / 2]
    if usual.empty or len(front) < 2:
        return ""
    names = joined(f"{count} protect reef {name}" for name, count in usual.items())
    return f"Of the {len(front)} plans shown on the front, {names}."


def _sanctuaries_and_rotation(reefs: pd.DataFrame) -> dict[str, Any]:
    """Name a plan's sanctuaries, and the reefs harvested in each year of its rotation."""

    def names(is_chosen: pd.Series) -> str:
        chosen = reefs.loc[is_chosen, "reef"].tolist()
        if len(chosen) > _MOST_REEFS_NAMED:
            return counted(len(chosen), "reef")
        return ", ".join(chosen) or "none"

    years = range(1, int(reefs["rotation_years"].iloc[0]) + 1)
    return {
        "protected": names(reefs["role"] == "sanctuary"),
        "turns": [names(reefs["turn"] == year) for year in years],
    }


def _pareto_chart(tried: pd.DataFrame, plans: pd.DataFrame) -> Markup:
    """Plot stock against harvest for the plans tried, and for those rerun on fresh seeds."""
    figure = go.Figure()
    figure.add_scatter(
        **_harvest_and_stock(subsampled(tried, _MOST_PLANS_PLOTTED)),
        name="Tried",
        mode="markers",
        marker={"color": LIGHT_GREY, "size": 4, "opacity": 0.55},
        hoverinfo="skip",
    )
    figure.add_scatter(
        **_harvest_and_stock(tried[tried["on_front"]].sort_values(HARVEST)),
        name="The Pareto front, in the search",
        mode="lines",
        line={"color": DARK_GREY, "width": 1.2},
        hoverinfo="skip",
    )
    for index, (kind, title) in enumerate(_KIND_TITLES.items()):
        rows = plans[plans["kind"] == kind]
        bars = {"width": 0, "thickness": 1}
        figure.add_scatter(
            **_harvest_and_stock(rows),
            error_x={"array": 2 * rows[f"{HARVEST}_error"].to_numpy(), **bars},
            error_y={"array": 2 * rows[f"{STOCK}_error"].to_numpy(), **bars},
            name=title,
            mode="markers+text",
            marker=marker(index, 10),
            text=[_point_label(name, kind) for name in rows.index],
            textposition=["top right" if each else "bottom left" for each in rows["on_front"]],
            textfont={"color": marker(index)["color"], "size": 12},
            hovertext=list(map(escaped, rows.index)),
            hovertemplate="%{hovertext}: %{y:,.3r} left, %{x:,.3r} harvested<extra></extra>",
            cliponaxis=False,
        )
    harvests = pd.concat([tried[HARVEST], plans[HARVEST]])
    right = harvests.max() + 0.12 * (harvests.max() - harvests.min())  # room for the last label
    figure.update_layout(
        xaxis={"title": AXES[HARVEST], "tickformat": ",~r", "autorangeoptions": {"include": right}},
        yaxis={"title": AXES[STOCK], "tickformat": ",~r"},
        legend=LEGEND,
    )
    return as_html(figure, "trade-off", 480)


def _harvest_and_stock(table: pd.DataFrame) -> dict[str, Any]:
    return {"x": table[HARVEST].to_numpy("f4"), "y": table[STOCK].to_numpy("f4")}


def _point_label(name: str, kind: str) -> str:
    return name.removeprefix("front_") if kind == "found" else short_label(name, 20)
