"""The two plain forecasts that a fit must beat: no change, and each unit's average rates.

Both see the fitted surveys only. A fitted survey is itself forecast from the one before it.
"""

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.population.fitting.skill_stages import stage_forecasts

MORTALITY = "natural_mortality"
_SERIES = ["reef", "quantity"]
_HALF_AN_OYSTER = 0.5


def log_offsets(surveys: pd.DataFrame) -> pd.Series:
    """Return what is added to each row's numbers before their logarithm is taken.

    It is half an oyster in the samples. Estimates have no samples, so where a series of them holds
    a zero it is half the least that was found on that unit, or else on any.
    """
    found = surveys["observed"].where(surveys["observed"] > 0)
    series = [surveys[name] for name in _SERIES]
    least_found = found.groupby(series).transform("min")
    least_found = least_found.fillna(found.groupby(surveys["quantity"]).transform("min"))
    has_zero = (surveys["observed"] <= 0).groupby(series).transform("any")
    of_estimates = (least_found / 2).where(has_zero).fillna(_HALF_AN_OYSTER)
    return surveys["least"].where(surveys["least"] > 0, of_estimates)


def no_change(surveys: pd.DataFrame) -> pd.Series:
    """Forecast each row by its unit's last fitted survey before it; NaN if there is none."""
    rows = surveys[_SERIES].assign(date=pd.to_datetime(surveys["date"]))
    fitted = rows.assign(found=surveys["observed"])[~surveys["held_out"]].dropna()
    known = fitted.groupby(["date", *_SERIES], as_index=False)["found"].mean()
    rows = rows.sort_values("date", kind="stable")
    last = pd.merge_asof(rows, known, on="date", by=_SERIES, allow_exact_matches=False)
    return last["found"].set_axis(rows.index).reindex(surveys.index)


def average_rates(surveys: pd.DataFrame, past: xr.Dataset | None) -> pd.Series:
    """Forecast small and market oysters by the three-stage model, and the rest by the unit's mean.

    The mean also stands in where the surveys cannot give that model its rates.
    """
    fitted = surveys[~surveys["held_out"]].dropna(subset="observed")
    fitted = fitted.assign(least=log_offsets(fitted))
    means = _unit_means(fitted)
    staged = stage_forecasts(fitted, means, past, surveys["year"].max()) if len(fitted) else {}
    keys = zip(surveys["reef"], surveys["quantity"], surveys["year"], strict=True)
    forecasts = [staged.get(key, means.get(key[:2], np.nan)) for key in keys]
    return pd.Series(forecasts, surveys.index, float)


def _unit_means(fitted: pd.DataFrame) -> dict[tuple[str, str], float]:
    """Return each unit's mean of each quantity: geometric for numbers, which are scored as logs."""
    logs = np.log(fitted["observed"] + fitted["least"])
    table = fitted.assign(log=logs, log_least=np.log(fitted["least"]))
    yearly = table.groupby([*_SERIES, "year"])[["observed", "log", "log_least"]].mean()
    mean = yearly.groupby(_SERIES).mean()
    geometric = (np.exp(mean["log"]) - np.exp(mean["log_least"])).clip(lower=0)
    is_share = mean.index.get_level_values("quantity") == MORTALITY
    return dict(mean["observed"].where(is_share, geometric).items())
