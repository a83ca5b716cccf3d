"""How the year's outcome depends on effort, and the effort that gives the largest harvest.

Each open month multiplies what is left by a term that is linear in effort. So every outcome is a
polynomial whose degree is the number of open months, and a run at that many efforts and one more
fixes it exactly. It is linear in the stock too, so a resample of quadrats needs no run of its own.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from spatfall.core.arrays import Floats
from spatfall.population.shell_budget.budget import SACK, StationRates, run_budget

OUTCOMES = ["sack_sacks", "seed_sacks", "cultch_sacks", "cultch_g", "reef_mass_g"]
"""The three harvests, and then the two masses at the end."""
SACK_SACKS, SEED_SACKS, CULTCH_SACKS, CULTCH_G, REEF_MASS_G = range(len(OUTCOMES))
_AXIS_MIN, _AXIS_MAX = -1.0, 1.0  # no effort and the most, on the polynomials' own axis
_SCAN = np.linspace(_AXIS_MIN, _AXIS_MAX, 41)
_ROUNDING = 1e-12


class EffortResponse(NamedTuple):
    """The `OUTCOMES` as polynomials in effort, for each of several samples of the stock.

    A sample is one quadrat, the whole survey, or a bootstrap resample of it.
    """

    max_effort: float
    """The top of the range of effort, which starts at 0."""
    coefficients: Floats
    """The Chebyshev coefficients, by degree, outcome and sample."""
    start_g: Floats
    """The cultch and the reef mass at the start, each by sample."""

    def start_of(self, outcome: int) -> Floats:
        """Give the starting mass of `CULTCH_G` or `REEF_MASS_G` in grams, by sample."""
        return self.start_g[outcome - CULTCH_G]

    def resampled(self, weights: Floats) -> "EffortResponse":
        """Mix the samples into a new one for each column of `weights`."""
        return EffortResponse(self.max_effort, self.coefficients @ weights, self.start_g @ weights)

    def restricted_to(self, effort: float) -> "EffortResponse":
        """Express the same polynomials over the shorter range from 0 to `effort`."""
        degree = len(self.coefficients) - 1
        nodes, fit = _chebyshev_nodes(degree)
        basis = chebyshev.chebvander(self._to_axis((nodes + 1) / 2 * effort), degree)
        return EffortResponse(effort, np.tensordot(fit @ basis, self.coefficients, 1), self.start_g)

    def at(self, effort: Floats) -> Floats:
        """Evaluate the outcomes, by outcome and sample, at an effort for each sample."""
        return np.maximum(_evaluate(self.coefficients, self._to_axis(effort)), 0)

    def _to_axis(self, effort: Floats) -> Floats:
        return 2 * effort / self.max_effort - 1


def fit_response(rates: StationRates, amounts: Floats, degree: int) -> EffortResponse:
    """Run the budget at Chebyshev nodes, and fit the response of each row of `amounts`."""
    max_effort = rates.max_effort if np.isfinite(rates.max_effort) else 1.0
    nodes, fit = _chebyshev_nodes(degree)
    unit = run_budget(rates, (nodes + 1) / 2 * max_effort)
    cohorts = unit.alive.shape[-1]
    sacks = unit.fished * rates.sacks[:, None]
    is_sack = (rates.stage == SACK)[:, None]

    per_unit = np.zeros((len(OUTCOMES), len(nodes), amounts.shape[1]))
    sack_sacks, seed_sacks, cultch_sacks, cultch_g, reef_mass_g = per_unit
    sack_sacks[:, :cohorts] = (sacks * is_sack).sum(axis=0)
    seed_sacks[:] = cultch_sacks[:] = unit.cultch_fished_g.sum(axis=0) * rates.sacks_per_g
    seed_sacks[:, :cohorts] += (sacks * ~is_sack).sum(axis=0)
    reef_mass_g[:] = cultch_g[:] = unit.cultch_g[-1]
    reef_mass_g[:, :cohorts] += unit.alive[-1] * rates.shell_g[-1]

    cultch = amounts[:, cohorts:].sum(axis=1)
    start_g = np.stack([cultch, cultch + amounts[:, :cohorts] @ rates.shell_g[0]])
    return EffortResponse(max_effort, (fit @ per_unit @ amounts.T).swapaxes(0, 1), start_g)


def effort_limit(response: EffortResponse, outcome: int, required_g: Floats) -> Floats:
    """Find the most effort that leaves `required_g` of an outcome, by sample, or 0 if none does.

    What is left falls with effort and is convex, so Newton's steps from below never overshoot.
    """
    left = response.coefficients[:, outcome]
    slope, tolerance = _derivative(left), _ROUNDING * np.abs(left).sum(axis=0)
    enough = (_scan_matrix(len(left)) @ left >= required_g - tolerance).sum(axis=0)
    axis = _SCAN[np.maximum(enough - 1, 0)]
    surplus = np.where(axis < _AXIS_MAX, _evaluate(left, axis) - required_g, 0)
    while (is_moving := surplus > tolerance).any():
        axis -= np.divide(surplus, _evaluate(slope, axis), out=np.zeros(len(axis)), where=is_moving)
        surplus = np.where(is_moving, _evaluate(left, axis) - required_g, 0)
    return (axis + 1) / 2 * response.max_effort


def best_effort(response: EffortResponse, limit: Floats) -> Floats:
    """Find the effort up to `limit` that fills the most sacks, by sample.

    That is usually the limit itself. But very hard fishing takes oysters before they have grown,
    and the peak is then found by bisection on the slope.
    """
    sacks = response.coefficients[:, SACK_SACKS] + response.coefficients[:, SEED_SACKS]
    edge = 2 * limit / response.max_effort - 1
    scanned = _scan_matrix(len(sacks)) @ sacks
    scanned[_SCAN[:, None] > edge] = -np.inf
    slope = _derivative(sacks)
    at_edge = _evaluate(sacks, edge)
    peaked = np.flatnonzero((scanned.max(axis=0) > at_edge) | (_evaluate(slope, edge) < 0))
    effort = np.where(at_edge > 0, limit, 0)
    if len(peaked):
        near, step = _SCAN[scanned[:, peaked].argmax(axis=0)], _SCAN[1] - _SCAN[0]
        low, high = np.maximum(near - step, _AXIS_MIN), np.minimum(near + step, edge[peaked])
        slope = slope[:, peaked]
        for _ in range(16):
            middle = (low + high) / 2
            is_rising = _evaluate(slope, middle) > 0
            low, high = np.where(is_rising, middle, low), np.where(is_rising, high, middle)
        effort[peaked] = (low + 1) / 2 * response.max_effort
    return np.where(limit > 0, effort, 0)


def _derivative(coefficients: Floats) -> Floats:
    return _derivative_matrix(len(coefficients)) @ coefficients


@cache
def _derivative_matrix(terms: int) -> Floats:
    """Build the matrix that turns coefficients into as many of the derivative's."""
    return np.vstack([chebyshev.chebder(np.eye(terms)), np.zeros(terms)])


def _evaluate(coefficients: Floats, axis: Floats) -> Floats:
    """Evaluate Chebyshev series by Clenshaw's recurrence."""
    twice, last, before = 2 * axis, coefficients[-1], np.zeros(1)
    for each in coefficients[-2:0:-1]:
        last, before = twice * last + each - before, last
    return axis * last + coefficients[0] - before


@cache
def _scan_matrix(terms: int) -> Floats:
    """Build the matrix that turns coefficients into values at the points of `_SCAN`."""
    return chebyshev.chebvander(_SCAN, terms - 1)


@cache
def _chebyshev_nodes(degree: int) -> tuple[Floats, Floats]:
    """Give the points at which to run the model, and the matrix that fits the results."""
    nodes = chebyshev.chebpts1(degree + 1)
    return nodes, np.linalg.inv(chebyshev.chebvander(nodes, degree))
