"""Comparisons as a table to read, and as JSON."""

import math
from collections.abc import Iterator
from typing import Any

from spatfall.population.reproductions.findings import Comparison


def lines(comparisons: list[Comparison]) -> Iterator[str]:
    rows = [("ours", "published", "target", "", "")]
    for each in comparisons:
        target = _target(each) + " MISSED" * each.is_missed
        rows.append((_spelt(each.ours), _spelt(each.published), target, each.standing, each.name))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for ours, *rest in rows:
        cells = (cell.ljust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "  ".join((ours.rjust(widths[0]), *cells)).rstrip()


def as_object(comparison: Comparison) -> dict[str, Any]:
    plain = {
        key: value if isinstance(value, str) else float(value) if math.isfinite(value) else None
        for key, value in comparison._asdict().items()
    }
    return plain | {"missed": bool(comparison.is_missed)}


def _target(comparison: Comparison) -> str:
    least, most = comparison.at_least, comparison.at_most
    if math.isinf(least) or math.isinf(most):
        bounds = (("≥", least), ("≤", most))
        return "".join(f"{sign} {_spelt(each)}" for sign, each in bounds if math.isfinite(each))
    return _spelt(least) if least == most else f"{_spelt(least)} to {_spelt(most)}"


def _spelt(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.3g}"
