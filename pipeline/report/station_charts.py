"""The water at the stations, and the measurements beside it."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.pipeline.report.charts import PALETTE, as_html, plain, short
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.results import Results
from spatfall.pipeline.report.words import with_unit

_MOST_STATIONS, _MOST_POINTS, _MOST_DOTS = 60, 250_000, 20_000


def stations_section(results: Results, downloads: Downloads) -> dict[str, Any]:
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
    shown, hours = _thinned(recorded[names].sel(station=stations[:_MOST_STATIONS]))
    downloads.add_table("stations", shown.reset_coords(drop=True).to_dataframe(["station", "time"]))
    return {
        "chart": _chart(shown, pairs),
        "hours": hours,
        "shown": shown.sizes["station"],
        "count": len(stations),
    }


def _chart(recorded: xr.Dataset, pairs: pd.DataFrame | None) -> Markup:
    """A row for each variable, and a menu of stations. Measurements add a scatter plot."""
    names, stations = list(map(str, recorded)), recorded["station"].values.tolist()
    times = recorded["time"].values.astype("datetime64[ms]")
    start, second = times[0], times[:2][-1]
    most_dots = _MOST_DOTS // len(names)
    widths = [1] if pairs is None else [0.74, 0.26]
    figure = make_subplots(
        len(names), len(widths), column_widths=widths, vertical_spacing=0.28 / len(names)
    )
    owners: list[str | None] = []
    for row, name in enumerate(names, start=1):
        about = VARIABLES[name]
        measured = None if pairs is None else pairs[pairs["variable"] == name]
        for station in stations:
            shown = {"visible": station == stations[0], "showlegend": row == 1, "row": row}
            figure.add_scatter(
                x0=str(start),
                dx=(second - start).astype(float),
                y=recorded[name].sel(station=station).values.astype("f4"),
                name="Model",
                mode="lines",
                line={"color": PALETTE[0], "width": 1.2},
                col=1,
                **shown,
            )
            owners.append(station)
            if measured is not None:
                own = _some(measured[measured["station"] == station], most_dots // len(stations))
                dots = {"mode": "markers", "marker": {"color": PALETTE[2], "size": 5}, **shown}
                when = own["time"].to_numpy("datetime64[ms]").astype(float)
                figure.add_scatter(x=when, y=own["observed"], name="Measured", col=1, **dots)
                dots["showlegend"] = False
                figure.add_scatter(x=own["observed"], y=own["modelled"], col=2, zorder=1, **dots)
                owners += [station, station]
        if measured is not None:
            owners += [None] * _add_all_pairs(
                figure, _some(measured, most_dots // 4), row, about.symbol
            )
        figure.update_yaxes(title=with_unit(name), row=row, col=1)
    figure.update_xaxes(type="date", matches="x", col=1)
    figure.update_xaxes(title="Date (UTC)", row=len(names), col=1)
    buttons = [
        {"label": short(station), "args": ["visible", [o in (station, None) for o in owners]]}
        for station in stations
    ]
    menu = {"buttons": buttons, "x": 0, "y": 1.02, "xanchor": "left", "yanchor": "bottom"}
    legend = {"orientation": "h", "x": 0.5, "y": 1.02, "xanchor": "center", "yanchor": "bottom"}
    figure.update_layout(updatemenus=[menu], legend=legend)
    return as_html(figure, "stations", 110 + 220 * len(names))


def _thinned(recorded: xr.Dataset) -> tuple[xr.Dataset, int]:
    """Means over whole hours or days, if the page could not hold every record; and those hours."""
    series = recorded.sizes["station"] * len(recorded.data_vars)
    if series * recorded.sizes["time"] <= _MOST_POINTS:
        return recorded, 0
    span_h = np.ptp(recorded["time"].values) / np.timedelta64(1, "h")
    hours = math.ceil(span_h * series / _MOST_POINTS)
    hours = hours if hours <= 2 else 24 * math.ceil(hours / 24)  # any between would alias the tide
    means = {
        name: pd.DataFrame(each.transpose("time", "station").to_pandas())
        .resample(f"{hours}h")
        .mean()
        for name, each in recorded.items()
    }
    thinned = xr.Dataset(means)
    return thinned.assign_coords(time=thinned["time"] + np.timedelta64(30 * hours, "m")), hours


def _some(pairs: pd.DataFrame, most: int) -> pd.DataFrame:
    return pairs[:: -(-len(pairs) // most) or 1]


def _add_all_pairs(figure: Figure, pairs: pd.DataFrame, row: int, unit: str) -> int:
    """Every station in grey, over the line of agreement. Returns the number of traces."""
    both = pairs[["observed", "modelled"]]
    ends = [both.min(axis=None), both.max(axis=None)]
    place = {"showlegend": False, "row": row, "col": 2}
    figure.add_scatter(x=ends, y=ends, mode="lines", line={"color": "#555", "width": 1}, **place)
    figure.add_scatter(
        x=pairs["observed"],
        y=pairs["modelled"],
        text=pairs["station"].map(plain),
        mode="markers",
        marker={"color": "#9aa5b1", "size": 3},
        hovertemplate="%{text}: %{x:.2f} measured, %{y:.2f} modelled<extra></extra>",
        **place,
    )
    figure.update_xaxes(title={"text": f"Measured ({unit})", "standoff": 2}, row=row, col=2)
    figure.update_yaxes(title={"text": f"Model ({unit})", "standoff": 2}, row=row, col=2)
    return 2
