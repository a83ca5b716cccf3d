"""Numbers and names as the report spells them."""

import math
from collections.abc import Iterable

from spatfall.core.variables import VARIABLES

MINUS = "\N{MINUS SIGN}"


def rounded(value: float, figures: int = 3) -> str:
    """Below 10, to two figures: the model knows no more."""
    if not math.isfinite(value):
        return "–"
    near = float(f"{value:.{figures if abs(value) >= 10 else 2}g}")
    digits = f"{abs(near):,.3f}".rstrip("0").rstrip(".")
    return MINUS * int(near < 0 and digits != "0") + digits


def signed(value: float) -> str:
    return "+" * int(value > 0 and rounded(value) != "0") + rounded(value)


def decimals(value: float, places: int = 1) -> str:
    return f"{value:z,.{places}f}".replace("-", MINUS) if math.isfinite(value) else "–"


def percent(share: float) -> str:
    """Never 0% or 100% of what is not quite none or all."""
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"


def joined(names: Iterable[str], last: str = "and", most: int = 6) -> str:
    """As in a sentence: a, b and c."""
    words = list(names)
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[str], last: str = "and") -> str:
    return joined((f"“{name}”" for name in names), last)


def shortened(name: str, most: int = 40) -> str:
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def variable_name(name: str) -> str:
    return {"tss": "Solids", "u": "Current"}.get(name, name.replace("_", " ").capitalize())


def with_unit(name: str) -> str:
    return f"{variable_name(name)} ({VARIABLES[name].symbol})"
