"""Formats numbers, lists and names for the report's sentences and tables."""

import math
from collections.abc import Iterable

from spatfall.core.variables import VARIABLES

MINUS = "\N{MINUS SIGN}"
_MISSING = "\N{EN DASH}"


def rounded(value: float, figures: int = 3) -> str:
    """Format to `figures` significant figures, or to two below 10: the model knows no more."""
    if not math.isfinite(value):
        return _MISSING
    nearest = float(f"{value:.{figures if abs(value) >= 10 else 2}g}")
    digits = f"{abs(nearest):,.3f}".rstrip("0").rstrip(".")
    return MINUS + digits if nearest < 0 and digits != "0" else digits


def signed(value: float) -> str:
    """Format as `rounded` does, with a plus sign before a gain."""
    text = rounded(value)
    return f"+{text}" if value > 0 and text != "0" else text


def factor(value: float) -> str:
    """Format a factor that is near 1, to two decimal places."""
    return decimals(value, 2)


def decimals(value: float, places: int = 1) -> str:
    """Format to a fixed number of decimal places, with a dash for a missing value."""
    return f"{value:z,.{places}f}".replace("-", MINUS) if math.isfinite(value) else _MISSING


def percent(share: float) -> str:
    """Format a share as a whole percentage, which is 0% or 100% only when it is exactly so."""
    if 0 < share < 1:
        share = min(max(share, 0.01), 0.99)
    return f"{share:.0%}"


def joined(names: Iterable[str], last: str = "and", most: int = 6) -> str:
    """Join names as in a sentence (a, b and c), counting those past the first `most`."""
    items = list(names)
    if len(items) > most + 1:
        items[most:] = [f"{len(items) - most} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {last} {items[-1]}"


def quoted(names: Iterable[str], last: str = "and") -> str:
    """Join names as in a sentence, each in quotation marks."""
    return joined((f"“{name}”" for name in names), last)


def shortened(name: str, most: int = 40) -> str:
    """Cut the middle out of a name that is longer than `most` characters."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def variable_name(name: str) -> str:
    """Give a variable's short name for readers, such as Water level."""
    return {"tss": "Solids", "u": "Current"}.get(name, name.replace("_", " ").capitalize())


def with_unit(name: str) -> str:
    """Give a variable's short name and its unit, such as Water level (m)."""
    return f"{variable_name(name)} ({VARIABLES[name].symbol})"
