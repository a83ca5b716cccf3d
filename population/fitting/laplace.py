"""The mode of the posterior, by Gauss-Newton steps, and the variances that the surveys support.

Each step linearises the hindcast. The variances of the effects and of the visits' errors then
maximise the marginal likelihood of that linear model, by the update of Fellner (1986) and Schall
(1991), with a weak prior.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, cholesky, solve_triangular
from scipy.linalg.lapack import dtrtri

from spatfall.core.arrays import Floats
from spatfall.population.fitting.jacobian import jacobian
from spatfall.population.fitting.priors import PRIOR_WEIGHT
from spatfall.population.fitting.problem import Problem, visit_sd_name

MOST_STEPS = 80
_UPDATES_A_STEP = 4
_STEPS_BEFORE_VARIANCES = 2  # far from the mode, the misfit would be taken for noise
_LONGEST_STEP = 2.0  # in any unknown: prior deviations, or the log of a factor
_SHARES_TRIED = (1, 0.5, 0.25, 0.1, 0.03)
_SETTLED_SDS = 0.1  # a step of fewer posterior deviations than this changes no result
_SETTLED_VARIANCE = 0.04
_NOISY_SDS = 0.4


class Estimate(NamedTuple):
    """A point on the way to the mode."""

    unknowns: Floats
    variances: dict[str, float]
    """The square of each of the problem's standard deviations, by the deviation's name."""
    steps: int = 0
    is_finished: bool = False
    has_converged: bool = False


class LinearModel:
    """The problem as a linear model about some unknowns, with its normal posterior."""

    def __init__(
        self, problem: Problem, unknowns: Floats, slopes: Floats, with_shared: bool
    ) -> None:
        """Without `with_shared`, the shared settings are not free: they stay as they are given."""
        self.problem, self.unknowns, self._slopes = problem, unknowns, slopes
        self._is_free = np.arange(len(unknowns)) >= problem.layout.shared * (not with_shared)
        expected = problem.expected(problem.hindcast(unknowns))
        self.predicted = problem.error.mean(expected)
        self._sampling, self._per_visit = problem.error.variances(expected)
        quantities = problem.rows["quantity"].to_numpy()[problem.fitted]
        self._visit_names = np.array([visit_sd_name(name) for name in quantities], str)

    def set_variances(self, variances: dict[str, float]) -> None:
        """Work out the posterior's covariance under these variances."""
        prior, layout, self.variances = self.problem.effects_prior, self.problem.layout, variances
        of_visit = np.array([variances[name] for name in self._visit_names])
        self.noise = self._sampling + self._per_visit * of_visit
        """The variance of each observation."""
        blocks = [np.linalg.inv(prior.covariance(at, variances)) for at in range(layout.blocks)]
        self._precision = block_diag(np.eye(layout.shared), *blocks)
        self._weighted = self._slopes / np.sqrt(self.noise)[:, None]
        lower = cholesky(self._weighted.T @ self._weighted + self._precision, lower=True)
        self._root = dtrtri(lower, lower=True)[0]  # the covariance is root.T @ root
        self.sd = np.sqrt(np.einsum("ij,ij->j", self._root, self._root))
        """The posterior's standard deviation of each unknown."""

    @property
    def log_evidence(self) -> float:
        """The log of the marginal likelihood, but for a constant."""
        misfit = self.misfit(self.problem.found - self.predicted, self.unknowns)
        determinants = np.linalg.slogdet(self._precision)[1] - np.log(self.noise).sum()
        return float((determinants - misfit) / 2 + np.log(np.diag(self._root)).sum())

    def misfit(self, residuals: Floats, departures: Floats) -> float:
        """Return -2 ln(posterior), from the residuals and the departures from the prior."""
        free = departures * self._is_free
        total = (residuals**2 / self.noise).sum() + free @ self._precision @ free
        return float(total) if np.isfinite(total) else np.inf

    def step(self, residuals: Floats, departures: Floats) -> Floats:
        """Return the Gauss-Newton step from a point with these residuals and departures."""
        downhill = self._slopes.T @ (residuals / self.noise) - self._precision @ departures
        return self._root.T @ (self._root @ (downhill * self._is_free))

    def whitened(self, predicted: Floats) -> Floats:
        """Return the residuals of other predictions, independent once the unknowns are refitted."""
        covariance = self._slopes @ np.linalg.solve(self._precision, self._slopes.T)
        lower = cholesky(covariance + np.diag(self.noise), lower=True)
        residuals = self.problem.found - predicted + self._slopes @ self.unknowns
        return solve_triangular(lower, residuals.T, lower=True, check_finite=False).T

    def updated_variances(self) -> dict[str, float]:
        """Return variances under which the surveys are more likely."""
        problem, (scores, left) = self.problem, self._at_mode()
        squares, traces = defaultdict[str, float](float), defaultdict[str, float](float)
        for block in range(problem.layout.blocks):
            at = problem.layout.block(block)
            explained = self._root[:, at] @ self._precision[at, at]
            informed = self._precision[at, at] - explained.T @ explained
            for name, pattern in problem.effects_prior.patterns(block).items():
                squares[name] += float(scores[at] @ pattern @ scores[at])
                traces[name] += (informed * pattern).sum()
        leverage = ((self._weighted @ self._root.T) ** 2).sum(axis=1)
        for name in set(self._visit_names):
            at_visits = self._per_visit * (self._visit_names == name)
            squares[name] = float(at_visits @ left**2)
            traces[name] = float(at_visits @ ((1 - leverage) / self.noise))

        variances, expected = dict(self.variances), problem.expected_sds
        for name in self._estimated_variances:
            now = variances[name]
            evidence = now**2 * squares[name] + PRIOR_WEIGHT * expected[name] ** 2
            variances[name] = evidence / (now * traces[name] + PRIOR_WEIGHT)
        return variances

    def degrees_of_freedom(self) -> dict[str, float]:
        """Return how many direct observations each estimated variance is as well known as.

        They come from the average information of the marginal likelihood (Gilmour et al. 1995),
        which allows for one variance standing in for another.
        """
        problem, names = self.problem, self._estimated_variances
        scores, left = self._at_mode()
        # The part of the residuals that each variance accounts for.
        parts = {name: self._per_visit * (self._visit_names == name) * left for name in names}
        for block in range(problem.layout.blocks):
            at = problem.layout.block(block)
            for name, pattern in problem.effects_prior.patterns(block).items():
                if name in parts:
                    parts[name] += self._slopes[:, at] @ (pattern @ scores[at])
        scaled = np.column_stack([self.variances[name] * parts[name] for name in names])
        scaled /= np.sqrt(self.noise)[:, None]
        explained = self._root @ (self._weighted.T @ scaled)
        information = (
            scaled.T @ scaled - explained.T @ explained + PRIOR_WEIGHT * np.eye(len(names))
        )
        return dict(zip(names, 1 / np.diag(np.linalg.inv(information)), strict=True))

    def _at_mode(self) -> tuple[Floats, Floats]:
        """Return the unknowns and the residuals at the linear mode, each times its precision."""
        residuals = self.problem.found - self.predicted
        step = self.step(residuals, self.unknowns)
        scores = self._precision @ (self.unknowns + step)
        return scores, (residuals - self._slopes @ step) / self.noise

    @property
    def _estimated_variances(self) -> list[str]:
        return [name for name in self.variances if name not in self.problem.held_sds]


