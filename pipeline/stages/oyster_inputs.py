"""The reefs, water and connectivity of a study's oysters, for every stage that projects them."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely
import xarray as xr

from spatfall.core.errors import Faults, InputError, under_key
from spatfall.core.times import Period
from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.formats.gis.reef_areas import read_reef_areas, reef_projection
from spatfall.formats.gis.reefs import read_reefs, reef_notes
from spatfall.formats.output.netcdf import open_result, read_dataset
from spatfall.pipeline.stages import oyster_water
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_surveys import check_surveyed_years, from_surveys, read_surveys
from spatfall.pipeline.stages.readings import Reading
from spatfall.pipeline.stages.reef_exposure import with_exposure
from spatfall.population.projection.checks import checked_areas
from spatfall.population.projection.connectivity import Matrices, pooled_by_year, read_matrices
from spatfall.population.projection.history import read_history
from spatfall.population.projection.inputs import ProjectionInputs, projection_inputs
from spatfall.population.projection.management import plans, values_by_reef, without_reefs
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.starts import Starts
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.reef.years import borrowed_larvae_note, in_every_year, whole_years_of
from spatfall.population.surveys.monitoring.observations import Observations

_KEPT = "_stated_oysters_reading"  # so that every stage does not read hundreds of series anew


class StatedInputs(NamedTuple):
    """The oysters' inputs that the study itself states, without what earlier stages compute."""

    settings: PopulationSettings
    areas_m2: xr.DataArray
    water: oyster_water.SeriesWater
    probability: xr.DataArray | None
    notes: list[str]
    history: xr.Dataset | None = None
    releases: xr.DataArray | None = None
    observations: Observations | None = None


class OysterInputs(NamedTuple):
    """All that `project` takes, with the notes on how it was put together."""

    settings: PopulationSettings
    areas_m2: xr.DataArray
    """The area of each reef, with its centre as `x_m` and `y_m` if its place is known."""
    water: xr.Dataset
    probability: xr.DataArray
    notes: list[str]
    history: xr.Dataset | None = None
    """The harvest, plantings and habitat by (year, reef), as `read_history` gives them."""
    releases: xr.DataArray | None = None
    """The matrices by (release, source, destination), if the releases' times are known."""
    observations: Observations | None = None
    """The surveys: all of them in a study with a fit, or else each unit's last."""
    starts: Starts | None = None
    """The draws of the state in which the surveys leave the reefs."""

    @property
    def whole_years(self) -> list[int]:
        """The oysters' years of which the water has every day."""
        return whole_years_of(self.water, OysterYear(self.settings.year_start_month))

    def projection_inputs(self, year_order: Sequence[int] | None = None) -> ProjectionInputs:
        """Set the model up on these inputs. `year_order` replaces that of the settings."""
        return projection_inputs(
            self.settings,
            self.areas_m2,
            self.water,
            self.probability,
            year_order,
            history=self.history,
            releases=self.releases,
            starts=self.starts,
        )

    def hindcast_inputs(self) -> ProjectionInputs:
        """Set the model up on every year of the water, in calendar order."""
        years = self.whole_years
        settings = self.settings.model_copy(update={"years": len(years), "year_order": years})
        return self._replace(settings=settings, starts=None).projection_inputs()


def gather_inputs(inputs: Inputs, with_starts: bool = True) -> OysterInputs:
    """Gather the oysters' inputs from the study and the earlier stages, which must have run.

    The fit itself does without the starts, which are its result.
    """
    stated = stated_inputs(inputs)
    water, own_years = stated.water.daily, stated.water.own_years
    probability, releases = stated.probability, stated.releases
    if probability is None:
        calendar = OysterYear(stated.settings.year_start_month)
        probability, releases = _tracked_matrices(inputs, calendar)
        probability = in_every_year(probability, own_years) if own_years else probability
    if not own_years and inputs.carried:
        water = xr.merge([inputs.reef_water, water], join="inner")
    notes = stated.notes
    if awaited := list(stated.water.exposure_awaited):
        water, of_exposure = with_exposure(inputs, water, awaited, bool(own_years))
        notes = [*notes, *of_exposure]
    oysters = OysterInputs(
        stated.settings, stated.areas_m2, water, probability, notes, stated.history, releases,
        stated.observations,
    )  # fmt: skip
    return started(oysters, inputs) if with_starts else oysters


def started(oysters: OysterInputs, inputs: Inputs) -> OysterInputs:
    """Return the oysters' inputs with the states in which any surveys leave the reefs."""
    if not oysters.observations:
        return oysters
    if inputs.study.fit:
        return oysters._replace(starts=Starts(read_dataset(inputs.path("fit/posterior.nc"))))
    with under_key("population"):
        of_hindcast = oysters.hindcast_inputs()
    starts, of_start = from_surveys(
        oysters.settings, of_hindcast, oysters.observations, inputs.study.seed
    )
    return oysters._replace(starts=starts, notes=[*oysters.notes, *of_start])


