"""The chance of collapse when recruitment has good and bad years, with and without planting."""

from itertools import product

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.tasks import TaskMap
from spatfall.population.surface_area.bed import Bed, KnownSurface
from spatfall.population.surface_area.life_table import kept_over_a_month
from spatfall.population.surface_area.model import M2_PER_HA, Model
from spatfall.population.surface_area.runs import RUNS_PER_TASK, Records, copies, run
from spatfall.population.surface_area.settings import Planting, Risk
from spatfall.population.surface_area.stepping import ShellRules, Stock, Supply
from spatfall.population.surface_area.variables import as_dataset, described

ASSUMED_CV = 0.8
_QUANTILES = [0.05, 0.5, 0.95]


def collapse_risk(model: Model, settings: Risk, disease: float, tasks: TaskMap) -> xr.Dataset:
    start, cv = stock_today(model), recruitment_cv(model, settings)
    luck = yearly_luck(settings, cv, model.seed)
    curves = np.resize(model.fit.resampled or [model.curve], (settings.replicates, 3))
    plans = {"no planting": None} | ({"planting": settings.planting} if settings.planting else {})
    fishing = np.unique(settings.fishing_per_year)

    def futures(task: tuple[Planting | None, float]) -> Records:
        planted, rules = planting_by_month(model, task[0], settings.years)
        fates, kept = model.life.fates(task[1], disease), []
        for first in range(0, settings.replicates, RUNS_PER_TASK):
            some = slice(first, first + RUNS_PER_TASK)
            stock, supply = (
                copies(start, len(luck[some])),
                Supply(curves[some], luck[some], planted),
            )
            years = run(model.life, stock, fates, supply, settings.years, rules)
            is_collapsed = model.is_collapsed(years, curves[some, 2:])
            kept.append([is_collapsed, years["catch_per_month"], years["surface_ha"]])
        collapsed, catch, surface = np.concatenate(kept, axis=1)
        return {
            "risk": np.maximum.accumulate(collapsed, axis=1).mean(axis=0),
            "collapsed_share": collapsed.mean(axis=0),
            "catch_per_month": catch.mean(axis=0),
            "surface_ha": np.quantile(surface, _QUANTILES, axis=0).T,
        }

    results = tasks(futures, list(product(plans.values(), fishing)))
    values = {name: np.array([each[name] for each in results]) for name in results[0]}
    axes = {
        "plan": np.array(list(plans)),
        "fishing_per_year": fishing,
        "year": np.arange(settings.years) + 1,
    }
    spread = as_dataset(
        {"surface_ha": values.pop("surface_ha")}, axes | {"quantile": np.array(_QUANTILES)}
    )
    dataset = as_dataset(values, axes).assign(spread)
    return described(dataset.assign_coords(disease_per_year=disease, recruitment_cv=cv), "risk")


def recruitment_cv(model: Model, settings: Risk) -> float:
    choices = settings.recruitment_cv, model.fit.recruitment_cv, ASSUMED_CV
    return next(each for each in choices if each is not None)


def state_today(bed: Bed) -> KnownSurface:
    if bed.today is None:
        remedy = "Give its surface_ha, and its recent fishing_per_year and disease_per_year."
        raise InputError("a risk starts from the bed as it is today", remedy, key="today")
    return bed.today


def stock_today(model: Model) -> Stock:
    """The ages and shell that the recent mortalities would leave, scaled to today's surface."""
    today = state_today(model.bed)
    rates = today.fishing_per_year, today.disease_per_year
    recruits = today.surface_ha / model.life.per_recruit(*rates)["surface_ha"]
    return model.life.steady_stock(model.life.fates(*rates), recruits)


def yearly_luck(settings: Risk, cv: float, seed: int) -> Floats:
    """By replicate and year: lognormal with a mean of one, each year leaning on the last."""
    memory, spread = settings.autocorrelation, np.sqrt(np.log1p(cv**2))
    draws = np.random.default_rng(seed).standard_normal((settings.years, settings.replicates))
    for year in range(1, settings.years):
        draws[year] = memory * draws[year - 1] + np.sqrt(1 - memory**2) * draws[year]
    return np.exp(spread * draws.T - spread**2 / 2)


def planting_by_month(
    model: Model, planting: Planting | None, years: int
) -> tuple[Floats, ShellRules]:
    """The plain surface that is planted, and the rules with its passing advantage."""
    planted, rules = np.zeros((years, 12)), model.life.rules
    if planting:
        spread_kg = (planting.shell_kg_m2 or 0) * model.bed.area_ha * M2_PER_HA
        shell_kg = spread_kg or 1000 * (planting.shell_tonnes or 0)
        when = slice(planting.first_year - 1, planting.last_year, planting.every_years)
        planted[when, 0] = shell_kg / model.bed.shell.mass_kg_m2 / M2_PER_HA
        rules = rules._replace(
            freshness_kept=kept_over_a_month(planting.fresh_half_life_months),
            fresh_bonus=planting.fresh_quality - rules.cultch_quality,
        )
    return planted.ravel(), rules
