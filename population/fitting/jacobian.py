"""The derivatives of the surveys by the unknowns, from few runs of the hindcast.

With the larvae that reach each reef held as they were, no unit affects another, so one run gives
the derivatives by a whole block of effects. What then passes between units through their larvae
is added by solving a linear system.
"""

from collections.abc import Callable

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.fitting.hindcast import Hindcast
from spatfall.population.fitting.problem import Problem
from spatfall.population.projection.timetables import Transport

_STEP = 1e-3
_FEWEST_LARVAE = 1e-9


class _Recording(Transport):
    """A transport that notes the larvae that it carries, by route and year."""

    def __init__(self, transport: Transport, membership: Floats, years: int) -> None:
        self._transport, self._membership = transport, membership
        self.arrivals: dict[tuple[int, int], Floats] = {}
        self.by_route = np.zeros((years, len(membership), len(membership)))

    def arriving(self, spawned: Floats, year: int, day: int) -> Floats:
        """Return the larvae that reach each reef, and note them."""
        by_unit = (self._membership * spawned) @ self._transport.matrix(year, day)
        self.by_route[year] += by_unit @ self._membership.T
        self.arrivals[year, day] = self._transport.arriving(spawned, year, day)
        return self.arrivals[year, day]


class _Replay(Transport):
    """A transport that brings the larvae of another run, whatever is spawned."""

    def __init__(self, recording: _Recording, richer_year: int | None = None) -> None:
        self._arrivals, self._richer_year = recording.arrivals, richer_year

    def arriving(self, spawned: Floats, year: int, day: int) -> Floats:
        """Return the larvae that were noted, and a step more in the richer year."""
        return self._arrivals[year, day] * np.exp(_STEP * (year == self._richer_year))


def jacobian(
    problem: Problem, unknowns: Floats, with_shared: bool, tick: Callable[[], None]
) -> Floats:
    """Return the derivatives of `problem.predicted`, (row, unknown). `tick` follows each run."""
    layout, inputs = problem.layout, problem.inputs_at(unknowns)
    units, rows = layout.units, len(problem.fitted)

    def outputs(hindcast: Hindcast) -> Floats:
        """Return the predictions, and then the log of each year's and unit's larvae."""
        tick()
        larvae = np.log(hindcast.spawned[: layout.years] + _FEWEST_LARVAE)
        return np.concatenate([problem.predicted(hindcast), larvae.ravel()])

    recording = _Recording(inputs.transport, problem.units.membership, layout.years)
    base = outputs(problem.hindcast(unknowns, inputs, recording))
    places = problem.rows["place"].to_numpy()[problem.fitted]
    own_unit = np.eye(units)[np.concatenate([places, np.tile(np.arange(units), layout.years)])]

    def stepped(where: slice | int) -> Floats:
        moved = unknowns.copy()
        moved[where] += _STEP
        return moved

    def by_unit(moved: Floats, replay: _Replay) -> Floats:
        slopes = (outputs(problem.hindcast(moved, inputs, replay)) - base) / _STEP
        return slopes[:, None] * own_unit

    by_effects = np.hstack(
        [
            by_unit(stepped(layout.block(block)), _Replay(recording))
            for block in range(layout.blocks)
        ]
    )
    # A unit's supply moves with each source's larvae, in proportion to its share of that supply.
    shares = recording.by_route / (recording.by_route.sum(axis=1, keepdims=True) + _FEWEST_LARVAE)
    by_larvae = np.hstack(
        [
            by_unit(unknowns, _Replay(recording, year)) @ shares[year].T
            for year in range(layout.years)
        ]
    )
    larvae = np.linalg.solve(np.eye(by_larvae.shape[1]) - by_larvae[rows:], by_effects[rows:])
    by_shared = np.zeros((rows, layout.shared))
    for at in range(layout.shared * with_shared):
        by_shared[:, at] = (outputs(problem.hindcast(stepped(at))) - base)[:rows] / _STEP
    return np.hstack([by_shared, by_effects[:rows] + by_larvae[:rows] @ larvae])
