"""The public interface of the surface-area model."""

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from spatfall.core.tasks import TaskMap, serial_map
from spatfall.population.surface_area.bed import Bed
from spatfall.population.surface_area.fitted_bed import FittedBed
from spatfall.population.surface_area.recruitment import RecruitmentCurve
from spatfall.population.surface_area.reference_points import (
    reference_point_notes,
    reference_points,
)
from spatfall.population.surface_area.risk import collapse_risk
from spatfall.population.surface_area.settings import Risk, Schedule


class SurfaceAreaModel:
    """The surface-area model of one bed, with its recruitment curve fitted.

    Mortalities are shares a year. Where disease is not given, it is the bed's own.
    """

    def __init__(self, bed: Bed, schedule: Schedule | None = None, seed: int = 1) -> None:
        self._fitted_bed = FittedBed(bed, schedule or Schedule(), seed)

    @property
    def bed(self) -> Bed:
        """The settings that describe the bed."""
        return self._fitted_bed.bed

    @property
    def curve(self) -> RecruitmentCurve:
        """The recruitment curve, as given or as fitted."""
        return self._fitted_bed.curve

    @property
    def fitted(self) -> pd.DataFrame | None:
        """The observations that the curve was fitted to, with its values in the column `fitted`."""
        return self._fitted_bed.fit.data

    def simulate(self, fishing: float, disease: float | None = None) -> xr.Dataset:
        """Simulate one run from the unfished bed, by month, with budgets of oysters and shell."""
        return self._fitted_bed.simulate(fishing, self._disease(disease))

    def sweep(
        self, fishing: ArrayLike, disease: ArrayLike, tasks: TaskMap = serial_map
    ) -> xr.Dataset:
        """Simulate every pair of levels of fishing and disease, and keep each run's last month."""
        return self._fitted_bed.sweep(fishing, disease, tasks)

    def reference_points(self, disease: float | None = None) -> xr.Dataset:
        """Find the bed at its largest catch, by `horizon`: `steady`, or the paper's `end_of_run`.

        The attribute `notes` holds any cautions about the fit or the points, one to a line.
        """
        points = reference_points(self._fitted_bed, self._disease(disease))
        notes = [*self._fitted_bed.fit.notes, *reference_point_notes(self._fitted_bed, points)]
        return points.assign_attrs(notes="\n".join(notes))

    def collapse_risk(
        self, risk: Risk | None = None, disease: float | None = None, tasks: TaskMap = serial_map
    ) -> xr.Dataset:
        """Estimate the risk of collapse from the bed's state today, by plan, fishing and year."""
        return collapse_risk(self._fitted_bed, risk or Risk(), self._disease(disease), tasks)

    def _disease(self, given: float | None) -> float:
        return self.bed.disease_per_year if given is None else given
