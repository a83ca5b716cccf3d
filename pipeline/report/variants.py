"""The variants of an experiment, side by side."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from spatfall.core.variables import VARIABLES
from spatfall.pipeline.report.charts import LEGEND, as_html, marker, marks, plain, short
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.results import Results
from spatfall.pipeline.report.standings import AXES, HARVEST, STOCK, Standings
from spatfall.pipeline.report.words import quoted, with_unit
from spatfall.pipeline.study.sections.experiments import AS_WRITTEN

MOST_VARIANTS = 30
_MEASURES = {f"reef_{name}": (f"{with_unit(name)} at the reefs", 1) for name in VARIABLES} | {
    "transport_success": ("Larvae that settle (%)", 100),
    "median_local_retention": ("Median local retention (%)", 100),
}
_LEADS = {STOCK: "Leaves the most", HARVEST: "Largest harvest"}


def variants_section(
    results: Results, plans: Standings | None, downloads: Downloads
) -> dict[str, Any]:
    assert results.study.experiment
    table = results.tables["experiment/variants"].set_index("variant")
    downloads.add_table("variants", table)
    shown, changes = table[:MOST_VARIANTS], results.study.experiment.changes
    measures = pd.DataFrame(
        {title: shown[key] * times for key, (title, times) in _MEASURES.items() if key in table},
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
        for output in [STOCK, HARVEST] if outcomes[HARVEST].any() else [STOCK]:
            wide = outcomes.pivot(index="variant", columns="scenario", values=output).reindex(
                table.index, columns=list(dict.fromkeys([*plans.names, *outcomes["scenario"]]))
            )
            wide = wide.loc[:, wide.any()] if output == HARVEST else wide
            section["charts"].append(_chart(wide[:MOST_VARIANTS], output, plans.names))
            if len(plans.names) > 1:
                section["leaders"][_LEADS[output]] = firsts = _firsts(wide)
                section["words"].append(_about_leaders(firsts, output))
    return section


def _firsts(wide: pd.DataFrame) -> dict[str, list[str]]:
    """Each variant's leading plans; none if all have nothing."""
    is_best = wide.eq(wide.max(axis=1), axis=0) & (wide > 0)
    return {str(label): wide.columns[row].tolist() for label, row in is_best.iterrows()}


def _about_leaders(firsts: dict[str, list[str]], output: str) -> str:
    what = "the most oysters left" if output == STOCK else "the largest harvest"
    own, others = firsts[AS_WRITTEN][:1], [each for each in firsts if each != AS_WRITTEN]
    if not own:
        return ""
    changed = [label for label in others if own[0] not in firsts[label]]
    if not changed:
        return f"{quoted(own)} has {what} as written, and in every variant."
    return f"{quoted(own)} has {what} as written, but not in the variant {quoted(changed, 'or')}."


def _chart(wide: pd.DataFrame, output: str, names: list[str]) -> Markup:
    figure, labels = go.Figure(), list(map(plain, wide.index))
    for name, index in marks(wide.columns, names).items():
        figure.add_scatter(
            x=wide[name].to_numpy(float),
            y=labels,
            name=short(name),
            mode="markers",
            marker=marker(index, 11),
            cliponaxis=False,
            xhoverformat=",.3r",
        )
    aliases = {plain(label): short(label, 44) for label in wide.index}
    figure.update_layout(
        xaxis={"title": AXES[output], "rangemode": "tozero", "tickformat": ",~r"},
        yaxis={"title": "Variant", "type": "category", "labelalias": aliases},
        legend=LEGEND,
        showlegend=True,
    )
    figure.update_yaxes(range=[len(labels) - 0.5, -0.5], ticklabelstandoff=10)
    return as_html(figure, f"variants-{output}", 130 + 30 * len(labels))
