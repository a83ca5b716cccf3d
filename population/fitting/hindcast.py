"""A run of the model through the surveyed years, from each unit's first survey."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.population.fitting.first_surveys import FirstSurvey, to_whole_unit
from spatfall.population.fitting.rows import Units, selections
from spatfall.population.lengths.classes import CLASSES, OLDER, PLANTED_SPAT
from spatfall.population.lengths.effects import YEARLY_RATES, Effects
from spatfall.population.lengths.model import LengthsModel
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import plan
from spatfall.population.projection.replicate import live_year
from spatfall.population.projection.replicate_run import ReplicateRun
from spatfall.population.reef.calendar import YEAR_DAYS
from spatfall.population.reef.model import ReefStart
from spatfall.population.reef.scenarios import Scenario

_SPAT_MM = 35  # no survey takes longer oysters for spat
_SMALLEST = 1e-9  # m² or bushels, on a unit that has none


class Visits:
    """The rows of a hindcast as arrays, and the days on which the run must stop for them."""

    def __init__(self, rows: pd.DataFrame, first_year: int) -> None:
        self.place: Ints = rows["place"].to_numpy()
        self.year: Ints = rows["year"].to_numpy() - first_year
        self.day: Ints = rows["day"].to_numpy()
        self.effort: Floats = rows["effort"].to_numpy(float)
        self.of_gear = rows.groupby("gear").indices
        kind, counted = rows["kind"].to_numpy(), selections(rows)
        self.is_mortality = kind == "mortality"
        is_spat = rows["cohort"].isin(["spat", "wild_spat"]) | (rows["high_mm"] <= _SPAT_MM)
        self.is_spat = is_spat.to_numpy() & (kind == "live")
        # What a row takes from a unit's living oysters, boxes and cultch, laid end to end.
        self.weights = np.column_stack(
            [
                counted.reshape(len(rows), -1) * (kind == "live")[:, None],
                counted.max(axis=1) * (kind == "boxes")[:, None],
                kind == "cultch",
            ]
        )
        self.on_day = rows.assign(year=self.year).groupby(["year", "day"]).indices
        self.days_of_year: dict[int, set[int]] = defaultdict(set)
        for (year, day), at in self.on_day.items():
            self.days_of_year[year].add(day)
            if self.is_mortality[at].any():  # it is reckoned from a year before
                self.days_of_year[year - 1].add(day)


class Hindcast:
    """One run, which leaves what each row's survey would find, each as (row,)."""

    def __init__(
        self, inputs: ProjectionInputs, units: Units, visits: Visits, effects: Effects
    ) -> None:
        """Take the effects by unit, with all of `LASTING` as those of the reefs."""
        *of_rates, spat_seen = effects.of_reefs
        effects, self._seen = effects._replace(of_reefs=np.array(of_rates)), np.exp(spat_seen)
        self._inputs, self._units, self._visits = inputs, units, visits
        self._effects = Effects(*(each[..., units.of_reef] for each in effects))
        model = cast(LengthsModel, inputs.model)
        self._biology, self._state = model.biology, model.with_effects(self._effects)
        unmanaged = plan(Scenario(), inputs.settings, inputs.reef_names)
        self._run = ReplicateRun(inputs, unmanaged, self._state, outputs_a_year=1)
        self._hazards: dict[tuple[int, int], Floats] = {}
        self.amount, self.area_m2, self._bushels = np.full((3, len(visits.place)), np.nan)
        """The oysters, boxes or kg of cultch on the row's unit, or the share that died."""
        self.by_length = np.zeros((len(visits.place), CLASSES))
        """The living in each size class on the row's unit."""
        self.year_ends: list[tuple[ReefStart, Floats]] = []
        """The oysters and the cultch as each year ended."""
        self.landed_bushels: list[Floats] = []
        """The harvest of each year, (reef,)."""

    def run(self, starts: list[FirstSurvey], start_effects: Floats, years: int) -> "Hindcast":
        """Run through some years. `start_effects` is (block, unit)."""
        run, state = self._run, self._state
        run.stock_reefs()
        run.close_period()
        run.begin_year(0)
        starts_on = defaultdict(list)
        for start in starts:  # until its survey, a unit spawns as if it held the same
            self._start(start, start_effects[:, start.place])
            starts_on[start.year - self._inputs.first_year, start.day].append(start)
        run.cultch_kg[:] = np.where(state.areas_m2 > 0, run.cultch_kg, 0)

        def visit(year: int, day: int) -> None:
            for start in starts_on.get((year, day), ()):
                self._start(start, start_effects[:, start.place], is_its_day=True)
            self._observe(year, day)

        for year in range(years):
            days = self._visits.days_of_year.get(year, ())
            stops: dict[int, Callable[[], None]] = {day: partial(visit, year, day) for day in days}
            live_year(run, self._inputs, year, surveys=stops)
            end = ReefStart(
                state.numbers.sum(axis=1),
                state.boxes.copy(),
                state.burden.copy(),
                self._effects.of_reefs,
                self._effects.of_years[YEARLY_RATES.index("deaths"), year],
            )
            self.year_ends.append((end, run.cultch_kg.copy()))
            so_far = run.outputs["harvest_bushels"].sum(axis=0)
            self.landed_bushels.append(so_far - sum(self.landed_bushels))
        return self

    @property
    def sampled_share(self) -> Floats:
        """The share of its unit's amount that each row's survey is expected to find."""
        visits, share = self._visits, np.ones(len(self.amount))
        for gear, at in visits.of_gear.items():
            whole = to_whole_unit(gear, self._biology.rates, self.area_m2[at], self._bushels[at])
            share[at] = visits.effort[at] / np.maximum(whole, _SMALLEST)
        return np.where(visits.is_mortality, 1, share)

    @property
    def spawned(self) -> Floats:
        """The larvae that each unit spawned in each year, (year, unit)."""
        return self._run.spawned @ self._units.membership.T

    def _start(self, start: FirstSurvey, effects: Floats, is_its_day: bool = False) -> None:
        """Put a unit's first survey on its reefs, in proportion to their areas."""
        state, run = self._state, self._run
        reefs = np.flatnonzero(self._units.of_reef == start.place)
        if not (area_m2 := state.areas_m2[reefs].sum()):
            return
        own_cultch_kg = run.cultch_kg[reefs].sum()
        living, boxes, cultch_kg = start.stock(
            effects, self._biology.rates, self._biology.classes.shell_g, area_m2, own_cultch_kg
        )
        shares = state.areas_m2[reefs] / area_m2
        planted = state.numbers[reefs, PLANTED_SPAT] * start.keeps_planted
        state.numbers[reefs] = shares[:, None, None] * living
        if is_its_day:
            state.numbers[reefs, PLANTED_SPAT] += planted
            state.boxes[reefs], run.cultch_kg[reefs] = shares[:, None] * boxes, shares * cultch_kg

    def _observe(self, year: int, day: int) -> None:
        state, visits, membership = self._state, self._visits, self._units.membership
        self._hazards[year, day] = state.older_hazard.copy()
        if (at := visits.on_day.get((year, day))) is None:
            return
        place, cultch_kg = visits.place[at], self._run.cultch_kg
        living = state.numbers.reshape(len(cultch_kg), -1)
        held = (membership @ np.column_stack([living, state.boxes, cultch_kg]))[place]
        self.amount[at] = np.einsum("rc,rc->r", held, visits.weights[at])
        self.amount[at] *= self._seen[place] ** visits.is_spat[at]
        self.by_length[at] = held[:, : living.shape[1]].reshape(len(at), -1, CLASSES).sum(axis=1)
        shell_kg = held[:, -1] + self.by_length[at] @ self._biology.classes.shell_g / 1000
        self._bushels[at] = shell_kg / self._biology.rates.shell_kg_per_bushel
        self.area_m2[at] = (membership @ state.areas_m2)[place]
        if (of_deaths := at[visits.is_mortality[at]]).size:
            if year:
                hazard = state.older_hazard - self._hazards[year - 1, day]
            else:  # the run began less than a year ago
                hazard = state.older_hazard * YEAR_DAYS / day
            weights = membership * (state.numbers[:, OLDER].sum(axis=1) + _SMALLEST)
            died = -np.expm1(-(weights @ hazard) / weights.sum(axis=1))
            self.amount[of_deaths] = died[visits.place[of_deaths]]
