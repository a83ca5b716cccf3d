"""The statistical model: the surveys up to a day, the unknowns, and the hindcast between them."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.settings.changes import replaced
from spatfall.population.fitting.first_surveys import FirstSurvey, first_survey, with_every_size
from spatfall.population.fitting.hindcast import Hindcast, Visits
from spatfall.population.fitting.priors import (
    DEATHS_TREND,
    REEF_SDS,
    VISIT_SD,
    EffectsPrior,
    Layout,
    Prior,
    own_priors,
)
from spatfall.population.fitting.rows import rows_of, units_of, with_roles
from spatfall.population.fitting.sampling_error import SamplingError, with_level_errors
from spatfall.population.lengths.classes import share_between, size_classes
from spatfall.population.lengths.effects import (
    YEARLY_RATES,
    Effects,
    lingering,
    neighbour_correlation,
    tempered,
)
from spatfall.population.lengths.presets import YEAR_SDS
from spatfall.population.lengths.steady import (
    RESTORED_PER_M2,
    good_year,
    holding_its_own,
    steady_reef,
)
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import values_by_reef
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.timetables import Transport
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.surveys.monitoring.observations import Observations

_ESTABLISHED_MM = 25  # smaller spat say little of the stock that a reef keeps


class Surveyed(NamedTuple):
    """All that a fit is given."""

    settings: PopulationSettings
    """The settings as the study states them."""
    inputs: ProjectionInputs
    """The water, larvae and history of every year of the hindcast, in calendar order."""
    observations: Observations
    ranges: Sequence[Prior] = ()
    """The further settings to fit."""


class Problem:
    """The model of the surveys up to `last_day`. It knows nothing of the values found later."""

    def __init__(
        self, surveyed: Surveyed, last_day: date | None = None, like: "Problem | None" = None
    ) -> None:
        """Set the problem up. With `like`, the shared settings have that problem's priors."""
        settings, inputs, observations, _ = self.surveyed = surveyed
        self.years = range(inputs.first_year, inputs.first_year + len(inputs.water_years))
        self.units = units_of(observations, inputs.reef_names)
        calendar = OysterYear(settings.year_start_month)
        rows = rows_of(observations, self.units, self.years, calendar, settings.market_length_mm)
        self.rows = rows = with_roles(rows, last_day)
        lacks_a_year = (rows["kind"] == "mortality") & (rows["year"] == self.years[0])
        rows["is_fitted"] &= ~lacks_a_year
        self._visits = Visits(rows, self.years[0])
        self.fitted = np.flatnonzero(rows["is_fitted"])
        """The indices of the rows that are fitted."""
        self.error = SamplingError.of(with_level_errors(rows.iloc[self.fitted]))
        self.found = self.error.transform(rows["value"].to_numpy(float)[self.fitted])
        self.measured_rows = _measured_rows(rows, observations.lengths)
        """The index of one row of each visit at which oysters were measured."""

        self.starts = self._first_surveys(calendar)
        self.assumed: dict[str, Any] = like.assumed if like else self._assumed_values()
        """The stock of the reefs without a start, and the centres of the priors on recruitment."""
        self.inputs = inputs.with_values(self.assumed)
        self.priors: list[Prior] = like.priors if like else self._priors()
        self.effects_prior = self._effects_prior()
        self.layout = self.effects_prior.layout
        self._trend_years: int = like._trend_years if like else self.layout.years

    @property
    def year_after_surveys(self) -> int:
        """The year after the last survey that it knows, in which plans would start."""
        return self.years[0] + self.layout.years

    @property
    def expected_sds(self) -> dict[str, float]:
        """The standard deviations of the effects and of the visits' errors, before the fit."""
        rates, surveyed = self.inputs.settings.model_settings, self.rows.dropna(subset="value")
        visits = {visit_sd_name(name): VISIT_SD for name in surveyed["quantity"].unique()}
        return {name: getattr(rates, name) for name in YEAR_SDS} | REEF_SDS | visits

    @property
    def held_sds(self) -> set[str]:
        """The standard deviations that the study gives, and that are not estimated."""
        return self.surveyed.settings.model_settings.model_fields_set & set(YEAR_SDS)

    def values(self, unknowns: Floats) -> dict[str, Any]:
        """Return the settings that some unknowns stand for, by dotted key under `population`."""
        pairs = zip(self.priors, unknowns, strict=False)
        return {
            key: value
            for prior, deviate in pairs
            for key, value in prior.changes(prior.value(deviate)).items()
        }

    def inputs_at(self, unknowns: Floats) -> ProjectionInputs:
        """Set the model up with the shared settings of some unknowns."""
        return self.inputs.with_values(self.values(unknowns))

    def hindcast(
        self,
        unknowns: Floats,
        inputs: ProjectionInputs | None = None,
        transport: Transport | None = None,
    ) -> Hindcast:
        """Run as many years as `unknowns` has effects for. `inputs` saves setting the model up."""
        _, lasting, starting, yearly = self.layout.split(unknowns)
        inputs = inputs or self.inputs_at(unknowns)
        inputs = inputs._replace(transport=transport or inputs.transport)
        rates, fitted = inputs.settings.model_settings, self.layout.years
        yearly = lingering(yearly, rates.deaths_persistence)
        yearly[:, fitted:] = tempered(yearly[:, fitted:], rates.bad_year_ratio)
        years_before = np.maximum(self._trend_years - 1 - np.arange(yearly.shape[1]), 0)
        yearly[YEARLY_RATES.index("deaths")] -= (
            DEATHS_TREND.value(unknowns[0]) * years_before[:, None]
        )
        hindcast = Hindcast(inputs, self.units, self._visits, Effects(yearly, lasting))
        with np.errstate(over="ignore", invalid="ignore"):  # a wild trial step is then refused
            return hindcast.run(self.starts, starting, yearly.shape[1])

    def expected(self, hindcast: Hindcast) -> Floats:
        """Return what each fitted survey is expected to find, in its own samples."""
        return (hindcast.amount * hindcast.sampled_share)[self.fitted]

    def predicted(self, hindcast: Hindcast) -> Floats:
        """Return the same on the scale of `found`."""
        return self.error.mean(self.expected(hindcast))

    def _first_surveys(self, calendar: OysterYear) -> list[FirstSurvey]:
        inputs, lengths = self.surveyed.inputs, self.surveyed.observations.lengths
        year = good_year(inputs.water, inputs.areas_m2)
        by_month = steady_reef(inputs.settings, year, RESTORED_PER_M2).by_month
        starts, visits = [], self.rows[self.rows["is_start"]].groupby(["unit", "date", "day"])
        for (unit, surveyed_on, day), visit in visits:
            measured = lengths[(lengths["unit"] == unit) & (lengths["date"] == surveyed_on)]
            nearest_month = abs(np.subtract(calendar.month_end_days, day)).argmin()
            starts.append(first_survey(visit, measured, with_every_size(by_month[nearest_month])))
        return starts

    def _assumed_values(self) -> dict[str, Any]:
        settings, inputs = self.surveyed.settings, self.surveyed.inputs
        rates, names = settings.model_settings, inputs.reef_names
        shell_g, per_m2 = size_classes(rates, settings.shell).shell_g, np.full(len(names), np.nan)
        for start in self.starts:
            reefs = self.units.of_reef == start.place
            areas_m2 = inputs.areas_m2[reefs]
            cultch_kg = areas_m2 @ inputs.cultch_kg_m2[reefs]
            living, *_ = start.stock(0 * start.log_sd, rates, shell_g, areas_m2.sum(), cultch_kg)
            established = living.sum(axis=0) @ share_between(_ESTABLISHED_MM, np.inf)
            per_m2[reefs] = established / areas_m2.sum()
        is_known = ~np.isnan(per_m2)
        elsewhere = np.average(per_m2[is_known], weights=inputs.areas_m2[is_known])
        if "low_relief_per_m2" in settings.stock.model_fields_set:
            stock = settings.stock.low_relief_per_m2
            elsewhere = values_by_reef(stock, names, "stock.low_relief_per_m2")
        per_m2 = np.where(is_known, per_m2, elsewhere)
        matrix = inputs.spat_weights.mean(axis=0)
        recruitment = holding_its_own(settings, inputs.areas_m2, per_m2, inputs.water, matrix)
        return {
            "stock.low_relief_per_m2": dict(zip(names, (per_m2 * ~is_known).tolist(), strict=True)),
            **{f"lengths.{key}": value for key, value in recruitment.items()},
        }

    def _priors(self) -> list[Prior]:
        settings, _, _, ranges = self.surveyed
        with_ranges = {key for each in ranges for key in each.changes(each.value(0))}
        held = settings.model_settings.model_fields_set | {
            key.removeprefix("lengths.") for key in with_ranges
        }
        known = self.rows[self.rows["is_fitted"] | self.rows["is_start"]]
        rates = replaced(settings, self.assumed).model_settings
        return [DEATHS_TREND, *own_priors(rates, held, {*known["kind"], *known["gear"]}), *ranges]

    def _effects_prior(self) -> EffectsPrior:
        membership, live = self.units.membership, self.rows[self.rows["kind"] == "live"]
        groups = live.dropna(subset="value").groupby(["place", "year", "day", "gear"]).size().max()
        start_sd = np.ones((2 + groups, len(membership)))
        for start in self.starts:
            start_sd[: len(start.log_sd), start.place] = start.log_sd
        last_year = self.rows.loc[self.rows["is_fitted"] | self.rows["is_start"], "year"].max()
        years = int(last_year) + 1 - self.years[0]
        places_m = membership @ self.inputs.places_m / membership.sum(axis=1)[:, None]
        neighbours = neighbour_correlation(
            places_m, self.inputs.settings.model_settings.neighbour_km
        )
        layout = Layout(len(self.priors), len(membership), len(start_sd), years)
        return EffectsPrior(layout, start_sd, neighbours)


def visit_sd_name(quantity: str) -> str:
    """Return the name of the standard deviation of a visit's error in a quantity."""
    return f"{quantity}_visit_sd"


def _measured_rows(rows: pd.DataFrame, lengths: pd.DataFrame) -> Ints:
    visits = rows.dropna(subset="value").drop_duplicates(["unit", "date"])
    measured = set(zip(lengths["unit"], lengths["date"], strict=True))
    is_measured = [each in measured for each in zip(visits["unit"], visits["date"], strict=True)]
    return visits.index.to_numpy()[is_measured]
