"""One replicate's oysters under the length-structured model."""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Bools, Floats
from spatfall.population.lengths import daily, recruiting, stepping
from spatfall.population.lengths.classes import (
    CLASSES,
    COHORTS,
    LENGTH_MM,
    OLDER,
    PLANTED_SPAT,
    Classes,
    dry_tissue_g,
    share_between,
    shares_at,
)
from spatfall.population.lengths.effects import Effects
from spatfall.population.lengths.responses import Responses
from spatfall.population.lengths.settings import CLASS_MM, LengthsSettings
from spatfall.population.reef.calendar import YEAR_DAYS
from spatfall.population.reef.model import Census, IntervalTotals, Oysters

_SHORTEST_BOX_MM = 25


class Biology(NamedTuple):
    """The rates and the water that all replicates share."""

    rates: LengthsSettings
    classes: Classes
    curves: Responses
    water: daily.Water
    usual_burden: Floats
    """Each reef's burden of Dermo at the start of an average year."""
    rows: Oysters
    """What does not change in the table of oysters, which has a row for each of `numbers`."""
    summed: dict[tuple[int, int], tuple[bytes, Floats, Floats]]
    """For each interval that a replicate has lived, the burden before and after it, and its sums.
    They owe nothing to the oysters, so the next plan or replicate need not work them out."""


def oyster_rows(classes: Classes, reef_count: int) -> Oysters:
    """Lay out the table of oysters, by reef, cohort and class, without their numbers."""
    sets = reef_count * COHORTS
    return Oysters(
        reef=np.repeat(np.arange(reef_count), COHORTS * CLASSES),
        number=np.empty(0),
        length_mm=np.tile(LENGTH_MM, sets),
        shell_g=np.tile(classes.shell_g, sets),
        dry_tissue_g=np.tile(dry_tissue_g(LENGTH_MM), sets),
        is_spat=np.tile(np.repeat(np.arange(COHORTS) != OLDER, CLASSES), reef_count),
        width_mm=float(CLASS_MM),
    )


