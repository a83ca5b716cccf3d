"""Resampling the quadrats of each station, with the corrections that so few of them need."""

import zlib

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from spatfall.core.arrays import Floats
from spatfall.population.shell_budget.settings import QuotaInterval


def quadrat_weights(station: str, quadrats: int, interval: QuotaInterval) -> Floats:
    """By quadrat and stock: first the survey as it was made, then each resample.

    Drawing one quadrat fewer than there are makes the variance unbiased (Rao and Wu 1988). Each
    station has its own stream, so its interval does not depend on the others.
    """
    chance = np.random.default_rng([interval.seed, zlib.crc32(station.encode())])
    draws, columns = max(quadrats - 1, 1), interval.resamples + 1
    cells = chance.integers(quadrats, size=(draws, columns)) * columns + np.arange(columns)
    weights = np.bincount(cells.ravel(), minlength=quadrats * columns).reshape(quadrats, -1) / draws
    weights[:, 0] = 1 / quadrats
    return weights


def degrees_of_freedom(variances: Floats, quadrats: Floats) -> float:
    """Of a sum of stations' means, by Satterthwaite's rule. 0 if no station has two quadrats."""
    variances, freedom = variances[quadrats > 1], quadrats[quadrats > 1] - 1
    if not variances.any():
        return float(freedom.sum())
    return float(1 / ((variances / variances.sum()) ** 2 / freedom).sum())


def bounds(estimate: Floats, resampled: Floats, freedom: float, level: float) -> Floats:
    """The low and high ends for each row of amounts.

    Plain percentiles are too narrow for a few quadrats. They are widened from the normal's spread
    to Student's in two ways, and the wider is kept: by going further into the tails, which few
    quadrats cut short, and by stretching about the estimate, which fails where that is 0.
    """
    if not freedom or not resampled.size:
        return np.full((2, len(resampled)), np.nan)
    tail = (1 - level) / 2
    student = stdtrit(freedom, tail)
    far = ndtr(student)
    lowest, low, high, highest = np.quantile(resampled, [far, tail, 1 - tail, 1 - far], axis=1)
    stretched = estimate + (np.stack([low, high]) - estimate) * student / ndtri(tail)
    ends = np.vstack([lowest, highest, stretched, estimate])
    return np.stack([np.maximum(ends.min(axis=0), 0), ends.max(axis=0)])


def bounds_of_sum(estimate: Floats, low: Floats, high: Floats) -> Floats:
    """Of a sum of independent amounts: their distances to each end add in quadrature.

    An amount with no interval adds nothing to the width. If none has one, nor has the sum.
    """
    if np.isnan(low).all():
        return np.full(2, np.nan)
    below, above = np.sqrt(np.nansum(np.square([estimate - low, high - estimate]), axis=1))
    return np.array([max(estimate.sum() - below, 0), estimate.sum() + above])
