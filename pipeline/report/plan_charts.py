"""Time series of each plan: the mean of its replicates, within a band of their spread."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from markupsafe import Markup
from plotly.colors import hex_to_rgb

from spatfall.core.palette import SERIES
from spatfall.pipeline.analysis.comparison import COVERAGE
from spatfall.pipeline.report.charts import LEGEND, as_html, marker, short_label
from spatfall.pipeline.report.standings import Standings

MOST_CHARTED = 3 * len(SERIES)
_MOST_STEPS = 400


def time_series(totals: xr.DataArray, column: str) -> pd.DataFrame:
    """Tabulate the replicates' mean and the ends of their interval, by scenario and year."""
    values = totals.transpose("replicate", "scenario", "year").values
    low, high = np.quantile(values, [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2], 0, method="weibull")
    columns = {column: values.mean(axis=0), f"{column}_low": low, f"{column}_high": high}
    axes = [totals["scenario"].values, totals["year"].values]
    index = pd.MultiIndex.from_product(axes, names=["scenario", "year"])
    return pd.DataFrame({name: each.ravel() for name, each in columns.items()}, index)


def time_series_charts(
    table: pd.DataFrame, plans: Standings, name: str, axis_titles: tuple[str, str]
) -> list[Markup]:
    """Chart a `time_series` table, in groups of as many plans as there are colours."""
    x_title, y_title = axis_titles
    names, present = plans.names[:MOST_CHARTED], set(table.index.get_level_values("scenario"))
    charts: list[Markup] = []
    for group in np.array_split(np.array(names, object), math.ceil(len(names) / len(SERIES))):
        figure = go.Figure()
        for index, plan in enumerate(group):
            if plan in present:
                _add_plan(figure, table.loc[plan], plans.label(plan), index)
        if figure.data:
            last = table.index.get_level_values("year").max()
            figure.update_layout(
                xaxis={"title": x_title, "dtick": 1 if last <= 20 else None, "zeroline": False},
                yaxis={"title": y_title, "rangemode": "tozero", "tickformat": ",~r"},
                hovermode="x unified",
                showlegend=True,
                legend=LEGEND | {"tracegroupgap": 0},
            )
            element = f"{name}-{len(charts) + 1}" if charts else name
            charts.append(as_html(figure, element, 400))
    return charts


def _add_plan(figure: go.Figure, rows: pd.DataFrame, label: str, index: int) -> None:
    if len(rows) > _MOST_STEPS:  # each January alone, or the seasons would alias
        rows = rows[rows.index % 1 == 0]
    years = rows.index.to_numpy("f4")
    mean, low, high = rows.to_numpy("f4").T
    figure.add_scatter(
        x=np.r_[years, years[::-1]],
        y=np.r_[high, low[::-1]],
        fill="toself",
        fillcolor="rgba({}, {}, {}, 0.18)".format(*hex_to_rgb(SERIES[index])),
        mode="none",
        legendgroup=str(index),
        showlegend=False,
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=years,
        y=mean,
        name=short_label(label),
        legendgroup=str(index),
        mode="lines+markers",
        marker=marker(index) | {"maxdisplayed": 12},
        line={"color": SERIES[index], "width": 1.8},
        xhoverformat=".1f",
        hovertemplate="%{y:,.3r}",
    )
