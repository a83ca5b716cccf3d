"""A quantity through a whole run, read one record at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing

NODE, CELL, EDGE = "node", "cell", "edge"


class Timeline(NamedTuple):
    name: str
    """Of the variable, as the files have it."""
    seconds: Floats


@dataclass(frozen=True)
class Field:
    at: Callable[[float], Floats]
    """The values at a time, by place and then layer; NaN where there are none."""
    timelines: tuple[Timeline, ...] = ()
    """Of the variables that it is made from. A constant has none."""
    place: str = NODE
    layers: int = 0

    @property
    def seconds(self) -> Floats:
        """The times of its first variable's records, as far as its other variables reach."""
        if not self.timelines:
            return np.zeros(1)
        start = max(each.seconds[0] for each in self.timelines)
        end = min(each.seconds[-1] for each in self.timelines)
        own = self.timelines[0].seconds
        return own[(own >= start) & (own <= end)]


def constant(values: Floats, place: str = NODE) -> Field:
    return Field(lambda _: values, place=place)


def derived(formula: Callable[..., Floats], *fields: Field) -> Field:
    """A formula of other fields, without layers, at the places that they share."""
    if len({field.place for field in fields}) > 1:
        names = listing(each.name for field in fields for each in field.timelines)
        raise InputError(f"{names} do not all lie at the same places", "Check names.")
    return Field(
        lambda seconds: formula(*(field.at(seconds) for field in fields)),
        tuple(timeline for field in fields for timeline in field.timelines),
        fields[0].place,
    )


def shallow(column: Field, dry_depth_m: float) -> Field:
    """1 where that depth of water counts as dry."""
    return derived(lambda metres: 1.0 * ~(metres > dry_depth_m), column)
