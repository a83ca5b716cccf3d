"""The sampled larvae as frames for animation.js, over a map."""

import base64
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from spatfall.core.arrays import Floats
from spatfall.core.times import DAY_S
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.report import maps
from spatfall.pipeline.report.larva_maps import view_of_most

_MOST_LARVAE, _MOST_FRAMES, _MOST_POINTS = 300, 500, 200_000
_MOST_LISTED = 25
_YOUNG, _COMPETENT, _SETTLED, _GONE = range(4)
_OPENING = 0.7  # of the first behaviour's life: the still that a printed page shows
_GRID = 2**14  # positions take 14 bits each, and leave two of the x's for the state


def sample(tracks: xr.Dataset) -> xr.Dataset:
    """As much of the first release as the page can show, read from a file of any size."""
    count = min(int((tracks["release"] == tracks["release"][0]).sum()), _MOST_LARVAE)
    first = tracks[["x", "y", "time", "competent", "outcome"]].isel(trajectory=slice(count))
    last = first.sizes["obs"] - 1
    return first.isel(
        obs=np.unique(np.linspace(0, last, 4 * _MOST_FRAMES).round().astype(int))
    ).load()


def animation(reefs: Reefs, samples: dict[str, xr.Dataset]) -> dict[str, Any]:
    places = np.concatenate(
        [np.c_[each["x"].values.ravel(), each["y"].values.ravel()] for each in samples.values()]
    )
    places = places[~np.isnan(places[:, 0])]
    view = view_of_most(reefs, places, np.ones(len(places)))
    ages = {label: _ages_days(each) for label, each in samples.items()}
    count = sum(each.sizes["trajectory"] for each in samples.values())
    sightings = max(each.sizes["obs"] for each in samples.values())
    frames = max(min(sightings, _MOST_FRAMES, _MOST_POINTS // count), 2)
    days = np.linspace(0, max(np.nanmax(each) for each in ages.values()), frames)
    release = next(iter(samples.values()))["time"].values[0, 0]
    return {
        "background": _background(reefs, view),
        "days": float(days[-1]),
        "frames": frames,
        "shape": round(float(np.divide(*np.ptp(view, axis=0))), 4),
        "opening": _OPENING * np.nanmax(next(iter(ages.values()))) / days[-1],
        "release": str(np.datetime_as_string(release, "m")).replace("T", " "),
        "larvae": count // len(samples),
        "panels": {
            label: _frames(each, ages[label], days, view) for label, each in samples.items()
        },
    }


def track_table(reefs: Reefs, samples: dict[str, xr.Dataset]) -> pd.DataFrame:
    """Some of the sightings of each larva that is shown."""
    parts = []
    for label, tracks in samples.items():
        some = tracks.isel(obs=slice(None, None, -(-tracks.sizes["obs"] // _MOST_LISTED)))
        larvae, sightings = np.nonzero(~np.isnan(some["x"].values))
        points = np.c_[some["x"].values[larvae, sightings], some["y"].values[larvae, sightings]]
        ages = _ages_days(some)[larvae, sightings]
        table = pd.DataFrame({"behaviour": label, "larva": larvae + 1, "age_days": ages})
        parts.append(maps.with_positions(table, reefs.mesh.projection, points))
    return pd.concat(parts)


def _ages_days(tracks: xr.Dataset) -> Floats:
    times = tracks["time"].values
    return (times - times[0, 0]) / np.timedelta64(DAY_S, "s")


def _frames(tracks: xr.Dataset, ages: Floats, days: Floats, view: maps.View) -> str:
    """(frame, larva, xy) as 16-bit numbers."""
    seen = np.stack([tracks[name].values for name in ("x", "y", "competent")], axis=1)
    frames = np.zeros((len(days), len(ages), 2), "<u2")
    for larva, (age, outcome) in enumerate(zip(ages, tracks["outcome"].values, strict=True)):
        known = ~np.isnan(age)
        x, y, competent = (np.interp(days, age[known], each[known]) for each in seen[larva])
        cells = (np.c_[x, y] / 1000 - view[0]) / np.ptp(view, axis=0) * _GRID
        state = np.where(competent > 0.5, _COMPETENT, _YOUNG)
        state[days >= age[known][-1]] = _SETTLED if outcome <= 1 else _GONE
        state[((cells < 0) | (cells >= _GRID)).any(axis=1)] = _GONE
        frames[:, larva] = cells.clip(0, _GRID - 1).astype(int) + np.c_[state * _GRID, 0 * state]
    return base64.b64encode(frames.tobytes()).decode()


def _background(reefs: Reefs, view: maps.View) -> str:
    """A picture of exactly the view, with a scale bar."""
    width, height = np.ptp(view, axis=0)
    figure = Figure(figsize=(8, 8 * height / width))
    axes = figure.add_axes((0, 0, 1, 1))
    maps.draw_water(axes, reefs.mesh, view)
    maps.draw_reefs(axes, reefs, facecolor="#cfc6b4", edgecolor="#8a7f68")
    length = float(f"{width / 6:.1g}")
    x, y = view[0] + 0.03 * width
    axes.plot([x, x + length], [y, y], color="black", linewidth=2)
    axes.annotate(f"{length:g} km", (x, y), (0, 5), textcoords="offset points", size=13)
    return maps.as_url(figure, 130)
