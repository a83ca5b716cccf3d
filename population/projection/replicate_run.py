"""A replicate in progress, with a method for each event of the oysters' year."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, cast

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.projection.class_table import ClassTable
from spatfall.population.projection.harvesting import harvest_shares
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import Plan
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.outputs import OUTPUTS, ROW, Market, record_stock, sum_by_reef
from spatfall.population.projection.overflow import check_outputs, overflow_error
from spatfall.population.projection.timetables import Settling
from spatfall.population.reef import shell
from spatfall.population.reef.calendar import YEAR_DAYS
from spatfall.population.reef.model import (
    SETTLING_LENGTH_MM,
    Census,
    Oysters,
    PopulationState,
    SurveyedState,
    share_at_least,
)

_FEWEST_TRACED = 1e-200  # larvae; dividing by fewer could overflow
MOST_LANDED_SHARE = 0.95
"""The share of a reef's market oysters beyond which a history's landings are not met."""


class ReplicateRun:
    """A replicate in progress: the live oysters, the cultch, and the outputs so far."""

    def __init__(
        self,
        inputs: ProjectionInputs,
        plan: Plan,
        population: PopulationState,
        outputs_a_year: int,
        traces_spat: bool = False,
    ) -> None:
        """Take the model's oysters. With `traces_spat`, recruits are counted by their origin."""
        self._inputs, self._plan, self._settings = inputs, plan, inputs.settings
        settings, self._reef_count = inputs.settings, len(inputs.areas_m2)
        self._market = Market(float(settings.market_length_mm), float(settings.oysters_per_bushel))
        self._population, self._traces_spat = population, traces_spat
        follows_surveys = MODELS[settings.model].follows_surveys
        self._surveyed = cast(SurveyedState, population) if follows_surveys else None
        self._classes: ClassTable | None = None
        if follows_surveys:
            self._classes = ClassTable(population.oysters(), self._reef_count, self._market)
        self._areas_m2 = inputs.past.habitat_m2[0] if inputs.past else inputs.areas_m2
        self.cultch_kg = self._areas_m2 * inputs.cultch_kg_m2
        self._outside_per_m2, self._dermo = inputs.outside_spat_per_m2, inputs.dermo_deaths_per_day
        self._unsettled_spat, self._settled_this_year = np.zeros((2, self._reef_count))
        self._quota_keeps_kg = np.full(self._reef_count, np.nan)
        self._relief_kills = plan.relief_deaths_per_year.any()
        self._period = self._checked_periods = 0
        self._year = -1  # until the first begins
        record_count = outputs_a_year * settings.years + 1
        self._records = np.zeros((record_count, len(OUTPUTS), self._reef_count))
        self.outputs: dict[str, Floats] = {name: self._records[:, ROW[name]] for name in OUTPUTS}
        self._rows = dict(zip(OUTPUTS, self._records[0], strict=True))  # of the present period
        self._settlings: list[Settling] = []
        self.spawned = np.zeros((settings.years, self._reef_count))
        self.censuses: list[Census] = []

    @contextmanager
    def stopping_at_overflow(self) -> Iterator[None]:
        """Turn an OverflowError into a message that names the plan, the year and the cause."""
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                yield
        except OverflowError:
            raise overflow_error(self._inputs, self._plan, self._year, self.outputs) from None

    def stock_reefs(self) -> None:
        """Put the starting oysters on the reefs."""
        stock, areas_m2 = self._settings.stock, self._areas_m2
        ages = zip(stock.age_shares, stock.lengths_mm, strict=True)
        for age, (share, length_mm) in enumerate(ages, start=1):
            self._population.add(share * self._plan.density_per_m2 * areas_m2, length_mm, age)

    def check_year(self) -> None:
        """Raise OverflowError if an output since the last check is too large, or no number."""
        check_outputs(self._records[self._checked_periods : self._period])
        self._checked_periods = self._period

    def begin_year(self, year: int) -> None:
        """Free the settlement sites, and note the shell that a new shell-neutral quota keeps."""
        self._year, self._settled_this_year[:] = year, 0
        if self._inputs.past:
            self._areas_m2 = self._inputs.past.habitat_m2[year]
        if self._surveyed:
            self._surveyed.set_ground(self._areas_m2, self._plan.is_high_relief)
        is_new = self._plan.is_shell_neutral[year] & np.isnan(self._quota_keeps_kg)
        shell_kg = self.outputs["live_shell"][self._period - 1] + self.cultch_kg
        self._quota_keeps_kg[is_new] = shell_kg[is_new]

    def advance(self, first_day: int, end_day: int) -> None:
        """Step the model through an interval, then apply Dermo, relief and the decay of cultch."""
        days = end_day - first_day
        interval = self._population.advance(first_day, end_day)
        self._unsettled_spat += interval.spat
        self.spawned[self._year] += interval.spat
        self._add_to_outputs(
            deaths=interval.deaths,
            shell_grown=interval.grown_shell_g / 1000,
            water_filtered=interval.filtered_m3,
        )
        dead_kg = interval.dead_shell_g / 1000
        if interval.dermo_deaths is not None:
            self._add_to_outputs(dermo_deaths=interval.dermo_deaths)
        if self._dermo is not None and self._settings.dermo:
            oysters = self._population.oysters()
            risk = -np.expm1(-self._dermo[first_day:end_day].sum(axis=0))
            is_prone = oysters.length_mm >= self._settings.dermo.min_length_mm
            dead = self._remove(oysters, risk[oysters.reef] * is_prone)
            self._add_to_outputs(deaths=dead.number, dermo_deaths=dead.number)
            dead_kg += dead.shell_kg
        if self._relief_kills:
            oysters = self._population.oysters()
            risk = -np.expm1(-self._plan.relief_deaths_per_year * days / YEAR_DAYS)
            dead = self._remove(oysters, risk[oysters.reef])
            self._add_to_outputs(deaths=dead.number)
            dead_kg += dead.shell_kg
        half_life_years = self._settings.shell.half_life_years
        decayed_kg = shell.decayed_kg(self.cultch_kg, dead_kg, days, half_life_years)
        self.cultch_kg += dead_kg - decayed_kg
        self._add_to_outputs(shell_decayed=decayed_kg)

    def plant(self, year: int) -> None:
        """Plant the year's cultch and seed: the plan's, and the history's."""
        areas_m2, past, history = self._areas_m2, self._inputs.past, self._settings.history
        planted_kg = self._plan.planted_shell_kg_m2[year] * areas_m2
        seedings = [
            (seed.per_m2 * areas_m2 * where[year], seed.length_mm, seed.age_years)
            for seed, where in self._plan.seedings
        ]
        if past and history:
            planted_kg = planted_kg + past.planted_shell_kg[year]
            seedings.append((past.planted_spat[year], history.seed_length_mm, 0))
        self.cultch_kg += planted_kg
        self._add_to_outputs(shell_planted=planted_kg)
        for seeding in seedings:
            added = self._sum_added(self._population.add(*seeding))
            self._add_to_outputs(seeded=added.number, shell_planted=added.shell_kg)

    def settle_own_spat(self, year: int, day: int) -> None:
        """Share the spat spawned since the last settlement among the reefs, by the matrix."""
        spawned, transport = self._unsettled_spat, self._inputs.transport
        self._unsettled_spat = np.zeros(self._reef_count)
        if self._surveyed:
            arriving = transport.arriving(spawned, year, day)
            settled = self._count_recruits(self._surveyed.settle(arriving, self.cultch_kg))
        else:
            arriving = (spawned[:, None] * transport.matrix(year, day)).sum(axis=0)
            settled = self._settle(arriving)
        if not self._traces_spat:
            return
        success = settled / np.where(arriving > _FEWEST_TRACED, arriving, np.inf)
        self._settlings.append(Settling(year, day, spawned, success))
        self._add_to_outputs(spat_produced=spawned * transport.leaving(success, year, day))

    @property
    def natal_recruits(self) -> Floats:
        """The recruits so far by their origin, (natal reef, reef), if spat are traced."""
        return self._inputs.transport.by_origin(self._settlings)

    def settle_outside_spat(self) -> None:
        """Settle the spat that come from beyond the study's reefs."""
        if not (spat := self._outside_per_m2 * self._areas_m2).any():
            return
        if self._surveyed:
            settled = self._count_recruits(self._surveyed.settle_from_outside(spat, self.cultch_kg))
        else:
            settled = self._settle(spat)
        self._add_to_outputs(outside_recruits=settled)

    def take_census(self) -> None:
        """Note what a survey would find, under a model that can say."""
        assert self._surveyed
        self.censuses.append(self._surveyed.census(self.cultch_kg, self._market.length_mm))

    def harvest(self, year: int) -> None:
        """Take the year's harvest of oysters and cultch, cut where it must be shell-neutral."""
        plan, oysters = self._plan, self._population.oysters()
        reef, cultch_kg = oysters.reef, plan.cultch_share[year] * self.cultch_kg
        rule = self._harvest_rule(year, oysters)
        if not (rule[0].any() or rule[1].any() or cultch_kg.any()):
            return
        shares, market_share = harvest_shares(oysters, rule, self._market.length_mm)
        if plan.is_shell_neutral[year].any():
            wanted = self._sum_by_reef(oysters._replace(number=shares * oysters.number))
            allowed = shell.shell_neutral_cut(
                self._sum_by_reef(oysters).shell_kg + self.cultch_kg,
                np.nan_to_num(self._quota_keeps_kg),
                wanted.shell_kg + cultch_kg,
            )
            cut = np.where(plan.is_shell_neutral[year], allowed, 1)
            shares, cultch_kg = shares * cut[reef], cultch_kg * cut
        taken = self._remove(oysters, shares, market_share)
        self.cultch_kg -= cultch_kg
        self._add_to_outputs(
            harvested=taken.number,
            harvest_bushels=taken.market / self._market.oysters_per_bushel,
            shell_harvested=taken.shell_kg + cultch_kg,
        )

    def close_period(self) -> None:
        """Record the stock and the cultch, and begin the next period of output."""
        oysters, record = self._population.oysters(), self._records[self._period]
        if self._classes:
            self._classes.record_stock(oysters.number, record)
        else:
            record_stock(oysters, self._market, record)
        self._add_to_outputs(cultch=self.cultch_kg)
        self._period += 1
        if self._period < len(self._records):
            self._rows = dict(zip(OUTPUTS, self._records[self._period], strict=True))

    def _harvest_rule(self, year: int, oysters: Oysters) -> list[Floats]:
        """Return each reef's share of spat, share of older oysters and size limit.

        They are the plan's; or where it has none, the history's, which takes market oysters.
        """
        plan, past, market = self._plan, self._inputs.past, self._market
        of_plan = [plan.spat_share[year], plan.older_share[year], plan.min_length_mm[year]]
        if not past:
            return of_plan
        share = past.harvest_share[year]
        if (landed := past.landings_bushels[year] * market.oysters_per_bushel).any():
            is_market = share_at_least(oysters.length_mm, oysters.width_mm, market.length_mm)
            there = sum_by_reef(oysters, oysters.number * is_market, self._reef_count)
            share = share + np.minimum(landed / np.maximum(there, 1e-9), MOST_LANDED_SHARE)
        return [
            np.where(plan.is_managed[year], planned, happened)
            for planned, happened in zip(of_plan, (share, share, market.length_mm), strict=True)
        ]

    def _settle(self, arriving: Floats) -> Floats:
        if limit := self._settings.shell.limits_settlement:
            oysters = self._population.oysters()
            live_m2 = oysters.number * ~oysters.is_spat * shell.live_surface_m2(oysters.length_mm)
            surface_m2 = sum_by_reef(oysters, live_m2, self._reef_count)
            sites = limit.spat_per_m2 * (surface_m2 + limit.cultch_m2_kg * self.cultch_kg)
            arriving = shell.settling(arriving, sites, self._settled_this_year)
        return self._count_recruits(self._population.add(arriving, SETTLING_LENGTH_MM, 0))

    def _count_recruits(self, spat: Oysters) -> Floats:
        added = self._sum_added(spat)
        self._settled_this_year += added.number
        self._add_to_outputs(recruits=added.number, shell_grown=added.shell_kg)
        return added.number

    def _remove(
        self, oysters: Oysters, shares: Floats, market_share: Floats | None = None
    ) -> "_ReefTotals":
        if self._classes:
            number = self._population.remove(shares)
            totals = _ReefTotals(*self._classes.number_and_shell_kg(number))
            if market_share is None:
                return totals
            return totals._replace(market=self._classes.sum_of_products(number, market_share))
        # A model may overwrite these arrays as it removes oysters.
        before = oysters._replace(reef=oysters.reef.copy(), shell_g=oysters.shell_g.copy())
        taken = before._replace(number=self._population.remove(shares))
        totals = self._sum_by_reef(taken)
        if market_share is None:
            return totals
        market = sum_by_reef(taken, taken.number * market_share, self._reef_count)
        return totals._replace(market=market)

    def _sum_added(self, oysters: Oysters) -> "_ReefTotals":
        if self._classes:  # it has one row a reef
            return _ReefTotals(oysters.number, oysters.number * oysters.shell_g / 1000)
        return self._sum_by_reef(oysters)

    def _sum_by_reef(self, oysters: Oysters) -> "_ReefTotals":
        if self._classes:
            return _ReefTotals(*self._classes.number_and_shell_kg(oysters.number))
        columns = (oysters.number, oysters.number * oysters.shell_g / 1000)
        return _ReefTotals(*(sum_by_reef(oysters, column, self._reef_count) for column in columns))

    def _add_to_outputs(self, **amounts: Floats) -> None:
        for name, amount in amounts.items():
            self._rows[name] += amount


class _ReefTotals(NamedTuple):
    """Some oysters' number and shell, and how many are of market size, each as (reef,)."""

    number: Floats
    shell_kg: Floats
    market: Floats = np.zeros(1)
