"""Beds through the months: Eqs. 8 to 15 of Solinger et al. (2022).

Dead shell is carried as plain surface and weighted by its quality only where larvae meet it. That
is the paper's arithmetic in a form that has a budget.
"""

from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, wide_kernel

# The columns of a record: what is there at a month's end, then what came and went during it.
RECORDED = (
    *("oysters", "market_oysters", "live_ha", "box_ha", "cultch_ha", "shell_ha"),
    *("recruits_per_month", "catch_per_month", "deaths_per_month"),
    *("shell_grown_ha", "shell_planted_ha", "shell_landed_ha", "shell_decayed_ha"),
)
_OYSTERS, _MARKET, _LIVE, _BOX, _CULTCH, _SHELL, _RECRUITS, _CATCH, _DEATHS = range(9)
_GROWN, _PLANTED, _LANDED, _DECAYED = range(9, 13)


class Ages(NamedTuple):
    """By age, from one month."""

    surface_ha: Floats
    next_surface_ha: Floats
    is_market: Floats


class Fates(NamedTuple):
    """By run and age: the shares that a month leaves alive, lands, and kills on the bed."""

    survive: Floats
    caught: Floats
    die: Floats


class ShellRules(NamedTuple):
    box_quality: float
    cultch_quality: float
    box_surface_ratio: float
    attached_share: float
    boxes_kept: float
    """Over a month, as are the next two."""
    cultch_kept: float
    freshness_kept: float = 0.0
    fresh_bonus: float = 0.0
    """The quality of newly planted shell, less that of cultch."""


class Stock(NamedTuple):
    """By run; oysters also by age."""

    oysters: Floats
    boxes_ha: Floats
    cultch_ha: Floats
    fresh_ha: Floats
    """The part of the cultch that was planted and is still clean."""


class Supply(NamedTuple):
    curves: Floats
    """By run: a, b and the threshold."""
    luck: Floats
    """By run and year: multiplies recruitment."""
    planted_ha: Floats
    """By month."""


@formula
def recruits_per_month(surface_ha: float, a: float, b: float, threshold_ha: float) -> float:
    """Eq. 13, held at zero below the threshold."""
    spare = max(surface_ha - threshold_ha, 0.0)
    return a * spare / (1 + b * spare)


@formula
def effective_cultch_ha(
    rules: ShellRules, live: float, boxes: float, cultch: float, fresh: float
) -> float:
    """Eq. 11's debit for attached shell, taken from what is counted and not from what is there."""
    attached = rules.attached_share * (live + rules.box_quality * boxes)
    return max(rules.cultch_quality * cultch + rules.fresh_bonus * fresh - attached, 0.0)


@formula
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for age in range(len(first)):
        total += first[age] * second[age]
    return total


@wide_kernel
def advance(
    ages: Ages,
    fates: Fates,
    rules: ShellRules,
    supply: Supply,
    stock: Stock,
    cohorts: Floats,
    records: Floats,
) -> None:
    """Move `stock` on, filling `records` (run, record, RECORDED) at the ends of equal intervals.

    `cohorts` is room for every cohort of a run. A window slides along it, so ageing moves nothing.
    """
    months, oldest = len(supply.planted_ha), len(ages.surface_ha)
    interval = months // records.shape[1]
    for run in range(len(stock.oysters)):
        survive, caught, die = fates.survive[run], fates.caught[run], fates.die[run]
        a, b, threshold = supply.curves[run, 0], supply.curves[run, 1], supply.curves[run, 2]
        boxes, cultch, fresh = stock.boxes_ha[run], stock.cultch_ha[run], stock.fresh_ha[run]
        for age in range(oldest):
            cohorts[months + age] = stock.oysters[run, age]
        live = _dot(stock.oysters[run], ages.surface_ha)

        for month in range(months):
            oysters = cohorts[months - month : months - month + oldest]
            cultch += supply.planted_ha[month]
            fresh += supply.planted_ha[month]
            surface = live + rules.box_quality * boxes
            surface += effective_cultch_ha(rules, live, boxes, cultch, fresh)
            recruits = recruits_per_month(surface, a, b, threshold) * supply.luck[run, month // 12]

            is_recorded = (month + 1) % interval == 0
            record = records[run, month // interval]
            if is_recorded:
                _record_flows(record, ages, survive, caught, die, oysters, recruits, rules)
                record[_PLANTED] = supply.planted_ha[month]
                record[_DECAYED] = cultch * (1 - rules.cultch_kept)

            live, died = recruits * ages.surface_ha[0], 0.0
            for age in range(oldest):
                died += oysters[age] * die[age] * ages.surface_ha[age]
                oysters[age] *= survive[age]
                live += oysters[age] * ages.next_surface_ha[age]
            cohorts[months - month - 1] = recruits
            cultch = cultch * rules.cultch_kept + boxes * (1 - rules.boxes_kept)
            boxes = boxes * rules.boxes_kept + died * rules.box_surface_ratio
            fresh *= rules.cultch_kept * rules.freshness_kept

            if is_recorded:
                oysters = cohorts[months - month - 1 : months - month - 1 + oldest]
                record[_OYSTERS], record[_MARKET] = oysters.sum(), _dot(oysters, ages.is_market)
                record[_LIVE], record[_BOX] = live, rules.box_quality * boxes
                record[_CULTCH] = effective_cultch_ha(rules, live, boxes, cultch, fresh)
                record[_SHELL] = live * rules.box_surface_ratio + boxes + cultch

        for age in range(oldest):
            stock.oysters[run, age] = cohorts[age]
        stock.boxes_ha[run], stock.cultch_ha[run], stock.fresh_ha[run] = boxes, cultch, fresh


@formula
def _record_flows(
    record: Floats,
    ages: Ages,
    survive: Floats,
    caught: Floats,
    die: Floats,
    oysters: Floats,
    recruits: float,
    rules: ShellRules,
) -> None:
    catch, deaths, landed, grown = 0.0, 0.0, 0.0, recruits * ages.surface_ha[0]
    for age in range(len(oysters)):
        catch += oysters[age] * caught[age]
        deaths += oysters[age] * die[age]
        landed += oysters[age] * caught[age] * ages.surface_ha[age]
        grown += oysters[age] * survive[age] * (ages.next_surface_ha[age] - ages.surface_ha[age])
    record[_RECRUITS], record[_CATCH], record[_DEATHS] = recruits, catch, deaths
    record[_GROWN] = grown * rules.box_surface_ratio
    record[_LANDED] = landed * rules.box_surface_ratio
