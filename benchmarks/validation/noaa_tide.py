"""Our harmonic tide against NOAA's own predictions from the same 37 constants."""

from pathlib import Path

import numpy as np
import pandas as pd

from spatfall.hydro.forcing.boundary_segment import BoundarySegment
from spatfall.hydro.forcing.tide import load_tide
from spatfall.hydro.settings.forcing import Tide
from validation import DATA, Figure
from validation.basins import rectangle


def figures(out: Path) -> list[Figure]:
    """Compare a year of hourly levels at Sewells Point."""
    noaa = pd.read_csv(DATA / "chesapeake/norfolk-hourly-surge-2015.csv")
    times = pd.to_datetime(noaa["Date"] + " " + noaa["Time (GMT)"]).values
    anywhere = BoundarySegment(rectangle(1, 1, (1, 1), 1, "w"), slice(0, 1), 36.95)
    levels = load_tide(Tide(file=DATA / "chesapeake/gauges/8638610.json"), anywhere)
    days = np.array_split(times.astype("datetime64[s]").astype(float), 365)
    ours = np.concatenate([levels(day)[:, 0] for day in days])
    # NOAA's are above mean lower low water, so only the variation is compared.
    error = 100 * np.std(ours - noaa["Predicted (m)"])
    return [Figure("RMS from NOAA's hourly predictions for Sewells Point, 2015", error, "cm", 0.5)]
