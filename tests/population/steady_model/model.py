"""The steady model: every oyster has one length, and the rates take no notice of the water."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.model import DailyWater, IntervalTotals, Oysters
from spatfall.population.reef.years import YEAR_DAYS

LENGTH_MM, DRY_TISSUE_G = 80.0, 1.5


class SteadyModel:
    """The rates that all replicates share: a `PopulationModel`."""

    settling_days = (212,)
    notes = ("In the steady model every oyster is 80 mm long, even new spat.",)

    def __init__(self, settings: CommonSettings, areas_m2: Floats, water: DailyWater) -> None:
        self.rates = settings.model_settings
        self.shell_g = settings.shell.mass_g(LENGTH_MM)
        self.reef_count = len(areas_m2)

    def empty_reefs(self, rng_key: int) -> "SteadyState":
        """Start a replicate without oysters."""
        return SteadyState(self)


class SteadyState:
    """The number of oysters on each reef: a `PopulationState`."""

    def __init__(self, model: SteadyModel) -> None:
        self._model = model
        self._number: Floats = np.zeros(model.reef_count)

    def oysters(self) -> Oysters:
        """Return a row for each reef."""
        return self._rows(self._number)

    def advance(self, first_day: int, end_day: int) -> IntervalTotals:
        """Spawn and die from `first_day` up to `end_day`."""
        rates, years = self._model.rates, (end_day - first_day) / YEAR_DAYS
        spat = self._number * rates.spat_per_oyster_year * years
        deaths = self._number * -np.expm1(-rates.deaths_per_year * years)
        self._number = self._number - deaths
        return IntervalTotals(
            deaths=deaths,
            dead_shell_g=deaths * self._model.shell_g,
            grown_shell_g=np.zeros_like(deaths),
            spat=spat,
            filtered_m3=np.zeros_like(deaths),
        )

    def add(self, number: Floats, length_mm: float, age_years: int) -> Oysters:
        """Add `number` oysters to each reef, at the model's one length."""
        self._number = self._number + number
        return self._rows(number)

    def remove(self, shares: Floats) -> Floats:
        """Remove a share of each reef's oysters, and return the number taken."""
        taken = self._number * shares
        self._number = self._number - taken
        return taken

    def _rows(self, number: Floats) -> Oysters:
        count = self._model.reef_count
        return Oysters(
            reef=np.arange(count),
            number=number,
            length_mm=np.full(count, LENGTH_MM),
            shell_g=np.full(count, self._model.shell_g),
            dry_tissue_g=np.full(count, DRY_TISSUE_G),
            is_spat=np.zeros(count, bool),
        )
