"""Goodness of fit, by the measures of Kjelland et al. (2015), Table 3."""

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats

ALL_STATIONS = "all"


def skill(observed: Floats, modelled: Floats) -> dict[str, float]:
    """Return the count, Nash-Sutcliffe efficiency, RMSE, RSR, bias, PBIAS and agreement.

    PBIAS is in percent, and positive when the model is too high. `agreement` is Willmott's index. A
    measure that the data cannot give, as when all observations are alike, is NaN.
    """
    errors, mean = modelled - observed, observed.mean()
    squared_error, total_variation = float(errors @ errors), float(((observed - mean) ** 2).sum())
    potential_error = float(((np.abs(modelled - mean) + np.abs(observed - mean)) ** 2).sum())
    unexplained = squared_error / total_variation if np.ptp(observed) else np.nan
    return {
        "count": len(errors),
        "nse": 1 - unexplained,
        "rmse": np.sqrt(squared_error / len(errors)),
        "rsr": np.sqrt(unexplained),
        "bias": errors.mean(),
        "pbias": 100 * errors.mean() / mean if mean > 0 else np.nan,
        "agreement": 1 - squared_error / potential_error if potential_error else np.nan,
    }


def score_table(pairs: pd.DataFrame) -> pd.DataFrame:
    """Return the skill by period, variable and station, with all stations together first."""
    rows = []
    for (period, variable), all_pairs in pairs.dropna().groupby(["period", "variable"], sort=False):
        for station, station_pairs in [(ALL_STATIONS, all_pairs), *all_pairs.groupby("station")]:
            scores = skill(station_pairs["observed"].values, station_pairs["modelled"].values)
            if variable == "water_level":  # its zero is arbitrary
                scores["pbias"] = np.nan
            rows.append({"period": period, "variable": variable, "station": station, **scores})
    return pd.DataFrame(rows)
