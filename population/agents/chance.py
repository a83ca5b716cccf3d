"""Luck that depends on who meets it and when, and not on what else has been drawn.

Each draw is the quantile of one uniform number. So under two plans a group of agents fares alike,
even when there are more of them under one.
"""

import math

import numpy as np

from spatfall.core.compiled.jit import formula, kernel

_EXACT_BELOW = 30  # expected successes; above it, a skewed normal is within a hair of exact
_NEVER_REACHED = 120  # from such a mean, unless rounding leaves a little of the level over


@formula
def mixed(key: int, number: int) -> int:
    """A new key from an old one, by the finaliser of SplitMix64 (Steele et al. 2014)."""
    bits = np.uint64(key) + (np.uint64(number) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@formula
def uniform(key: int, day: int, purpose: int) -> float:
    """Strictly between 0 and 1."""
    return ((mixed(mixed(key, day), purpose) >> 11) + 0.5) / 2.0**52


@formula
def _normal_quantile(level: float) -> float:
    """Abramowitz and Stegun (1964), 26.2.23; to 0.00045."""
    t = math.sqrt(-2.0 * math.log(min(level, 1.0 - level)))
    above = 2.515517 + t * (0.802853 + t * 0.010328)
    below = 1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    return math.copysign(t - above / below, level - 0.5)


@kernel
def binomial(trials: int, chance: float, level: float) -> int:
    """The quantile at `level` of the number of successes."""
    is_flipped = chance > 0.5
    if is_flipped:
        chance, level = 1.0 - chance, 1.0 - level
    mean, successes = trials * chance, 0
    if mean >= _EXACT_BELOW:
        z = _normal_quantile(level)
        skew = (1.0 - 2.0 * chance) * (z * z - 1.0) / 6.0
        successes = min(
            max(int(mean + z * math.sqrt(mean * (1.0 - chance)) + skew + 0.5), 0), trials
        )
    elif level > 1.0 - mean:  # or else there are surely none
        mass = math.exp(trials * math.log1p(-chance))
        level -= mass
        while level > 0.0 and successes < min(trials, _NEVER_REACHED):
            mass *= chance / (1.0 - chance) * (trials - successes) / (successes + 1)
            level -= mass
            successes += 1
    return trials - successes if is_flipped else successes
