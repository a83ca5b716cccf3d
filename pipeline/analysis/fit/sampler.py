"""Sequential Monte Carlo: draws from a posterior whose prior is uniform on the unit cube."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from spatfall.core.arrays import Floats

_MOVES = 12
_WANTED_ACCEPTANCE = 0.3


def sample(
    misfit: Callable[[Floats], Floats], dimensions: int, count: int, rng: np.random.Generator
) -> Floats:
    """Return `count` draws by dimension, given minus the log likelihood of any rows of points.

    The likelihood is raised by steps from the power 0 to 1, so that a narrow peak, a ridge and
    several peaks are all found. After each step the draws are resampled and moved by Metropolis.
    """
    points = rng.random((count, dimensions))
    misfits, remaining, stride = misfit(points), 1.0, 1.0
    while remaining > 0:
        rise = _next_rise(misfits - misfits.min(), remaining)
        weights = np.exp(-rise * (misfits - misfits.min()))
        chosen = rng.choice(count, count, p=weights / weights.sum())
        points, misfits, remaining = points[chosen], misfits[chosen], remaining - rise
        for _ in range(_MOVES):
            # The differences between draws have the posterior's own size and shape.
            proposed = points + stride * (rng.permutation(points) - rng.permutation(points))
            is_inside = ((proposed >= 0) & (proposed <= 1)).all(axis=1)
            theirs = misfit(proposed.clip(0, 1))
            taken = is_inside & ((1 - remaining) * (theirs - misfits) < rng.exponential(size=count))
            points[taken], misfits[taken] = proposed[taken], theirs[taken]
            stride *= np.exp(taken.mean() - _WANTED_ACCEPTANCE)
    return points


def _next_rise(excess: Floats, remaining: float) -> float:
    """Return the rise in the likelihood's power that halves the effective number of draws."""

    def beyond_half(log_rise: float) -> float:
        weights = np.exp(-np.exp(log_rise) * excess)
        return float(weights.sum() ** 2 / (weights @ weights) - len(excess) / 2)

    if beyond_half(np.log(remaining)) >= 0:
        return remaining
    return float(np.exp(brentq(beyond_half, -np.log(100 * excess.max()), np.log(remaining))))
