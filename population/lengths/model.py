"""The length-structured model on every reef of a study, through the interface of `reef.model`."""

from functools import cached_property

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.lengths.biology import biology_of
from spatfall.population.lengths.diagnosis import diagnose, notes
from spatfall.population.lengths.effects import (
    REEF_RATES,
    Effects,
    draw_years,
    lingering,
    neighbour_factor,
    tempered,
)
from spatfall.population.lengths.state import LengthsState
from spatfall.population.lengths.steady import holding_its_own
from spatfall.population.reef.calendar import YEAR_DAYS, OysterYear
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.model import DailyWater, ReefStart


class LengthsModel:
    """The model's rates, the reefs and their daily water: a `SurveyedModel`."""

    diagnose = staticmethod(diagnose)
    assumed_recruitment = staticmethod(holding_its_own)

    def __init__(
        self, settings: CommonSettings, areas_m2: Floats, water: DailyWater, places_m: Floats
    ) -> None:
        self.biology, self._areas_m2, self._places_m = (
            biology_of(settings, water),
            areas_m2,
            places_m,
        )
        calendar = OysterYear(settings.year_start_month)
        self.settling_days = calendar.month_end_days
        self.survey_day = calendar.day(self.biology.rates.survey_day)
        self.notes = notes(settings)

    def empty_reefs(self, rng_key: int) -> LengthsState:
        """Start a replicate without oysters, on reefs that differ only by their years' luck."""
        of_reefs = np.zeros((len(REEF_RATES), len(self._areas_m2)))
        return self.with_effects(Effects(self._draw_years(rng_key), of_reefs))

    def reefs_from(self, start: ReefStart, rng_key: int) -> LengthsState:
        """Start a replicate where a hindcast ended."""
        state = self.with_effects(
            Effects(self._draw_years(rng_key, start.deaths_effect), start.effects)
        )
        state.numbers[:, -1], state.boxes[:] = start.oysters, start.boxes
        state.burden[:] = start.dermo_burden
        return state

    def with_effects(self, effects: Effects) -> LengthsState:
        """Start a replicate without oysters, whose good and bad reefs and years are given."""
        return LengthsState(self.biology, self._areas_m2, effects)

    def _draw_years(self, rng_key: int, deaths_before: Floats | None = None) -> Floats:
        rates, years = self.biology.rates, len(self.biology.water.salinity) // YEAR_DAYS
        shocks = draw_years(rates, self._neighbours, years, rng_key)
        effects = lingering(shocks, rates.deaths_persistence, deaths_before)
        return tempered(effects, rates.bad_year_ratio)

    @cached_property
    def _neighbours(self) -> Floats:
        return neighbour_factor(self._places_m, self.biology.rates.neighbour_km)
