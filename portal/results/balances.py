"""Monthly balances of oysters, cultch and reef mass: Cooper (2013), Figs. 18 and 19."""

from calendar import month_abbr
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.portal.results.charts import COLOURS, ChartSeries, bar_chart, line_chart

MEASURES = {"mass": "Mass", "sacks": "Sacks", "number": "Number of oysters"}
_UNITS = {
    "mass": ("t", "g/m²", 1e6),
    "sacks": ("sacks", "sacks/m²", 1),
    "number": ("oysters", "per m²", 1),
}
_OYSTERS = {
    "mass": ("live_shell_kg", "dead_shell_kg", "fished_shell_kg"),
    "sacks": ("oysters_sacks", "dead_sacks", "fished_sacks"),
    "number": ("oysters", "dead", "fished"),
}
_STAGES = {"spat": "Spat", "seed": "Seed", "sack": "Sack oysters"}
_SIGNS = {"Grown": 1, "Added": 1, "Died": -1, "Dissolved": -1, "Fished": -1}
_ROUNDING = 1e-9


class BalanceMonth(NamedTuple):
    """One month of a balance: the stock at its start, that per m², and the month's flows."""

    name: str
    stock: float
    density: float
    flows: dict[str, float]
    """Each flow by name, with losses below 0. The last month only closes the balance."""


@dataclass(frozen=True)
class Balance:
    """The balance of one stock: its size at each month's start, and the flows that change it."""

    title: str
    name: str
    stock: Floats
    flows: dict[str, Floats]
    calendar: list[int]
    unit: str
    density_unit: str
    to_density: float

    def months(self) -> list[BalanceMonth]:
        """Return the balance month by month."""
        last = len(self.calendar) - 1
        return [
            BalanceMonth(
                month_abbr[month],
                float(self.stock[at]),
                float(self.stock[at] * self.to_density),
                {name: float(flow[at]) for name, flow in self.flows.items() if at < last},
            )
            for at, month in enumerate(self.calendar)
        ]

    def summary(self) -> dict[str, Any]:
        """Return the first and last months, each flow's total, and the relative change."""
        start, *_, end = self.months()
        flows = [float(flow.sum()) for flow in self.flows.values()]
        return {
            "start": start,
            "end": end,
            "flows": flows,
            "change": relative_change(start.stock, end.stock),
        }


class BalanceGroup(NamedTuple):
    """The balances of a whole and of its parts, such as living oysters by stage."""

    title: str
    balances: list[Balance]
    """The parts, and then their sum."""

    def chart(self) -> dict[str, Any]:
        """Lay out a line chart of the parts' stocks by month."""
        whole = self.balances[-1]
        ticks: dict[float, str] = {at: month.name for at, month in enumerate(whole.months())}
        lines = [
            ChartSeries(each.name, each.stock.tolist()) for each in self.balances[:-1] or [whole]
        ]
        return line_chart(f"{self.title}, {whole.unit}", list(ticks), ticks, lines)

    def shares(self) -> list[tuple[str, list[dict[str, Any]]]]:
        """Return each part's share of the whole in percent, at the start and at the end."""
        *parts, whole = self.balances
        bars = []
        for when, at in (("Start", 0), ("End", -1)):
            if len(parts) > 1 and whole.stock[at]:
                widths = [100 * float(part.stock[at] / whole.stock[at]) for part in parts]
                pieces = [
                    {
                        "name": part.name,
                        "colour": n % COLOURS,
                        "left": sum(widths[:n]),
                        "width": widths[n],
                    }
                    for n, part in enumerate(parts)
                ]
                bars.append((when, pieces))
        return bars


def harvest_chart(results: dict[str, Any]) -> dict[str, Any] | None:
    """Lay out the harvest by month, in sacks as a quota is, or return None if there is none."""
    oysters, cultch = balance_groups(results, "sacks")
    months = [month.name for month in oysters.balances[0].months()[:-1]]
    balances = {each.name: each for each in oysters.balances[:-1]} | {"Cultch": cultch.balances[-1]}
    parts = [
        ChartSeries(name, (-each.flows["Fished"][:-1]).tolist()) for name, each in balances.items()
    ]
    if not any(any(part.values) for part in parts):
        return None
    ticks = {at + 0.5: name for at, name in enumerate(months)}
    return bar_chart("The harvest by month, sacks", months, ticks, parts)


def relative_change(start: float, end: float) -> float | None:
    """Return the relative change from start to end, or None from a start of 0."""
    return end / start - 1 if start else None


def balance_groups(results: dict[str, Any], measure: str) -> list[BalanceGroup]:
    """Build a run's balances of oysters, cultch and reef mass, in one of `MEASURES`."""
    timeline, (unit, density_unit, factor) = results["timeline"], _UNITS[measure]
    shared = (timeline["month"], unit, density_unit, factor / results["total"]["area_m2"])

    def table(key: str) -> Floats:
        return np.array(timeline[key], float) / (1000 if measure == "mass" else 1)

    def group(
        title: str, names: list[str], stock: Floats, amounts: dict[str, Floats]
    ) -> BalanceGroup:
        flows = {name: _SIGNS[name] * each + 0.0 for name, each in amounts.items()}
        parts = [
            Balance(
                f"{title}: {name}",
                name,
                stock[:, at],
                {k: v[:, at] for k, v in flows.items()},
                *shared,
            )
            for at, name in enumerate(names)
        ]
        summed = {name: flow.sum(axis=1) for name, flow in flows.items()}
        return BalanceGroup(
            title, [*parts, Balance(title, "All", stock.sum(axis=1), summed, *shared)]
        )

    live, dead, fished = map(table, _OYSTERS[measure])
    grown = np.diff(live, axis=0, append=live[-1:]) + dead + fished  # also from stage to stage
    grown[np.abs(grown) < _ROUNDING * live.max()] = 0
    title = "Living oysters' shells" if measure == "mass" else "Living oysters"
    stages = [_STAGES[stage] for stage in timeline["stage"]]
    groups = [group(title, stages, live, {"Grown": grown, "Died": dead, "Fished": fished})]
    if measure == "number":
        return groups
    suffix = "kg" if measure == "mass" else "sacks"
    cultch, added, decayed, taken = (
        table(f"cultch{flow}_{suffix}") for flow in ("", "_added", "_decayed", "_fished")
    )
    types = [kind.capitalize() for kind in timeline["cultch_type"]]
    groups.append(
        group("Cultch", types, cultch, {"Added": added, "Dissolved": decayed, "Fished": taken})
    )
    if measure == "mass":
        flows = {
            "Grown": table("grown_shell_kg"),
            "Dissolved": decayed,
            "Fished": np.hstack([fished, taken]),
        }
        groups.append(group("Total reef mass", [], np.hstack([live, cultch]), flows))
    return groups
