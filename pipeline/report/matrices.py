"""Connectivity matrices as tables and heat maps."""

import math

import numpy as np
import pandas as pd
import xarray as xr
from markupsafe import Markup
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from plotly.subplots import make_subplots

from spatfall.pipeline.report import maps
from spatfall.pipeline.report.charts import as_html, escaped, short_label

_MOST_INTERACTIVE = 60  # reefs; more make a static picture
_MOST_NUMBERS_ACROSS = 24  # cells; more are not labelled with their values
_COLOUR_BAR_TITLE = "Share of the larvae released (%)"


def matrix_table(matrices: dict[str, xr.DataArray], heading: str) -> pd.DataFrame:
    """Stack matrices under `heading`, with a row per source and a column per destination."""
    parts = {title: each.transpose("source", ...).to_pandas() for title, each in matrices.items()}
    return pd.concat(parts, names=[heading, "source"]).rename_axis(columns=None)


def matrix_chart(matrices: dict[str, xr.DataArray], name: str) -> Markup:
    """Draw matrices, given by title, as heat maps on one colour scale."""
    reefs = next(iter(matrices.values()))["source"].values.tolist()
    if len(reefs) > _MOST_INTERACTIVE:
        image = Markup('<img id="{}" src="{}" alt="The connectivity of every pair of reefs">')
        return image.format(name, _static_heat_maps(matrices))
    columns = len(matrices) if len(matrices) <= 3 else 4
    rows, longest = math.ceil(len(matrices) / columns), min(max(map(len, reefs)), 16)
    are_labels_turned = longest * len(reefs) * columns > 80
    labels_px = 8 * longest if are_labels_turned else 0
    row_px = max(min(800 // columns, 120 + 30 * len(reefs), 560), 200) + labels_px + 60
    has_numbers = len(reefs) * columns <= _MOST_NUMBERS_ACROSS
    figure = make_subplots(
        rows,
        columns,
        shared_yaxes=True,
        subplot_titles=[
            short_label(title, 100 // columns) for title in matrices if len(matrices) > 1
        ],
        horizontal_spacing=0.02,
        vertical_spacing=(labels_px + 90) / (row_px * rows),
    )
    for index, matrix in enumerate(matrices.values()):
        shares = 100 * matrix.transpose("source", ...).values
        figure.add_heatmap(
            z=shares.astype("f4"),
            x=list(map(escaped, reefs)),
            y=list(map(escaped, reefs)),
            coloraxis="coloraxis",
            text=np.char.mod("%.1f", shares).tolist() if has_numbers else None,
            texttemplate="%{text}" if has_numbers else None,
            textfont={"size": 12 if columns == 1 else 10},
            hovertemplate="From %{y} to %{x}: %{z:.2f}%<extra></extra>",
            row=index // columns + 1,
            col=index % columns + 1,
        )
    ticks = {
        "type": "category",
        "labelalias": {escaped(each): short_label(each, 16) for each in reefs},
    }
    figure.update_xaxes(title="Settled on reef", **ticks)
    figure.update_yaxes(autorange="reversed", **ticks)
    figure.update_yaxes(title="Released from reef", col=1)
    top = 100 * max(float(each.max()) for each in matrices.values()) or 1
    bar = {"title": {"text": _COLOUR_BAR_TITLE, "side": "right"}, "thickness": 14}
    figure.update_layout(coloraxis={"colorscale": "Blues", "cmin": 0, "cmax": top, "colorbar": bar})
    return as_html(figure, name, max(row_px * rows, 340))


def _static_heat_maps(matrices: dict[str, xr.DataArray]) -> str:
    columns = min(len(matrices), 2)
    rows = math.ceil(len(matrices) / columns)
    figure = Figure(figsize=(10, rows * 6.5 / columns**0.7), layout="constrained")
    scale = PowerNorm(0.5, 0, 100 * max(float(each.max()) for each in matrices.values()) or 1)
    for at, (title, matrix) in enumerate(matrices.items(), start=1):
        axes = figure.add_subplot(rows, columns, at)
        first, last = 0.5, len(matrix) + 0.5
        shares = 100 * np.asarray(matrix.transpose("source", ...))
        shown = axes.imshow(shares, "Blues", scale, extent=(first, last, last, first))
        axes.set_title(title if len(matrices) > 1 else "", parse_math=False)
        axes.set_xlabel("Settled on reef (its place in the list)")
        axes.set_ylabel("Released from reef (its place in the list)")
    figure.colorbar(shown, ax=figure.axes, label=_COLOUR_BAR_TITLE, shrink=0.8 / rows)
    return maps.as_data_url(figure)
