"""Depth means of values in layers or on levels."""

import numpy as np

from spatfall.core.arrays import Floats


def layer_mean(values: Floats, thickness: Floats) -> Floats:
    """Average over the last axis by thickness. A layer that lacks either does not count."""
    weights = np.where(np.isfinite(values) & (thickness > 0), thickness, 0)
    total = weights.sum(axis=-1)
    return (np.nan_to_num(values) * weights).sum(axis=-1) / np.where(total > 0, total, np.nan)


def level_mean(values: Floats, heights: Floats) -> Floats:
    """Average values at the layers' interfaces, from the bed up, by the trapezoidal rule."""
    return layer_mean((values[..., 1:] + values[..., :-1]) / 2, np.diff(heights))


def unweighted_mean(values: Floats) -> Floats:
    """Average all the layers at each location as if they were equally thick."""
    return layer_mean(values.reshape(len(values), -1), np.ones(1))
