"""The interface that a population model implements, to run on every reef of a study.

The model feeds, grows, spawns and kills its oysters. All else is shared: the starting stock,
settlement through the matrix, larvae from outside, relief, Dermo, harvest, planting, dead shell
and the outputs. Those act on the oysters through `add` and `remove` alone.

Counts are of oysters on a whole reef, not per square metre.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from spatfall.core.arrays import Bools, Floats, Ints
from spatfall.population.reef.common_settings import CommonSettings

SETTLING_LENGTH_MM = 0.3

DailyWater = Mapping[str, Floats]
"""Salinity, temperature and any of tss, oxygen and chlorophyll, each as (day, reef), with a row
for every day of the projection, in years of 365 days from the first of `year_start_month`."""


class Oysters(NamedTuple):
    """A table with a row for each set of like oysters. Rows may be empty, and in any order."""

    reef: Ints
    """The index of the row's reef."""
    number: Floats
    length_mm: Floats
    """The shell length, which never shrinks. Size limits and market size go by it."""
    shell_g: Floats
    """The shell mass of one oyster: `settings.shell.mass_g` of its length."""
    dry_tissue_g: Floats
    """The dry tissue mass of one oyster."""
    is_spat: Bools
    """Whether the row is of this year's set."""
    age_years: Ints | None = None
    """The age in whole years, if the model knows it."""
    width_mm: float = 0.0
    """The range over which a row's lengths lie evenly, about `length_mm`: a size class's width."""


def share_at_least(length_mm: Any, width_mm: float, least_mm: Any) -> Any:
    """Return the share of a row's oysters that reach a length. It takes numbers or arrays."""
    if width_mm == 0:
        return 1.0 * (length_mm >= least_mm)
    return np.minimum(np.maximum((length_mm - least_mm) / width_mm + 0.5, 0.0), 1.0)


class IntervalTotals(NamedTuple):
    """What happened on each reef during an interval of days, each as (reef,)."""

    deaths: Floats
    """The oysters that the model killed, and not those taken by `remove`."""
    dead_shell_g: Floats
    """The shell of those deaths."""
    grown_shell_g: Floats
    """The shell that was made in the interval, in which live shell changes by this less
    `dead_shell_g`. The shell of oysters that come by `add` is counted elsewhere."""
    spat: Floats
    """The spat that the spawning would yield at `recruitment.reference_success`."""
    filtered_m3: Floats
    """The water that the oysters filtered."""
    dermo_deaths: Floats | None = None
    """Those of the deaths that Dermo caused, if the model has Dermo of its own."""


class PopulationState(Protocol):
    """The live oysters of one replicate, on every reef."""

    def oysters(self) -> Oysters:
        """Return the oysters as they are now. The arrays need hold only until the next change."""

    def advance(self, first_day: int, end_day: int) -> IntervalTotals:
        """Advance from `first_day` up to but not including `end_day`.

        Days count from 0 at the projection's start, and index `DailyWater`. Intervals follow one
        another without a gap. They are months, cut at the days of planting, settling and harvest.
        """

    def add(self, number: Floats, length_mm: float, age_years: int) -> Oysters:
        """Put `number` oysters on each reef, and return those added, after any rounding."""

    def remove(self, shares: Floats) -> Floats:
        """Take a share of each row of `oysters()`, and return the number taken from each."""


class PopulationModel(Protocol):
    """A model set up for some reefs and their water. It pickles, and no replicate changes it."""

    @property
    def settling_days(self) -> Sequence[int]:
        """The days of the oysters' year, from 1, at whose end the spat spawned so far settle."""

    @property
    def notes(self) -> Sequence[str]:
        """What a reader of the results must know about this model."""

    def empty_reefs(self, rng_key: int) -> PopulationState:
        """Start a replicate without oysters. `rng_key`, below 2**63, fixes its random numbers."""


ModelFactory = Callable[..., PopulationModel]
"""A model's class, called with the `population` section, the reefs' areas in m², and the water."""


class Census(NamedTuple):
    """What a survey would find on each reef, each as (reef,) unless it says otherwise."""

    spat: Floats
    """This year's set, wild and planted, that is under market size."""
    small: Floats
    """The older oysters that are under market size."""
    market: Floats
    boxes: Floats
    """The dead of 25 mm or more whose valves are still joined."""
    area_m2: Floats
    shell_bushels: Floats
    """The bushels of dredged shell that would hold these counts: all the shell, live and dead, over
    the dredge's catchability."""
    by_length: Floats
    """The living in each 5 mm class from 0, (reef, class)."""


class ReefStart(NamedTuple):
    """The reefs at the start of a year, as a hindcast left them."""

    oysters: Floats
    """The living, (reef, class)."""
    boxes: Floats
    dermo_burden: Floats
    effects: Floats
    """How each reef's rates differ for good from the shared ones, (rate, reef)."""
    deaths_effect: Floats
    """How its deaths differed in the year that has just ended, some of which lingers."""


class SurveyedState(PopulationState, Protocol):
    """The oysters of a model that `follows_surveys`, and so settles its own spat.

    Its `oysters()` go reef by reef, with the same rows on each. New spat have one row a reef.
    """

    def set_ground(self, areas_m2: Floats, is_high_relief: Bools) -> None:
        """Give the reefs their areas and their relief, from now on."""

    def settle(self, larvae: Floats, cultch_kg: Floats) -> Oysters:
        """Set the larvae that reach each reef, and return the spat that they make."""

    def settle_from_outside(self, spat: Floats, cultch_kg: Floats) -> Oysters:
        """Set spat from beyond the study's reefs, and return those that find shell."""

    def census(self, cultch_kg: Floats, market_length_mm: float) -> Census:
        """Return what a survey of every reef would find now."""


class SurveyedModel(PopulationModel, Protocol):
    """A model that `follows_surveys`. Its class also takes the reefs' places in m, (reef, 2)."""

    survey_day: int
    """The day of the oysters' year, from 1, at whose end the census is taken."""

    @staticmethod
    def assumed_recruitment(
        settings: CommonSettings,
        areas_m2: Floats,
        per_m2: Floats,
        water: DailyWater,
        matrix: Floats,
    ) -> dict[str, float]:
        """Return values for those of its own settings that keep a stock of `per_m2` steady."""

    def reefs_from(self, start: ReefStart, rng_key: int) -> SurveyedState:
        """Start a replicate where a hindcast ended."""
