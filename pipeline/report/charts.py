"""The markers, labels and layout that the interactive (Plotly) charts share."""

import html
import math
from collections.abc import Iterable
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from spatfall.core.palette import INK, SERIES
from spatfall.pipeline.report.formatting import shortened

LEGEND = {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"}
_SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "x", "star"]


def marker(index: int, size: int = 8) -> dict[str, Any]:
    """Give a series its colour, and a symbol that tells it apart when printed in grey."""
    return {"color": SERIES[index], "symbol": _SYMBOLS[index], "size": size}


def marker_indices(shown: Iterable[str], ranked: list[str]) -> dict[str, int]:
    """Assign markers to as many plans as there are colours.

    Each keeps the marker of its rank, as in the other charts, if all of them have one.
    """
    names = list(shown)[: len(SERIES)]
    if set(names) <= set(ranked[: len(SERIES)]):
        return {name: ranked.index(name) for name in names}
    return {name: index for index, name in enumerate(names)}


def escaped(name: object) -> str:
    """Escape a name for Plotly, which reads tags in any text but does not know &quot;."""
    return html.escape(str(name), quote=False)


def short_label(name: object, most: int = 60) -> str:
    """Shorten and escape a name for a legend or an axis."""
    return escaped(shortened(str(name), most))


def subsampled(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """Keep at most `most` evenly spaced rows."""
    return table[:: max(math.ceil(len(table) / most), 1)]


def as_html(figure: go.Figure, name: str, height: int) -> Markup:
    """Embed a figure, `height` pixels high, as the element `name` for page.js to draw."""
    figure.update_layout(
        template="plotly_white",
        height=height,
        margin={"l": 60, "r": 10, "t": 30, "b": 40},
        font={"family": "system-ui, sans-serif", "size": 13, "color": INK},
    )
    data = Markup(figure.to_json(engine="json").replace("<", "\\u003c"))
    return Markup(
        '<div class="chart" id="{}" style="height:{}px">'
        '<script type="application/json">{}</script></div>'
    ).format(name, height, data)
