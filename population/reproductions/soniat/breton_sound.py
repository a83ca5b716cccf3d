"""The retrospective runs of Soniat et al. (2012), from the figures that the paper prints."""

from importlib.resources import files

import numpy as np
import pandas as pd
from scipy.optimize import root
from scipy.special import softmax

from spatfall.core.arrays import Floats
from spatfall.core.errors import RunError
from spatfall.population.shell_budget.formulae import shell_g
from spatfall.population.shell_budget.profiles import GrowthProfile
from spatfall.population.shell_budget.projection import project, station_totals
from spatfall.population.shell_budget.quota import solve_quota
from spatfall.population.shell_budget.settings import ShellBudgetSettings
from spatfall.population.surveys.survey import Survey

LENGTHS_MM = np.arange(2.0, 205, 5)
"""The middles of the data sheet's 41 classes."""
CULTCH_G_M2 = 5000
"""The cultch that the paper assumes at the start of every year."""


def published(table: int) -> pd.DataFrame:
    """Read the paper's Table 4 or 5, with a row for each year."""
    with (files(__package__) / f"soniat_table{table}.csv").open() as file:
        return pd.read_csv(file, comment="#", dtype={"year": str}).set_index("year")


def maximum_entropy_sizes(mean_length_mm: float, mean_shell_g: float) -> Floats:
    """Find the shares by size class that have these two means and otherwise the most entropy."""
    shells_g = shell_g(GrowthProfile(), LENGTHS_MM)
    excess = np.stack([LENGTHS_MM / mean_length_mm, shells_g / mean_shell_g]) - 1
    # The unknowns are the Lagrange multipliers of the two means.
    solution = root(lambda unknown: excess @ softmax(unknown @ excess), np.zeros(2), tol=1e-12)
    shares = softmax(solution.x @ excess)
    if np.abs(excess @ shares).max() > 1e-8:
        raise RunError(f"no sizes average {mean_length_mm:g} mm and {mean_shell_g:g} g")
    return shares


def fitted_survey() -> Survey:
    """Build a survey with each year's printed stock, since the surveys are not printed.

    Each year stands as a station with one quadrat of 1 m².
    """
    table = published(4)
    area_m2 = 1000 * table["oysters_thousands"] / table["oysters_m2"]
    quadrats = pd.DataFrame(
        {"station": table.index, "replicate": 1, "gear_m2": 1, "area_m2": area_m2}
    )
    oysters = []
    for year, row in table.iterrows():
        mean_shell_g = row["live_shell_g_m2"] / row["oysters_m2"]
        shares = maximum_entropy_sizes(row["mean_length_mm"], mean_shell_g)
        tally = {"length_mm": LENGTHS_MM, "count": shares * row["oysters_m2"]}
        oysters.append(pd.DataFrame({"station": year, "replicate": 1, **tally}))
    return Survey(quadrats, pd.concat(oysters))


def sustainable_sacks(cultch_g_m2: float) -> float:
    """Sum the years' quotas of sack oysters that lose no reef mass, given the starting cultch."""
    settings = ShellBudgetSettings.model_validate(
        {
            "order": "start-of-month",
            "criterion": "reef-mass",
            "cultch": {"estimate_g_m2": cultch_g_m2},
        }
    )
    return float(solve_quota(fitted_survey(), settings).stations["sack_sacks"].sum())


def table_4() -> pd.DataFrame:
    """Compute the outputs of Table 4, by year, at the printed rates of fishing."""
    table = published(4)
    ratios = (table["seed_fraction"] / table["sack_fraction"]).fillna(0)
    settings = ShellBudgetSettings.model_validate(
        {
            "order": "start-of-month",
            "cultch": {"estimate_g_m2": CULTCH_G_M2},
            "stations": {
                year: {"fishing": {"mode": "sack-and-seed", "seed_ratio": ratio}}
                for year, ratio in ratios[ratios > 0].items()
            },
        }
    )
    budget = project(fitted_survey(), settings, table["sack_fraction"].to_dict())
    whole, area_m2 = station_totals(budget), budget["area_m2"].to_series()
    oysters, dead, live_shell_kg = (
        budget[name].sum("stage").to_pandas() for name in ("oysters", "dead", "live_shell_kg")
    )
    last = settings.months
    return pd.DataFrame(
        {
            "sack_thousand_sacks": whole["sack_sacks"] / 1000,
            "seed_thousand_sacks": whole["seed_sacks"] / 1000,
            "cultch_thousand_sacks": whole["cultch_sacks"] / 1000,
            "dead_percent": 100 * dead.sum(axis=1) / oysters[0],
            "final_oysters_m2": oysters[last] / area_m2,
            "final_cultch_g_m2": 1000 * whole["cultch_end_kg"] / area_m2,
            "final_live_shell_g_m2": 1000 * live_shell_kg[last] / area_m2,
            "reef_mass_percent": 100 * whole["reef_mass_end_kg"] / whole["reef_mass_start_kg"],
        }
    )
