"""A surrogate-assisted local search for the most stock, harvest or shell, and the Pareto front.

Each evaluation starts from a good layout that has been run, climbs the surrogate from there, and
runs the model at the top. Evaluations take turns at the three objectives and at the Pareto front of
stock and harvest, and all of them train one surrogate.
"""

from collections.abc import Callable, Sequence
from itertools import cycle
from random import Random

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.pipeline.analysis.design.layouts import Layout, Layouts
from spatfall.pipeline.analysis.design.surrogate import Surrogate

OBJECTIVES = ("stock", "harvest", "shell")
"""The objectives' names, in the order of a run's totals."""
_FRONT = len(OBJECTIVES)
_RANDOM_STARTS = 12  # evaluations of random layouts, before the surrogate is used
_NEIGHBOURS, _MOST_CLIMBS = 24, 8  # layouts compared in one step of a climb, and its most steps
_LONGEST_WALK = 1000  # random steps in search of a new layout, before giving up
Score = Callable[[Layout], Sequence[float]]
Evaluations = dict[Layout, Sequence[float]]
Acquisition = Callable[[Floats], Floats]


def search(layouts: Layouts, spat_weights: Floats, score: Score, random: Random) -> Evaluations:
    """Search, and return all evaluations in order. It stops early if no new layout is found."""
    evaluations: Evaluations = {}
    surrogate, objectives = Surrogate(layouts, spat_weights), cycle([0, _FRONT, 1, _FRONT, 2])
    while len(evaluations) < layouts.settings.tries:
        layout = layouts.random_layout(random)
        if len(evaluations) >= _RANDOM_STARTS:
            totals = np.array([*evaluations.values()])
            row, acquisition = _next_target(next(objectives), totals, random)
            start = list(evaluations)[row]
            layout = _climb(start, layouts, surrogate, acquisition, evaluations, random)
        for _ in range(_LONGEST_WALK):
            if layout not in evaluations:
                break
            layout = layouts.neighbour(layout, random)
        else:
            break
        evaluations[layout] = score(layout)
        surrogate.add_evaluation(layout, evaluations[layout])
    return evaluations


def pareto_front(totals: Floats) -> Ints:
    """Return the rows that no other matches in both stock and harvest, by falling stock."""
    order = np.lexsort((-totals[:, 2], -totals[:, 1], -totals[:, 0]))
    harvest = totals[order, 1]
    return order[np.r_[True, harvest[1:] > np.maximum.accumulate(harvest)[:-1]]]


def _next_target(objective: int, totals: Floats, random: Random) -> tuple[int, Acquisition]:
    """Return the row to start from, and the acquisition function to climb from there."""
    if objective != _FRONT:
        # Mostly the best, but not always: its neighbours may all be worse.
        rank = min(int(random.expovariate(0.7)), len(totals) - 1)
        row = np.argsort(-totals[:, objective], kind="stable")[rank]
        return row, lambda predicted: predicted[:, objective]
    rows = pareto_front(totals)
    front, scale = totals[rows, :2], totals[:, :2].std(axis=0) + 1e-9

    def beyond_the_front(found: Floats) -> Floats:
        return ((found[:, None, :2] - front) / scale).max(axis=2).min(axis=1)

    return rows[random.randrange(len(rows))], beyond_the_front


def _climb(
    start: Layout,
    layouts: Layouts,
    surrogate: Surrogate,
    acquisition: Acquisition,
    evaluations: Evaluations,
    random: Random,
) -> Layout:
    predict, best = surrogate.fit_near(start), start
    for _ in range(random.randint(1, _MOST_CLIMBS)):
        steps = [best, *(layouts.neighbour(best, random) for _ in range(_NEIGHBOURS))]
        if new := [each for each in dict.fromkeys(steps) if each not in evaluations]:
            # Single precision, lest the last bits of a machine's algebra decide a tie.
            best = new[acquisition(predict(new)).astype(np.float32).argmax()]
    return best
