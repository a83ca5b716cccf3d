"""All that the plans and replicates of a projection have in common."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.population.agents.model import AgentModel
from spatfall.population.energy_flow.reefs import EnergyFlowModel
from spatfall.population.projection.given import checked_areas, checked_probability, checked_water
from spatfall.population.projection.management import by_reef
from spatfall.population.projection.recruitment import recruitment_note, spat_weights
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reef.dermo import dermo_deaths_per_day
from spatfall.population.reef.model import LivingModel
from spatfall.population.reef.settings import Shell
from spatfall.population.reef.years import days_in_turn, reuse_note, water_years, whole_years_of


class Estuary(NamedTuple):
    """It pickles, and nothing changes it."""

    settings: PopulationSettings
    reef_names: list[str]
    areas_m2: Floats
    water_years: list[int]
    """The year whose water and larvae each year of the projection has."""
    model: LivingModel
    spat_weights: Floats
    """(year, source, destination)."""
    outside_spat: Floats
    """By reef, each year."""
    cultch_kg: Floats
    """By reef, at the start."""
    dermo_deaths_per_day: Floats | None
    """(day, reef)."""
    notes: list[str]


def estuary(
    settings: PopulationSettings,
    areas_m2: xr.DataArray | Mapping[str, float],
    water: xr.Dataset,
    probability: xr.DataArray,
    year_order: Sequence[int] | None = None,
) -> Estuary:
    """As `project` takes them. `year_order` takes the place of that in the settings."""
    areas = checked_areas(areas_m2)
    names = areas["reef"].values.tolist()
    water, probability = checked_water(water, areas), checked_probability(probability, names)
    whole_years = whole_years_of(water)
    if "year" not in probability.dims:
        probability = probability.expand_dims(year=whole_years)
    order = settings.year_order if year_order is None else year_order
    years = water_years(whole_years, probability["year"].values.tolist(), settings.years, order)
    shares, daily = probability.sel(year=years).values, days_in_turn(water, years)

    model, dermo = _living_model(settings, areas.values, daily), settings.dermo
    outside = settings.recruitment.outside_spat_per_m2
    return Estuary(
        settings,
        names,
        areas.values,
        years,
        model,
        spat_weights(shares, settings.recruitment),
        areas.values * by_reef(outside, names, "recruitment.outside_spat_per_m2"),
        areas.values * by_reef(settings.shell.cultch_kg_m2, names, "shell.cultch_kg_m2"),
        dermo_deaths_per_day(dermo, daily["salinity"], daily["temperature"]) if dermo else None,
        [
            *reuse_note(years),
            recruitment_note(shares, settings.recruitment),
            *model.notes,
            *_reef_notes(settings),
        ],
    )


def _living_model(
    settings: PopulationSettings, areas_m2: Floats, water: Mapping[str, Floats]
) -> LivingModel:
    model = AgentModel if settings.model == "agents" else EnergyFlowModel
    return model(settings, np.asarray(areas_m2), water)


def _reef_notes(settings: PopulationSettings) -> list[str]:
    shell, notes = settings.shell, []
    if not settings.is_default(other := settings.unused_model):
        notes.append(f"population.{other} is not used, since population.model is {settings.model}.")
    if shell.cultch_kg_m2 == Shell().cultch_kg_m2:
        notes.append(
            f"Each reef is assumed to start with {max(shell.cultch_kg_m2.values()):g} kg of cultch "
            f"a square metre, which halves in {shell.half_life_years:g} years. Whether a plan "
            "builds shell depends on both: see population.shell."
        )
    if shell.limits_settlement:
        notes.append(
            f"A square metre of shell is assumed to take {shell.limits_settlement.spat_per_m2:,g} "
            "spat a year at most."
        )
    else:
        notes.append("Shell does not limit settlement: see population.shell.limits_settlement.")
    if settings.dermo:
        notes.append(
            "Dermo's rates come from one laboratory trial and an assumed response to warmth. They "
            "add to the model's own deaths: lower those if they count disease already."
        )
    return notes
