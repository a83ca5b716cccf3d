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
from spatfall.population.shell_budget.ledger import SACK, Course, run_months

OUTCOMES = ["sack_sacks", "seed_sacks", "cultch_sacks", "cultch_g", "reef_mass_g"]
CULTCH_G, REEF_MASS_G = 3, 4
_NONE, _MOST = -1.0, 1.0  # effort, on the polynomials' own axis
_SCAN = np.linspace(_NONE, _MOST, 41)
_ROUNDING = 1e-12


class Response(NamedTuple):
    """For each of several stocks."""

    most_effort: float
    coefficients: Floats
    """Chebyshev's, by degree, outcome and stock."""
    start_g: Floats
    """Cultch and reef mass, by stock."""

    def mixed(self, weights: Floats) -> "Response":
        """Of the stocks that each column of weights makes of these."""
        return Response(self.most_effort, self.coefficients @ weights, self.start_g @ weights)

    def up_to(self, effort: float) -> "Response":
        """The same, over a shorter range."""
        degree = len(self.coefficients) - 1
        nodes, fit = _nodes(degree)
        basis = chebyshev.chebvander(self._axis((nodes + 1) / 2 * effort), degree)
        return Response(effort, np.tensordot(fit @ basis, self.coefficients, 1), self.start_g)

    def at(self, effort: Floats) -> Floats:
        """By outcome and stock, with an effort for each stock."""
        return np.maximum(_value(self.coefficients, self._axis(effort)), 0)

    def _axis(self, effort: Floats) -> Floats:
        return 2 * effort / self.most_effort - 1


def response_of(course: Course, holdings: Floats, degree: int) -> Response:
    """Of each row of holdings."""
    most_effort = course.most_effort if np.isfinite(course.most_effort) else 1.0
    nodes, fit = _nodes(degree)
    ledger = run_months(course, (nodes + 1) / 2 * most_effort)
    lengths = ledger.alive.shape[-1]
    sacks = ledger.fished * course.sacks[:, None]
    is_sack = (course.stage == SACK)[:, None]

    each = np.zeros((len(OUTCOMES), len(nodes), holdings.shape[1]))
    sack_sacks, seed_sacks, cultch_sacks, cultch_g, reef_mass_g = each
    sack_sacks[:, :lengths] = (sacks * is_sack).sum(axis=0)
    seed_sacks[:] = cultch_sacks[:] = ledger.cultch_fished_g.sum(axis=0) * course.sacks_per_g
    seed_sacks[:, :lengths] += (sacks * ~is_sack).sum(axis=0)
    reef_mass_g[:] = cultch_g[:] = ledger.cultch_g[-1]
    reef_mass_g[:, :lengths] += ledger.alive[-1] * course.shell_g[-1]

    cultch = holdings[:, lengths:].sum(axis=1)
    start_g = np.stack([cultch, cultch + holdings[:, :lengths] @ course.shell_g[0]])
    return Response(most_effort, (fit @ each @ holdings.T).swapaxes(0, 1), start_g)


def effort_limit(response: Response, outcome: int, least_g: Floats) -> Floats:
    """The most effort that leaves `least_g`, or 0 if none does.

    What is left falls with effort and is convex, so Newton's steps from below never overshoot.
    """
    left = response.coefficients[:, outcome]
    slope, tolerance = _slope(left), _ROUNDING * np.abs(left).sum(axis=0)
    enough = (_scanning(len(left)) @ left >= least_g - tolerance).sum(axis=0)
    axis = _SCAN[np.maximum(enough - 1, 0)]
    spare = np.where(axis < _MOST, _value(left, axis) - least_g, 0)
    while (is_moving := spare > tolerance).any():
        axis -= np.divide(spare, _value(slope, axis), out=np.zeros(len(axis)), where=is_moving)
        spare = np.where(is_moving, _value(left, axis) - least_g, 0)
    return (axis + 1) / 2 * response.most_effort


def best_effort(response: Response, limit: Floats) -> Floats:
    """The effort up to `limit` that fills the most sacks.

    That is usually the limit itself. But very hard fishing takes oysters before they have grown.
    """
    sacks = response.coefficients[:, 0] + response.coefficients[:, 1]
    edge = 2 * limit / response.most_effort - 1
    scanned = _scanning(len(sacks)) @ sacks
    scanned[_SCAN[:, None] > edge] = -np.inf
    slope = _slope(sacks)
    at_edge = _value(sacks, edge)
    peaked = np.flatnonzero((scanned.max(axis=0) > at_edge) | (_value(slope, edge) < 0))
    effort = np.where(at_edge > 0, limit, 0)
    if len(peaked):
        near, step = _SCAN[scanned[:, peaked].argmax(axis=0)], _SCAN[1] - _SCAN[0]
        low, high = np.maximum(near - step, _NONE), np.minimum(near + step, edge[peaked])
        slope = slope[:, peaked]
        for _ in range(16):
            middle = (low + high) / 2
            is_rising = _value(slope, middle) > 0
            low, high = np.where(is_rising, middle, low), np.where(is_rising, high, middle)
        effort[peaked] = (low + 1) / 2 * response.most_effort
    return np.where(limit > 0, effort, 0)


def _slope(coefficients: Floats) -> Floats:
    return _deriving(len(coefficients)) @ coefficients


@cache
def _deriving(terms: int) -> Floats:
    """Turns coefficients into the derivative's, as many."""
    return np.vstack([chebyshev.chebder(np.eye(terms)), np.zeros(terms)])


def _value(coefficients: Floats, axis: Floats) -> Floats:
    """Clenshaw's sum."""
    twice, last, before = 2 * axis, coefficients[-1], np.zeros(1)
    for each in coefficients[-2:0:-1]:
        last, before = twice * last + each - before, last
    return axis * last + coefficients[0] - before


@cache
def _scanning(terms: int) -> Floats:
    """Turns coefficients into values all along the axis."""
    return chebyshev.chebvander(_SCAN, terms - 1)


@cache
def _nodes(degree: int) -> tuple[Floats, Floats]:
    """Where to run the model, and the matrix that turns the results into coefficients."""
    nodes = chebyshev.chebpts1(degree + 1)
    return nodes, np.linalg.inv(chebyshev.chebvander(nodes, degree))
