"""Random deviates that depend only on a larva's key and the step, never on who asks first.

A draw of 64 bits holds six independent fields of ten. Each field picks one of 1,024 quantiles.
"""

from statistics import NormalDist

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.compiled.jit import formula, kernel
from spatfall.core.compiled.random import random_bits

_FIELD_BITS = 10
_TABLE_SIZE = 2**_FIELD_BITS
_MIDPOINTS = (np.arange(_TABLE_SIZE) + 0.5) / _TABLE_SIZE
_QUANTILES = np.array([NormalDist().inv_cdf(probability) for probability in _MIDPOINTS])
_NORMALS = _QUANTILES / _QUANTILES.std()
_COSINES = np.cos(np.pi * _MIDPOINTS)
_EXPONENTIALS = np.log(_MIDPOINTS) / np.log(_MIDPOINTS).mean()


@formula
def normal_deviate(bits: np.uint64, field: int) -> float:
    """Return a standard normal deviate from one field of `bits`."""
    return _NORMALS[_table_row(bits, field)]


@formula
def random_cosine(bits: np.uint64, field: int) -> float:
    """Return the cosine of a uniformly random angle from one field of `bits`."""
    return _COSINES[_table_row(bits, field)]


@formula
def exponential_deviate(bits: np.uint64, field: int) -> float:
    """Return an exponential deviate with a mean of 1 from one field of `bits`."""
    return _EXPONENTIALS[_table_row(bits, field)]


@formula
def uniform_deviate(bits: np.uint64) -> float:
    """Return a uniform deviate from 0 to 1. It uses up all of `bits`."""
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


def derived_keys(keys: Ints, counters: Ints | int) -> Ints:
    """Return draw number `counters` from each key's stream, fit to be the key of a new stream."""
    derived = np.empty_like(keys)
    _draw_bits(keys, np.zeros(len(keys), np.int64) + counters, derived)
    return derived


def uniform_deviates(keys: Ints, counter: int) -> Floats:
    """Return draw number `counter` from each key's stream, as a uniform deviate from 0 to 1."""
    return (derived_keys(keys, counter) >> np.uint64(11)) / 2.0**53


@formula
def _table_row(bits: np.uint64, field: int) -> np.uint64:
    return (bits >> np.uint64(_FIELD_BITS * field)) & np.uint64(_TABLE_SIZE - 1)


@kernel
def _draw_bits(keys: Ints, counters: Ints, drawn: Ints) -> None:
    for index in range(len(keys)):
        drawn[index] = random_bits(keys[index], counters[index])
