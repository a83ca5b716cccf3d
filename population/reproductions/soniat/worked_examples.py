"""The worked examples of Cooper (2013), run through the model."""

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.units import ACRE_M2
from spatfall.population.shell_budget.projection import project
from spatfall.population.shell_budget.settings import ShellBudgetSettings
from spatfall.population.shell_budget.stock import station_stocks
from spatfall.population.surveys.survey import Survey

# Tables 1, 2 and 4: quadrats A to E of a station of 250 acres.
_GEAR_M2 = [0.25, 1, 0.25, 1, 0.25]
_COUNTS = {
    2: [0, 2, 1, 0, 5],
    7: [2, 1, 4, 0, 1],
    12: [1, 0, 0, 0, 2],
    17: [1, 0, 0, 0, 0],
    22: [5, 0, 0, 0, 0],
    27: [2, 1, 0, 0, 1],
    32: [1, 1, 1, 0, 2],
}
_CULTCH_G = {
    "shell": [1076, 1412, 1045, 4006, None],
    "muddy_shell": [301, 2013, 623, 1099, None],
    "limestone": [1002, 0, 985, 4012, None],
    "mussels": [0, 205, 0, None, None],
}
_ESTIMATES_G_M2 = {"shell": 5000, "muddy_shell": 2000, "limestone": 3000, "mussels": 1000}

TABLE_3 = dict(
    zip(_COUNTS, [5260910, 5867940, 2428110, 809371, 4046860, 2630460, 3439830], strict=True)
)
"""The station's oysters, by length in mm."""
TABLE_5 = dict(zip(_CULTCH_G, [3824687386, 1782237144, 3027051280, 446166315], strict=True))
"""The station's grams of cultch, by type."""
FIGURE_19 = pd.DataFrame(
    {
        "cultch": [882172, 874769, 867422, 851522, 835925, 820542,
                   805334, 790293, 775482, 761052, 754758, 749032],
        "fished": [0, 0, 8601, 8444, 8288, 8135, 7983, 7833, 7687, 0, 0, 0],
        "decayed": [7847, 7781, 7716, 7574, 7436, 7299, 7163, 7030, 6898, 6770, 6714, 6663],
        "added": [445, 434, 417, 420, 342, 225, 105, 52, 155, 475, 988, 1527],
    }
)  # fmt: skip
"""Tonnes of cultch, August to July, with 1% fished a month."""


def station_1() -> tuple[Floats, Floats]:
    """Compute Tables 3 and 5: the station's oysters by length, and its grams of cultch by type."""

    def long_form(table: dict, key: str, value: str) -> pd.DataFrame:
        wide = pd.DataFrame(table).assign(station=1, replicate=list("ABCDE"))
        return wide.melt(["station", "replicate"], var_name=key, value_name=value)

    quadrats = {"station": 1, "replicate": list("ABCDE"), "gear_m2": _GEAR_M2}
    survey = Survey(
        pd.DataFrame(quadrats).assign(area_m2=250 * ACRE_M2),
        long_form(_COUNTS, "length_mm", "count"),
        long_form(_CULTCH_G, "type", "mass_g"),
    )
    types = {kind: {"estimate_g_m2": each} for kind, each in _ESTIMATES_G_M2.items()}
    cultch = {**types.pop("shell"), "others": types}
    [stock] = station_stocks(survey, ShellBudgetSettings.model_validate({"cultch": cultch}))
    return stock.oysters.mean(axis=0), stock.cultch_g.mean(axis=0)


def figure_19() -> pd.DataFrame:
    """Compute the monthly cultch budget of Fig. 19, in tonnes.

    Its oysters are not printed, so each month gets as many as add the printed shell.
    """
    quadrat = pd.DataFrame({"station": [1], "replicate": 1, "gear_m2": 1e6, "area_m2": 1e6})
    tonnes, rows = float(FIGURE_19["cultch"][0]), []
    for step, added in enumerate(FIGURE_19["added"]):
        cultch = quadrat.assign(type="shell", mass_g=tonnes * 1e6)
        settings = ShellBudgetSettings.model_validate(
            {"start_month": (7 + step) % 12 + 1, "months": 1, "fishing": {"mode": "seed"}}
        )
        one_oyster = Survey(quadrat, quadrat.assign(length_mm=80, count=1), cultch)
        count = 1000 * added / float(project(one_oyster, settings)["cultch_added_kg"].sum())
        survey = Survey(quadrat, quadrat.assign(length_mm=80, count=count), cultch)
        budget = project(survey, settings, 0.01)
        flows = ["cultch_kg", "cultch_fished_kg", "cultch_decayed_kg", "cultch_added_kg"]
        start, end = np.array([budget[name].values.ravel() for name in flows]).T / 1000
        rows.append(start)
        tonnes = end[0]
    return pd.DataFrame(rows, columns=FIGURE_19.columns)
