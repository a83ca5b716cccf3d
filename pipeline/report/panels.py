"""Lays out small charts for templates/panels.html, in percent of their width and height.

They need no script and flow into as many columns as fit, so a page can hold hundreds.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from spatfall.core.arrays import Floats

_PREFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
_FAR_OUTSIDE = 1000  # percent


class Axis(NamedTuple):
    """A scale from `least` to `most`, with the values that are labelled."""

    least: float
    most: float
    labels: dict[float, str]
    is_log: bool = False

    def positions(self, values: ArrayLike) -> Floats:
        """Place values in percent of the axis's length. A log axis has 0 at its start."""
        at, ends = np.asarray(values, float), np.array([self.least, self.most], float)
        if self.is_log:
            at, ends = np.log(np.maximum(at, self.least)), np.log(ends)
        percent = 100 * (at - ends[0]) / (ends[1] - ends[0])
        return np.asarray(np.clip(percent, -_FAR_OUTSIDE, _FAR_OUTSIDE).round(1))

    @property
    def ticks(self) -> dict[float, str]:
        """The labels by their positions."""
        return dict(zip(self.positions([*self.labels]).tolist(), self.labels.values(), strict=True))


def from_zero(most: float, ticks: int = 3) -> Axis:
    """Make a linear axis that reaches a little beyond `most`."""
    most = 1.06 * most if most > 1e-6 else 1
    values = MaxNLocator(ticks + 1, steps=[1, 2, 5, 10]).tick_values(0, most)
    return Axis(0, most, {value: _label(value) for value in values if 0 <= value <= most})


def logarithmic(values: ArrayLike, most_decades: int = 6) -> Axis:
    """Make an axis of whole decades around the values above 0."""
    positive = np.array([each for each in np.ravel(values) if each > 0] or [1.0])
    last = math.ceil(np.log10(positive.max()))
    first = min(max(math.floor(np.log10(positive.min())), last - most_decades), last - 1)
    powers = range(last, first - 1, -1 if last - first < 5 else -2)
    return Axis(10.0**first, 10.0**last, {10.0**at: _label(10.0**at) for at in powers}, True)


def of_years(first: float, last: float, ticks: int = 3) -> Axis:
    """Make an axis of years, with half a year to spare at each end."""
    least, most = first - 0.5, last + 0.5
    locator = MaxNLocator(ticks + 1, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    years = [year for year in locator.tick_values(least, most) if least <= year <= most]
    return Axis(least, most, {year: f"{year:z.0f}" for year in years})


@dataclass
class Panel:
    """One small chart. Each shape has a CSS class or a colour."""

    title: str
    subtitle: str
    x: Axis
    y: Axis
    x_title: str = ""
    held_out_from: float | None = None
    """The position from which the background is shaded as held out."""
    unsurveyed_from: float | None = None
    """The position from which it is shaded as beyond the last survey."""
    areas: list[tuple[str, str]] = field(default_factory=list)
    lines: list[tuple[str, str]] = field(default_factory=list)
    dots: list[tuple[float, float, str, str]] = field(default_factory=list)
    """Each dot's position, its class and its tooltip."""

    def add_area(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, kind: str) -> None:
        """Fill between two curves."""
        along, low, high = np.broadcast_arrays(x, low, high)
        outline = self._points(np.r_[along, along[::-1]], np.r_[high, low[::-1]])
        self.areas.append((outline, kind))

    def add_line(self, x: ArrayLike, y: ArrayLike, kind: str) -> None:
        """Join points, leaving out those that are missing."""
        self.lines.append((self._points(x, y), kind))

    def add_dots(
        self, x: ArrayLike, y: ArrayLike, kinds: Iterable[str], tips: Sequence[str]
    ) -> None:
        """Mark points, each with its class and its tooltip."""
        across, down = self.x.positions(x).tolist(), (100 - self.y.positions(y)).round(1).tolist()
        self.dots += zip(across, down, kinds, tips, strict=True)

    def _points(self, x: ArrayLike, y: ArrayLike) -> str:
        points = np.column_stack([self.x.positions(x), 100 - self.y.positions(y)])
        points = points[np.isfinite(points).all(axis=1)]
        if len(set(points[:, 0])) == 1:  # a single year is drawn as a short dash
            dash = np.array([8, 0])
            points = np.r_[points - dash, points[::-1] + dash]
        return " ".join(f"{across:.4g},{down:.4g}" for across, down in points.round(1))


def steps(low_mm: ArrayLike, values: ArrayLike, width_mm: float) -> tuple[Floats, Floats]:
    """Return the outline of a histogram, as its x and y."""
    edges = np.add.outer(np.asarray(low_mm, float), [0, width_mm]).ravel()
    return edges, np.repeat(np.asarray(values, float), 2)


def _label(value: float) -> str:
    if value >= 1e4:
        size, prefix = next(each for each in _PREFIXES if value >= each[0])
        return f"{value / size:g}{prefix}"
    return f"{value:,.7f}".rstrip("0").rstrip(".")
