"""The recruitment curve that takes a bed to known surfaces under known mortalities."""

from itertools import product
from operator import itemgetter

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.population.surface_area.bed import KnownSurface
from spatfall.population.surface_area.curve import Curve, Fit
from spatfall.population.surface_area.life_table import LifeTable
from spatfall.population.surface_area.runs import scheduled_runs, spin_up
from spatfall.population.surface_area.settings import Schedule

_NOTED_MISFIT, _REFUSED_MISFIT = 0.15, 0.5
# Of the spare surface that gives half the most recruits, over the largest surface given.
_HALF_SATURATIONS = np.log(np.geomspace(1e-3, 30, 28))


def fit_to_surfaces(
    life: LifeTable, surfaces: list[KnownSurface], threshold_ha: float | None
) -> Fit:
    """Least squares on the logarithms of the surfaces at which the paper's runs end.

    Runs, not steady states: a surface may be that of a bed on its way down. The schedule is the
    paper's whatever the user's, so that asking for a longer run does not change the bed.
    """
    schedule = Schedule()
    given = pd.DataFrame([each.model_dump() for each in surfaces])
    wanted, fishing, disease = (given[key].to_numpy() for key in KnownSurface.model_fields)
    ha_per_recruit = life.per_recruit(fishing, disease)["surface_ha"]
    largest = wanted.argmax()

    def curve_of(guess: Floats) -> Curve:
        """Scaled so that the largest surface is a balance when the first number is zero."""
        threshold = guess[2] * wanted.min() if threshold_ha is None else threshold_ha
        b, spare = 1 / (np.exp(guess[1]) * wanted[largest]), wanted[largest] - threshold
        recruits = np.exp(guess[0]) * wanted[largest] / ha_per_recruit[largest]
        return Curve(float(recruits * (1 + b * spare) / spare), float(b), float(threshold))

    def reached(curve: Curve) -> Floats:
        unfished = spin_up(life, curve)
        return scheduled_runs(life, curve, schedule, unfished, fishing, disease)["surface_ha"]

    def misfit(guess: Floats) -> Floats:
        return np.log(reached(curve_of(guess)) / wanted + 1e-9)

    # A collapse is a cliff in the misfit, so the search starts from the best of a wide grid.
    thresholds = [[0.05], [0.3], [0.6], [0.9]] if threshold_ha is None else [[]]
    grid = [np.array([0, half, *rest]) for half, rest in product(_HALF_SATURATIONS, thresholds)]
    starts = sorted(grid, key=lambda guess: np.sum(misfit(guess) ** 2))[:4]
    bounds = np.array([(-3, 3), _HALF_SATURATIONS[[0, -1]], (0, 0.999)])[: len(starts[0])].T
    best = min(
        (least_squares(misfit, each, bounds=bounds) for each in starts), key=itemgetter("cost")
    )

    curve = curve_of(best.x.round(9))
    given["fitted"] = reached(curve)
    notes = _judge(given, curve, ha_per_recruit)
    if best.x[1] < _HALF_SATURATIONS[1]:
        notes.append(
            "the surfaces are best met by recruitment that does not fall as surface is lost, until "
            "the threshold; if it does fall, these limits on fishing are too high"
        )
    if threshold_ha is None:
        notes.append("the threshold is fitted, and surfaces say little about it: try others")
    return Fit(curve, given, tuple(notes))


def _judge(given: pd.DataFrame, curve: Curve, ha_per_recruit: Floats) -> list[str]:
    notes, settles_at = [], curve.balances_ha(ha_per_recruit)[1]
    for row, steady_ha in zip(given.itertuples(), settles_at, strict=True):
        figure = (
            f"{row.surface_ha:,g} ha at fishing {row.fishing_per_year:g} "
            f"and disease {row.disease_per_year:g}"
        )
        miss, cause = abs(row.fitted / row.surface_ha - 1), f"{row.fitted:,.4g} ha for the {figure}"
        if miss > _REFUSED_MISFIT:
            remedy = "Check the surfaces and their mortalities, growth, and threshold_ha."
            raise InputError(f"the best curve gives {cause}", remedy, key="surfaces")
        if miss > _NOTED_MISFIT:
            notes.append(f"the curve fits poorly: it gives {cause}")
        if np.isnan(steady_ha):
            notes.append(f"by the fitted curve, the {figure} is a bed on its way to collapse")
    return notes
