"""The inputs that all plans and replicates of a projection have in common."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.settings.changes import replaced
from spatfall.population.projection.checks import checked_areas, checked_probability, checked_water
from spatfall.population.projection.management import values_by_reef
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.recruitment import (
    assumed_recruitment_note,
    recruitment_note,
    spat_weights,
)
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.starts import Starts
from spatfall.population.projection.timetables import (
    PastActions,
    Transport,
    by_nearest_release,
    past_actions,
)
from spatfall.population.projection.unused import unused_settings
from spatfall.population.reef.calendar import OysterYear, format_day
from spatfall.population.reef.dermo import dermo_deaths_per_day
from spatfall.population.reef.model import DailyWater, PopulationModel
from spatfall.population.reef.settings import Shell
from spatfall.population.reef.years import (
    days_in_turn,
    mean_year,
    reuse_note,
    water_years,
    whole_years_of,
)


class ProjectionInputs(NamedTuple):
    """The reefs, model and connectivity that every plan shares. It pickles, and never changes."""

    settings: PopulationSettings
    """The settings, with any recruitment that the model assumes filled in."""
    reef_names: list[str]
    areas_m2: Floats
    places_m: Floats
    """The reefs' centres, (reef, 2), which are all 0 if they are not known."""
    first_year: int
    """The name of the projection's first year, whatever year's water it has."""
    water_years: list[int]
    """The year whose water and larvae each year of the projection has."""
    water: DailyWater
    model: PopulationModel
    spat_weights: Floats
    """The weight of a source's spat at each destination, (year, source, destination)."""
    transport: Transport
    """The same, or where the model can use them, the weights of each release."""
    past: PastActions | None
    starts: Starts | None
    """The states that the surveys leave, if replicates start from those and not from `stock`."""
    dermo_deaths_per_day: Floats | None
    """The mortality rate that `population.dermo` adds, (day, reef), if it is in use."""
    notes: list[str]

    @property
    def outside_spat_per_m2(self) -> Floats:
        """The spat that arrive from outside each year, (reef,)."""
        values = self.settings.recruitment.outside_spat_per_m2
        return values_by_reef(values, self.reef_names, "recruitment.outside_spat_per_m2")

    @property
    def cultch_kg_m2(self) -> Floats:
        """The cultch that the settings give each reef at the start, (reef,)."""
        return values_by_reef(
            self.settings.shell.cultch_kg_m2, self.reef_names, "shell.cultch_kg_m2"
        )

    def with_values(self, values: Mapping[str, Any]) -> "ProjectionInputs":
        """Set the model up anew with other rates, by their dotted keys under `population`."""
        settings = replaced(self.settings, values)
        model = _set_up_model(settings, self.areas_m2, self.water, self.places_m)
        return self._replace(settings=settings, model=model)


def projection_inputs(
    settings: PopulationSettings,
    areas_m2: xr.DataArray | Mapping[str, float],
    water: xr.Dataset,
    probability: xr.DataArray,
    year_order: Sequence[int] | None = None,
    *,
    history: xr.Dataset | None = None,
    releases: xr.DataArray | None = None,
    starts: Starts | None = None,
) -> ProjectionInputs:
    """Check the arguments of `project`, and set the chosen model up on them.

    `year_order` takes the place of that in the settings.
    """
    areas, declaration = checked_areas(areas_m2), MODELS[settings.model]
    names = areas["reef"].values.tolist()
    water, probability = checked_water(water, areas), checked_probability(probability, names)
    calendar = OysterYear(settings.year_start_month)
    whole_years = whole_years_of(water, calendar)
    larval_years = (
        probability["year"].values.tolist() if "year" in probability.dims else whole_years
    )
    years = own_years(settings, whole_years, larval_years, starts)
    first_year = starts.first_year if starts else min(years)
    if year_order is not None:
        years = water_years(whole_years, larval_years, settings.years, year_order, calendar)
    daily, past = days_in_turn(water, years, calendar), None
    if "year" in probability.dims and probability.values.strides[0]:
        shares = probability.sel(year=years).values
    else:  # one matrix serves every year
        shares = np.broadcast_to(probability.values, (len(larval_years), len(names), len(names)))[0]
        shares = np.broadcast_to(shares, (len(years), *shares.shape))
    if history is not None:
        past = past_actions(history, areas, range(first_year, first_year + len(years)))
        areas = areas.copy(data=np.where(past.habitat_m2[0] > 0, past.habitat_m2[0], areas))

    notes, unused = reuse_note(years, water), unused_settings(settings)
    if not declaration.follows_surveys:
        notes.append(recruitment_note(shares, settings.recruitment))
        shares = spat_weights(shares, settings.recruitment)
    elif starts:
        settings = replaced(settings, starts.typical_values)
    elif assumed := _assumed_recruitment(settings, areas, water, probability, whole_years):
        settings, notes = replaced(settings, assumed), [*notes, assumed_recruitment_note(assumed)]

    places_m = np.column_stack([areas.coords.get(axis, 0 * areas) for axis in ("x_m", "y_m")])
    model, transport = _set_up_model(settings, areas.values, daily, places_m), Transport(shares)
    if releases is not None and declaration.follows_surveys:
        releases = checked_probability(releases, names)
        transport = by_nearest_release(releases, years, [*model.settling_days], calendar)
    dermo = None
    if settings.dermo and "dermo" not in declaration.replaces:
        dermo = dermo_deaths_per_day(settings.dermo, daily["salinity"], daily["temperature"])
    notes += [*model.notes, *_reef_notes(settings, bool(starts)), *unused]
    return ProjectionInputs(
        settings, names, areas.values, places_m, first_year, years, daily, model, shares,
        transport, past, starts, dermo, notes,
    )  # fmt: skip


