"""The kernel of growth, which moves oysters up by a binomial number of size classes.

Each of the m classes that an oyster has yet to pass is passed at the rate K, so its mean length
follows von Bertalanffy's curve, and the spread of lengths does not depend on how the year is cut
into intervals. With q = exp(-K t), it passes n of them with the chance

    m! · (1 - q)ⁿ/n! · q⁽ᵐ⁻ⁿ⁾/(m - n)!

The three factors depend on where it starts, how far it goes and where it ends. So an interval's
growth is a convolution between two scalings, and needs no table of chances.
"""

import math

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, inner_kernel
from spatfall.core.compiled.simd import WIDTH, load_slice, max_abs, store_slice
from spatfall.population.lengths.classes import CLASSES, COHORTS

WORK_SIZE = 5 * CLASSES
_FACTORIAL = np.cumprod(np.maximum(np.arange(CLASSES), 1.0))
_OVER_FACTORIAL = 1 / _FACTORIAL
_NEGLIGIBLE_SHARE = 1e-13
_BLOCK = 5 * WIDTH
assert CLASSES % _BLOCK == 0


@inner_kernel
def grow(numbers: Floats, growth: float, last: int, work: Floats) -> None:
    """Grow one reef's oysters, (cohort, class), no further than the class `last`.

    `growth` is K times the interval. `work` has `WORK_SIZE` numbers, and starts as zeros.
    """
    starting, ending = work[: 2 * CLASSES], work[2 * CLASSES : 3 * CLASSES]
    by_distance, by_end = work[3 * CLASSES : 4 * CLASSES], work[4 * CLASSES :]
    passes = -math.expm1(-growth)
    farthest, at_most, power = 0, 1.0, 1.0
    by_distance[0] = 1.0
    while farthest < last and at_most * by_distance[farthest] > _NEGLIGIBLE_SHARE:
        at_most, power, farthest = at_most * (last - farthest), power * passes, farthest + 1
        by_distance[farthest] = power * _OVER_FACTORIAL[farthest]
    power = 1.0
    for left in range(last + 1):
        by_end[last - left] = power * _OVER_FACTORIAL[left]
        power *= 1 - passes

    for cohort in range(COHORTS):
        if _is_empty(numbers[cohort]):
            continue
        for size in range(last + 1):
            starting[CLASSES + size] = numbers[cohort, size] * _FACTORIAL[last - size]
        for first in range(0, CLASSES, _BLOCK):
            _convolve(starting, by_distance, min(farthest, first + _BLOCK), first, ending)
        for size in range(last + 1):
            numbers[cohort, size] = ending[size] * by_end[size]


@formula
def _is_empty(numbers: Floats) -> bool:
    total = load_slice(numbers, 0)
    for first in range(WIDTH, CLASSES, WIDTH):
        total = total + load_slice(numbers, first)
    return max_abs(total) == 0


@formula
def _convolve(starting: Floats, weights: Floats, farthest: int, first: int, ending: Floats) -> None:
    """Fill a block of `ending`, whose five vectors stay in registers. `starting` is padded."""
    a = b = c = d = e = load_slice(starting, 0)
    for distance in range(farthest + 1):
        weight, at = weights[distance], CLASSES + first - distance
        a = a + weight * load_slice(starting, at)
        b = b + weight * load_slice(starting, at + WIDTH)
        c = c + weight * load_slice(starting, at + 2 * WIDTH)
        d = d + weight * load_slice(starting, at + 3 * WIDTH)
        e = e + weight * load_slice(starting, at + 4 * WIDTH)
    store_slice(ending, first, a)
    store_slice(ending, first + WIDTH, b)
    store_slice(ending, first + 2 * WIDTH, c)
    store_slice(ending, first + 3 * WIDTH, d)
    store_slice(ending, first + 4 * WIDTH, e)
