"""Packs a sample of larval tracks as frames for templates/animation.js to play over a map."""

import base64
import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from spatfall.core.arrays import Floats
from spatfall.core.times import DAY_S
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.report import maps
from spatfall.pipeline.report.larva_maps import extent_of_most

_MOST_LARVAE = 300
_MOST_FRAMES = 500
_MOST_POSITIONS = 200_000  # over all frames and behaviours
_MOST_LISTED = 25  # positions of each larva in tracks.csv
_PRECOMPETENT, _COMPETENT, _SETTLED, _GONE = range(4)
_OPENING = 0.7  # of the first behaviour's life: the still that a printed page shows
_GRID = 2**14  # positions take 14 bits each, and leave two of the x's for the state


def sample_tracks(tracks: xr.Dataset) -> xr.Dataset:
    """Load as much of the first release as the page can show, from a file of any size."""
    count = min(int((tracks["release"] == tracks["release"][0]).sum()), _MOST_LARVAE)
    first = tracks[["x", "y", "time", "competent", "outcome"]].isel(trajectory=slice(count))
    records = np.linspace(0, first.sizes["obs"] - 1, 4 * _MOST_FRAMES).round().astype(int)
    return first.isel(obs=np.unique(records)).load()


def animation(reefs: Reefs, samples: dict[str, xr.Dataset]) -> dict[str, Any]:
    """Prepare the background, and each behaviour's frames on one clock."""
    points = np.concatenate(
        [np.c_[each["x"].values.ravel(), each["y"].values.ravel()] for each in samples.values()]
    )
    points = points[~np.isnan(points[:, 0])]
    extent = extent_of_most(reefs, points, np.ones(len(points)))
    ages = {label: _ages_days(each) for label, each in samples.items()}
    count = sum(each.sizes["trajectory"] for each in samples.values())
    records = max(each.sizes["obs"] for each in samples.values())
    frames = max(min(records, _MOST_FRAMES, _MOST_POSITIONS // count), 2)
    days = np.linspace(0, max(np.nanmax(each) for each in ages.values()), frames)
    release = next(iter(samples.values()))["time"].values[0, 0]
    return {
        "background": _background(reefs, extent),
        "days": float(days[-1]),
        "frames": frames,
        "aspect_ratio": round(maps.aspect_ratio(extent), 4),
        "opening": _OPENING * np.nanmax(next(iter(ages.values()))) / days[-1],
        "release": str(np.datetime_as_string(release, "m")).replace("T", " "),
        "larvae": count // len(samples),
        "panels": {
            label: _encode_frames(each, ages[label], days, extent)
            for label, each in samples.items()
        },
    }


def track_table(reefs: Reefs, samples: dict[str, xr.Dataset]) -> pd.DataFrame:
    """Tabulate a few positions along the track of each larva that is shown."""
    parts = []
    for label, tracks in samples.items():
        stride = math.ceil(tracks.sizes["obs"] / _MOST_LISTED)
        some = tracks.isel(obs=slice(None, None, stride))
        larvae, records = np.nonzero(~np.isnan(some["x"].values))
        points = np.c_[some["x"].values[larvae, records], some["y"].values[larvae, records]]
        ages = _ages_days(some)[larvae, records]
        table = pd.DataFrame({"behaviour": label, "larva": larvae + 1, "age_days": ages})
        parts.append(maps.with_positions(table, reefs.mesh.projection, points))
    return pd.concat(parts)


def _ages_days(tracks: xr.Dataset) -> Floats:
    times = tracks["time"].values
    return (times - times[0, 0]) / np.timedelta64(DAY_S, "s")


def _encode_frames(tracks: xr.Dataset, ages: Floats, days: Floats, extent: maps.Extent) -> str:
    """Encode positions and states, (frame, larva, xy), as 16-bit numbers in base 64."""
    recorded = np.stack([tracks[name].values for name in ("x", "y", "competent")], axis=1)
    frames = np.zeros((len(days), len(ages), 2), "<u2")
    for larva, (age, outcome) in enumerate(zip(ages, tracks["outcome"].values, strict=True)):
        known = ~np.isnan(age)
        x, y, competent = (np.interp(days, age[known], each[known]) for each in recorded[larva])
        cells = (np.c_[x, y] / 1000 - extent[0]) / np.ptp(extent, axis=0) * _GRID
        state = np.where(competent > 0.5, _COMPETENT, _PRECOMPETENT)
        has_settled = outcome <= 1  # on a reef, or on other hard bottom
        state[days >= age[known][-1]] = _SETTLED if has_settled else _GONE
        state[((cells < 0) | (cells >= _GRID)).any(axis=1)] = _GONE
        frames[:, larva] = cells.clip(0, _GRID - 1).astype(int)
        frames[:, larva, 0] += (state * _GRID).astype(frames.dtype)
    return base64.b64encode(frames.tobytes()).decode()


def _background(reefs: Reefs, extent: maps.Extent) -> str:
    """Draw exactly the extent, with a scale bar, as a data URL."""
    width, height = np.ptp(extent, axis=0)
    figure = Figure(figsize=(8, 8 * height / width))
    axes = figure.add_axes((0, 0, 1, 1))
    maps.draw_water(axes, reefs.mesh, extent)
    maps.draw_reefs(axes, reefs, **maps.FAINT_REEF_STYLE)
    length = float(f"{width / 6:.1g}")
    x, y = extent[0] + 0.03 * width
    axes.plot([x, x + length], [y, y], color="black", linewidth=2)
    axes.annotate(f"{length:g} km", (x, y), (0, 5), textcoords="offset points", size=13)
    return maps.as_data_url(figure, 130)
