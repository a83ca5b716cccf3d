"""The variants of an experiment, side by side."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from spatfall.core.variables import VARIABLES
from spatfall.pipeline.report.charts import (
    LEGEND,
    as_html,
    escaped,
    marker,
    marker_indices,
    short_label,
)
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import quoted, with_unit
from spatfall.pipeline.report.results import StudyResults
from spatfall.pipeline.report.standings import AXES, HARVEST, STOCK, Standings
from spatfall.pipeline.study.sections.experiment import AS_WRITTEN

_MOST_VARIANTS = 30
# The columns of experiment/variants.csv that are shown: each one's heading and factor.
_MEASURES = {f"reef_{name}": (f"{with_unit(name)} at the reefs", 1) for name in VARIABLES} | {
    "transport_success": ("Larvae that settle (%)", 100),
    "median_local_retention": ("Median local retention (%)", 100),
}
_LEADER_HEADINGS = {STOCK: "Leaves the most", HARVEST: "Largest harvest"}


def variants_section(
    results: StudyResults, plans: Standings | None, downloads: Downloads
) -> dict[str, Any]:
    """Prepare each variant's changes, water and larvae, and which plans lead in it."""
    assert results.study.experiment
    table = results.tables["experiment/variants"].set_index("variant")
    downloads.add_table("variants", table)
    shown, changes = table[:_MOST_VARIANTS], results.study.experiment.changes
    measures = pd.DataFrame(
        {title: shown[key] * factor for key, (title, factor) in _MEASURES.items() if key in table},
        shown.index,
    )
    section: dict[str, Any] = {
        "count": len(table),
        "measures": measures,
        "changes": {label: changes.get(label, {}) for label in shown.index},
        "leaders": {},
        "words": [],
        "charts": [],
    }
    if plans and (outcomes := results.tables.get("experiment/plans")) is not None:
        downloads.add_table("plans-by-variant", outcomes)
        every_plan = list(dict.fromkeys([*plans.names, *outcomes["scenario"]]))
        for output in [STOCK, HARVEST] if outcomes[HARVEST].any() else [STOCK]:
            wide = outcomes.pivot(index="variant", columns="scenario", values=output)
            wide = wide.reindex(table.index, columns=every_plan)
            if output == HARVEST:
                wide = wide.loc[:, wide.any()]
            section["charts"].append(_variants_chart(wide[:_MOST_VARIANTS], output, plans.names))
            if len(plans.names) > 1:
                section["leaders"][_LEADER_HEADINGS[output]] = leading = _leading_plans(wide)
                section["words"].append(_describe_leaders(leading, output))
    return section


def _leading_plans(wide: pd.DataFrame) -> dict[str, list[str]]:
    """List each variant's leading plans, which are none if all have nothing."""
    is_best = wide.eq(wide.max(axis=1), axis=0) & (wide > 0)
    return {str(label): wide.columns[row].tolist() for label, row in is_best.iterrows()}


def _describe_leaders(leading: dict[str, list[str]], output: str) -> str:
    what = "the most oysters left" if output == STOCK else "the largest harvest"
    own, others = leading[AS_WRITTEN][:1], [each for each in leading if each != AS_WRITTEN]
    if not own:
        return ""
    changed = [label for label in others if own[0] not in leading[label]]
    if not changed:
        return f"{quoted(own)} has {what} as written, and in every variant."
    return f"{quoted(own)} has {what} as written, but not in the variant {quoted(changed, 'or')}."


def _variants_chart(wide: pd.DataFrame, output: str, names: list[str]) -> Markup:
    figure, labels = go.Figure(), list(map(escaped, wide.index))
    for name, index in marker_indices(wide.columns, names).items():
        figure.add_scatter(
            x=wide[name].to_numpy(float),
            y=labels,
            name=short_label(name),
            mode="markers",
            marker=marker(index, 11),
            cliponaxis=False,
            xhoverformat=",.3r",
        )
    aliases = {escaped(label): short_label(label, 44) for label in wide.index}
    figure.update_layout(
        xaxis={"title": AXES[output], "rangemode": "tozero", "tickformat": ",~r"},
        yaxis={"title": "Variant", "type": "category", "labelalias": aliases},
        legend=LEGEND,
        showlegend=True,
    )
    figure.update_yaxes(range=[len(labels) - 0.5, -0.5], ticklabelstandoff=10)
    return as_html(figure, f"variants-{output}", 130 + 30 * len(labels))
