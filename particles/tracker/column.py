"""The water column that a depth-mean current implies, and a larva's mixing within it.

Heights are shares of the depth: 0 at the bed, 1 at the surface.
"""

import math

import numpy as np

from spatfall.core.compiled.jit import formula

KARMAN = 0.41
ROUGHNESS_M = 0.0005  # North et al. (2008)
BACKGROUND_DIFFUSIVITY_M2_S = 1e-6  # likewise
_ROOT_HALF_BITS = int(np.sqrt(0.5).view(np.int64))


@formula
def profile_mean(depth: float) -> float:
    """The depth mean of ln(z / z₀)."""
    return logarithm(depth / ROUGHNESS_M) - 1.0 + ROUGHNESS_M / depth


@formula
def current_share(height: float, depth: float, mean: float) -> float:
    """The logarithmic profile: the current at a height, over its depth mean."""
    return logarithm(max(height * depth / ROUGHNESS_M, 1.0)) / mean


@formula
def stirred(height: float, depth: float, shear: float, dt: float, cosine: float) -> float:
    """A random walk under K(z) = κ u* z (1 − z/H), with `shear` the friction velocity u*.

    With this K, 2z/H − 1 moves as the height of a point that wanders on a sphere. A hop of fixed
    length in a random direction there has Visser's (1997) drift dK/dz and variance 2KΔt, and
    keeps a mixed cloud mixed at any step.
    """
    decay = 2.0 * KARMAN * shear * dt / depth
    memory = 1.0 / (1.0 + decay * (1.0 + decay * (0.5 + decay / 6.0)))  # exp(−decay)
    up = 2.0 * height - 1.0
    hop = math.sqrt(max((1.0 - up * up) * (1.0 - memory * memory), 0.0))
    return 0.5 + 0.5 * (up * memory + hop * cosine)


@formula
def swum(height: float, rise: float, variance: float, normal: float, exponential: float) -> float:
    """A steady rise and a random walk of constant strength, between a bed and a surface.

    The nearer of the two turns the walk back as Lépingle (1995) has it, which is exact at any
    step: sinking larvae take up the exponential profile, and without mixing they rest on the bed.
    """
    is_low = height + rise < 0.5
    room = height if is_low else 1.0 - height
    away = (rise if is_low else -rise) + math.sqrt(variance) * normal
    room = max(room + away, 0.5 * (away + math.sqrt(away * away + 2.0 * variance * exponential)))
    room = abs(room - 2.0 * np.rint(0.5 * room))  # mirrored at the far side
    return room if is_low else 1.0 - room


@formula
def logarithm(value: float) -> float:
    """Of a positive number, to 1e-9. Unlike the library's, it runs on many numbers at once."""
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)  # from √½ to √2
    odd = (mantissa - 1.0) / (mantissa + 1.0)
    even = odd * odd
    series = 2.0 + even * (2 / 3 + even * (2 / 5 + even * (2 / 7 + even * (2 / 9))))
    return exponent * math.log(2.0) + odd * series
