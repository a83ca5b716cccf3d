"""The warnings of the population stage: those known beforehand, and those found by computing."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.times import from_seconds
from spatfall.formats.output.netcdf import is_netcdf, open_result
from spatfall.pipeline.stages.dry_reefs import expected_exposure, measured_exposure
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import OysterInputs, StatedInputs
from spatfall.pipeline.stages.oyster_surveys import relief_warnings
from spatfall.pipeline.stages.release_times import expected_releases, forcing_temperature
from spatfall.pipeline.stages.year_start import year_start_warnings
from spatfall.population.projection.checks import checked_water
from spatfall.population.projection.doubts import WaterYears, matrix_warnings
from spatfall.population.projection.explanations import explain
from spatfall.population.projection.history_warnings import unmet_landings, unreached_years
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import plans
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.unused import idle_actions, misleading_settings, shell_warnings

_HARMLESS_SALINITY = 22.0


def expected_warnings(inputs: Inputs, stated: StatedInputs, years: list[int]) -> list[str]:
    """Return what puts the oysters in doubt, as far as it is known before any computing.

    `years` has the year of water for each year of the projection.
    """
    settings, water = stated.settings, stated.water.daily
    warnings = [*expected_exposure(inputs).warnings] if inputs.study.hydro else []
    if inputs.study.hydro and inputs.hydro_is_current and not stated.water.own_years:
        water = xr.merge([inputs.reef_water, water], join="inner") if inputs.carried else water
    moments = _releases_in(settings.connectivity, stated.releases)
    if inputs.study.particles:
        with suppress(InputError):  # the larvae's own check reports it
            moments += map(from_seconds, expected_releases(inputs).seconds)

    is_known, of_preset = "temperature" in water, "salinity" in water and not _is_fitted(inputs)
    if not is_known and (forcing := forcing_temperature(inputs)) is not None:
        water = water.assign(temperature=forcing.squeeze("reef"))
    if "temperature" in water:
        if "salinity" not in water:  # it is yet to be computed
            water = water.assign(salinity=xr.full_like(water["temperature"], _HARMLESS_SALINITY))
        water = xr.broadcast(water, stated.areas_m2)[0]
        water = checked_water(water, stated.areas_m2) if is_known else water
        of_water = WaterYears(settings, water, years)
        warnings += year_start_warnings(inputs.study, of_water)
        if is_known:  # the forcing tells only the seasons
            warnings += of_water.warnings(of_preset)
        warnings += of_water.season_warnings(_days_of_year(moments))
    if stated.probability is not None:
        warnings += _of_matrix(stated.probability, years)
    if stated.history and not stated.observations:  # with surveys, the first year comes later
        warnings += unreached_years(
            stated.history, range(min(years), min(years) + len(years)), False
        )
    return warnings + _of_plans(settings, stated.areas_m2) + relief_warnings(inputs.study)


def found_warnings(
    inputs: Inputs,
    oysters: OysterInputs,
    projection: ProjectionInputs,
    result: xr.Dataset,
    spawned: Floats,
) -> list[str]:
    """Return what puts a finished projection in doubt. `spawned` is (scenario, year, reef)."""
    settings, years = oysters.settings, projection.water_years
    of_water = WaterYears(settings, checked_water(oysters.water, oysters.areas_m2), years)
    tracked = inputs.path("particles/connectivity.nc") if inputs.study.particles else None
    releases = _releases_in(tracked or settings.connectivity, oysters.releases)
    named_plans, history = plans(settings, projection.reef_names), oysters.history
    projected = range(projection.first_year, projection.first_year + len(years))
    return [
        *(measured_exposure(inputs).warnings if inputs.study.hydro else ()),
        *year_start_warnings(inputs.study, of_water),
        *of_water.warnings(of_preset=not _is_fitted(inputs)),
        *of_water.season_warnings(_days_of_year(releases)),
        *_of_matrix(oysters.probability, years),
        *_of_plans(settings, oysters.areas_m2),
        *relief_warnings(inputs.study),
        *(unreached_years(history, projected, bool(projection.starts)) if history else ()),
        *unmet_landings(result, projection, named_plans),
        *explain(result, spawned, projection, named_plans, of_water),
    ]


def _is_fitted(inputs: Inputs) -> bool:
    return bool(inputs.study.fit and inputs.study.surveys)


def _releases_in(matrix: Path | None, releases: xr.DataArray | None) -> list[datetime]:
    """Return the times of `releases`, or else of those behind a connectivity.nc."""
    if releases is not None:
        return list(releases["release"].to_index())
    if not (matrix and is_netcdf(matrix)):
        return []
    with open_result(matrix) as file:
        return list(file["release"].to_index()) if "release" in file.coords else []


def _of_matrix(probability: xr.DataArray, years: list[int]) -> list[str]:
    if "year" in probability.dims:
        probability = probability.sel(year=sorted(set(years)))
    return matrix_warnings(probability)


def _of_plans(settings: PopulationSettings, areas_m2: xr.DataArray) -> list[str]:
    names = areas_m2["reef"].values.tolist()
    laid_out = plans(settings, names)
    return [
        *misleading_settings(settings),
        *shell_warnings(settings, laid_out, names),
        *idle_actions(settings, laid_out, names),
    ]


def _days_of_year(moments: Iterable[datetime]) -> list[int]:
    """Return each moment's day in a year of 365, counted from 1 January."""
    return [datetime(2001, each.month, 1).timetuple().tm_yday + each.day - 1 for each in moments]
