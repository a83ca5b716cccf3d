"""The sensitivity section: which settings the outputs depend on most."""

import math
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from spatfall.pipeline.report.charts import (
    LEGEND,
    as_html,
    escaped,
    marker,
    marker_indices,
    short_label,
)
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.results import StudyResults
from spatfall.pipeline.report.standings import Standings

_MOST_SETTINGS = 12


class _OutputLabel(NamedTuple):
    """How an output is named, and the unit in which a change in it is shown."""

    title: str
    unit: str
    factor: float
    """What converts the stage's value to that unit."""


_OUTPUT_LABELS = {
    "transport_success": _OutputLabel("The share of larvae that settle", "percentage points", 100),
    "final_market_bushels": _OutputLabel("The market stock left", "bushels", 1),
    "total_harvest_bushels": _OutputLabel("The harvest", "bushels", 1),
    "final_stock": _OutputLabel("The number of oysters left", "millions", 1e-6),
    "final_shell_kg": _OutputLabel("The shell left", "tonnes", 1e-3),
    "filtered_m3_day": _OutputLabel("The water filtered", "m³ a day", 1),
}


def sensitivity_section(
    results: StudyResults, plans: Standings | None, downloads: Downloads
) -> dict[str, Any]:
    """Prepare a sentence and a chart of the Morris or Sobol indices for each output."""
    assert results.study.sensitivity
    ranked = plans.names if plans else []
    runs, indices = results.tables["sensitivity/runs"], results.tables.get("sensitivity/indices")
    downloads.add_table("sensitivity-runs", runs)
    if indices is not None:
        downloads.add_table("sensitivity", indices)
    parts = []
    for output in dict.fromkeys(results.study.sensitivity.outputs):
        title, unit, factor = _OUTPUT_LABELS[output]
        if indices is None or (rows := indices[indices["output"] == output]).empty:
            parts.append({"words": f"{title} was the same in every run.", "chart": ""})
            continue
        if "total" in rows:  # Sobol's total-order index
            index, axis, factor = "total", "Share of the variance, with interactions (%)", 100
        else:  # Morris's mean absolute elementary effect
            index, axis = "effect", f"Typical change across the setting’s range ({unit})"
        table = rows.fillna({"scenario": ""}).set_index(["scenario", "setting"])
        table = table[[index, f"{index}_95"]].set_axis(["size", "margin"], axis=1) * factor
        # An output of the larvae belongs to no plan.
        names = [name for name in ["", *ranked] if name in table.index]
        chart = _indices_chart(table, marker_indices(names, ranked), output, axis)
        parts.append(
            {"words": _describe_indices(title, names[0], table.loc[names[0]]), "chart": chart}
        )
    return {"parts": parts, "runs": len(runs), "most_settings": _MOST_SETTINGS}


def _describe_indices(title: str, plan: str, table: pd.DataFrame) -> str:
    ranked = table.sort_values("size", ascending=False, kind="stable")
    first, second = ranked.iloc[0], ranked.iloc[1]
    subject = f"{title} under “{plan}”" if plan else title
    text = f"{subject} depends most on {first.name}"
    if first["size"] - second["size"] > math.hypot(first["margin"], second["margin"]):
        return f"{text}."
    return f"{text}, though these runs cannot tell it from {second.name}."


def _indices_chart(table: pd.DataFrame, markers: dict[str, int], output: str, axis: str) -> Markup:
    names = list(markers)
    largest = table.loc[names, "size"].groupby("setting").max().nlargest(_MOST_SETTINGS).index
    figure = go.Figure()
    for name, index in markers.items():
        own = table.loc[name].loc[largest]
        figure.add_scatter(
            x=own["size"].to_numpy(),
            y=list(map(escaped, largest)),
            error_x={"array": own["margin"].to_numpy(), "width": 0, "thickness": 1.5},
            name=short_label(name),
            mode="markers",
            orientation="h",
            marker=marker(index, 9),
            xhoverformat=",.3r",
        )
    aliases = {escaped(key): short_label(key.replace("population.", ""), 48) for key in largest}
    figure.update_layout(
        scattermode="group",
        scattergap=0.3,
        xaxis={"title": axis, "rangemode": "tozero", "tickformat": ",~r"},
        yaxis={
            "title": "Setting",
            "type": "category",
            "labelalias": aliases,
            "tickson": "boundaries",
        },
        legend=LEGEND,
        showlegend=names != [""],
    )
    figure.update_yaxes(range=[len(largest) - 0.5, -0.5], ticklabelstandoff=10)
    return as_html(figure, f"sensitivity-{output}", 120 + len(largest) * (22 + 8 * len(names)))