def stated_inputs(inputs: Inputs) -> StatedInputs:
    """Read and check the inputs that the study states. No earlier stage need have run."""
    study, reading = vars(inputs).get(_KEPT, (None, None))
    if study is not inputs.study:  # a copy of the inputs may have other oysters
        reading = Reading(lambda: _read_stated(inputs))
        vars(inputs)[_KEPT] = inputs.study, reading
    return reading.use()


def _read_stated(inputs: Inputs) -> StatedInputs:
    study, settings = inputs.study, inputs.study.population
    assert settings
    calendar = OysterYear(settings.year_start_month)
    with Faults() as faults:
        with faults.gathering():
            _check_required_water(inputs, settings)
        settings, areas = _reefs(inputs, settings)
        names = areas["reef"].values.tolist()
        probability, releases, history, larval_years = None, None, None, []
        if settings.connectivity:
            with faults.gathering(), under_key("population.connectivity"):
                probability, releases = read_matrices(settings.connectivity, names, calendar)
        if settings.history:
            dropped = inputs.reefs.dropped if study.hydro else ()
            with faults.gathering(), under_key("population.history"):
                history = read_history(settings, names, areas.values, dropped)
                _check_habitat(settings, history)
        observations, surveyed = None, None
        if study.surveys:
            with faults.gathering():
                observations = read_surveys(study, names)
                dates = observations.table["date"]
                surveyed = Period(dates.min().to_pydatetime(), dates.max().to_pydatetime())
        if probability is not None and "year" in probability.dims:
            larval_years = probability["year"].values.tolist()
        with faults.gathering():
            if study.hydro:
                water = oyster_water.beside_hydrodynamics(inputs, settings, surveyed)
            else:
                past_years = history["year"].values.tolist() if history else []
                water = oyster_water.without_hydrodynamics(
                    settings, names, larval_years, past_years, surveyed
                )
        with under_key("population"):
            _check_reefs_named(settings, names)

    notes = [*water.notes, *(history.attrs["notes"] if history else ())]
    years = water.own_years or calendar.whole_years(study.period)
    if observations:
        check_surveyed_years(observations, years, history, calendar)
    if study.reefs and not study.hydro:
        notes += reef_notes(study.reefs)
    if probability is not None and larval_years and years:
        probability = in_every_year(probability, years)
        notes += borrowed_larvae_note(years, larval_years)
    return StatedInputs(settings, areas, water, probability, notes, history, releases, observations)


def _tracked_matrices(inputs: Inputs, calendar: OysterYear) -> Matrices:
    """Return the matrix of each release, and of each of the oysters' years that has any."""
    with open_result(inputs.path("particles/releases.nc")) as file:
        return pooled_by_year(file["probability"].load(), file["released"].load(), calendar)


def _check_habitat(settings: PopulationSettings, history: xr.Dataset) -> None:
    model = MODELS[settings.model]
    if "habitat_m2" in history and not model.follows_surveys:
        assert settings.history
        cause = f"it gives habitat by year, but under {model.title} a reef's area cannot change"
        remedy = "Remove that column, or set population.model: lengths."
        raise InputError(cause, remedy, settings.history.file)


def _check_reefs_named(settings: PopulationSettings, names: list[str]) -> None:
    """Refuse every name in the plans and the settings that is no reef's."""
    by_reef = {
        "shell.cultch_kg_m2": settings.shell.cultch_kg_m2,
        "recruitment.outside_spat_per_m2": settings.recruitment.outside_spat_per_m2,
    }
    with Faults() as faults:
        with faults.gathering():
            plans(settings, names)
        for key, values in by_reef.items():
            with faults.gathering():
                values_by_reef(values, names, key)


def _reefs(inputs: Inputs, settings: PopulationSettings) -> tuple[PopulationSettings, xr.DataArray]:
    """Return the settings without any dropped reefs, and the areas and places of the rest."""
    study, outlines = inputs.study, None
    if study.hydro:  # a reef that the study asked to have dropped may still be named
        settings, outlines = without_reefs(settings, inputs.reefs.dropped), inputs.reefs.outlines
    with under_key("reefs" if study.reefs else "population.reef_areas_m2"):
        if study.reefs and not study.hydro and (projection := reef_projection(study.reefs)):
            outlines = read_reefs(study.reefs, projection)
        if outlines is None:
            areas = read_reef_areas(study.reefs) if study.reefs else settings.reef_areas_m2
            return settings, checked_areas(areas)
        shapes = list(outlines.values())
        x_m, y_m = shapely.get_coordinates(shapely.centroid(shapes)).T
        places = {"reef": list(outlines), "x_m": ("reef", x_m), "y_m": ("reef", y_m)}
        return settings, checked_areas(xr.DataArray(shapely.area(shapes), places, "reef"))


def _check_required_water(inputs: Inputs, settings: PopulationSettings) -> None:
    model = MODELS[settings.model]
    for name, reason in model.required_water.items():
        is_carried = name in CONSTITUENTS and inputs.study.hydro and name in inputs.carried
        if name not in settings.water.variables and not is_carried:
            unit = VARIABLES[name].symbol
            remedy = f"Give it in {unit}, as a number, twelve monthly values or a file."
            raise InputError(f"{model.title} {reason}", remedy, key=f"population.water.{name}")
