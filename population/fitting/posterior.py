"""One chain of a fit: the mode from one starting point, and draws from the posterior about it.

A draw is the mode of the problem with its prior and its observations perturbed (randomised maximum
likelihood; Oliver et al. 1996). Its first step is a draw from the Laplace approximation, and the
later ones correct for the hindcast not being linear.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.atomic import atomic_write
from spatfall.core.tasks import Progress
from spatfall.population.fitting.hindcast import Hindcast
from spatfall.population.fitting.laplace import Estimate, LinearModel, linearise, steps_to_mode
from spatfall.population.fitting.problem import Problem
from spatfall.population.lengths.presets import YEAR_SDS
from spatfall.population.reef.model import ReefStart

USUAL_STEPS = 25
_CORRECTIONS = 6
_NEAR_SDS = 0.15  # a draw is corrected until its next step would be as short as this, RMS
_MOST_VARIANCE = 4  # times its estimate: few years leave a tail of draws that no reef has seen
_FAR_WORSE = 10  # in the log of the marginal likelihood
_OF_MODE = (
    "mode", "mode_sd", "mode_variances", "freedom", "log_evidence", "steps", "has_converged",
)  # fmt: skip
_SCATTER = 0.7  # of a later chain's starting point, in prior deviations

Chain = dict[str, Floats]
"""A chain's results by name. All but `_OF_MODE` are by draw first."""


def run_chain(
    problem: Problem,
    whole: Problem | None,
    number: int,
    draws: int,
    seed: int,
    checkpoints: Path | None = None,
    progress: Progress = lambda share: None,
) -> Chain:
    """Find the mode and draw about it. A chain that was stopped goes on from its last step.

    `whole` is the problem with every survey, if `problem` holds some out. It only brings the
    reefs up to the last survey, and changes neither the settings nor the hindcast.
    """
    layout, runs = problem.layout, 0
    planned = USUAL_STEPS * (layout.shared + layout.blocks + layout.years) + 6 * draws

    def tick() -> None:
        nonlocal runs
        runs += 1
        progress(1 - np.exp(-2 * runs / planned))

    def mode(of: Problem, start: Estimate, name: str) -> tuple[Estimate, LinearModel]:
        path = checkpoints / f"{name}-{number}.npz" if checkpoints else None
        estimate = _saved(path, start)
        for estimate in steps_to_mode(of, estimate, of is problem, tick):  # noqa: B020
            _save(path, estimate)
        return estimate, linearise(of, estimate, of is problem, tick)

    unknowns, random = np.zeros(layout.size), np.random.default_rng([seed, number])
    unknowns[: layout.shared] = bool(number) * _SCATTER * random.standard_normal(layout.shared)
    variances = {name: sd**2 for name, sd in problem.expected_sds.items()}
    fitted, model = mode(problem, Estimate(unknowns, variances), "fitted")
    latest, latest_model = fitted, None
    if whole:
        padded = np.pad(fitted.unknowns, (0, whole.layout.size - layout.size))
        latest, latest_model = mode(whole, Estimate(padded, fitted.variances), "latest")

    freedom = model.degrees_of_freedom()
    drawn = [_drawn(model, latest_model, freedom, random, tick) for _ in range(draws)]
    return _by_draw(drawn) | {
        "mode": fitted.unknowns,
        "mode_sd": model.sd,
        "mode_variances": np.array([*fitted.variances.values()]),
        "freedom": np.array([freedom.get(name, np.inf) for name in fitted.variances]),
        "log_evidence": np.array(model.log_evidence),
        "steps": np.array(fitted.steps),
        "has_converged": np.array([fitted.has_converged, latest.has_converged]),
    }


def best_chains(chains: Sequence[Chain]) -> list[Chain]:
    """Return the chains, best first, but for any that stuck where the surveys fit far worse."""
    ranked = sorted(chains, key=lambda chain: -chain["log_evidence"])
    least = ranked[0]["log_evidence"] - _FAR_WORSE
    return [chain for chain in ranked if chain["log_evidence"] >= least]


def pooled(chains: Sequence[Chain]) -> Chain:
    """Take the best chains' draws in turn, and all else from the best of them."""
    used = best_chains(chains)
    by_draw = {
        name: np.stack([chain[name] for chain in used], axis=1)
        for name in used[0]
        if name not in _OF_MODE
    }
    return used[0] | {
        name: each.reshape(len(each) * len(used), *each.shape[2:]) for name, each in by_draw.items()
    }


def unfitted_chain(problem: Problem, draws: int, seed: int) -> Chain:
    """Draw the reefs' state at the end of the last survey's year, with the settings as they are."""
    layout, random = problem.layout, np.random.default_rng([seed, 0])
    variances = {name: sd**2 * (name in YEAR_SDS) for name, sd in problem.expected_sds.items()}
    inputs, drawn = problem.inputs_at(np.zeros(layout.shared)), []
    for _ in range(draws):
        effects = problem.effects_prior.draw(range(layout.blocks), variances, random)
        hindcast = problem.hindcast(np.concatenate([np.zeros(layout.shared), effects]), inputs)
        drawn.append(_end_of(hindcast, layout.years))
    return _by_draw(drawn)


