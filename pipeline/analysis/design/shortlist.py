"""The few layouts, of all that were tried, that are worth scoring again and showing."""

from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.pipeline.analysis.design.search import AIMS, front_of

_ALONG_THE_FRONT = 9


class Chosen(NamedTuple):
    name: str
    row: int
    """Of the totals."""
    best_for: list[str]
    is_on_front: bool

    @property
    def title(self) -> str:
        if not self.best_for:
            return "Found on the front between stock and harvest"
        return f"Found best for {' and '.join(self.best_for)}"


def shortlist(totals: Floats, rivals: Floats, taken: Collection[str]) -> list[Chosen]:
    """By falling stock: each aim's best, some along the front, and one to beat each of `rivals`.

    Both arrays have a row a plan. No name is one of `taken`.
    """
    front = front_of(totals)
    # Of those that tie, the best at the other aims.
    best = [np.lexsort([*totals.T[::-1], totals[:, aim]])[-1] for aim in range(len(AIMS))]
    points, scale = totals[front, :2], np.ptp(totals[front, :2], axis=0) + 1e-9
    along = np.cumsum(np.r_[0, np.hypot(*(np.diff(points, axis=0) / scale).T)])
    wanted = np.linspace(0, along[-1], _ALONG_THE_FRONT)
    rows = {*best, *front[np.abs(along - wanted[:, None]).argmin(axis=1)]}
    for rival in rivals[:, :2]:
        leads = ((points - rival) / (np.abs(rival) + 0.01 * scale)).min(axis=1)
        if leads.max() >= 0:
            rows.add(front[leads.argmax()])

    chosen, numbers = [], count(1)
    for row in sorted(rows, key=lambda row: (-totals[row, 0], row)):
        aims = [aim for aim, winner in zip(AIMS, best, strict=True) if winner == row]
        name = f"best_{aims[0]}" if aims else f"front_{next(numbers)}"
        name = next(each for each in _spellings(name) if each not in taken)
        chosen.append(Chosen(name, int(row), aims, row in front))
    return chosen


def _spellings(name: str) -> Iterator[str]:
    """An earlier winner may have been pasted into the study."""
    yield name
    yield from (f"{name}_v{number}" for number in count(2))
