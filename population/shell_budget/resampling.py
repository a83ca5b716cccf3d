"""The bootstrap of each station's quadrats, with the corrections that small samples need."""

import zlib

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from spatfall.core.arrays import Floats
from spatfall.population.shell_budget.settings import QuotaInterval


def quadrat_weights(station: str, quadrats: int, interval: QuotaInterval) -> Floats:
    """Draw bootstrap weights, by quadrat and sample. The first sample is the survey itself.

    Drawing one quadrat fewer than there are makes the variance unbiased (Rao and Wu 1988). Each
    station has its own random stream, so its interval does not depend on the others.
    """
    rng = np.random.default_rng([interval.seed, zlib.crc32(station.encode())])
    draws, columns = max(quadrats - 1, 1), interval.resamples + 1
    cells = rng.integers(quadrats, size=(draws, columns)) * columns + np.arange(columns)
    weights = np.bincount(cells.ravel(), minlength=quadrats * columns).reshape(quadrats, -1) / draws
    weights[:, 0] = 1 / quadrats
    return weights


def degrees_of_freedom(variances: Floats, quadrats: Floats) -> float:
    """Estimate the degrees of freedom of a sum of stations' means, by Satterthwaite's rule.

    They are 0 if no station has two quadrats.
    """
    variances, dof = variances[quadrats > 1], quadrats[quadrats > 1] - 1
    if not variances.any():
        return float(dof.sum())
    return float(1 / ((variances / variances.sum()) ** 2 / dof).sum())


def confidence_interval(estimate: Floats, resampled: Floats, dof: float, level: float) -> Floats:
    """Compute the low and high ends of the interval of each row of `resampled`.

    Plain percentiles are too narrow for a few quadrats. They are widened from the normal's spread
    to Student's t with `dof` degrees of freedom in two ways, and the wider is kept: by going
    further into the tails, which few quadrats cut short, and by stretching about the estimate,
    which fails where that is 0.
    """
    if not dof or not resampled.size:
        return np.full((2, len(resampled)), np.nan)
    tail = (1 - level) / 2
    student = stdtrit(dof, tail)
    far = ndtr(student)
    lowest, low, high, highest = np.quantile(resampled, [far, tail, 1 - tail, 1 - far], axis=1)
    stretched = estimate + (np.stack([low, high]) - estimate) * student / ndtri(tail)
    ends = np.vstack([lowest, highest, stretched, estimate])
    return np.stack([np.maximum(ends.min(axis=0), 0), ends.max(axis=0)])


def interval_of_sum(estimate: Floats, low: Floats, high: Floats) -> Floats:
    """Combine the intervals of independent amounts into the low and high ends for their sum.

    The distances to each end add in quadrature. An amount with no interval adds nothing to the
    width. If none has one, nor has the sum.
    """
    if np.isnan(low).all():
        return np.full(2, np.nan)
    below, above = np.sqrt(np.nansum(np.square([estimate - low, high - estimate]), axis=1))
    return np.array([max(estimate.sum() - below, 0), estimate.sum() + above])
