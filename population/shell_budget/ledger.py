"""The monthly budget: what becomes of one oyster of each length, and one gram of each cultch.

Nothing in it depends on density, so any stock's budget is a weighted sum of these.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.population.shell_budget import formulae
from spatfall.population.shell_budget.settings import ShellBudgetSettings
from spatfall.population.shell_budget.stock import Stock

STAGES = ["spat", "seed", "sack"]
SEED, SACK, CULTCH = 1, 2, 3


class Course(NamedTuple):
    """What lies ahead of a station, however hard it is fished.

    A pool of cultch is the shell that one length of oyster leaves, or one of the surveyed types.
    """

    stage: Ints
    """By month and length, with a last month for the end. So are the next two."""
    shell_g: Floats
    sacks: Floats
    dying: Floats
    """The share, by month and length."""
    fishing: Floats
    """The shares of spat, seed, sack oysters and cultch, by month, at an effort of 1."""
    decay: Floats
    """The monthly share, by pool."""
    sacks_per_g: Floats
    """By pool."""
    fishes_survivors: bool
    most_effort: float
    """At which some month's fishing takes all that there is. Infinite if the station is closed."""


class Ledger(NamedTuple):
    """By month, effort, and length or pool. Stocks are at the month's start."""

    alive: Floats
    dead: Floats
    fished: Floats
    cultch_g: Floats
    decayed_g: Floats
    cultch_fished_g: Floats


def calendar(settings: ShellBudgetSettings) -> Ints:
    """Each month's number, and that of the one after the last."""
    return (settings.start_month - 1 + np.arange(settings.months + 1)) % 12 + 1


def course_of(stock: Stock, settings: ShellBudgetSettings) -> Course:
    growth, mortality, cultch, fishing, water, multiplier = stock.profiles
    month = calendar(settings)[:-1, None]

    def dying(length: Floats) -> Floats:
        rate = formulae.mortality_per_year(mortality, month, length)
        return formulae.share_in_a_month(rate * formulae.water_factor(mortality, water, month))

    rate = formulae.growth_per_year(growth, month) * formulae.water_factor(growth, water, month)
    length = formulae.grown(growth, stock.lengths_mm, np.vstack([[0], rate.cumsum(axis=0)]))
    pools = [cultch] * len(stock.lengths_mm) + [cultch.of_type(kind) for kind in stock.types]
    decay = np.array([pool.loss_per_month for pool in pools])
    shares = multiplier * np.transpose(fishing.shares())[month[:, 0] - 1]

    fishes_survivors = settings.order == "after-mortality"
    left = np.ones(shares.shape)
    if not fishes_survivors:
        edges = np.array([0, settings.seed_from_mm, settings.sack_from_mm, np.inf])
        left[:, :CULTCH] -= np.maximum(dying(edges[:-1]), dying(np.nextafter(edges[1:], 0)))
        left[:, CULTCH] -= decay.max()
    return Course(
        stage=np.digitize(length, [settings.seed_from_mm, settings.sack_from_mm]),
        shell_g=formulae.shell_g(growth, length),
        sacks=formulae.sacks_per_oyster(growth, length, settings.sack_l),
        dying=dying(length[:-1]),
        fishing=shares,
        decay=decay,
        sacks_per_g=np.array([formulae.sacks_per_g(pool, settings.sack_l) for pool in pools]),
        fishes_survivors=fishes_survivors,
        most_effort=float(np.min(left[shares > 0] / shares[shares > 0], initial=np.inf)),
    )


def run_months(course: Course, efforts: Floats) -> Ledger:
    """Cooper's GET_NET_SHELL_LOSS, or Table 3 of Soniat et al., for several efforts at once."""
    months, lengths = course.dying.shape
    alive, dead, fished = np.zeros((3, months + 1, len(efforts), lengths))
    cultch, decayed, taken = np.zeros((3, months + 1, len(efforts), len(course.decay)))
    alive[0], cultch[0, :, lengths:] = 1, 1
    for now in range(months):
        shares = np.outer(efforts, course.fishing[now])

        dead[now] = alive[now] * course.dying[now]
        survivors = alive[now] - dead[now]
        exposed = survivors if course.fishes_survivors else alive[now]
        fished[now] = exposed * shares[:, course.stage[now]]
        alive[now + 1] = survivors - fished[now]

        decayed[now] = cultch[now] * course.decay
        remaining = cultch[now] - decayed[now]
        remaining[:, :lengths] += dead[now] * course.shell_g[now]
        exposed = remaining if course.fishes_survivors else cultch[now]
        taken[now] = exposed * shares[:, CULTCH:]
        cultch[now + 1] = remaining - taken[now]
    return Ledger(alive, dead, fished, cultch, decayed, taken)
