"""The tide at Shinnecock Inlet against ADCIRC's solution of the same case."""

from pathlib import Path

import numpy as np
import shapely

from spatfall.formats.output.netcdf import read_dataset
from validation import DATA, Figure, run_study

# Shinnecock Bay: north of a line along the barrier island and across the inlet.
_BAY = shapely.Polygon([
    (-72.62, 40.80), (-72.56, 40.8165), (-72.50, 40.837), (-72.476, 40.843), (-72.40, 40.868),
    (-72.40, 40.92), (-72.62, 40.92),
])  # fmt: skip


def adcirc_levels(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Read the seconds and the levels (time, node) in a text fort.63, with NaN where dry."""
    lines = path.read_text().splitlines()
    size = int(lines[1].split()[1]) + 1
    blocks = np.loadtxt(lines[2:], usecols=(0, 1)).reshape(-1, size, 2)
    return blocks[:, 0, 0], np.where(blocks[:, 1:, 1] < -9999, np.nan, blocks[:, 1:, 1])


def figures(out: Path) -> list[Figure]:
    """Compare the levels on the second day, at all wet nodes and in the bay."""
    ours = read_dataset(run_study("shinnecock", out, until="hydro") / "hydro/currents_2015-01.nc")
    seconds, theirs = adcirc_levels(DATA / "shinnecock/fort.63")
    day_two = seconds > 86_400
    times = ours["time"].values[0] + seconds[day_two].astype("timedelta64[s]")
    error = 100 * (ours["water_level"].sel(time=times).values - theirs[day_two])
    wet = np.isfinite(error).all(axis=0)
    in_bay = shapely.contains_xy(_BAY, ours["node_lon"].values, ours["node_lat"].values)
    return [
        Figure(
            f"RMS from ADCIRC on day 2, {nodes.sum():,} {where}",
            np.sqrt(np.mean(error[:, nodes] ** 2)),
            "cm",
            limit,
        )
        for where, nodes, limit in (("wet nodes", wet, 4), ("of them in the bay", wet & in_bay, 6))
    ]
