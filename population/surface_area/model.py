"""A bed with its recruitment curve fitted and its unfished state spun up."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spatfall.core.arrays import Flags, Floats
from spatfall.core.errors import InputError, about
from spatfall.core.tasks import TaskMap, one_by_one
from spatfall.population.surface_area.bed import Bed
from spatfall.population.surface_area.curve import Curve, Fit
from spatfall.population.surface_area.life_table import LifeTable
from spatfall.population.surface_area.runs import RUNS_PER_TASK, Records, scheduled_runs, spin_up
from spatfall.population.surface_area.settings import Schedule
from spatfall.population.surface_area.surface_fit import fit_to_surfaces
from spatfall.population.surface_area.table_fit import fit_to_table
from spatfall.population.surface_area.variables import as_dataset, described

M2_PER_HA = 1e4
_REPORTED = ("catch_per_month", "market_oysters", "surface_ha", "live_ha", "box_ha", "cultch_ha")


class Model:
    """The engine behind `SurfaceAreaModel`, which keeps these parts out of the public interface."""

    def __init__(self, bed: Bed, schedule: Schedule, seed: int) -> None:
        self.bed, self.schedule, self.seed, self.life = bed, schedule, seed, LifeTable(bed)
        with about("recruitment"):
            self.fit = self._fitted()
        self.curve = self.fit.curve
        self.unfished = spin_up(self.life, self.curve)
        if not self.unfished.oysters.any():
            raise InputError(
                "it is too low to keep the bed up even with no fishing or disease",
                "Check its units: recruits are for the whole bed, and surface is in hectares.",
                key="recruitment",
            )
        self._unfished_market = float(self.unfished.oysters[0] @ self.life.ages.is_market)

    def _fitted(self) -> Fit:
        given = self.bed.recruitment
        if given.table:
            return fit_to_table(self.life, given.table, given.threshold_ha, self.seed)
        if given.surfaces:
            return fit_to_surfaces(self.life, given.surfaces, given.threshold_ha)
        return Fit(Curve(**given.model_dump(include=set(Curve._fields))))

    def is_collapsed(self, state: Records, threshold_ha: float | Floats) -> Flags:
        fewest = self.schedule.collapse_share * self._unfished_market
        return ~((state["surface_ha"] > threshold_ha) & (state["market_oysters"] >= fewest))

    def per_area(self, state: Records) -> Records:
        """The paper's measures of a bed, which a survey can be held against (Eq. 16)."""
        area_ha, surface = self.bed.area_ha, state["surface_ha"]
        return {
            "market_oysters_m2": state["market_oysters"] / (area_ha * M2_PER_HA),
            "cultch_kg_m2": state["cultch_ha"] * self.bed.shell.mass_kg_m2 / area_ha,
            "live_share": state["live_ha"] / np.where(surface > 0, surface, np.inf),
        }

    def steady(self, per_recruit: Records, curve: Curve) -> Records:
        """Where the bed settles for ever: NaN if it collapses."""
        tipping, surface = curve.balances_ha(per_recruit["surface_ha"])
        recruits = surface / per_recruit["surface_ha"]
        state: Records = {name: per_recruit[name] * recruits for name in _REPORTED}
        is_collapsed = self.is_collapsed(state, curve.threshold_ha)
        state |= self.per_area(state) | {"tipping_surface_ha": tipping}
        return {name: np.where(is_collapsed, np.nan, values) for name, values in state.items()}

    def ends(self, fishing: ArrayLike, disease: ArrayLike) -> Records:
        """The last month of the schedule's runs."""
        last = scheduled_runs(self.life, self.curve, self.schedule, self.unfished, fishing, disease)
        return self._measured({name: last[name] for name in ("oysters", *_REPORTED)})

    def _measured(self, state: Records) -> Records:
        is_collapsed = self.is_collapsed(state, self.curve.threshold_ha)
        return state | self.per_area(state) | {"is_collapsed": is_collapsed}

    def simulate(self, fishing: float, disease: float) -> xr.Dataset:
        months = scheduled_runs(
            self.life, self.curve, self.schedule, self.unfished, fishing, disease, is_monthly=True
        )
        dataset = as_dataset(self._measured(months), {"month": np.arange(self.schedule.months) + 1})
        rates = {"fishing_per_year": float(fishing), "disease_per_year": float(disease)}
        return described(dataset.assign_coords(rates), "run")

    def sweep(
        self, fishing: ArrayLike, disease: ArrayLike, tasks: TaskMap = one_by_one
    ) -> xr.Dataset:
        levels = {
            "disease_per_year": np.array(disease, dtype=float, ndmin=1),
            "fishing_per_year": np.array(fishing, dtype=float, ndmin=1),
        }
        diseases, fishings = (each.ravel() for each in np.meshgrid(*levels.values(), indexing="ij"))
        if not fishings.size:
            raise InputError("there is nothing to sweep", "Give levels of fishing and of disease.")

        def batch(start: int) -> Records:
            rates = fishings[start : start + RUNS_PER_TASK], diseases[start : start + RUNS_PER_TASK]
            steady = self.steady(self.life.per_recruit(*rates), self.curve)
            return self.ends(*rates) | {"is_lasting": np.isfinite(steady["surface_ha"])}

        batches = tasks(batch, range(0, len(fishings), RUNS_PER_TASK))
        joined = {name: np.concatenate([each[name] for each in batches]) for name in batches[0]}
        return described(as_dataset(joined, levels), "sweep")
