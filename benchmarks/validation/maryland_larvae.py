"""Whether our larval transport predicts Maryland's spat better than two plain rules.

The spat of each region and year, 2000 to 2010, are regressed on the summer's salinity and on the
larvae that would reach it from the stock assessed the autumn before. Regions, years and neighbours
have random effects. Each rule is scored on every year, and on every region, left out in turn.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from spatfall.core.arrays import Floats, Ints
from spatfall.population.lengths.effects import neighbour_correlation
from validation import DATA, Figure

_EGGS_OF_SMALL = 0.3  # of a market oyster's: the model's own, at 60 and 90 mm
_STRAYS = 0.02  # of the larvae, mixed over all regions under every rule, so that none gets 0
_NEIGHBOUR_KM, _VAGUE = 30, 25.0


class Scores(NamedTuple):
    """One rule's errors of ln(spat) when each year, or region, is left out; and its slope."""

    by_year: Floats
    by_region: Floats
    slope: float
    slope_se: float


def figures(matrix: xr.DataArray, salinity: xr.DataArray, places_m: Floats) -> list[Figure]:
    """Compare the rules. `matrix` is (source, destination), and `salinity` (time, reef)."""
    assert DATA
    regions = matrix["source"].values.tolist()
    table = pd.merge(
        *(
            pd.read_csv(DATA / f"maryland/{name}.csv", dtype={"region": str})
            for name in ("assessment_1999_2010", "management_1999_2016")
        )
    )
    by_year = table.pivot(index="year", columns="region")
    spat, small, market, fished, habitat = (
        by_year[name][regions]
        for name in ("wild_spat", "small", "market", "harvest_share", "habitat_m2")
    )
    eggs, habitat = (market * (1 - fished) + _EGGS_OF_SMALL * small).to_numpy()[:-1], habitat[1:]
    summers = salinity.sel(time=salinity["time.month"].isin([6, 7, 8])).groupby("time.year").mean()
    summer = summers.sel(year=habitat.index, reef=regions).transpose("year", "reef").values
    pool = (eggs.sum(axis=1) / habitat.sum(axis=1)).to_numpy()[:, None] + 0 * eggs
    supplies = {
        "our matrix": eggs @ matrix.values / habitat.to_numpy(),
        "each region seeding itself": eggs / habitat.to_numpy(),
        "one mixed pool": pool,
    }
    found = np.log(spat[1:] / habitat).to_numpy()
    scores = {
        name: _scores(found, [summer, np.log(supply + _STRAYS * pool)], places_m)
        for name, supply in supplies.items()
    }
    ours, listed = scores["our matrix"], []
    for name, score in (scores | {"salinity alone": _scores(found, [summer], places_m)}).items():
        for field, axis, what in (("by_year", 1, "years"), ("by_region", 0, "regions")):
            squares, of_ours = (np.mean(getattr(each, field) ** 2, axis) for each in (score, ours))
            rmse = np.sqrt(squares.mean())
            se = np.std(squares - of_ours, ddof=1) / np.sqrt(len(squares)) / (2 * rmse)
            unit = f"± {se:.2f} against our matrix" if score is not ours else ""
            listed.append(Figure(f"RMSE of ln spat, {what} left out, {name}", rmse, unit))
        if name in supplies:
            listed.append(
                Figure(f"Slope on ln larvae, {name}", score.slope, f"± {score.slope_se:.2f}")
            )
    return listed


def _scores(found: Floats, covariates: list[Floats], places_m: Floats) -> Scores:
    year, region = np.indices(found.shape).reshape(2, -1)
    values = found.ravel() - found.mean()
    design = np.column_stack(
        [np.ones(found.size), *((each - each.mean()).ravel() for each in covariates)]
    )
    same_year, near = (
        year[:, None] == year,
        neighbour_correlation(places_m, _NEIGHBOUR_KM)[region][:, region],
    )
    patterns = np.array(
        [region[:, None] == region, same_year, same_year * near, np.eye(found.size)]
    )

    def covariance(log_sds: Floats) -> Floats:
        return np.tensordot(np.exp(2 * log_sds), patterns, 1) + _VAGUE * design @ design.T

    def deviance(log_sds: Floats) -> float:
        factor = cho_factor(covariance(log_sds))
        return values @ cho_solve(factor, values) + 2 * np.log(np.diag(factor[0])).sum()

    precision = np.linalg.inv(covariance(minimize(deviance, np.log([1, 0.3, 0.8, 0.8])).x))

    def errors_without(group: Ints) -> Floats:
        errors = np.empty(found.size)
        for at in (group == each for each in np.unique(group)):
            errors[at] = np.linalg.solve(precision[at][:, at], precision[at] @ values)
        return errors.reshape(found.shape)

    last = _VAGUE * design[:, -1]
    slope, variance = last @ precision @ values, _VAGUE - last @ precision @ last
    return Scores(errors_without(year), errors_without(region), slope, np.sqrt(variance))
