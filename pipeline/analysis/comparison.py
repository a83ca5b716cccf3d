"""Plans compared over runs that they share. In a table of runs, each plan is a column."""

from itertools import combinations

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats

COVERAGE = 0.9
_SPREAD = ["mean", "median", "low", "high"]


def standings(runs: pd.DataFrame) -> pd.DataFrame:
    """A row a plan, by falling median. Plans that tie for best in a run share it."""
    is_best = runs.eq(runs.max(axis=1), axis=0)
    table = pd.DataFrame([_spread(runs[name].to_numpy()) for name in runs], runs.columns, _SPREAD)
    table["best_share"] = is_best.div(is_best.sum(axis=1), axis=0).mean()
    table = table.sort_values(["median", "mean"], ascending=False, kind="stable")
    return table.rename_axis("scenario")


def differences(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each plan and each that stands below it: the first less the other, run by run."""
    rows = []
    for name, other in combinations(standings(runs).index, 2):
        gaps = (runs[name] - runs[other]).to_numpy()
        mean, median, low, high = _spread(gaps)
        rows.append([name, other, mean, median, low, high, (gaps > 0).mean(), low > 0 or high < 0])
    columns = ["scenario", "other", *_SPREAD, "ahead_share", "survives"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:2])


def _spread(values: Floats) -> list[float]:
    # By Weibull's positions, one more run falls inside with just the chance that is claimed.
    ends = np.quantile(values, [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2], method="weibull")
    return [float(values.mean()), float(np.median(values)), *ends.tolist()]
