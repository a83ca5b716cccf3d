"""The largest harvest that loses no shell, for each station and for all of them together."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.population.shell_budget import resampling
from spatfall.population.shell_budget.formulae import sacks_per_g
from spatfall.population.shell_budget.ledger import SACK, SEED, Course, course_of
from spatfall.population.shell_budget.profiles import CultchType
from spatfall.population.shell_budget.remarks import harvest_remarks, remarks, sampling_remarks
from spatfall.population.shell_budget.response import (
    CULTCH_G,
    OUTCOMES,
    REEF_MASS_G,
    Response,
    best_effort,
    effort_limit,
    response_of,
)
from spatfall.population.shell_budget.settings import ShellBudgetSettings
from spatfall.population.shell_budget.stock import Stock, stocks_of
from spatfall.population.surveys.survey import Survey

FORMAT_VERSION = 1
_KEPT = {"cultch": [CULTCH_G], "reef-mass": [REEF_MASS_G], "both": [CULTCH_G, REEF_MASS_G]}


@dataclass(frozen=True)
class Quota:
    """docs/quotas.md says what each figure means."""

    overall: pd.Series
    """One effort for all stations, under which their total is kept. Some may lose shell."""
    stations: pd.DataFrame
    """Each on its own, so that none loses shell by fishing."""
    settings: ShellBudgetSettings
    notes: list[str]

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON: None stands for a figure that cannot be had."""
        return {
            "spatfall_format": FORMAT_VERSION,
            **as_records(self.overall.to_frame("").T)[""],
            "stations": as_records(self.stations),
            "notes": self.notes,
            "settings": self.settings.model_dump(mode="json"),
        }


