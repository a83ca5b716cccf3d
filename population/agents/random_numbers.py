"""Common random numbers: each depends on a group's key and the day, and on no other draw.

Each draw is the quantile of one uniform number. So under two plans a group of agents fares alike,
even when there are more of them under one.
"""

import math

import numpy as np

from spatfall.core.compiled.jit import formula, kernel
from spatfall.core.compiled.random import random_bits

_EXACT_BELOW = 30  # expected successes; above it, a skewed normal approximation serves
_MOST_SUCCESSES = 120  # out of reach of such a mean, but rounding could keep the sum going


@formula
def derive_key(rng_key: int, number: int) -> int:
    """Return a new key, below 2**63, for each `number` under an old key."""
    bits = random_bits(np.uint64(rng_key), number)
    return np.int64(bits >> np.uint64(1))  # type: ignore[return-value]


@formula
def uniform(rng_key: int, day: int, purpose: int) -> float:
    """Return a uniform random number, strictly between 0 and 1, for a key, day and purpose."""
    return ((derive_key(derive_key(rng_key, day), purpose) >> 11) + 0.5) / 2.0**52


@formula
def _normal_quantile(level: float) -> float:
    """Return the standard normal quantile to 0.00045: Abramowitz and Stegun (1964), 26.2.23."""
    t = math.sqrt(-2.0 * math.log(min(level, 1.0 - level)))
    numerator = 2.515517 + t * (0.802853 + t * 0.010328)
    denominator = 1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    return math.copysign(t - numerator / denominator, level - 0.5)


@kernel
def binomial(trials: int, probability: float, level: float) -> int:
    """Return the quantile at `level` of the binomial distribution's number of successes."""
    is_flipped = probability > 0.5
    if is_flipped:
        probability, level = 1.0 - probability, 1.0 - level
    mean, successes = trials * probability, 0
    if mean >= _EXACT_BELOW:
        z = _normal_quantile(level)
        skew = (1.0 - 2.0 * probability) * (z * z - 1.0) / 6.0
        successes = min(
            max(int(mean + z * math.sqrt(mean * (1.0 - probability)) + skew + 0.5), 0), trials
        )
    elif level > 1.0 - mean:  # or else there are surely none
        mass = math.exp(trials * math.log1p(-probability))
        level -= mass
        while level > 0.0 and successes < min(trials, _MOST_SUCCESSES):
            mass *= probability / (1.0 - probability) * (trials - successes) / (successes + 1)
            level -= mass
            successes += 1
    return trials - successes if is_flipped else successes
