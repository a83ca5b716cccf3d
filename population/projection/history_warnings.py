"""The parts of a history that a projection does not carry out."""

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import listing, listing_years
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import Plan
from spatfall.population.projection.replicate_run import MOST_LANDED_SHARE

_MET = 0.99  # of the landings, in the replicates' mean


def unreached_years(history: xr.Dataset, projected: range, is_surveyed: bool) -> list[str]:
    """Warn of harvests and plantings in years that are not `projected`.

    If the plans start from surveys, earlier years are in the hindcast or in what was surveyed.
    """
    actions = history.drop_vars("habitat_m2", errors="ignore")
    years = {
        year
        for values in actions.data_vars.values()
        for year in history["year"].values[(values > 0).any("reef").values].tolist()
    }
    missed = sorted(
        year for year in years if year > projected[-1] or (year < projected[0] and not is_surveyed)
    )
    if not missed:
        return []
    remedies = ["raise population.years"] if missed[-1] > projected[-1] else []
    if missed[0] < projected[0]:
        remedies.insert(0, f"start the water in {missed[0]} (population.water.first_year)")
    return [
        f"The harvest and plantings that population.history gives for {listing_years(missed)} "
        f"never take place, since the plans run from {projected[0]} to {projected[-1]}. Remove "
        f"those rows, or {' and '.join(remedies)}."
    ]


def unmet_landings(
    result: xr.Dataset, inputs: ProjectionInputs, plans: dict[str, Plan]
) -> list[str]:
    """Warn of each plan under which the reefs hold too few oysters for the history's landings."""
    if not inputs.past or not inputs.past.landings_bushels.any():
        return []
    monthly = result["harvest_bushels"].mean("replicate").transpose("scenario", "time", "reef")
    warnings = []
    for (name, plan), by_month in zip(plans.items(), monthly.values, strict=True):
        wanted = np.where(plan.is_managed, 0, inputs.past.landings_bushels)
        landed = by_month[1:].reshape(len(wanted), 12, -1).sum(axis=1)
        warnings += landings_warning(f"Under {name}", landed, wanted, inputs)
    return warnings


def landings_warning(
    where: str, landed: Floats, wanted: Floats, inputs: ProjectionInputs
) -> list[str]:
    """Warn if fewer bushels were landed than the history has. Both are (year, reef)."""
    is_short = landed < _MET * wanted
    places = [
        f"{inputs.reef_names[reef]} in {inputs.first_year + year}"
        for year, reef in np.argwhere(is_short).tolist()
    ]
    if not places:
        return []
    return [
        f"{where}, the history's landings cannot be met on reef {listing(places, 6)}: "
        f"{landed[is_short].sum():,.0f} of {wanted[is_short].sum():,.0f} bushels are "
        f"landed, since no harvest takes over {MOST_LANDED_SHARE:.0%} of the market "
        "oysters. The model has fewer there than the real reef had: check the stock, the "
        "habitat and population.oysters_per_bushel."
    ]
