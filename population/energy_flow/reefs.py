"""The energy-flow model on every reef of a study, as `population.living` asks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError
from spatfall.population.energy_flow import state
from spatfall.population.energy_flow.remarks import assumptions
from spatfall.population.energy_flow.settings import SizeClasses
from spatfall.population.energy_flow.simulation import check_finite
from spatfall.population.energy_flow.stepping import live_on_reefs
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reef.model import Oysters, Spell
from spatfall.population.reef.years import YEAR_DAYS

_YEAR = pd.date_range("2001-01-01", periods=YEAR_DAYS)
_SETTLING_EVERY_DAYS = 5
_SPAT, _OLDER = 0, 1


class _Slices(NamedTuple):
    """The shell classes cut at every millimetre, so that a size limit may fall inside one."""

    shell: Ints
    length_mm: Floats
    share: Floats
    """Of its class."""
    firsts: Ints
    """The first slice of each class."""


class EnergyFlowModel:
    """`water` maps names to (day, reef)."""

    settling_days = range(_SETTLING_EVERY_DAYS, YEAR_DAYS + 1, _SETTLING_EVERY_DAYS)

    def __init__(
        self, settings: PopulationSettings, areas_m2: Floats, water: Mapping[str, Floats]
    ) -> None:
        if "chlorophyll" not in water:
            raise InputError("the energy-flow model needs chlorophyll", "Add daily values of it.")
        self.given, self.areas_m2 = settings.energy_flow, np.asarray(areas_m2, dtype=float)
        self.biology = state.biology_of(self.given)
        self.deaths = state.deaths_of(self.given.mortality, None, self.given.classes, YEAR_DAYS)
        by_reef = {name: values.T for name, values in water.items()}
        self.water = state.water_of(by_reef, self.given.filtration)
        dates = _YEAR[np.arange(len(water["chlorophyll"])) % YEAR_DAYS]
        must_spawn = dates.day_of_year.isin(self.given.spawning_days)
        self.seasons = state.Seasons(np.array(dates.month, dtype=int), must_spawn)
        self.slices = slices = _slices(self.given.classes)
        masses_g = slices.share * settings.shell.mass_g(slices.length_mm)
        self.shell_g = np.add.reduceat(masses_g, slices.firsts)
        self.notes = _notes(settings, "oxygen" in water)

    def empty_reefs(self, key: int) -> "_Reefs":
        """Nothing is left to chance."""
        return _Reefs(self)


class _Reefs:
    """Numbers per square metre by reef, cohort, shell and flesh; rows by reef, cohort and slice."""

    def __init__(self, model: EnergyFlowModel) -> None:
        self._model, given = model, model.given
        reefs, classes = len(model.areas_m2), given.classes.count
        self._numbers = np.zeros((reefs, 2, classes, classes))
        self._gonad_cal = np.zeros((reefs, classes))
        self._swimming = np.zeros((reefs, given.larval_days))
        self._work = state.work_for(given.classes)
        reef, cohort, piece = np.indices((reefs, 2, len(model.slices.shell))).reshape(3, -1)
        self._row_reef, self._row_is_spat = reef, cohort == _SPAT
        self._row_length_mm = model.slices.length_mm[piece]
        self._row_shell_g = model.shell_g[model.slices.shell[piece]]

    def oysters(self) -> Oysters:
        biology, by_flesh = self._model.biology, self._numbers.sum(axis=(1, 2))
        each_g = biology.weight_g + _ratio(self._gonad_cal / biology.tissue_cal_per_g, by_flesh)
        tissue_g = np.einsum("rcsf,rf->rcs", self._numbers, each_g)
        mean_g = _ratio(tissue_g, self._numbers.sum(axis=3))
        return Oysters(
            reef=self._row_reef,
            number=self._by_row(),
            length_mm=self._row_length_mm,
            shell_g=self._row_shell_g,
            dry_tissue_g=mean_g[..., self._model.slices.shell].ravel(),
            is_spat=self._row_is_spat,
        )

    def live(self, first_day: int, end_day: int) -> Spell:
        model, (reefs, classes) = self._model, self._gonad_cal.shape
        ledgers, eggs = np.zeros((reefs, state.LEDGER_ROWS, classes)), np.zeros(reefs)
        if first_day % YEAR_DAYS == 0:
            self._numbers[:, _OLDER] += self._numbers[:, _SPAT]
            self._numbers[:, _SPAT] = 0
        live_on_reefs(
            model.biology, model.deaths, model.water, model.seasons, first_day, end_day,
            self._numbers, self._gonad_cal, self._swimming, eggs, self._work, ledgers,
        )  # fmt: skip
        check_finite(eggs, self._swimming, ledgers)
        ledgers *= model.areas_m2[:, None, None]
        dead = ledgers[:, state.DIED] + ledgers[:, state.STARVED]
        return Spell(
            deaths=dead.sum(axis=1),
            dead_shell_g=dead @ model.shell_g,
            grown_shell_g=ledgers[:, state.LENGTHENED, :-1] @ np.diff(model.shell_g),
            spat=eggs * model.areas_m2 * model.given.recruits_per_egg,
            filtered_m3=ledgers[:, state.FILTERED_L].sum(axis=1) / 1000,
        )

    def add(self, number: Floats, length_mm: float, age_years: int) -> Oysters:
        """They join the class that holds their length, in full flesh."""
        model, reefs = self._model, len(number)
        size = np.searchsorted(model.given.classes.edges_mm[1:-1], length_mm, side="right")
        self._numbers[:, _OLDER if age_years else _SPAT, size, size] += number / model.areas_m2
        return Oysters(
            reef=np.arange(reefs),
            number=np.array(number, dtype=float),
            length_mm=np.full(reefs, model.biology.length_mm[size]),
            shell_g=np.full(reefs, model.shell_g[size]),
            dry_tissue_g=np.full(reefs, model.biology.weight_g[size]),
            is_spat=np.full(reefs, age_years == 0),
        )

    def remove(self, shares: Floats) -> Floats:
        slices, taken = self._model.slices, self._by_row() * shares
        left = (1 - shares).reshape(len(self._numbers), 2, -1) * slices.share
        before = self._numbers.sum(axis=(1, 2))
        self._numbers *= np.add.reduceat(left, slices.firsts, axis=2)[..., None]
        self._gonad_cal *= _ratio(self._numbers.sum(axis=(1, 2)), before)
        return taken

    def _by_row(self) -> Floats:
        slices = self._model.slices
        by_shell = self._numbers.sum(axis=3) * self._model.areas_m2[:, None, None]
        return (by_shell[..., slices.shell] * slices.share).ravel()


def _ratio(amount: Floats, of: Floats) -> Floats:
    return np.divide(amount, of, out=np.zeros_like(amount), where=of > 1e-300)


def _slices(classes: SizeClasses) -> _Slices:
    edges = np.array(classes.edges_mm, dtype=float)
    cuts = np.union1d(edges, np.arange(np.ceil(edges[0]), edges[-1]))
    shell = np.searchsorted(edges, cuts[:-1], side="right") - 1
    share = np.diff(cuts) / np.diff(edges)[shell]
    return _Slices(shell, (cuts[:-1] + cuts[1:]) / 2, share, np.searchsorted(cuts, edges[:-1]))


def _notes(settings: PopulationSettings, has_oxygen: bool) -> list[str]:
    notes = ["The energy-flow model leaves nothing to chance, so its replicates are all the same."]
    if assumed := assumptions(settings.energy_flow, has_chlorophyll=True):
        notes.append(f"Assumed in population.energy_flow: {'; '.join(assumed)}.")
    notes.append(
        "In the energy-flow model fresh water kills only by starvation, and oxygen "
        f"{'is not used, though given' if has_oxygen else 'plays no part'}."
    )
    return notes
