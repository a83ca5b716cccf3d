"""One plan, run once. The result depends on nothing but the arguments.

Replicates of the same seed and number meet the same luck under every plan, so the difference
between two plans is much less noisy than either.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.projection.inputs import Estuary
from spatfall.population.projection.management import Plan
from spatfall.population.projection.outputs import OUTPUTS, ROW, Market, count, on_each_reef
from spatfall.population.reef import shell
from spatfall.population.reef.model import SETTLING_LENGTH_MM, Oysters
from spatfall.population.reef.years import MONTH_END_DAYS, YEAR_DAYS


class Replicate(NamedTuple):
    outputs: dict[str, Floats]
    """Each of OUTPUTS by time and reef: at the start, then after each month."""
    natal_recruits: Floats
    """(natal reef, reef), over all the years."""


class Totals(NamedTuple):
    """What plans are ranked by, over all reefs."""

    final_market_bushels: float
    total_harvest_bushels: float
    shell_change_kg: float


def replicate(estuary: Estuary, plan: Plan, seed: int, number: int) -> Replicate:
    return _run(estuary, plan, seed, number, MONTH_END_DAYS)


def totals(estuary: Estuary, plan: Plan, seed: int, number: int) -> Totals:
    """Of that same replicate, but sooner: the oysters are counted only once a year."""
    outputs = _run(estuary, plan, seed, number, [YEAR_DAYS]).outputs
    shell_kg = (outputs["live_shell"] + outputs["cultch"]).sum(axis=1)
    return Totals(
        outputs["market_bushels"][-1].sum(),
        outputs["harvest_bushels"].sum(),
        shell_kg[-1] - shell_kg[0],
    )


def _run(
    estuary: Estuary, plan: Plan, seed: int, number: int, counting_days: Sequence[int]
) -> Replicate:
    settings, settling_days = estuary.settings, estuary.model.settling_days
    key = np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0]
    reefs = _Reefs(estuary, plan, int(key) >> 1, len(counting_days))
    outside_day = settings.recruitment.outside_day
    stops = {*MONTH_END_DAYS, *settling_days, outside_day}
    days = sorted(stops | {settings.planting_day, settings.harvest_day})
    for year in range(settings.years):
        reefs.begin(year)
        for since, day in zip([0, *days], days, strict=False):
            reefs.live(year * YEAR_DAYS + since, year * YEAR_DAYS + day)
            if day == settings.planting_day:
                reefs.plant(year)
            if day in settling_days:
                reefs.settle_own_spat(year)
            if day == outside_day:
                reefs.settle_outside_spat()
            if day == settings.harvest_day:
                reefs.harvest(year)
            if day in counting_days:
                reefs.count()
    return Replicate(reefs.outputs, reefs.natal_recruits)


class _Reefs:
    """The live oysters, the cultch under them, and the accounts of both."""

    def __init__(self, estuary: Estuary, plan: Plan, key: int, counts_a_year: int) -> None:
        self._estuary, self._plan, self._settings = estuary, plan, estuary.settings
        settings, self._reefs = estuary.settings, len(estuary.areas_m2)
        self._market = Market(settings.market_length_mm, settings.oysters_per_bushel)
        self._living = estuary.model.empty_reefs(key)
        self._cultch_kg = estuary.cultch_kg.copy()
        self._swimming, self._settled_this_year = np.zeros((2, self._reefs))
        self._quota_keeps_kg = np.full(self._reefs, np.nan)
        self._period, self._relief_kills = 0, plan.relief_deaths_per_year.any()
        self._pages = np.zeros((counts_a_year * settings.years + 1, len(OUTPUTS), self._reefs))
        self.outputs: dict[str, Floats] = {name: self._pages[:, ROW[name]] for name in OUTPUTS}
        self.natal_recruits = np.zeros((self._reefs, self._reefs))

        ages = zip(settings.stock.age_shares, settings.stock.lengths_mm, strict=True)
        for age, (share, length_mm) in enumerate(ages, start=1):
            self._living.add(share * plan.density_per_m2 * estuary.areas_m2, length_mm, age)
        self.count()

    def begin(self, year: int) -> None:
        self._settled_this_year[:] = 0
        is_new = self._plan.is_shell_neutral[year] & np.isnan(self._quota_keeps_kg)
        shell_kg = self.outputs["live_shell"][self._period - 1] + self._cultch_kg
        self._quota_keeps_kg[is_new] = shell_kg[is_new]

    def live(self, first_day: int, end_day: int) -> None:
        days, spell = end_day - first_day, self._living.live(first_day, end_day)
        self._swimming += spell.spat
        self._note(
            deaths=spell.deaths,
            shell_grown=spell.grown_shell_g / 1000,
            water_filtered=spell.filtered_m3,
        )
        dead_kg = spell.dead_shell_g / 1000
        if (rates := self._estuary.dermo_deaths_per_day) is not None and self._settings.dermo:
            oysters, risk = self._living.oysters(), -np.expm1(-rates[first_day:end_day].sum(axis=0))
            is_prone = oysters.length_mm >= self._settings.dermo.min_length_mm
            dead = self._remove(oysters, risk[oysters.reef] * is_prone)
            self._note(deaths=dead.number, dermo_deaths=dead.number)
            dead_kg += dead.shell_kg
        if self._relief_kills:
            oysters = self._living.oysters()
            risk = -np.expm1(-self._plan.relief_deaths_per_year * days / YEAR_DAYS)
            dead = self._remove(oysters, risk[oysters.reef])
            self._note(deaths=dead.number)
            dead_kg += dead.shell_kg
        half_life_years = self._settings.shell.half_life_years
        decayed_kg = shell.decayed_kg(self._cultch_kg, dead_kg, days, half_life_years)
        self._cultch_kg += dead_kg - decayed_kg
        self._note(shell_decayed=decayed_kg)

    def plant(self, year: int) -> None:
        areas_m2 = self._estuary.areas_m2
        planted_kg = self._plan.planted_shell_kg_m2[year] * areas_m2
        self._cultch_kg += planted_kg
        self._note(shell_planted=planted_kg)
        for seed, where in self._plan.seedings:
            number = seed.per_m2 * areas_m2 * where[year]
            added = self._total(self._living.add(number, seed.length_mm, seed.age_years))
            self._note(seeded=added.number, shell_planted=added.shell_kg)

    def settle_own_spat(self, year: int) -> None:
        bound = self._swimming[:, None] * self._estuary.spat_weights[year]
        self._swimming[:] = 0
        arriving = bound.sum(axis=0)
        settled = self._settle(arriving)
        by_natal_reef = bound / np.where(arriving > 0, arriving, 1) * settled
        self.natal_recruits += by_natal_reef
        self._note(spat_produced=by_natal_reef.sum(axis=1))

    def settle_outside_spat(self) -> None:
        if self._estuary.outside_spat.any():
            self._note(outside_recruits=self._settle(self._estuary.outside_spat))

    def harvest(self, year: int) -> None:
        plan, oysters = self._plan, self._living.oysters()
        reef, cultch_kg = oysters.reef, plan.cultch_share[year] * self._cultch_kg
        shares = np.where(
            oysters.is_spat, plan.spat_share[year, reef], plan.older_share[year, reef]
        )
        shares *= oysters.length_mm >= plan.min_length_mm[year, reef]
        if plan.is_shell_neutral[year].any():
            allowed = shell.shell_neutral_cut(
                self._total(oysters).shell_kg + self._cultch_kg,
                np.nan_to_num(self._quota_keeps_kg),
                self._total(oysters._replace(number=shares * oysters.number)).shell_kg + cultch_kg,
            )
            cut = np.where(plan.is_shell_neutral[year], allowed, 1)
            shares, cultch_kg = shares * cut[reef], cultch_kg * cut
        taken = self._remove(oysters, shares)
        self._cultch_kg -= cultch_kg
        self._note(
            harvested=taken.number,
            harvest_bushels=taken.bushels,
            shell_harvested=taken.shell_kg + cultch_kg,
        )

    def count(self) -> None:
        """This closes the period."""
        count(self._living.oysters(), self._market, self._pages[self._period])
        self._note(cultch=self._cultch_kg)
        self._period += 1

    def _settle(self, arriving: Floats) -> Floats:
        if limit := self._settings.shell.limits_settlement:
            oysters = self._living.oysters()
            live_m2 = oysters.number * ~oysters.is_spat * shell.live_surface_m2(oysters.length_mm)
            surface_m2 = on_each_reef(oysters, live_m2, self._reefs)
            places = limit.spat_per_m2 * (surface_m2 + limit.cultch_m2_kg * self._cultch_kg)
            arriving = shell.settling(arriving, places, self._settled_this_year)
        added = self._total(self._living.add(arriving, SETTLING_LENGTH_MM, 0))
        self._settled_this_year += added.number
        self._note(recruits=added.number, shell_grown=added.shell_kg)
        return added.number

    def _remove(self, oysters: Oysters, shares: Floats) -> "_Total":
        read = ("reef", "length_mm", "shell_g")  # which need not outlast the removal
        before = oysters._replace(**{name: getattr(oysters, name).copy() for name in read})
        return self._total(before._replace(number=self._living.remove(shares)))

    def _total(self, oysters: Oysters) -> "_Total":
        number = oysters.number
        bushels = self._market.bushels(number, oysters.length_mm)
        columns = (number, number * oysters.shell_g / 1000, bushels)
        return _Total(*(on_each_reef(oysters, column, self._reefs) for column in columns))

    def _note(self, **amounts: Floats) -> None:
        for name, amount in amounts.items():
            row = self._pages[self._period, ROW[name]]
            row += amount


class _Total(NamedTuple):
    """By reef."""

    number: Floats
    shell_kg: Floats
    bushels: Floats
