"""Time series of the water at the stations, with any measurements beside them."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from spatfall.core.palette import BLUE, DARK_GREY, GREEN, LIGHT_GREY
from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.pipeline.report.charts import as_html, escaped, short_label, subsampled
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import with_unit
from spatfall.pipeline.report.results import StudyResults

_MOST_STATIONS = 60
_MOST_MODELLED = 250_000
_MOST_MEASURED = 20_000


def stations_section(results: StudyResults, downloads: Downloads) -> dict[str, Any]:
    """Prepare the chart of the stations, those with measurements first."""
    recorded, pairs = results.stations, results.tables.get("observations/pairs")
    assert recorded
    names = [name for name in ("water_level", *CONSTITUENTS) if name in recorded]
    stations = recorded["station"].values.tolist()
    if pairs is not None:
        downloads.add_table("measurements", pairs)
        pairs = pairs.assign(time=pd.to_datetime(pairs["time"]))
        names = [name for name in names if name in set(pairs["variable"])]
        measured = set(pairs["station"])
        stations.sort(key=lambda station: station not in measured)
    shown, hours = _averaged(recorded[names].sel(station=stations[:_MOST_STATIONS]))
    downloads.add_table("stations", shown.reset_coords(drop=True).to_dataframe(["station", "time"]))
    return {
        "chart": _stations_chart(shown, pairs),
        "hours": hours,
        "shown": shown.sizes["station"],
        "count": len(stations),
    }


def _stations_chart(recorded: xr.Dataset, pairs: pd.DataFrame | None) -> Markup:
    """Chart each variable in a row, with a menu of stations and a scatter plot of any pairs."""
    names, stations = list(map(str, recorded)), recorded["station"].values.tolist()
    times = recorded["time"].values.astype("datetime64[ms]")
    step_ms = (times[1] - times[0]).astype(float) if len(times) > 1 else 0.0
    most_dots = _MOST_MEASURED // len(names)
    widths = [1] if pairs is None else [0.74, 0.26]
    figure = make_subplots(
        len(names), len(widths), column_widths=widths, vertical_spacing=0.28 / len(names)
    )
    owners: list[str | None] = []  # each trace's station; None if it is always shown
    for row, name in enumerate(names, start=1):
        measured = None if pairs is None else pairs[pairs["variable"] == name]
        for station in stations:
            shown = {"visible": station == stations[0], "showlegend": row == 1, "row": row}
            figure.add_scatter(
                x0=str(times[0]),
                dx=step_ms,
                y=recorded[name].sel(station=station).values.astype("f4"),
                name="Model",
                mode="lines",
                line={"color": BLUE, "width": 1.2},
                col=1,
                **shown,
            )
            owners.append(station)
            if measured is not None:
                own = subsampled(
                    measured[measured["station"] == station], most_dots // len(stations)
                )
                dots = {"mode": "markers", "marker": {"color": GREEN, "size": 5}, **shown}
                when = own["time"].to_numpy("datetime64[ms]").astype(float)
                figure.add_scatter(x=when, y=own["observed"], name="Measured", col=1, **dots)
                dots["showlegend"] = False
                figure.add_scatter(x=own["observed"], y=own["modelled"], col=2, zorder=1, **dots)
                owners += [station, station]
        if measured is not None:
            _add_all_pairs(
                figure, subsampled(measured, most_dots // 4), row, VARIABLES[name].symbol
            )
            owners += [None] * (len(figure.data) - len(owners))
        figure.update_yaxes(title=with_unit(name), row=row, col=1)
    figure.update_xaxes(type="date", matches="x", col=1)
    figure.update_xaxes(title="Date (UTC)", row=len(names), col=1)
    buttons = [
        {
            "label": short_label(station),
            "args": ["visible", [each in (station, None) for each in owners]],
        }
        for station in stations
    ]
    menu = {"buttons": buttons, "x": 0, "y": 1.02, "xanchor": "left", "yanchor": "bottom"}
    legend = {"orientation": "h", "x": 0.5, "y": 1.02, "xanchor": "center", "yanchor": "bottom"}
    figure.update_layout(updatemenus=[menu], legend=legend)
    return as_html(figure, "stations", 110 + 220 * len(names))


def _averaged(recorded: xr.Dataset) -> tuple[xr.Dataset, int]:
    """Average over whole hours or days if there are too many records; give those hours, or 0."""
    series = recorded.sizes["station"] * len(recorded.data_vars)
    if series * recorded.sizes["time"] <= _MOST_MODELLED:
        return recorded, 0
    span_h = np.ptp(recorded["time"].values) / np.timedelta64(1, "h")
    hours = math.ceil(span_h * series / _MOST_MODELLED)
    hours = hours if hours <= 2 else 24 * math.ceil(hours / 24)  # any between would alias the tide
    means = {
        name: pd.DataFrame(each.transpose("time", "station").to_pandas())
        .resample(f"{hours}h")
        .mean()
        for name, each in recorded.items()
    }
    averaged = xr.Dataset(means)
    midpoints = averaged["time"] + np.timedelta64(30 * hours, "m")
    return averaged.assign_coords(time=midpoints), hours


def _add_all_pairs(figure: Figure, pairs: pd.DataFrame, row: int, unit: str) -> None:
    """Plot every station's pairs in grey, over the one-to-one line."""
    both = pairs[["observed", "modelled"]]
    ends = [both.min(axis=None), both.max(axis=None)]
    panel = {"showlegend": False, "row": row, "col": 2}
    figure.add_scatter(x=ends, y=ends, mode="lines", line={"color": DARK_GREY, "width": 1}, **panel)
    figure.add_scatter(
        x=pairs["observed"],
        y=pairs["modelled"],
        text=pairs["station"].map(escaped),
        mode="markers",
        marker={"color": LIGHT_GREY, "size": 3},
        hovertemplate="%{text}: %{x:.2f} measured, %{y:.2f} modelled<extra></extra>",
        **panel,
    )
    figure.update_xaxes(title={"text": f"Measured ({unit})", "standoff": 2}, row=row, col=2)
    figure.update_yaxes(title={"text": f"Model ({unit})", "standoff": 2}, row=row, col=2)
