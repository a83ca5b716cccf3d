"""Many runs of one bed at once, by the paper's schedule or from any stock."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spatfall.core.arrays import Floats
from spatfall.population.surface_area.curve import Curve
from spatfall.population.surface_area.life_table import LifeTable
from spatfall.population.surface_area.settings import Schedule
from spatfall.population.surface_area.stepping import (
    RECORDED,
    Fates,
    ShellRules,
    Stock,
    Supply,
    advance,
)

RUNS_PER_TASK = 500

Records = dict[str, NDArray[Any]]
"""Each by run and record."""


def run(
    life: LifeTable,
    stock: Stock,
    fates: Fates,
    supply: Supply,
    record_count: int = 1,
    rules: ShellRules | None = None,
) -> Records:
    """Move `stock` on, in place, for as many months as `supply` has."""
    runs, ages = stock.oysters.shape
    months = len(supply.planted_ha)
    if months % record_count or supply.luck.shape[1] * 12 < months:
        raise ValueError("the records and the years of luck must cover the months exactly")
    records = np.empty((runs, record_count, len(RECORDED)))
    fates = Fates(*(for_each_run(each, runs) for each in fates))
    supply = Supply(for_each_run(supply.curves, runs), for_each_run(supply.luck, runs), supply[2])
    advance(life.ages, fates, rules or life.rules, supply, stock, np.empty(months + ages), records)
    named = dict(zip(RECORDED, np.moveaxis(records, 2, 0), strict=True))
    return named | {"surface_ha": named["live_ha"] + named["box_ha"] + named["cultch_ha"]}


def for_each_run(values: Floats, runs: int) -> Floats:
    """Values by run, from those or from one run's."""
    return np.array(np.broadcast_to(values, (runs, *values.shape[1:])), dtype=float, order="C")


def copies(stock: Stock, runs: int) -> Stock:
    return Stock(*(for_each_run(each, runs) for each in stock))


def steady_supply(curve: Curve, months: int) -> Supply:
    return Supply(np.array([curve]), np.ones((1, months // 12 + 1)), np.zeros(months))


def spin_up(life: LifeTable, curve: Curve) -> Stock:
    """The bed with no fishing or disease; empty if the curve cannot keep one up.

    The paper approaches this state through 2,000 months (Eq. 14). Here it is solved for, since a
    bed whose curve is nearly straight would need far longer.
    """
    surface = curve.balances_ha(life.per_recruit(0, 0)["surface_ha"])[1]
    return life.steady_stock(life.fates(0, 0), curve.recruits_per_month(np.nan_to_num(surface)))


def scheduled_runs(
    life: LifeTable,
    curve: Curve,
    schedule: Schedule,
    unfished: Stock,
    fishing: ArrayLike,
    disease: ArrayLike,
    is_monthly: bool = False,
) -> Records:
    """Fishing alone and then with disease (Eq. 15). Records every month, or the last alone."""
    fishing, disease = np.broadcast_arrays(np.atleast_1d(fishing), disease)
    stock, early = copies(unfished, len(fishing)), schedule.months_before_disease
    phases = [
        run(life, stock, fates, steady_supply(curve, months), months if is_monthly else 1)
        for months, fates in (
            (early, life.fates(fishing, 0)),
            (schedule.months - early, life.fates(fishing, disease)),
        )
        if months
    ]
    if not is_monthly:
        return {name: values[:, -1] for name, values in phases[-1].items()}
    return {name: np.hstack([phase[name] for phase in phases]) for name in phases[0]}
