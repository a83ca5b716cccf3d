"""The surrogate, which predicts a layout's totals and so only chooses what to run next.

It is a local ridge regression on each reef's role, and on sums that reefs have in common: the area,
and the spat sent and received, under each role. Those let one run teach something of every reef.
"""

from collections.abc import Callable, Sequence

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.pipeline.analysis.design.layouts import Layout, Layouts

_NEAREST, _RIDGE = 200, 0.2
_SHARED_WEIGHT = 12  # the weight of a shared sum, against about 1 for a reef's role


class Surrogate:
    """A regression of totals on layouts. `spat_weights` is (source, destination)."""

    def __init__(self, layouts: Layouts, spat_weights: Floats) -> None:
        areas = np.array(layouts.areas_m2) / np.mean(layouts.areas_m2)
        self._areas, self._weights = areas, spat_weights
        self._firsts = dict(zip(layouts.lengths, np.cumsum([1, *layouts.lengths]), strict=False))
        self._states = np.arange(1 + sum(layouts.lengths))
        flows = areas[:, None] * spat_weights
        self._reef_features = np.c_[areas, flows.sum(axis=1), flows.sum(axis=0), flows.diagonal()]
        self._known: list[tuple[Floats, Floats]] = []
        self._totals: list[Sequence[float]] = []

    def add_evaluation(self, layout: Layout, totals: Sequence[float]) -> None:
        """Add a layout's totals to the training data."""
        own, shared = self._features([layout])
        self._known.append((own[0], shared[0]))
        self._totals.append(totals)

    def fit_near(self, layout: Layout) -> Callable[[Sequence[Layout]], Floats]:
        """Fit to the evaluations nearest `layout`, and return a predictor of (layout, total)."""
        own, shared = (np.array(part) for part in zip(*self._known, strict=True))
        distances = np.abs(own - self._features([layout])[0]).sum(axis=1)
        near = np.argsort(distances, kind="stable")[:_NEAREST]
        scale = _SHARED_WEIGHT / (np.ptp(shared[near], axis=0) + 1e-6)
        known, totals = np.c_[own[near], shared[near] * scale], np.array(self._totals)[near]
        centre, mean = known.mean(axis=0), totals.mean(axis=0)
        known -= centre
        slopes = known.T @ np.linalg.solve(
            known @ known.T + _RIDGE * np.eye(len(near)), totals - mean
        )

        def predict(layouts: Sequence[Layout]) -> Floats:
            own, shared = self._features(layouts)
            return mean + (np.c_[own, shared * scale] - centre) @ slopes

        return predict

    def _features(self, layouts: Sequence[Layout]) -> tuple[Floats, Floats]:
        roles = np.array([each.roles for each in layouts])
        firsts = np.array([self._firsts[each.turns] for each in layouts])
        states = np.where(roles < 0, 0, roles + firsts[:, None])
        has = (states[:, None] == self._states[:, None]).astype(float)  # (layout, state, reef)
        sums, spawners = [has @ self._reef_features], has[:, 0] * self._areas
        for _ in range(2):  # the sanctuaries' spat, and that of those that settle in sanctuaries
            arriving = spawners @ self._weights
            sums.append((has * arriving[:, None]).sum(axis=2, keepdims=True))
            spawners = arriving * has[:, 0]
        own = has * np.sqrt(self._areas)
        return own.reshape(len(layouts), -1), np.concatenate(sums, axis=2).reshape(len(layouts), -1)