class LengthsState:
    """The living oysters, the boxes and the burden of Dermo on every reef: a `SurveyedState`."""

    def __init__(self, biology: Biology, areas_m2: Floats, effects: Effects) -> None:
        self._biology, self._effects, reefs = biology, effects, len(areas_m2)
        self.numbers = np.zeros((reefs, COHORTS, CLASSES))
        self.boxes = np.zeros((reefs, CLASSES))
        self.burden = biology.usual_burden.copy()
        self.older_hazard = np.zeros(reefs)
        """The mortality rate of the older oysters of 50 mm or more, summed over the days so far."""
        growth_factor = np.exp(effects.of_reefs[2])
        self._reefs = stepping.Reefs(
            self.numbers, self.boxes, np.empty(reefs), growth_factor, np.ones(reefs)
        )
        self._work = np.zeros(stepping.WORK_SIZE)
        self._ground, rates = np.zeros((recruiting.GROUND_COUNT, reefs)), biology.rates
        self._ground[recruiting.YEAR_FACTOR] = 1
        self._limits = recruiting.Limits(
            *(float(getattr(rates, key) or 0) for key in recruiting.Limits._fields)
        )
        self._new_spat = self._like_rows(np.zeros(reefs), _IN_FIRST_CLASS, is_spat=True)
        self._since_settling = np.zeros((reefs, daily.SUM_COUNT))
        self.set_ground(areas_m2, np.zeros(reefs, bool))

    def set_ground(self, areas_m2: Floats, is_high_relief: Bools) -> None:
        """Give the reefs their areas and their relief, from now on."""
        rates, self.areas_m2 = self._biology.rates, areas_m2
        ground_m2 = np.maximum(areas_m2, recruiting.SMALLEST_AREA_M2)
        self._reefs.crowded_m2[:] = rates.crowding_m2_m2 * ground_m2
        relief_factor = np.where(is_high_relief, rates.high_relief_spat_factor, 1.0)
        self._ground[recruiting.AREA_M2] = areas_m2
        self._ground[recruiting.RELIEF_FACTOR] = relief_factor

    def oysters(self) -> Oysters:
        """Return a row for each reef, cohort and size class."""
        return self._biology.rows._replace(number=self.numbers.ravel())

    def advance(self, first_day: int, end_day: int) -> IntervalTotals:
        """Grow, kill and spawn the oysters from `first_day` up to `end_day`."""
        biology, rates, days = self._biology, self._biology.rates, end_day - first_day
        if first_day % YEAR_DAYS == 0:
            self._begin_year(first_day // YEAR_DAYS)
        totals = np.empty((stepping.TOTAL_COUNT, len(self.burden)))
        sums = self._sum_days(first_day, end_day)
        stepping.live_interval(
            biology.classes,
            self._reefs,
            sums,
            days,
            rates.background_deaths_per_year * days / YEAR_DAYS,
            0.5 ** (days / rates.box_half_life_days),
            self._work,
            totals,
        )
        self.older_hazard += totals[stepping.OLDER_HAZARD]
        self._since_settling += sums
        return IntervalTotals(
            deaths=totals[stepping.DEATHS],
            dead_shell_g=totals[stepping.DEAD_SHELL_G],
            grown_shell_g=totals[stepping.GROWN_SHELL_G],
            spat=totals[stepping.EGGS] * (rates.recruits_per_egg or 0.0),
            filtered_m3=totals[stepping.FILTERED_M3],
            dermo_deaths=totals[stepping.DERMO_DEATHS],
        )

    def settle(self, larvae: Floats, cultch_kg: Floats) -> Oysters:
        """Set the larvae of the days since the last settling, and return the spat that they make.

        They saturate on the shell, whose capacity is spread over the warm season, and then survive
        by the water and the year.
        """
        spat = self._settle(larvae, cultch_kg, is_from_outside=False)
        self._since_settling.fill(0)
        return spat

    def settle_from_outside(self, spat: Floats, cultch_kg: Floats) -> Oysters:
        """Set those of some spat from beyond the study that find shell, and return them."""
        return self._settle(spat, cultch_kg, is_from_outside=True)

    def add(self, number: Floats, length_mm: float, age_years: int) -> Oysters:
        """Put oysters of a mean length on each reef. Those of age 0 are planted spat."""
        shares, cohort = shares_at(length_mm), OLDER if age_years else PLANTED_SPAT
        for size in shares.nonzero()[0]:
            self.numbers[:, cohort, size] += number * shares[size]
        return self._like_rows(number, shares, is_spat=not age_years)

    def remove(self, shares: Floats) -> Floats:
        """Remove a share of each row of `oysters()`, and return the oysters taken from each."""
        taken = self.numbers * shares.reshape(self.numbers.shape)
        self.numbers -= taken
        return taken.ravel()

    def census(self, cultch_kg: Floats, market_length_mm: float) -> Census:
        """Return what a survey of every reef would find now."""
        by_length, older = self._by_length(), self.numbers[:, OLDER]
        shell_kg = cultch_kg + by_length @ self._biology.classes.shell_g / 1000
        undersized, rates = share_between(0, market_length_mm), self._biology.rates
        return Census(
            spat=(by_length - older) @ undersized,
            small=older @ undersized,
            market=by_length @ (1 - undersized),
            boxes=self.boxes @ share_between(_SHORTEST_BOX_MM, np.inf),
            area_m2=self.areas_m2,
            shell_bushels=shell_kg / rates.shell_kg_per_bushel / rates.bushel_catchability,
            by_length=by_length,
        )

    def _sum_days(self, first_day: int, end_day: int) -> Floats:
        """Return an interval's sums of daily rates, and carry the burden of Dermo through it."""
        biology, known = self._biology, self._biology.summed.get((first_day, end_day))
        if known and known[0] == self.burden.tobytes():
            self.burden[:] = known[1]
            return known[2]
        before, sums = self.burden.tobytes(), np.empty((len(self.burden), daily.SUM_COUNT))
        daily.sum_days(biology.curves, biology.water, first_day, end_day, self.burden, sums)
        biology.summed[first_day, end_day] = before, self.burden.copy(), sums
        return sums

    def _begin_year(self, year: int) -> None:
        self.numbers[:, OLDER] = self._by_length()
        self.numbers[:, :OLDER] = 0
        self._ground[recruiting.SPAT_THIS_YEAR] = 0
        factors = np.exp(self._effects.of_years[:, year] + self._effects.of_reefs[:2])
        self._ground[recruiting.YEAR_FACTOR], self._reefs.deaths_factor[:] = factors

    def _by_length(self) -> Floats:
        return np.einsum("rcs->rs", self.numbers)  # several times as fast as sum()

    def _settle(self, arriving: Floats, cultch_kg: Floats, is_from_outside: bool) -> Oysters:
        settled = np.empty(len(arriving))
        recruiting.settle(
            self._limits,
            self._biology.classes.surface_m2,
            cultch_kg,
            self._since_settling,
            arriving,
            is_from_outside,
            self._ground,
            self.numbers,
            settled,
        )
        return self._new_spat._replace(number=settled)

    def _like_rows(self, number: Floats, shares: Floats, is_spat: bool) -> Oysters:
        """Return a row for each reef, of oysters that are spread over the classes by `shares`."""
        traits = np.array([LENGTH_MM, self._biology.classes.shell_g, _DRY_TISSUE_G]) @ shares
        length_mm, shell_g, dry_tissue_g = np.repeat(traits[:, None], len(number), axis=1)
        are_spat = np.full(len(number), is_spat)
        return Oysters(np.arange(len(number)), number, length_mm, shell_g, dry_tissue_g, are_spat)


_IN_FIRST_CLASS = shares_at(0)
_DRY_TISSUE_G = dry_tissue_g(LENGTH_MM)