def linearise(
    problem: Problem, estimate: Estimate, with_shared: bool, tick: Callable[[], None]
) -> LinearModel:
    """Linearise a problem about an estimate. `tick` follows each run of the hindcast."""
    slopes = jacobian(problem, estimate.unknowns, with_shared, tick)
    model = LinearModel(problem, estimate.unknowns, slopes, with_shared)
    model.set_variances(estimate.variances)
    return model


def steps_to_mode(
    problem: Problem, estimate: Estimate, with_shared: bool, tick: Callable[[], None]
) -> Iterator[Estimate]:
    """Yield an estimate after each step, until one is finished.

    Without `with_shared` only the effects are estimated: the settings and variances stay.
    """
    while not estimate.is_finished:
        model = linearise(problem, estimate, with_shared, tick)
        change = np.inf if with_shared else 0.0
        if with_shared and estimate.steps >= _STEPS_BEFORE_VARIANCES:
            for _ in range(_UPDATES_A_STEP):
                before, after = model.variances, model.updated_variances()
                change = max(abs(after[name] / before[name] - 1) for name in after if before[name])
                model.set_variances(after)
        step = model.step(problem.found - model.predicted, estimate.unknowns)
        in_sds = np.abs(step / model.sd)
        size = max(np.sqrt(np.mean(in_sds**2)), in_sds[: problem.layout.shared].max(initial=0))
        unknowns = _downhill(model, step / max(1, np.abs(step).max() / _LONGEST_STEP))
        # The derivatives are not exact, so the last small steps may lead nowhere.
        is_stuck = unknowns is None
        is_near = size < (_NOISY_SDS if is_stuck else _SETTLED_SDS)
        is_steady, steps = change < _SETTLED_VARIANCE, estimate.steps + 1
        estimate = Estimate(
            estimate.unknowns if unknowns is None else unknowns,
            model.variances,
            steps,
            is_finished=(is_steady and (is_near or is_stuck)) or steps >= MOST_STEPS,
            has_converged=is_steady and is_near,
        )
        yield estimate


def _downhill(model: LinearModel, step: Floats) -> Floats | None:
    """Return the unknowns after the part of a step that lowers the misfit most, if any does.

    With noisy counts a whole step often overshoots, and yet gains a little: it would zigzag.
    """
    problem, best = model.problem, None
    least = model.misfit(problem.found - model.predicted, model.unknowns)
    for share in _SHARES_TRIED:
        trial = model.unknowns + share * step
        misfit = model.misfit(problem.found - problem.predicted(problem.hindcast(trial)), trial)
        if misfit < least:
            best, least = trial, misfit
        elif best is not None:
            break
    return best
