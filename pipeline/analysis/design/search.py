"""A local search for the layouts with the most stock, harvest or shell, and for the front.

Each try starts from a good layout that has been run, takes the steps that a guess favours, and runs
the model there. The tries take turns at the three totals and at the front, and all learn from all.
"""

from collections.abc import Callable, Sequence
from itertools import cycle
from random import Random

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.pipeline.analysis.design.layouts import Layout, Layouts
from spatfall.pipeline.analysis.design.surrogate import Guesser

AIMS = ("stock", "harvest", "shell")
"""In the order of a run's totals."""
_FRONT = len(AIMS)
_AT_RANDOM, _NEIGHBOURS, _DEPTH, _LONGEST_WALK = 12, 24, 8, 1000
Score = Callable[[Layout], Sequence[float]]
Tried = dict[Layout, Sequence[float]]
Merit = Callable[[Floats], Floats]


def search(layouts: Layouts, spat_weights: Floats, score: Score, random: Random) -> Tried:
    """All that it ran, in order. It stops early if it can find nothing new."""
    tried: Tried = {}
    guesser, aims = Guesser(layouts, spat_weights), cycle([0, _FRONT, 1, _FRONT, 2])
    while len(tried) < layouts.settings.tries:
        layout = layouts.any(random)
        if len(tried) >= _AT_RANDOM:
            starts, merit = _aim_at(next(aims), np.array([*tried.values()]), random)
            layout = _climb(list(tried)[starts], layouts, guesser, merit, tried, random)
        for _ in range(_LONGEST_WALK):
            if layout not in tried:
                break
            layout = layouts.beside(layout, random)
        else:
            break
        tried[layout] = score(layout)
        guesser.learn(layout, tried[layout])
    return tried


def front_of(totals: Floats) -> Ints:
    """The rows that no other matches in both stock and harvest, by falling stock."""
    order = np.lexsort((-totals[:, 2], -totals[:, 1], -totals[:, 0]))
    harvest = totals[order, 1]
    return order[np.r_[True, harvest[1:] > np.maximum.accumulate(harvest)[:-1]]]


def _aim_at(aim: int, totals: Floats, random: Random) -> tuple[int, Merit]:
    """The row to start from, and the worth of any totals."""
    if aim != _FRONT:
        # Mostly the best, but not always: its neighbours may all be worse.
        rank = min(int(random.expovariate(0.7)), len(totals) - 1)
        return np.argsort(-totals[:, aim], kind="stable")[rank], lambda found: found[:, aim]
    rows = front_of(totals)
    front, scale = totals[rows, :2], totals[:, :2].std(axis=0) + 1e-9

    def beyond_the_front(found: Floats) -> Floats:
        return ((found[:, None, :2] - front) / scale).max(axis=2).min(axis=1)

    return rows[random.randrange(len(rows))], beyond_the_front


def _climb(
    start: Layout, layouts: Layouts, guesser: Guesser, merit: Merit, tried: Tried, random: Random
) -> Layout:
    guess, best = guesser.around(start), start
    for _ in range(random.randint(1, _DEPTH)):
        steps = [best, *(layouts.beside(best, random) for _ in range(_NEIGHBOURS))]
        if new := [each for each in dict.fromkeys(steps) if each not in tried]:
            # Single precision, lest the last bits of a machine's algebra decide a tie.
            best = new[merit(guess(new)).astype(np.float32).argmax()]
    return best