def _drawn(
    model: LinearModel,
    latest_model: LinearModel | None,
    freedom: dict[str, float],
    random: np.random.Generator,
    tick: Callable[[], None],
) -> dict[str, Floats]:
    """Draw the unknowns, run the hindcast through every year, and find where plans would start."""
    problem, layout = model.problem, model.problem.layout
    # Later surveys get a stream of their own, so that they cannot change the hindcast's numbers.
    (of_latest,) = random.spawn(1)
    variances = model.variances | {
        name: model.variances[name] * min(degrees / random.chisquare(degrees), _MOST_VARIANCE)
        for name, degrees in freedom.items()
    }
    unknowns = _perturbed_mode(model, model.unknowns, variances, random, tick)
    later = range(layout.blocks, layout._replace(years=len(problem.years)).blocks)
    hindcast = problem.hindcast(
        np.concatenate([unknowns, problem.effects_prior.draw(later, variances, random)])
    )
    end = _end_of(hindcast, layout.years)
    if latest_model:
        whole, effects = latest_model.problem, latest_model.unknowns[layout.shared :]
        start = np.concatenate([unknowns[: layout.shared], effects])
        latest = _perturbed_mode(latest_model, start, variances, of_latest, tick)
        end = _end_of(whole.hindcast(latest), whole.layout.years)
    return end | {
        "shared": unknowns[: layout.shared],
        "lasting": layout.split(unknowns)[1],
        "sds": np.sqrt([*variances.values()]),
        "amount": hindcast.amount,
        "sampled_share": hindcast.sampled_share,
        "area_m2": hindcast.area_m2,
        "by_length": hindcast.by_length[problem.measured_rows],
    }


def _perturbed_mode(
    model: LinearModel,
    start: Floats,
    variances: dict[str, float],
    random: np.random.Generator,
    tick: Callable[[], None],
) -> Floats:
    """Draw the unknowns, as the mode under a prior and observations that are perturbed.

    The effects are perturbed by the draw's own `variances`, so that the doubt in those counts too.
    """
    problem, layout, sd = model.problem, model.problem.layout, model.sd
    effects = problem.effects_prior.draw(range(layout.blocks), variances, random)
    centre = np.concatenate([random.standard_normal(layout.shared), effects])
    found = problem.found + np.sqrt(model.noise) * random.standard_normal(len(model.noise))

    def residuals_at(unknowns: Floats) -> Floats:
        tick()
        return found - problem.predicted(problem.hindcast(unknowns))

    def corrected(unknowns: Floats) -> tuple[Floats, float]:
        """Step on from some unknowns while that gains anything, and return them with the misfit."""
        residuals, share = residuals_at(unknowns), 1.0
        misfit = model.misfit(residuals, unknowns - centre)
        for _ in range(_CORRECTIONS if np.isfinite(misfit) else 0):
            step = model.step(residuals, unknowns - centre)
            if np.mean((step / sd) ** 2) < _NEAR_SDS**2:
                break
            tried = residuals_at(trial := unknowns + share * step)
            if (lower := model.misfit(tried, trial - centre)) < misfit:
                unknowns, residuals, misfit = trial, tried, lower
            else:
                share /= 2
        return unknowns, misfit

    # Along a curved ridge the first step often fits worse until it is corrected, so it is judged
    # only then: refusing it at once would make the intervals too narrow.
    residuals = found - model.predicted if start is model.unknowns else residuals_at(start)
    first_step = model.step(residuals, start - centre)
    unmoved = model.misfit(residuals, start - centre)
    for share in (1, 0.5, 0.25):
        unknowns, misfit = corrected(start + share * first_step)
        if misfit < unmoved:
            return unknowns
    return start


def _by_draw(drawn: list[dict[str, Floats]]) -> Chain:
    return {name: np.array([each[name] for each in drawn]) for name in drawn[0]}


def _end_of(hindcast: Hindcast, years: int) -> dict[str, Floats]:
    reefs, cultch_kg = hindcast.year_ends[years - 1]
    return dict(zip(ReefStart._fields, reefs, strict=True)) | {"cultch": cultch_kg}


def _save(path: Path | None, estimate: Estimate) -> None:
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as partial, partial.open("wb") as file:
            variances = [*estimate.variances.values()]
            np.savez(file, unknowns=estimate.unknowns, variances=variances, counts=estimate[2:])


def _saved(path: Path | None, start: Estimate) -> Estimate:
    """Return the estimate in a checkpoint, or `start` if there is none that can be read."""
    if path:
        with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile), np.load(path) as file:
            steps, is_finished, has_converged = file["counts"].tolist()
            variances = dict(zip(start.variances, file["variances"].tolist(), strict=True))
            return Estimate(
                file["unknowns"], variances, steps, bool(is_finished), bool(has_converged)
            )
    return start
