"""What the oysters of a study live on, for every stage that projects them."""

from typing import NamedTuple

import xarray as xr

from spatfall.core.errors import InputError, about, listing
from spatfall.formats.gis.reef_areas import read_reef_areas
from spatfall.formats.gis.reefs import reef_notes
from spatfall.formats.output.netcdf import read_dataset
from spatfall.pipeline.stages import oyster_water
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.population.projection.connectivity import read_connectivity
from spatfall.population.projection.given import checked_areas
from spatfall.population.projection.management import without_reefs
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reef.years import in_every_year


class Given(NamedTuple):
    """All but what earlier stages compute."""

    settings: PopulationSettings
    areas_m2: xr.DataArray
    water: oyster_water.Given
    probability: xr.DataArray | None
    notes: list[str]


class Surroundings(NamedTuple):
    """The first four are what `project` and `estuary` take."""

    settings: PopulationSettings
    areas_m2: xr.DataArray
    water: xr.Dataset
    probability: xr.DataArray
    notes: list[str]


def surroundings(inputs: Inputs) -> Surroundings:
    """Once the earlier stages have run."""
    settings, areas, (water, own_years, _), probability, notes = given(inputs)
    if probability is None:
        probability = read_dataset(inputs.path("particles/connectivity.nc"))["probability"]
        probability = in_every_year(probability, own_years) if own_years else probability
    if not own_years and inputs.carried:
        water = xr.merge([inputs.reef_water, water], join="inner")
    return Surroundings(settings, areas, water, probability, notes)


def given(inputs: Inputs) -> Given:
    study, settings = inputs.study, inputs.study.population
    assert settings
    if settings.model == "energy_flow" and "chlorophyll" not in settings.water.variables:
        remedy = "Give it in µg/L, as a number, twelve monthly values or a file."
        raise InputError(
            "the energy-flow model feeds on this", remedy, key="population.water.chlorophyll"
        )
    if study.hydro:  # a reef that the study asked to have dropped may still be named
        settings = without_reefs(settings, inputs.reefs.dropped)
        listed = dict(zip(inputs.reefs.names, inputs.reefs.areas_m2.tolist(), strict=True))
    with about("reefs" if study.reefs else "population.reef_areas_m2"):
        if not study.hydro:
            listed = read_reef_areas(study.reefs) if study.reefs else settings.reef_areas_m2
        areas = checked_areas(listed)

    probability = None
    larval_years: list[int] = []
    if settings.connectivity:
        with about("population.connectivity"):
            probability = read_connectivity(settings.connectivity, list(listed))
        larval_years = probability["year"].values.tolist() if "year" in probability.dims else []
    if study.hydro:
        water = oyster_water.beside_hydrodynamics(inputs, settings)
    else:
        water = oyster_water.without_hydrodynamics(settings, list(listed), larval_years)

    notes, years = list(water.notes), water.own_years or study.period.whole_years
    if study.reefs and not study.hydro:
        notes += reef_notes(study.reefs)
    if probability is not None and larval_years:
        probability = in_every_year(probability, years)
        if lacking := [year for year in years if year not in larval_years]:
            notes.append(f"The matrix lacks {listing(lacking)}, for which its mean stands in.")
    return Given(settings, areas, water, probability, notes)
