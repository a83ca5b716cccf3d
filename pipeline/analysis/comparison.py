"""Paired comparison of plans. In a table of runs, each row is a run and each column a plan."""

from itertools import combinations

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats

COVERAGE = 0.9
_STATISTICS = ["mean", "median", "low", "high"]


def standings(runs: pd.DataFrame) -> pd.DataFrame:
    """Tabulate each plan's mean, median, interval and share of wins, by falling median.

    Plans that tie for best in a run share that win.
    """
    is_best = runs.eq(runs.max(axis=1), axis=0)
    table = pd.DataFrame(
        [_statistics(runs[name].to_numpy()) for name in runs], runs.columns, _STATISTICS
    )
    table["best_share"] = is_best.div(is_best.sum(axis=1), axis=0).mean()
    table = table.sort_values(["median", "mean"], ascending=False, kind="stable")
    return table.rename_axis("scenario")


def differences(runs: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the paired differences of each plan from each that ranks below it."""
    rows = []
    for name, other in combinations(standings(runs).index, 2):
        gaps = (runs[name] - runs[other]).to_numpy()
        mean, median, low, high = _statistics(gaps)
        rows.append([name, other, mean, median, low, high, (gaps > 0).mean(), low > 0 or high < 0])
    columns = ["scenario", "other", *_STATISTICS, "ahead_share", "survives"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:2])


def _statistics(values: Floats) -> list[float]:
    # By Weibull's positions, one more run falls inside with just the chance that is claimed.
    ends = np.quantile(values, [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2], method="weibull")
    return [float(values.mean()), float(np.median(values)), *ends.tolist()]
