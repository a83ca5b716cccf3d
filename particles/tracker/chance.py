"""Random numbers that depend only on a larva's key and the step, never on who asks first."""

from statistics import NormalDist

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.compiled.jit import formula, kernel

_TABLE_SIZE = 1024
_MIDPOINTS = (np.arange(_TABLE_SIZE) + 0.5) / _TABLE_SIZE
_QUANTILES = np.array([NormalDist().inv_cdf(share) for share in _MIDPOINTS])
_NORMALS = _QUANTILES / _QUANTILES.std()
_COSINES = np.cos(np.pi * _MIDPOINTS)
_EXPONENTIALS = np.log(_MIDPOINTS) / np.log(_MIDPOINTS).mean()


@formula
def random_bits(key: np.uint64, counter: int) -> np.uint64:
    """Number `counter` of the SplitMix64 sequence (Steele et al. 2014) that starts at `key`."""
    bits = key + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@formula
def normal(bits: np.uint64, slot: int) -> float:
    """A standard normal deviate from one of the six independent slots in `bits`."""
    return _NORMALS[(bits >> np.uint64(10 * slot)) & np.uint64(_TABLE_SIZE - 1)]


@formula
def cosine(bits: np.uint64, slot: int) -> float:
    """The cosine of a random angle."""
    return _COSINES[(bits >> np.uint64(10 * slot)) & np.uint64(_TABLE_SIZE - 1)]


@formula
def exponential(bits: np.uint64, slot: int) -> float:
    """An exponential deviate with a mean of 1."""
    return _EXPONENTIALS[(bits >> np.uint64(10 * slot)) & np.uint64(_TABLE_SIZE - 1)]


@formula
def share(bits: np.uint64) -> float:
    """A uniform deviate, from all of `bits`."""
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


def derived_keys(keys: Ints, counters: Ints | int) -> Ints:
    derived = np.empty_like(keys)
    _fill(keys, np.zeros(len(keys), np.int64) + counters, derived)
    return derived


def uniform(keys: Ints, counter: int) -> Floats:
    return (derived_keys(keys, counter) >> np.uint64(11)) / 2.0**53


@kernel
def _fill(keys: Ints, counters: Ints, derived: Ints) -> None:
    for index in range(len(keys)):
        derived[index] = random_bits(keys[index], counters[index])
