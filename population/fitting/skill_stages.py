"""The three-stage yearly model behind the forecast by average rates.

    small'  = spat survival × spat + survival × (1 − growth) × small
    market' = survival × (growth × small + market − harvest)

A year's harvest is taken after its last survey. Survival is one less the unit's mean mortality,
where that was surveyed. The other rates are those that best forecast each fitted year from the one
before, in logs, drawn toward the rates of all the units together.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import least_squares
from scipy.special import expit

from spatfall.core.arrays import Floats
from spatfall.population.projection.replicate_run import MOST_LANDED_SHARE

_PRIOR = np.array([np.log(0.5), 0.85, 0.0, 0.0])
"""ln(spat survival), logit(survival), logit(growth), and ln(a planted spat's worth in wild ones).
Assumed; they count for little beside a few surveys."""
_POOLED_SD, _UNIT_SD, _SURVEY_SD = 2.0, 0.5, 0.5
_FEWEST_STEPS = 3


class _Years(NamedTuple):
    """What is known of the units, each as (year, unit) and NaN where nothing was surveyed."""

    spat: Floats
    """Those that were seen, or else the unit's usual wild set."""
    planted: Floats
    """The planted spat that `spat` does not hold."""
    small: Floats
    market: Floats
    harvest_share: Floats
    landed: Floats
    survival: Floats
    least: Floats


def stage_forecasts(
    fitted: pd.DataFrame,
    means: dict[tuple[str, str], float],
    past: xr.Dataset | None,
    last_year: int,
) -> dict[tuple[str, str, int], float]:
    """Forecast small and market oysters by (unit, quantity, year), from the last survey before.

    Only units with both groups are forecast, and none if too few years follow one another.
    """
    units = [u for u in fitted["reef"].unique() if (u, "small") in means and (u, "market") in means]
    if not units:
        return {}
    years = np.arange(fitted["year"].min(), last_year + 1)
    known = _lay_out(fitted, means, past, years, units)
    is_seen = np.isfinite(known.small + known.market)
    if (is_seen[1:] & is_seen[:-1]).sum() < _FEWEST_STEPS:
        return {}
    pooled, forecasts = _best_rates(known, _PRIOR, _POOLED_SD), {}
    for at, unit in enumerate(units):
        own = _Years(*(values[:, at] for values in known))
        rates = _best_rates(own, pooled, _UNIT_SD)
        small, market = means[unit, "small"], means[unit, "market"]
        has_begun = False
        for index, year in enumerate(years.tolist()):
            forecasts[unit, "small", year], forecasts[unit, "market", year] = small, market
            now = _Years(*(values[index] for values in own))
            has_begun |= bool(np.isfinite(now.small) | np.isfinite(now.market))
            if has_begun:
                start = np.nan_to_num(now.small, nan=small), np.nan_to_num(now.market, nan=market)
                stepped = _step(now._replace(small=start[0], market=start[1]), rates)
                small, market = map(float, stepped)
    return forecasts


def _step(now: _Years, rates: Floats) -> tuple[Floats, Floats]:
    """Return the small and the market oysters a year later."""
    spat_survival, growth, planted_worth = np.exp(rates[0]), expit(rates[2]), np.exp(rates[3])
    survival = np.where(np.isnan(now.survival), expit(rates[1]), now.survival)
    spat = now.spat + planted_worth * now.planted
    small = spat_survival * spat + survival * (1 - growth) * now.small
    left = (1 - now.harvest_share) * now.market
    left = np.maximum(left - now.landed, (1 - MOST_LANDED_SHARE) * left)
    market = survival * (growth * now.small + left)
    return small, market


def _best_rates(known: _Years, prior: Floats, prior_sd: float) -> Floats:
    before, least = _Years(*(values[:-1] for values in known)), known.least[1:]
    seen = np.log(np.array([known.small[1:], known.market[1:]]) + least)

    def misfits(rates: Floats) -> Floats:
        errors = np.nan_to_num(np.log(np.array(_step(before, rates)) + least) - seen)
        return np.concatenate([errors.ravel() / _SURVEY_SD, (rates - prior) / prior_sd])

    return np.asarray(least_squares(misfits, prior, bounds=(-20, 20), ftol=1e-6).x)


def _lay_out(
    fitted: pd.DataFrame,
    means: dict[tuple[str, str], float],
    past: xr.Dataset | None,
    years: np.ndarray,
    units: list[str],
) -> _Years:
    def surveyed(quantity: str, column: str = "observed") -> Floats:
        by_date = fitted[fitted["quantity"] == quantity].groupby(["year", "reef", "date"])[column]
        last = by_date.mean().groupby(["year", "reef"]).last()
        every = pd.MultiIndex.from_product([years, units])
        return last.reindex(every).to_numpy(float).reshape(len(years), len(units))

    def happened(name: str) -> Floats:
        if past is None or name not in past:
            return np.zeros((len(years), len(units)))
        return past[name].reindex(year=years, reef=units).fillna(0).transpose("year", "reef").values

    small, planted = surveyed("small"), happened("planted_spat")
    wild, all_spat = surveyed("wild_spat"), surveyed("spat")
    usual = _mean_of_years(wild)
    for stand_in in (np.where(planted > 0, np.nan, all_spat), all_spat, small):
        usual = np.where(np.isnan(usual), _mean_of_years(stand_in), usual)
    holds_planted = np.isnan(wild) & np.isfinite(all_spat)
    mortality = np.array([means.get((unit, "natural_mortality"), np.nan) for unit in units])
    least = np.fmax(surveyed("small", "least"), surveyed("market", "least"))
    return _Years(
        spat=np.where(holds_planted, all_spat, np.where(np.isnan(wild), usual, wild)),
        planted=np.where(holds_planted, 0, planted),
        small=small,
        market=surveyed("market"),
        harvest_share=happened("harvest_share").clip(0, 1),
        landed=happened("landed_oysters"),
        survival=np.broadcast_to(1 - mortality, small.shape),
        least=least,
    )


def _mean_of_years(values: Floats) -> Floats:
    return pd.DataFrame(values).mean().to_numpy()
