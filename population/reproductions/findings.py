"""A paper's figure beside ours, for `spatfall reproduce`."""

import math
from typing import Literal, NamedTuple

Standing = Literal["predicted", "fitted", "worked example"]


class Comparison(NamedTuple):
    """Without bounds, it is reported whichever way it falls."""

    name: str
    ours: float
    published: float | str
    """A number, or the paper's finding in a few words."""
    standing: Standing
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def has_target(self) -> bool:
        return math.isfinite(self.at_least) or math.isfinite(self.at_most)

    @property
    def is_missed(self) -> bool:
        return self.has_target and not self.at_least <= self.ours <= self.at_most


def within(
    name: str, ours: float, published: float, standing: Standing, share: float
) -> Comparison:
    """One that may be off by a share of the published value."""
    margin = abs(published) * share
    return Comparison(name, ours, published, standing, published - margin, published + margin)