def own_years(
    settings: PopulationSettings,
    whole_years: Sequence[int],
    larval_years: Sequence[int],
    starts: Starts | None = None,
) -> list[int]:
    """Return the year of water for each year of a projection, which follows any surveys."""
    order = settings.year_order
    if starts and not order:
        order = sorted(whole_years, key=lambda year: (year < starts.first_year, year))
    calendar = OysterYear(settings.year_start_month)
    return water_years(whole_years, larval_years, settings.years, order, calendar)


def _assumed_recruitment(
    settings: PopulationSettings,
    areas_m2: xr.DataArray,
    water: xr.Dataset,
    probability: xr.DataArray,
    whole_years: list[int],
) -> dict[str, float]:
    """Return the model's assumed values by key. They owe nothing to plans or years drawn."""
    stock, names = settings.stock.low_relief_per_m2, areas_m2["reef"].values.tolist()
    model: Any = MODELS[settings.model].implementation()
    values = model.assumed_recruitment(
        settings,
        areas_m2.values,
        values_by_reef(stock, names, "stock.low_relief_per_m2"),
        mean_year(water, whole_years, OysterYear(settings.year_start_month)),
        (probability.mean("year") if "year" in probability.dims else probability).values,
    )
    return {f"{settings.model}.{key}": value for key, value in values.items()}


def _set_up_model(
    settings: PopulationSettings, areas_m2: Floats, water: DailyWater, places_m: Floats
) -> PopulationModel:
    declaration = MODELS[settings.model]
    for name in declaration.required_water:
        if name not in water:
            raise InputError(f"{declaration.title} needs {name}", "Add daily values of it.")
    if "exposure" in water and "exposure" not in declaration.optional_water:
        raise InputError(f"{declaration.title} makes no use of 'exposure'", "Leave it out.")
    places = [places_m] if declaration.follows_surveys else []
    return declaration.implementation()(settings, areas_m2, water, *places)


def _reef_notes(settings: PopulationSettings, is_surveyed: bool) -> list[str]:
    shell, notes = settings.shell, []
    if settings.year_start_month != 1:
        notes.append(
            f"The oysters' year starts on {OysterYear(settings.year_start_month).first_day}, and "
            "is named for the calendar year in which it starts. Planting is on "
            f"{format_day(settings.planting_day)} and harvest on "
            f"{format_day(settings.harvest_day)}."
        )
    if shell.cultch_kg_m2 == Shell().cultch_kg_m2 and not is_surveyed:
        notes.append(
            f"Each reef is assumed to start with {max(shell.cultch_kg_m2.values()):g} kg of cultch "
            f"a square metre, which halves in {shell.half_life_years:g} years. Whether a plan "
            "builds shell depends on both: see population.shell."
        )
    if MODELS[settings.model].follows_surveys:  # it has its own settlement and Dermo
        return notes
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
