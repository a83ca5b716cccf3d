"""Goodness of fit, by the measures of Kjelland et al. (2015), Table 3."""

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats

ALL_STATIONS = "all"


def skill(observed: Floats, modelled: Floats) -> dict[str, float]:
    """NaN for a measure that the data cannot give, as when all observations are alike.

    PBIAS is in percent, and positive when the model is too high. `agreement` is Willmott's index.
    """
    errors, mean = modelled - observed, observed.mean()
    squared, spread = float(errors @ errors), float(((observed - mean) ** 2).sum())
    potential = float(((np.abs(modelled - mean) + np.abs(observed - mean)) ** 2).sum())
    unexplained = squared / spread if np.ptp(observed) else np.nan
    return {
        "count": len(errors),
        "nse": 1 - unexplained,
        "rmse": np.sqrt(squared / len(errors)),
        "rsr": np.sqrt(unexplained),
        "bias": errors.mean(),
        "pbias": 100 * errors.mean() / mean if mean > 0 else np.nan,
        "agreement": 1 - squared / potential if potential else np.nan,
    }


def score_table(pairs: pd.DataFrame) -> pd.DataFrame:
    """By period, variable and station, with all stations together first."""
    rows = []
    for (period, variable), both in pairs.dropna().groupby(["period", "variable"], sort=False):
        for station, own in [(ALL_STATIONS, both), *both.groupby("station")]:
            scores = skill(own["observed"].values, own["modelled"].values)
            if variable == "water_level":  # its zero is arbitrary
                scores["pbias"] = np.nan
            rows.append({"period": period, "variable": variable, "station": station, **scores})
    return pd.DataFrame(rows)
