"""The water at the reefs, whether it was modelled or given."""

import math
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup
from plotly.colors import sample_colorscale
from plotly.subplots import make_subplots

from spatfall.core.palette import DARK_GREY
from spatfall.core.times import DAY_S
from spatfall.core.variables import VARIABLES
from spatfall.pipeline.report.charts import as_html, short_label
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import joined, with_unit
from spatfall.pipeline.report.results import StudyResults

_MOST_LINES = 12  # reefs; more are shown as their lowest, mean and highest
_MOST_POINTS = 100_000


def water_section(results: StudyResults, downloads: Downloads) -> dict[str, Any]:
    """Prepare the chart of the water at the reefs, averaged over as few days as will fit."""
    assert results.water
    water, oysters = results.water.reset_coords(drop=True), results.study.population
    given = [str(name) for name in water if oysters and name in oysters.water.variables]
    is_summary = water.sizes.get("reef", 1) > _MOST_LINES
    if is_summary:
        summaries = [water.min("reef"), water.mean("reef"), water.max("reef")]
        water = xr.concat(summaries, "reef").assign_coords(reef=["lowest", "mean", "highest"])
    days = math.ceil(sum(each.size for each in water.values()) / _MOST_POINTS)
    water = _block_means(water, days)
    downloads.add_table("water", water.to_dataframe().rename(columns=_column_name))
    return {
        "chart": _water_chart(
            water, days, is_dated=bool(results.mesh) or water.sizes["time"] > 366
        ),
        "given": joined(VARIABLES[name].long_name for name in given),
        "modelled": joined(VARIABLES[str(name)].long_name for name in water if name not in given),
        "days": days,
        "is_summary": is_summary,
    }


def _block_means(water: xr.Dataset, days: int) -> xr.Dataset:
    """Average over blocks of `days`, with NaN in any gap of the records."""
    dates = water["time"].values
    every = np.arange(dates[0], dates[-1] + np.timedelta64(1, "h"), np.timedelta64(1, "D"))
    water = water.reindex(time=every)
    if days == 1:
        return water
    return water.coarsen(time=days, boundary="pad", coord_func="min").reduce(_mean_of_known)


def _mean_of_known(values: np.ndarray, axis: Any) -> np.ndarray:
    counts = np.isfinite(values).sum(axis)
    return np.nansum(values, axis) / np.where(counts, counts, np.nan)


def _column_name(name: str) -> str:
    unit = {"°C": "_c", "mg/L": "_mg_l", "µg/L": "_ug_l"}.get(VARIABLES[name].symbol, "")
    return name + unit


def _water_chart(water: xr.Dataset, days: int, is_dated: bool) -> Markup:
    rows, named = len(water.data_vars), set()
    figure = make_subplots(rows, 1, shared_xaxes=True, vertical_spacing=0.12 / rows)
    for row, (name, values) in enumerate(water.data_vars.items(), start=1):
        for label, series, colour in _lines(values):
            figure.add_scatter(
                x0=str(water["time"].values[0].astype("datetime64[D]")),
                dx=days * DAY_S * 1000,
                y=series.astype("f4"),
                name=label,
                legendgroup=label,
                showlegend=label not in named,
                mode="lines" if len(series) > 30 else "lines+markers",
                line={"color": colour, "width": 1.2},
                hovertemplate="%{y:.1f}",
                row=row,
                col=1,
            )
            named.add(label)
        figure.update_yaxes(title=with_unit(str(name)).replace(" (", "<br>("), row=row, col=1)
    # Twelve monthly values belong to no particular year.
    figure.update_xaxes(type="date", tickformat=None if is_dated else "%b", hoverformat="%e %b")
    figure.update_xaxes(title="Date (UTC)" if is_dated else "Month", row=rows, col=1)
    figure.update_layout(hovermode="x unified", legend={"title": "Reef", "tracegroupgap": 0})
    return as_html(figure, "water", max(90 + 130 * rows, 340))


def _lines(values: xr.DataArray) -> list[tuple[str, np.ndarray, str]]:
    """Give each reef's label, series and colour, or just one if the reefs are alike."""
    series = values.transpose(..., "time").values.reshape(-1, values.sizes["time"])
    if np.allclose(series, series[0], atol=1e-6, equal_nan=True):
        return [("All alike", series[0], DARK_GREY)]
    colours = sample_colorscale("Viridis", np.linspace(0, 0.9, len(series)))
    return list(zip(map(short_label, values["reef"].values), series, colours, strict=True))
