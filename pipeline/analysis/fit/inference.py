"""The posterior of some settings, from the residuals of an ensemble's members.

The misfit is half the sum of the squared standardised residuals. That would be minus the log
likelihood if they were independent, which those of a gauge are not, and if the emulator were
exact. So it is scaled in each direction to the curvature of the sandwich estimator, as in Chandler
and Bate's (2007) vertical adjustment.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.optimize import least_squares

from spatfall.core.arrays import Floats
from spatfall.hydro.comparison.errors import SeriesErrors
from spatfall.pipeline.analysis.fit.emulator import Emulator, condensed
from spatfall.pipeline.analysis.fit.members import Axis
from spatfall.pipeline.analysis.fit.sampler import sample

_LEAST_DRAWS = 2000
_REWEIGHTINGS, _STARTS = 4, 4
_PRIOR_CURVATURE = 12  # of a normal as wide as the uniform from 0 to 1


class Residuals(NamedTuple):
    """What the members missed by. Either part may have no columns."""

    measured: pd.DataFrame
    """The variable, station and time of each measurement of the water."""
    water: Floats
    """The modelled less the measured, in the variable's unit, by member and measurement."""
    surveys: Floats
    """Standardised and independent residuals, by member and count."""


class Posterior(NamedTuple):
    """What the data say of the settings. Positions run from 0 to 1 along each axis."""

    levels: Floats
    """The draws as quantiles of the prior, by draw and axis."""
    positions: Floats
    """The same draws as positions."""
    best: Floats
    """The position near the medians at which the settings together fit best."""
    best_weights: Floats
    """The weights on the members that emulate a run at `best`."""
    member_misfits: Floats
    """The root mean square of each member's standardised residuals, over that at the peak."""
    explained: float
    """The share of the variance between members that the emulator predicts in those left out."""
    emulator_errors: Floats
    """The standard error in each axis's position that comes of the emulator."""
    errors: SeriesErrors


def infer(
    axes: Sequence[Axis], positions: Floats, residuals: Residuals, draws: int, seed: int
) -> Posterior:
    """Emulate the residuals between the members' `positions`, and sample the posterior."""

    def standardised(errors: SeriesErrors) -> Floats:
        return np.hstack([residuals.water * errors.scale, residuals.surveys])

    def errors_at(weights: Floats) -> SeriesErrors:
        return SeriesErrors(residuals.measured, weights @ residuals.water, len(axes))

    # The errors' size is that of the residuals at the peak, which depends on it in turn.
    errors = SeriesErrors(residuals.measured, np.median(np.abs(residuals.water), axis=0), len(axes))
    for _ in range(2):
        closest = np.linalg.norm(standardised(errors), axis=1).argmin()
        errors = errors_at(np.eye(len(positions))[closest])
    emulator = Emulator(positions, standardised(errors))
    for _ in range(_REWEIGHTINGS):
        errors = errors_at(emulator.weights(_peak(emulator, condensed(standardised(errors))))[0])
    outputs = standardised(errors)
    short = condensed(outputs)
    peak = _peak(emulator, short)
    misfit, emulator_errors = _adjusted_misfit(emulator, outputs, errors, peak)

    def at_levels(levels: Floats) -> Floats:
        return np.array([axis.prior_positions(levels[:, at]) for at, axis in enumerate(axes)]).T

    rng, count = np.random.default_rng(seed), max(draws, _LEAST_DRAWS)
    levels = sample(lambda levels: misfit(at_levels(levels)), len(axes), count, rng)
    drawn = at_levels(levels)
    # The medians themselves may lie off a curved ridge, and the peak anywhere along it.
    centre = np.median(drawn, axis=0)
    choices = np.vstack([centre, drawn])
    from_centre = (((choices - centre) / drawn.std(axis=0).clip(1e-12)) ** 2).sum(axis=1)
    best = choices[(misfit(choices) + 2 * from_centre).argmin()]
    variance = ((short - short.mean(axis=0)) ** 2).sum()
    is_flat = variance <= 1e-18 * (short**2).sum()
    return Posterior(
        levels,
        drawn,
        best,
        emulator.weights(best)[0],
        np.linalg.norm(short, axis=1) / max(np.linalg.norm(emulator.weights(peak) @ short), 1e-12),
        1.0 if is_flat else float(1 - ((emulator.left_out @ short) ** 2).sum() / variance),
        emulator_errors,
        errors,
    )


def _peak(emulator: Emulator, outputs: Floats) -> Floats:
    """Return the position of the least sum of squares, searching from the best few members."""
    starts = emulator.positions[np.argsort(np.linalg.norm(outputs, axis=1))[:_STARTS]]
    found = (
        least_squares(
            lambda position: emulator.weights(position)[0] @ outputs,
            start.clip(1e-6, 1 - 1e-6),
            lambda position: (emulator.slopes(position) @ outputs).T,
            bounds=(0, 1),
        )
        for start in starts
    )
    return min(found, key=lambda each: each.cost).x


def _adjusted_misfit(
    emulator: Emulator, outputs: Floats, errors: SeriesErrors, peak: Floats
) -> tuple[Callable[[Floats], Floats], Floats]:
    """Return the misfit as a function of positions, and the emulator's standard errors."""
    slopes, short = emulator.slopes(peak) @ outputs, condensed(outputs)
    of_water, of_surveys = np.split(slopes, [len(errors.scale)], axis=1)
    prior = _PRIOR_CURVATURE * np.eye(len(peak))
    curvature = slopes @ slopes.T + prior

    # The covariance of the misfit's gradient: from the data's errors, and from the emulator's.
    missed = emulator.weights(peak)[0] @ outputs[:, len(errors.scale) :]
    overdispersion = max(1, missed @ missed / max(len(missed), 1))
    rest = overdispersion * of_surveys @ of_surveys.T + prior
    of_data, *others = (each + rest for each in errors.gradient_covariances(of_water))
    for other in others:
        of_data = _larger(of_data, other)
    gradients = emulator.left_out[emulator.nearest(peak)] @ (outputs @ slopes.T)
    of_emulator = gradients.T @ gradients / len(gradients)
    adjusted = curvature @ np.linalg.solve(of_data + of_emulator, curvature)
    least = ((emulator.weights(peak) @ short) ** 2).sum()

    def misfit(positions: Floats) -> Floats:
        away = positions - peak
        wanted, own = (((away @ each) * away).sum(axis=1) for each in (adjusted, curvature))
        excess = ((emulator.weights(positions) @ short) ** 2).sum(axis=1) - least
        return excess / 2 * wanted / own.clip(1e-300)

    shifts = np.linalg.solve(curvature, gradients.T)
    return misfit, np.sqrt((shifts**2).mean(axis=1))


def _larger(first: Floats, second: Floats) -> Floats:
    """Return a covariance that in each principal direction is the larger of two."""
    ratios, directions = eigh(second, first)
    back = first @ directions
    return back * ratios.clip(1) @ back.T
