"""The recruitment curve that takes a bed to known surfaces under known mortalities."""

from itertools import product
from operator import itemgetter

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.population.surface_area.bed import KnownSurface
from spatfall.population.surface_area.life_table import LifeTable
from spatfall.population.surface_area.recruitment import (
    HALF_SATURATION_RANGE,
    RecruitmentCurve,
    RecruitmentFit,
)
from spatfall.population.surface_area.runs import scheduled_runs, spin_up
from spatfall.population.surface_area.settings import Schedule

_NOTED_MISFIT, _REFUSED_MISFIT = 0.15, 0.5
_LOG_HALF_SATURATIONS = np.log(np.geomspace(*HALF_SATURATION_RANGE, 28))


def fit_to_surfaces(
    life_table: LifeTable, surfaces: list[KnownSurface], threshold_ha: float | None
) -> RecruitmentFit:
    """Fit the curve by least squares on the logarithms of the surfaces at which runs end.

    Runs, not steady states: a surface may be that of a bed on its way down. The schedule is the
    paper's whatever the user's, so that asking for a longer run does not change the bed.
    """
    schedule = Schedule()
    given = pd.DataFrame([each.model_dump() for each in surfaces])
    observed, fishing, disease = (given[key].to_numpy() for key in KnownSurface.model_fields)
    ha_per_recruit = life_table.per_recruit(fishing, disease)["surface_ha"]
    largest = observed.argmax()

    def curve_of(parameters: Floats) -> RecruitmentCurve:
        """Build a curve. With a `log_scale` of 0, the largest surface is an equilibrium."""
        log_scale, log_half_saturation, *relative_threshold = parameters
        threshold = relative_threshold[0] * observed.min() if threshold_ha is None else threshold_ha
        b = 1 / (np.exp(log_half_saturation) * observed[largest])
        excess = observed[largest] - threshold
        recruits = np.exp(log_scale) * observed[largest] / ha_per_recruit[largest]
        a = recruits * (1 + b * excess) / excess
        return RecruitmentCurve(float(a), float(b), float(threshold))

    def simulated(curve: RecruitmentCurve) -> Floats:
        unfished = spin_up(life_table, curve)
        return scheduled_runs(life_table, curve, schedule, unfished, fishing, disease)["surface_ha"]

    def residuals(parameters: Floats) -> Floats:
        return np.log(simulated(curve_of(parameters)) / observed + 1e-9)

    # A collapse is a cliff in the misfit, so the search starts from the best of a wide grid.
    thresholds = [[0.05], [0.3], [0.6], [0.9]] if threshold_ha is None else [[]]
    grid = [np.array([0, half, *rest]) for half, rest in product(_LOG_HALF_SATURATIONS, thresholds)]
    starts = sorted(grid, key=lambda parameters: np.sum(residuals(parameters) ** 2))[:4]
    bounds = np.array([(-3, 3), _LOG_HALF_SATURATIONS[[0, -1]], (0, 0.999)])[: len(starts[0])].T
    best = min(
        (least_squares(residuals, each, bounds=bounds) for each in starts), key=itemgetter("cost")
    )

    curve = curve_of(best.x.round(9))
    given["fitted"] = simulated(curve)
    notes = _check_fit(given, curve, ha_per_recruit)
    if best.x[1] < _LOG_HALF_SATURATIONS[1]:
        notes.append(
            "the surfaces are best met by recruitment that does not fall as surface is lost, until "
            "the threshold; if it does fall, these limits on fishing are too high"
        )
    if threshold_ha is None:
        notes.append("the threshold is fitted, and surfaces say little about it: try others")
    return RecruitmentFit(curve, given, tuple(notes))


def _check_fit(given: pd.DataFrame, curve: RecruitmentCurve, ha_per_recruit: Floats) -> list[str]:
    """Refuse a curve that misses a surface by far, and list what is doubtful about the rest."""
    notes, equilibria_ha = [], curve.balances_ha(ha_per_recruit)[1]
    for row, steady_ha in zip(given.itertuples(), equilibria_ha, strict=True):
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
