"""The members of a fit's ensemble: where in the settings' ranges each of them lies."""

from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import Faults, InputError, listing
from spatfall.core.settings.changes import Key, split_key
from spatfall.pipeline.analysis.ranges import changes_for, check_range, numbers_within
from spatfall.pipeline.study.keys import flattened
from spatfall.pipeline.study.sections.experiment import Changes, label_of
from spatfall.pipeline.study.sections.fit import keys_in, overlap
from spatfall.pipeline.study.sections.ranges import Range
from spatfall.pipeline.study.study import Study

RANGES_KEY = "fit.settings"


class Axis(NamedTuple):
    """A setting's range, along which a position runs from 0 to 1.

    A range above zero is laid out by its logarithm, in which the water responds more evenly.
    """

    names: str
    span: Range
    is_integer: bool

    @property
    def _ends(self) -> tuple[float, float]:
        low, high = self.span.ends
        return (low - 0.499, high + 0.499) if self.is_integer else (low, high)

    def values(self, positions: Any) -> Floats:
        """Return the setting's values, or its factors, at those positions."""
        low, high = self._ends
        found = low * (high / low) ** positions if low > 0 else low + (high - low) * positions
        return np.rint(found) if self.is_integer else np.clip(found, low, high)

    def positions(self, values: Any) -> Floats:
        """Return the positions of those values, or factors."""
        low, high = self._ends
        if low > 0:
            return np.log(values / low) / np.log(high / low)
        return np.asarray(values - low) / (high - low)

    def prior_positions(self, levels: Floats) -> Floats:
        """Return the positions of the prior's quantiles, at `levels` from 0 to 1."""
        low, high = self._ends
        return levels if self.span.times else self.positions(low + (high - low) * levels)

    def rounded(self, value: float, digits: int) -> float:
        """Round a value to so many digits, or more if the range is narrow, but not out of it."""
        low, high = self.span.ends
        more = max(0, int(np.log10(max(abs(low), abs(high)) / (high - low))))
        value = min(max(float(f"{value:.{digits + more}g}"), low), high)
        return round(value) if self.is_integer else value


class Ensemble(NamedTuple):
    """The settings that an ensemble fits, and its members."""

    axes: list[Axis]
    members: dict[str, list[float]]
    """Each member's value, or factor, on each axis, by the label of its variant."""

    @property
    def positions(self) -> Floats:
        """The members' positions, by member and axis."""
        values = np.array(list(self.members.values()), float).T
        return np.array([axis.positions(values[at]) for at, axis in enumerate(self.axes)]).T

    def changes(self, study: Study, values: list[float]) -> Changes:
        """Return the changes to the study that put the axes at those values."""
        ranges = {axis.names: axis.span for axis in self.axes}
        changes = changes_for(study, ranges, dict(zip(ranges, values, strict=True)))
        return {names: _without_round_off(value) for names, value in changes.items()}


def ensemble_of(study: Study) -> Ensemble:
    """Check the ranges of the study's ensemble, and spread its members over them.

    They follow Halton's sequence, so a larger ensemble keeps the runs of a smaller one.
    """
    from scipy.stats import qmc

    assert study.fit
    axes = []
    with Faults() as faults:
        for names, span in study.fit.ensemble_ranges.items():
            with faults.gathering():
                effect = check_range(study, names, span, RANGES_KEY)
                axes.append(Axis(names, span, effect.is_integer))
                _check_nothing_is_replaced(study, names, span)
    even = qmc.Halton(len(axes), seed=0).random(study.fit.member_count)
    # An emulator is weakest toward the ends, so the members lie closer there.
    points = (even + np.sin(np.pi / 2 * even) ** 2) / 2
    members = {}
    for point in points:
        values = [
            axis.rounded(float(axis.values(at)), 4) for axis, at in zip(axes, point, strict=True)
        ]
        by_name = dict(zip(study.fit.ensemble_ranges, values, strict=True))
        members[f"fit-{label_of(by_name)}"] = values
    return Ensemble(axes, members)


def _check_nothing_is_replaced(study: Study, names: str, span: Range) -> None:
    """Refuse a range whose one number would take the place of a file, regions or a series."""
    changes = changes_for(study, {names: span}, {names: span.ends[0]})
    own, kept = (_by_key(each) for each in (study, study.changed(changes)))
    for key in keys_in(names):
        within = [each for each in own if len(each) > len(key) and overlap(each, key)]
        altered = (each[len(key) :] for each in within if own[each] != kept.get(each))
        if span.between and any(part != ("value",) for part in altered):
            parts = [part for part in numbers_within(study, "") if split_key(part[1:]) in within]
            remedy = f"Name a number within it: {listing((part[1:] for part in parts), 4)}."
            cause = "one number would replace all that the study gives here"
            raise InputError(cause, remedy if parts else "Remove it.", key=f"{RANGES_KEY}.{names}")


def _without_round_off(value: Any) -> Any:
    if isinstance(value, dict):
        return {reef: _without_round_off(each) for reef, each in value.items()}
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _by_key(study: Study) -> dict[Key, Any]:
    return {split_key(name[1:]): value for name, value in flattened("", study)}
