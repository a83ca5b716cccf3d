"""The reefs, water and connectivity of a study's oysters, for every stage that projects them."""

from collections.abc import Sequence
from typing import NamedTuple

import xarray as xr

from spatfall.core.errors import InputError, listing, under_key
from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.formats.gis.reef_areas import read_reef_areas
from spatfall.formats.gis.reefs import reef_notes
from spatfall.formats.output.netcdf import read_dataset
from spatfall.pipeline.stages import oyster_water
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.population.projection.checks import checked_areas
from spatfall.population.projection.connectivity import read_connectivity
from spatfall.population.projection.inputs import ProjectionInputs, projection_inputs
from spatfall.population.projection.management import without_reefs
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reef.years import in_every_year


class StatedInputs(NamedTuple):
    """The oysters' inputs that the study itself states, without what earlier stages compute."""

    settings: PopulationSettings
    areas_m2: xr.DataArray
    water: oyster_water.SeriesWater
    probability: xr.DataArray | None
    notes: list[str]


class OysterInputs(NamedTuple):
    """All that `project` takes, with the notes on how it was put together."""

    settings: PopulationSettings
    areas_m2: xr.DataArray
    water: xr.Dataset
    probability: xr.DataArray
    notes: list[str]

    def projection_inputs(self, year_order: Sequence[int] | None = None) -> ProjectionInputs:
        """Set the model up on these inputs. `year_order` replaces that of the settings."""
        return projection_inputs(
            self.settings, self.areas_m2, self.water, self.probability, year_order
        )


def gather_inputs(inputs: Inputs) -> OysterInputs:
    """Gather the oysters' inputs from the study and the earlier stages, which must have run."""
    stated = stated_inputs(inputs)
    water, own_years = stated.water.daily, stated.water.own_years
    probability = stated.probability
    if probability is None:
        probability = read_dataset(inputs.path("particles/connectivity.nc"))["probability"]
        probability = in_every_year(probability, own_years) if own_years else probability
    if not own_years and inputs.carried:
        water = xr.merge([inputs.reef_water, water], join="inner")
    return OysterInputs(stated.settings, stated.areas_m2, water, probability, stated.notes)


def stated_inputs(inputs: Inputs) -> StatedInputs:
    """Read and check the inputs that the study states. No earlier stage need have run."""
    study, settings = inputs.study, inputs.study.population
    assert settings
    _check_required_water(inputs, settings)
    if study.hydro:  # a reef that the study asked to have dropped may still be named
        settings = without_reefs(settings, inputs.reefs.dropped)
        areas_by_name = dict(zip(inputs.reefs.names, inputs.reefs.areas_m2.tolist(), strict=True))
    with under_key("reefs" if study.reefs else "population.reef_areas_m2"):
        if not study.hydro:
            areas_by_name = read_reef_areas(study.reefs) if study.reefs else settings.reef_areas_m2
        areas = checked_areas(areas_by_name)

    probability = None
    larval_years: list[int] = []
    if settings.connectivity:
        with under_key("population.connectivity"):
            probability = read_connectivity(settings.connectivity, list(areas_by_name))
        larval_years = probability["year"].values.tolist() if "year" in probability.dims else []
    if study.hydro:
        water = oyster_water.beside_hydrodynamics(inputs, settings)
    else:
        water = oyster_water.without_hydrodynamics(settings, list(areas_by_name), larval_years)

    notes, years = list(water.notes), water.own_years or study.period.whole_years
    if study.reefs and not study.hydro:
        notes += reef_notes(study.reefs)
    if probability is not None and larval_years:
        probability = in_every_year(probability, years)
        if lacking := [year for year in years if year not in larval_years]:
            notes.append(f"The matrix lacks {listing(lacking)}, for which its mean stands in.")
    return StatedInputs(settings, areas, water, probability, notes)


def _check_required_water(inputs: Inputs, settings: PopulationSettings) -> None:
    model = MODELS[settings.model]
    for name, reason in model.required_water.items():
        is_carried = name in CONSTITUENTS and inputs.study.hydro and name in inputs.carried
        if name not in settings.water.variables and not is_carried:
            unit = VARIABLES[name].symbol
            remedy = f"Give it in {unit}, as a number, twelve monthly values or a file."
            raise InputError(f"{model.title} {reason}", remedy, key=f"population.water.{name}")
