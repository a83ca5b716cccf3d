"""A quantity through a whole run, read one record at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing

NODE, CELL, EDGE = "node", "cell", "edge"


class Timeline(NamedTuple):
    """The times of one variable's records, in seconds since 1970."""

    name: str
    """The variable's name in the files."""
    seconds: Floats


@dataclass(frozen=True)
class Field:
    """A quantity through a whole run, at one kind of location and perhaps in layers."""

    at: Callable[[float], Floats]
    """The function that gives the values at a time, by location and then layer; NaN if none."""
    timelines: tuple[Timeline, ...] = ()
    """The timelines of the variables that it is made from. A constant has none."""
    location: str = NODE
    layers: int = 0
    """The number of layers, or 0 if it has no such axis."""

    @property
    def seconds(self) -> Floats:
        """The times of its first variable's records, as far as its other variables reach."""
        if not self.timelines:
            return np.zeros(1)
        start = max(each.seconds[0] for each in self.timelines)
        end = min(each.seconds[-1] for each in self.timelines)
        own = self.timelines[0].seconds
        return own[(own >= start) & (own <= end)]


def constant_field(values: Floats, location: str = NODE) -> Field:
    """Return a field that has these values at all times."""
    return Field(lambda _: values, location=location)


def derived(formula: Callable[..., Floats], *fields: Field) -> Field:
    """Return a formula of other fields, without layers, at the location that they share."""
    if len({field.location for field in fields}) > 1:
        names = listing(each.name for field in fields for each in field.timelines)
        raise InputError(f"{names} do not all lie at the same places", "Check names.")
    return Field(
        lambda seconds: formula(*(field.at(seconds) for field in fields)),
        tuple(timeline for field in fields for timeline in field.timelines),
        fields[0].location,
    )


def dry_flags(total_depth: Field, dry_depth_m: float) -> Field:
    """Return a field that is 1 where the total depth counts as dry, or is missing."""
    return derived(lambda metres: np.where(metres > dry_depth_m, 0.0, 1.0), total_depth)
