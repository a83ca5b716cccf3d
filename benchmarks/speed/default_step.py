"""The default step against 60 s, in the real Great Wicomico through a wet summer month."""

from pathlib import Path

import numpy as np
import xarray as xr

from spatfall.formats.output.netcdf import read_dataset
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.flow import reef_water
from spatfall.hydro.mesh.files import read_mesh
from spatfall.hydro.mesh.reefs import load_reefs
from validation import DATA, Figure, run_study
from validation.larval_theory import by_fate, misfit

# The river's flow peaked at the end of June 2006.
_MONTH = ["start=2006-06-20", "end=2006-07-21", "hydro.initial.temperature=24", "population="]
_MONTH += ["hydro.segments="]
_LARVAE = ["particles.releases=[2006-06-24, 2006-06-29]", "particles.replicates=25"]


def month(out: Path, *overrides: str) -> tuple[xr.DataArray, np.ndarray]:
    """Run the month, and return daily salinity by reef and each reef's larvae by fate."""
    run_study("great-wicomico", out, *_MONTH, *_LARVAE, *overrides, until="particles")
    daily = out / "hydro/daily_2006.nc"
    outlines = DATA / "great-wicomico/great_wicomico_reef_vertices.csv"
    reefs = load_reefs(ReefSettings(file=outlines, name_field="reef"), read_mesh(daily))
    larvae = read_dataset(out / "particles/connectivity.nc")
    return reef_water([daily], reefs)["salinity"], by_fate(larvae)


def figures(out: Path) -> list[Figure]:
    """Compare the reefs' salinity and connectivity between the two steps."""
    salinity, counts = month(out / "default")
    # Another seed, so that the two are independent samples, as the test below assumes.
    fine_salinity, fine_counts = month(out / "fine", "hydro.time_step_s=60", "seed=2")
    largest = np.abs(counts - fine_counts).max() / counts[0].sum()
    return [
        Figure("Range of daily salinity over the reefs", float(np.ptp(fine_salinity.values))),
        Figure(
            "Largest difference on any reef and day",
            float(abs(salinity - fine_salinity).max()),
            "",
            0.2,
        ),
        Figure(
            f"Largest difference in a share of {counts[0].sum():,.0f} larvae",
            100 * largest,
            "points",
        ),
        misfit(counts, fine_counts)._replace(name="Connectivity's χ² over its degrees of freedom"),
    ]
