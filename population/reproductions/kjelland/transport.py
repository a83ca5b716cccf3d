"""The larval transport of Kjelland et al. (2015), section 5.2, beside a study's."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.population.reproductions.findings import Comparison, above, below, number_finding

_RETENTION_PERCENT = (2.3, 5.0)  # the least and greatest of the paper's yearly medians
_NORTH_SUCCESS_PERCENT = 66  # the least of North et al. (2008), which the paper's years are below
_FEWEST_YEARS_TO_RANK = 4


def reproduce(
    connectivity: xr.Dataset, summer_salinity: pd.Series, figures: Path | None = None
) -> list[Comparison]:
    """Compare a study's `connectivity.nc` with the paper, drawing into `figures` if given.

    The salinity, by year, stands for the paper's river inflow, since any study has it.
    """
    if figures:
        from spatfall.population.reproductions.kjelland.figures import draw_transport

        draw_transport(figures, connectivity, summer_salinity, _RETENTION_PERCENT)
    retention = 100 * connectivity["local_retention"].median("source").to_series()
    success = 100 * connectivity["transport_success"].mean("source").to_series()
    least, greatest = _RETENTION_PERCENT
    lower = below(_NORTH_SUCCESS_PERCENT)
    return [
        number_finding("Median local retention, least year, %", retention.min(), least),
        number_finding("Median local retention, greatest year, %", retention.max(), greatest),
        Comparison("Transport success, least year, %", success.min(), lower.words),
        Comparison("Transport success, greatest year, %", success.max(), lower.words, lower),
        *_lower_in_wet_summers("Success", success, summer_salinity),
        *_lower_in_wet_summers("Retention", retention, summer_salinity),
    ]


def _lower_in_wet_summers(name: str, by_year: pd.Series, salinity: pd.Series) -> list[Comparison]:
    """Judge by rank where there are years enough, by the extreme years otherwise; not by one."""
    salinity = salinity[by_year.index]
    if len(by_year) >= _FEWEST_YEARS_TO_RANK:
        correlation = float(np.corrcoef(by_year.rank(), salinity.rank())[0, 1])
        name = f"{name} against summer salinity, rank correlation"
        return [Comparison(name, correlation, "above 0", above(0))]
    if len(by_year) > 1:
        ratio = by_year[salinity.idxmax()] / by_year[salinity.idxmin()]
        return [Comparison(f"{name}, saltiest over freshest summer", ratio, "above 1", above(1))]
    return []
