"""The water column that a depth-mean current implies, and a larva's vertical walk within it.

Heights are fractions of the total depth H, which is in metres: 0 at the bed, 1 at the surface.
"""

import math

import numpy as np

from spatfall.core.compiled.jit import formula

VON_KARMAN = 0.41
ROUGHNESS_M = 0.0005  # z₀, from North et al. (2008)
BACKGROUND_DIFFUSIVITY_M2_S = 1e-6  # likewise
_ROOT_HALF_BITS = int(np.sqrt(0.5).view(np.int64))


@formula
def log_profile_mean(depth: float) -> float:
    """Return the depth mean of ln(z / z₀), the law of the wall."""
    return fast_log(depth / ROUGHNESS_M) - 1.0 + ROUGHNESS_M / depth


@formula
def current_ratio(height: float, depth: float, profile_mean: float) -> float:
    """Return the current at a height over its depth mean, by the logarithmic profile."""
    return fast_log(max(height * depth / ROUGHNESS_M, 1.0)) / profile_mean


@formula
def friction_velocity(speed: float, profile_mean: float) -> float:
    """Return u* in m/s under a logarithmic profile whose depth mean is `speed`."""
    return VON_KARMAN * speed / profile_mean


@formula
def turbulent_walk(height: float, depth: float, u_star: float, dt: float, cosine: float) -> float:
    """Return the height after a random walk of `dt` seconds under K(z) = κ u* z (1 − z/H).

    With this K, 2z/H − 1 moves as the height of a point that wanders on a sphere. A hop of fixed
    length in a random direction there has Visser's (1997) drift dK/dz and variance 2KΔt, and
    meets the well-mixed condition at any step. `cosine` is that of the hop's direction.
    """
    decay = 2.0 * VON_KARMAN * u_star * dt / depth
    correlation = 1.0 / (1.0 + decay * (1.0 + decay * (0.5 + decay / 6.0)))  # exp(−decay)
    on_sphere = 2.0 * height - 1.0
    hop = math.sqrt(max((1.0 - on_sphere * on_sphere) * (1.0 - correlation * correlation), 0.0))
    return 0.5 + 0.5 * (on_sphere * correlation + hop * cosine)


@formula
def reflected_walk(
    height: float, rise: float, variance: float, normal: float, exponential: float
) -> float:
    """Return the height after a steady `rise` and a random walk between the bed and the surface.

    The nearer of the two reflects the walk as Lépingle (1995) has it, which is exact at any step:
    sinking larvae take up the exponential profile, and without mixing they rest on the bed.
    `normal` and `exponential` are standard deviates.
    """
    is_low = height + rise < 0.5
    gap = height if is_low else 1.0 - height
    away = (rise if is_low else -rise) + math.sqrt(variance) * normal
    gap = max(gap + away, 0.5 * (away + math.sqrt(away * away + 2.0 * variance * exponential)))
    gap = abs(gap - 2.0 * np.rint(0.5 * gap))  # mirrored at the far side
    return gap if is_low else 1.0 - gap


@formula
def fast_log(value: float) -> float:
    """Return ln of a positive number, to 1e-9. Unlike the library's, it can be vectorised."""
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)  # from √½ to √2
    ratio = (mantissa - 1.0) / (mantissa + 1.0)  # ln(mantissa) is 2 artanh(ratio)
    square = ratio * ratio
    series = 2.0 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7 + square * (2 / 9))))
    return exponent * math.log(2.0) + ratio * series
