"""An emulator of an ensemble: any output at any settings, as a weighted sum of the members'."""

from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator

from spatfall.core.arrays import Floats

_KERNELS = (("linear", 0), ("cubic", 1), ("quintic", 2), ("multiquadric", 1))
"""Radial basis functions, each with the degree of the polynomial that is added to it."""
_SMOOTHINGS = (0.0, 1e-3, 0.1, 10.0)  # above 0 for outputs with noise, as those of larvae have
_MOST_REFITS = 3000  # members times folds
_STEP = 0.01


class _Recipe(NamedTuple):
    """One way to interpolate, in the terms of scipy's `RBFInterpolator`."""

    kernel: str
    degree: int
    smoothing: float
    stretch: tuple[float, ...]
    """The factor on each axis, which is small for a setting that changes little."""

    def weights(self, positions: Floats) -> RBFInterpolator:
        """Return the function that gives the weights on members at `positions`."""
        return RBFInterpolator(
            positions * self.stretch,
            np.eye(len(positions)),
            kernel=self.kernel,
            degree=self.degree,
            smoothing=self.smoothing,
            epsilon=1,
        )


class Emulator:
    """Interpolates the members' outputs by the radial basis that best predicts members left out.

    `positions` are by member and setting, from 0 to 1, and `outputs` by member and output.
    """

    def __init__(self, positions: Floats, outputs: Floats) -> None:
        self.positions = positions
        self._recipe = _best_recipe(positions, condensed(outputs))
        self._weights = self._recipe.weights(positions)
        self.left_out = _left_out(self._recipe, positions)
        """The matrix that turns the members' outputs into the errors of predicting each member
        from the others."""

    def weights(self, positions: Floats) -> Floats:
        """Return the members' weights at some positions, by position and member."""
        return self._weights(np.atleast_2d(positions) * self._recipe.stretch)

    def slopes(self, position: Floats) -> Floats:
        """Return the derivatives of the weights at one position, by setting and member."""
        steps = _STEP * np.eye(len(position))
        return (self.weights(position + steps) - self.weights(position - steps)) / (2 * _STEP)

    def nearest(self, position: Floats) -> np.ndarray:
        """Return the indices of the members that surround a position."""
        distances = np.linalg.norm((self.positions - position) * self._recipe.stretch, axis=1)
        return np.argsort(distances)[: 2 * len(position) + 2]


def condensed(outputs: Floats) -> Floats:
    """Return no more columns than members, in which any sum of members keeps its length."""
    return np.transpose(np.linalg.qr(outputs.T, mode="r"))


def _best_recipe(positions: Floats, outputs: Floats) -> _Recipe:
    errors: dict[_Recipe, float] = {}

    def error(recipe: _Recipe) -> float:
        if recipe not in errors:
            errors[recipe] = np.inf
            with suppress(ValueError):  # the members are too few for its polynomial
                missed = _left_out(recipe, positions) @ outputs
                errors[recipe] = float(np.linalg.norm(missed, axis=1).mean())
        return errors[recipe]

    def with_best_kernel(stretch: tuple[float, ...]) -> _Recipe:
        choices = product(_KERNELS, _SMOOTHINGS)
        return min((_Recipe(*kernel, each, stretch) for kernel, each in choices), key=error)

    best = with_best_kernel((1.0,) * positions.shape[1])
    for _, axis in product(range(3), range(positions.shape[1])):
        before, own, after = best.stretch[:axis], best.stretch[axis], best.stretch[axis + 1 :]
        stretched = (best._replace(stretch=(*before, own * by, *after)) for by in (1, 0.5, 2))
        best = min(stretched, key=error)
    return with_best_kernel(best.stretch)


def _left_out(recipe: _Recipe, positions: Floats) -> Floats:
    count = len(positions)
    folds = min(count, max(5, _MOST_REFITS // count))
    matrix = -np.eye(count)
    for fold in range(folds):
        is_out = np.arange(count) % folds == fold
        predict = recipe.weights(positions[~is_out])
        matrix[np.ix_(is_out, ~is_out)] = predict(positions[is_out] * recipe.stretch)
    return matrix