def as_records(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("index")


class _Ground(NamedTuple):
    """A station, or all of them."""

    response: Response
    """Of the survey, and then of each resample."""
    shares: Floats
    """Of sack oysters and of seed, in the busiest month, at an effort of 1."""
    is_open: bool
    freedom: float
    shell: CultchType
    """What would be planted."""
    facts: dict[str, float]


def solve_quota(survey: Survey, settings: ShellBudgetSettings | None = None) -> Quota:
    """With its interval, and the planting that is needed where even no fishing loses shell."""
    settings = settings or ShellBudgetSettings()
    stocks = stocks_of(survey, settings)
    courses = [course_of(stock, settings) for stock in stocks]
    degree = max(1, *(int(course.fishing.any(axis=1).sum()) for course in courses))
    most_effort = min(course.most_effort for course in courses)
    is_open = bool(np.isfinite(most_effort))
    most_effort = most_effort if is_open else 1.0

    rows, variances, facts = {}, [], []
    total = Response(most_effort, np.zeros(()), np.zeros(()))
    for stock, course in zip(stocks, courses, strict=True):
        station = _station(stock, course, degree, settings)
        rows[stock.name] = _solved(station, settings)
        part = station.response.up_to(most_effort)
        total = Response(most_effort, *map(np.add, total[1:], part[1:]))
        variances.append(_unfished_gain_g(part, settings).var())
        facts.append(station.facts)

    summed = pd.DataFrame(facts)
    freedom = resampling.degrees_of_freedom(np.array(variances), summed["quadrats"].to_numpy())
    unscaled = [
        course.fishing.max(axis=0) / (stock.profiles.multiplier or 1)
        for stock, course in zip(stocks, courses, strict=True)
    ]
    shares = np.max(unscaled, axis=0)[[SACK, SEED]]
    shell = max((stock.profiles.cultch for stock in stocks), key=lambda each: each.loss_per_month)
    sums = {name: summed[name].sum().item() for name in summed}
    overall = _solved(_Ground(total, shares, is_open, freedom, shell, sums), settings)
    stations = pd.DataFrame.from_dict(rows, orient="index").rename_axis("station")
    notes = remarks(survey, stocks, settings) + sampling_remarks(stocks, settings)
    return Quota(pd.Series(overall), stations, settings, notes + harvest_remarks(stations))


def _station(stock: Stock, course: Course, degree: int, settings: ShellBudgetSettings) -> _Ground:
    quadrats = len(stock.oysters)
    weights = resampling.quadrat_weights(stock.name, quadrats, settings.interval)
    oysters = stock.oysters.mean(axis=0)
    sacks, is_sack = oysters * course.sacks[0], course.stage[0] == SACK
    facts = {
        "area_m2": stock.area_m2,
        "quadrats": quadrats,
        "oysters": oysters.sum(),
        "sack_stock_sacks": sacks[is_sack].sum(),
        "seed_stock_sacks": sacks[~is_sack].sum(),
    }
    return _Ground(
        response_of(course, stock.holdings, degree).mixed(weights),
        course.fishing.max(axis=0)[[SACK, SEED]],
        bool(np.isfinite(course.most_effort)),
        quadrats - 1,
        stock.profiles.cultch,
        facts,
    )


def _least_g(response: Response, outcome: int, settings: ShellBudgetSettings) -> Floats:
    return response.start_g[outcome - CULTCH_G] * (1 - settings.allowed_loss)


def _unfished_gain_g(response: Response, settings: ShellBudgetSettings) -> Floats:
    """Over what the criterion asks, by stock."""
    unfished = response.at(np.zeros(1))
    kept = _KEPT[settings.criterion]
    return np.min([unfished[each] - _least_g(response, each, settings) for each in kept], axis=0)


def _solved(ground: _Ground, settings: ShellBudgetSettings) -> dict[str, Any]:
    response = ground.response
    limits = [
        effort_limit(response, each, _least_g(response, each, settings))
        for each in _KEPT[settings.criterion]
    ]
    limit = np.min(limits, axis=0) * ground.is_open
    effort = best_effort(response, limit)
    outcomes = response.at(effort)
    outcomes[:CULTCH_G] *= effort > 0
    shortfall_g = np.maximum(-_unfished_gain_g(response, settings), 0)
    shortfall_g *= shortfall_g > 1e-9 * response.start_g[1]  # not rounding's
    planting_g = shortfall_g / (1 - ground.shell.loss_per_month) ** settings.months

    sampled = {
        "sack_fraction": effort * ground.shares[0],
        "seed_fraction": effort * ground.shares[1],
        **dict(zip(OUTCOMES[:CULTCH_G], outcomes, strict=False)),
        "planting_kg": planting_g / 1000,
    }
    table = np.array(list(sampled.values()))
    low, high = resampling.bounds(
        table[:, 0], table[:, 1:], ground.freedom, settings.interval.level
    )
    high[:2] = np.minimum(high[:2], response.most_effort * ground.shares)
    row: dict[str, Any] = {}
    for at, name in enumerate(sampled):
        row |= {name: table[at, 0], f"{name}_low": low[at], f"{name}_high": high[at]}
    planting_sacks = planting_g[0] * sacks_per_g(ground.shell, settings.sack_l)
    return row | {
        "planting_sacks": planting_sacks,
        "planting_m3": planting_sacks * settings.sack_l / 1000,
        "shortfall_kg": shortfall_g[0] / 1000,
        "loses_unfished": bool(shortfall_g[0] > 0),
        "limited_by": _limited_by(ground, effort[0], limit[0], shortfall_g[0]),
        "effort": effort[0],
        "effort_limit": limit[0],
        **ground.facts,
        "cultch_start_kg": response.start_g[0, 0] / 1000,
        "cultch_end_kg": outcomes[CULTCH_G, 0] / 1000,
        "reef_mass_start_kg": response.start_g[1, 0] / 1000,
        "reef_mass_end_kg": outcomes[REEF_MASS_G, 0] / 1000,
    }


def _limited_by(ground: _Ground, effort: float, limit: float, shortfall_g: float) -> str:
    if not ground.is_open:
        return "closure"
    if shortfall_g:
        return "deficit"
    return "shell" if effort == limit < ground.response.most_effort else "stock"
