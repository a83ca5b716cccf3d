"""The surface-area model as Python users meet it."""

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from spatfall.core.tasks import TaskMap, one_by_one
from spatfall.population.surface_area.bed import Bed
from spatfall.population.surface_area.curve import Curve
from spatfall.population.surface_area.model import Model
from spatfall.population.surface_area.reference_points import cautions, reference_points
from spatfall.population.surface_area.risk import collapse_risk
from spatfall.population.surface_area.settings import Risk, Schedule


class SurfaceAreaModel:
    """One bed, with its recruitment curve fitted.

    Mortalities are shares a year. Where disease is not given, it is the bed's own.
    """

    def __init__(self, bed: Bed, schedule: Schedule | None = None, seed: int = 1) -> None:
        self._model = Model(bed, schedule or Schedule(), seed)

    @property
    def bed(self) -> Bed:
        return self._model.bed

    @property
    def curve(self) -> Curve:
        return self._model.curve

    @property
    def fitted(self) -> pd.DataFrame | None:
        """The figures that the curve was fitted to, with what it gives in the column `fitted`."""
        return self._model.fit.figures

    def simulate(self, fishing: float, disease: float | None = None) -> xr.Dataset:
        """One run from the unfished bed, by month, with its budgets of oysters and shell."""
        return self._model.simulate(fishing, self._disease(disease))

    def sweep(
        self, fishing: ArrayLike, disease: ArrayLike, tasks: TaskMap = one_by_one
    ) -> xr.Dataset:
        """The last month of a run for every pair of levels."""
        return self._model.sweep(fishing, disease, tasks)

    def reference_points(self, disease: float | None = None) -> xr.Dataset:
        """The bed at its largest catch, by `horizon`: `steady`, or the paper's `end_of_run`.

        The attribute `notes` holds any cautions about the fit or the points, one to a line.
        """
        points = reference_points(self._model, self._disease(disease))
        notes = [*self._model.fit.notes, *cautions(self._model, points)]
        return points.assign_attrs(notes="\n".join(notes))

    def collapse_risk(
        self, risk: Risk | None = None, disease: float | None = None, tasks: TaskMap = one_by_one
    ) -> xr.Dataset:
        """From the bed's state today, by plan, fishing and year."""
        return collapse_risk(self._model, risk or Risk(), self._disease(disease), tasks)

    def _disease(self, given: float | None) -> float:
        return self.bed.disease_per_year if given is None else given
