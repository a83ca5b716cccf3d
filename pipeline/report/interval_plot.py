"""Lays out a column of intervals on one axis, for a table that is a chart and needs no script."""

from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator

from spatfall.pipeline.report.formatting import rounded


def interval_column(table: pd.DataFrame) -> dict[str, Any]:
    """Position each row's low, median and high, and the ticks, in percent of the column's width."""
    least, most = min(table["low"].min(), 0), max(table["high"].max(), 0)
    most = most if most > least else 1

    def position(value: float) -> float:
        return round(100 * (value - least) / (most - least), 2)

    ticks = MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(least, most)
    return {
        "rows": {
            name: {**row, "positions": [position(row[key]) for key in ("low", "median", "high")]}
            for name, row in table.iterrows()
        },
        "zero": position(0),
        "ticks": {position(tick): _tick_label(tick) for tick in ticks if least <= tick <= most},
    }


def _tick_label(value: float) -> str:
    return f"{rounded(value / 1e6)}M" if abs(value) >= 1e7 else rounded(value)
