"""The Monte Carlo risk of collapse under variable recruitment, with and without planting."""

from itertools import product

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.tasks import TaskMap
from spatfall.population.surface_area.bed import Bed, KnownSurface
from spatfall.population.surface_area.fitted_bed import M2_PER_HA, FittedBed
from spatfall.population.surface_area.life_table import monthly_retention
from spatfall.population.surface_area.recruitment import RecruitmentCurve
from spatfall.population.surface_area.runs import RUNS_PER_TASK, RunOutputs, replicate_state, run
from spatfall.population.surface_area.settings import Planting, Risk
from spatfall.population.surface_area.stepping import BedState, RunForcing, ShellParameters
from spatfall.population.surface_area.variables import as_dataset, with_attributes

ASSUMED_CV = 0.8
"""The coefficient of variation of yearly recruitment, where nothing else gives one."""
_QUANTILES = [0.05, 0.5, 0.95]


def collapse_risk(fitted: FittedBed, settings: Risk, disease: float, tasks: TaskMap) -> xr.Dataset:
    """Project replicates from today's bed, and summarise them by plan, fishing and year.

    Every plan and fishing rate meets the same recruitment deviations (common random numbers).
    """
    start, cv = initial_state(fitted), recruitment_cv(fitted, settings)
    deviations = recruitment_deviations(settings, cv, fitted.seed)
    curves = np.resize(fitted.fit.resampled or [fitted.curve], (settings.replicates, 3))
    thresholds_ha = curves[:, [RecruitmentCurve._fields.index("threshold_ha")]]
    plans = {"no planting": None} | ({"planting": settings.planting} if settings.planting else {})
    fishing_levels = np.unique(settings.fishing_per_year)

    def project_replicates(task: tuple[Planting | None, float]) -> RunOutputs:
        planting, fishing = task
        planted, shell = planting_by_month(fitted, planting, settings.years)
        fates, batches = fitted.life_table.fates(fishing, disease), []
        for first in range(0, settings.replicates, RUNS_PER_TASK):
            batch = slice(first, first + RUNS_PER_TASK)
            state = replicate_state(start, len(deviations[batch]))
            forcing = RunForcing(curves[batch], deviations[batch], planted)
            years = run(fitted.life_table, state, fates, forcing, settings.years, shell)
            is_collapsed = fitted.is_collapsed(years, thresholds_ha[batch])
            batches.append([is_collapsed, years["catch_per_month"], years["surface_ha"]])
        collapsed, catch, surface = np.concatenate(batches, axis=1)
        return {
            "risk": np.maximum.accumulate(collapsed, axis=1).mean(axis=0),
            "collapsed_share": collapsed.mean(axis=0),
            "catch_per_month": catch.mean(axis=0),
            "surface_ha": np.quantile(surface, _QUANTILES, axis=0).T,
        }

    results = tasks(project_replicates, list(product(plans.values(), fishing_levels)))
    values = {name: np.array([each[name] for each in results]) for name in results[0]}
    axes = {
        "plan": np.array(list(plans)),
        "fishing_per_year": fishing_levels,
        "year": np.arange(settings.years) + 1,
    }
    quantiles = as_dataset(
        {"surface_ha": values.pop("surface_ha")}, axes | {"quantile": np.array(_QUANTILES)}
    )
    dataset = as_dataset(values, axes).assign(quantiles)
    dataset = dataset.assign_coords(disease_per_year=disease, recruitment_cv=cv)
    return with_attributes(dataset, "risk")


def recruitment_cv(fitted: FittedBed, settings: Risk) -> float:
    """Choose the CV of recruitment: that of the settings, the bed's table, or `ASSUMED_CV`."""
    choices = settings.recruitment_cv, fitted.fit.recruitment_cv, ASSUMED_CV
    return next(each for each in choices if each is not None)


def require_today(bed: Bed) -> KnownSurface:
    """Give the bed's setting `today`, or refuse a bed that lacks it."""
    if bed.today is None:
        remedy = "Give its surface_ha, and its recent fishing_per_year and disease_per_year."
        raise InputError("a risk starts from the bed as it is today", remedy, key="today")
    return bed.today


def initial_state(fitted: FittedBed) -> BedState:
    """Build the ages and shell that the recent mortalities leave, scaled to today's surface."""
    today = require_today(fitted.bed)
    rates = today.fishing_per_year, today.disease_per_year
    recruits = today.surface_ha / fitted.life_table.per_recruit(*rates)["surface_ha"]
    return fitted.life_table.steady_state(fitted.life_table.fates(*rates), recruits)


def recruitment_deviations(settings: Risk, cv: float, seed: int) -> Floats:
    """Draw the factors on recruitment, by replicate and year: lognormal AR(1) with a mean of 1."""
    correlation, sigma = settings.autocorrelation, np.sqrt(np.log1p(cv**2))
    draws = np.random.default_rng(seed).standard_normal((settings.years, settings.replicates))
    for year in range(1, settings.years):
        draws[year] = correlation * draws[year - 1] + np.sqrt(1 - correlation**2) * draws[year]
    return np.exp(sigma * draws.T - sigma**2 / 2)


def planting_by_month(
    fitted: FittedBed, planting: Planting | None, years: int
) -> tuple[Floats, ShellParameters]:
    """Give the hectares of shell planted in each month, and parameters with its fresh quality.

    The surface is not weighted by quality.
    """
    planted, shell_parameters = np.zeros((years, 12)), fitted.life_table.shell_parameters
    if planting:
        spread_kg = (planting.shell_kg_m2 or 0) * fitted.bed.area_ha * M2_PER_HA
        shell_kg = spread_kg or 1000 * (planting.shell_tonnes or 0)
        when = slice(planting.first_year - 1, planting.last_year, planting.every_years)
        planted[when, 0] = shell_kg / fitted.bed.shell.mass_kg_m2 / M2_PER_HA
        shell_parameters = shell_parameters._replace(
            freshness_kept=monthly_retention(planting.fresh_half_life_months),
            fresh_bonus=planting.fresh_quality - shell_parameters.cultch_quality,
        )
    return planted.ravel(), shell_parameters
