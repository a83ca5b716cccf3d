"""Lays out charts' lines, bars and labels. templates/parts/chart.html draws them as SVG."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

COLOURS = 6
_HEIGHT, _LEFT, _TOP, _BOTTOM = 250, 62, 12, 224
_TICK_WIDTH = 30


class ChartSeries(NamedTuple):
    """One line, or one part of stacked bars, with any interval about each value."""

    name: str
    values: Sequence[float | None]
    bounds: Sequence[tuple[float | None, float | None]] = ()


class _Axes:
    """Maps values to SVG coordinates.

    The y axis starts at 0, so that a small change looks small.
    """

    def __init__(self, across: list[float], heights: Iterable[float | None], width: int) -> None:
        highest = max(filter(None, heights), default=1)
        self.step = _tick_step(highest / 4)
        self.steps = math.ceil(highest / self.step)
        self.first, self.last = min(across), max(across)
        self.width, self.right = width, width - 18

    def x(self, place: float) -> float:
        """Return the SVG x of a place on the horizontal axis."""
        share = (place - self.first) / (self.last - self.first) if self.last > self.first else 0.5
        return round(_LEFT + (self.right - _LEFT) * share, 1)

    def y(self, value: float) -> float:
        """Return the SVG y of a value."""
        return round(_BOTTOM - (_BOTTOM - _TOP) * value / (self.steps * self.step), 1)

    def chart(self, title: str, ticks: dict[float, str], drawn: list[Any]) -> dict[str, Any]:
        """Return the template's context: the frame, grid lines, ticks and drawn series."""
        every = math.ceil(len(ticks) * _TICK_WIDTH / (self.right - _LEFT))
        levels = (at * self.step for at in range(self.steps + 1))
        return {
            "title": title,
            "box": {"width": self.width, "height": _HEIGHT, "left": _LEFT, "right": self.right},
            "levels": [(self.y(level), _short(level)) for level in levels],
            "ticks": [(self.x(place), label) for place, label in ticks.items()][::every],
            "series": [each | {"colour": at % COLOURS} for at, each in enumerate(drawn)],
        }


def line_chart(
    title: str, places: Sequence[float], ticks: dict[float, str], lines: list[ChartSeries]
) -> dict[str, Any]:
    """Lay out a chart of lines over `places`, with whiskers where they have intervals."""
    heights = [end for line in lines for pair in line.bounds for end in pair]
    axes = _Axes([*places, *ticks], [*heights, *(v for line in lines for v in line.values)], 480)
    drawn = [
        {
            "name": line.name,
            "points": [
                (axes.x(place), axes.y(value), value)
                for place, value in zip(places, line.values, strict=True)
                if value is not None
            ],
            "whiskers": [
                (axes.x(place), axes.y(low), axes.y(high))
                for place, (low, high) in zip(places, line.bounds, strict=False)
                if low is not None and high is not None
            ],
        }
        for line in lines
    ]
    return axes.chart(title, ticks, drawn)


def bar_chart(
    title: str,
    labels: list[str],
    ticks: dict[float, str],
    parts: list[ChartSeries],
    width: int = 480,
) -> dict[str, Any]:
    """Lay out stacked bars. The first label's bar spans 0 to 1, the next 1 to 2, and so on."""
    totals = [
        sum(each or 0 for each in bar) for bar in zip(*(p.values for p in parts), strict=True)
    ]
    axes, below, drawn = _Axes([0, len(labels)], totals, width), [0.0] * len(labels), []
    for part in parts:
        bars = []
        for at, value in enumerate(part.values):
            if value:
                edges = axes.x(at + 0.08), axes.x(at + 0.92), axes.y(below[at])
                below[at] += value
                bars.append((*edges, axes.y(below[at]), labels[at], value))
        drawn.append({"name": part.name, "bars": bars})
    return axes.chart(title, ticks, drawn)


def _tick_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _short(value: float) -> str:
    for size, word in ((1e9, " bn"), (1e6, " m")):
        if value >= size:
            return f"{value / size:,g}{word}"
    return f"{value:,g}"
