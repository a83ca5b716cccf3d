"""The few layouts, of all that were evaluated, that are worth scoring again and showing."""

from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.pipeline.analysis.design.search import OBJECTIVES, pareto_front

_ALONG_THE_FRONT = 9


class Shortlisted(NamedTuple):
    """A found plan that is worth showing, and why."""

    name: str
    row: int
    """The plan's row in the searches' totals."""
    best_for: list[str]
    is_on_front: bool

    @property
    def title(self) -> str:
        """The title that the plan has as a scenario."""
        if not self.best_for:
            return "Found on the front between stock and harvest"
        return f"Found best for {' and '.join(self.best_for)}"


def shortlist(totals: Floats, own_plans: Floats, taken: Collection[str]) -> list[Shortlisted]:
    """Choose each objective's best, some of the Pareto front, and one to beat each own plan.

    Both arrays are (plan, objective). The result is by falling stock, and no name in it is one of
    `taken`.
    """
    front = pareto_front(totals)
    # Of those that tie, the best at the other aims.
    best = [
        np.lexsort([*totals.T[::-1], totals[:, objective]])[-1]
        for objective in range(len(OBJECTIVES))
    ]
    points, scale = totals[front, :2], np.ptp(totals[front, :2], axis=0) + 1e-9
    along = np.cumsum(np.r_[0, np.hypot(*(np.diff(points, axis=0) / scale).T)])
    wanted = np.linspace(0, along[-1], _ALONG_THE_FRONT)
    rows = {*best, *front[np.abs(along - wanted[:, None]).argmin(axis=1)]}
    for own_plan in own_plans[:, :2]:
        leads = ((points - own_plan) / (np.abs(own_plan) + 0.01 * scale)).min(axis=1)
        if leads.max() >= 0:
            rows.add(front[leads.argmax()])

    shortlisted, numbers = [], count(1)
    for row in sorted(rows, key=lambda row: (-totals[row, 0], row)):
        objectives = [
            objective
            for objective, best_row in zip(OBJECTIVES, best, strict=True)
            if best_row == row
        ]
        name = f"best_{objectives[0]}" if objectives else f"front_{next(numbers)}"
        name = next(each for each in _name_versions(name) if each not in taken)
        shortlisted.append(Shortlisted(name, int(row), objectives, row in front))
    return shortlisted


def _name_versions(name: str) -> Iterator[str]:
    """Yield a name and then its versions, since an earlier result may be pasted in the study."""
    yield name
    yield from (f"{name}_v{number}" for number in count(2))
