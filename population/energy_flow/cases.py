"""The 51 cases of Powell et al. (1994), and the water and stocks that they name."""

import csv
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

# Assumed: typical monthly means. The paper draws two measured years of each, and prints neither.
TEMPERATURES_C = {
    "galveston": [11, 13, 17, 21, 25, 29, 30, 30, 28, 23, 18, 14],
    "chesapeake": [4, 4, 7, 12, 18, 24, 27, 27, 24, 18, 12, 7],
}
# The rest are from the caption of Table 2.
FOOD_MG_L = {
    "Mar-Apr Aug-Sep": [0.5, 0.5, 1.25, 1.25, 0.75, 0.75, 0.75, 1.25, 1.25, 0.5, 0.5, 0.5],
    "Apr-May Sep-Oct": [0.5, 0.5, 0.5, 1.25, 1.25, 0.75, 0.75, 0.75, 1.25, 1.25, 0.5, 0.5],
    "Aug-Sep": [0.5, 0.5, 0.75, 0.75, 0.75, 0.75, 0.75, 1.25, 1.25, 0.5, 0.5, 0.5],
}
SALINITY = 24
STOCKS_PER_M2: dict[str, list[float]] = {
    "low": [0, 0, 0, 0, 0, 0, 10, 0, 0, 0],
    "medium": [0.1, 1.5, 5.1, 9.2, 13.3, 5.6, 1.4, 0.1, 0, 0],
    "high": [490, 2240, 3637, 3217, 2502, 289, 6, 0, 0, 0],
}


class Case(NamedTuple):
    """One row of Table 2, with its results from Tables 3 to 7."""

    case: int
    bay: str
    blooms: str
    recruits_per_egg: float
    yearly_mortality: float
    season: str
    from_class: int
    stock: str
    final_density_per_m2: float | None
    """The published density after six years. Only 36 cases have one."""
    final_spawn_kcal_per_m2: float | None
    """The published spawn of the sixth year. Only 36 cases have one."""

    @property
    def settings(self) -> dict[str, Any]:
        """The case as the keys of an `Experiment`."""
        return {
            "water": {
                "temperature": TEMPERATURES_C[self.bay],
                "salinity": SALINITY,
                "food": FOOD_MG_L[self.blooms],
            },
            "stock_per_m2": self.stock,
            "recruits_per_egg": self.recruits_per_egg,
            "spawning_days": [],
            "mortality": {
                "yearly_share": self.yearly_mortality,
                "months": self.season,
                "from_class": self.from_class,
            },
        }


@cache
def published_cases() -> dict[int, Case]:
    """Return the paper's cases, by their numbers in Table 2."""
    lines = files(__package__).joinpath("cases.csv").read_text("utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    kinds = (int, str, str, float, float, str, int, str, float, float)
    cases = (
        Case._make(
            kind(row[name]) if row[name] else None
            for name, kind in zip(Case._fields, kinds, strict=True)
        )
        for row in rows
    )
    return {each.case: each for each in cases}
