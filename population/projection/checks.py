"""Checks on the areas, water and matrix that a caller gives, which put them in reef order."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import xarray as xr

from spatfall.core.errors import InputError, listing, suggestion
from spatfall.core.variables import VARIABLES
from spatfall.population.projection.water import REQUIRED_VARIABLES
from spatfall.population.reef.common_settings import ReefWater
from spatfall.population.reef.settings import ALL_REEFS
from spatfall.population.reef.years import without_repeats

Labelled = TypeVar("Labelled", xr.DataArray, xr.Dataset)

_ROUNDING = 0.011  # a row of figures typed to three places may pass 1 by this much


def checked_areas(areas_m2: xr.DataArray | Mapping[str, float]) -> xr.DataArray:
    """Return the areas by reef, refusing repeated names and areas that are not above 0."""
    if not isinstance(areas_m2, xr.DataArray):
        areas_m2 = xr.DataArray(list(areas_m2.values()), {"reef": list(areas_m2)})
    areas = _with_text_labels(areas_m2.astype(float), "reef")
    names = areas["reef"].values.tolist()
    if not names or len({*names, ALL_REEFS}) <= len(names):
        remedy = f"Give each its own name, other than '{ALL_REEFS}'."
        raise InputError(f"the reefs' names ({listing(names)}) do not tell them apart", remedy)
    if wrong := areas["reef"].values[~(np.isfinite(areas) & (areas > 0))].tolist():
        raise InputError(f"the area of reef {listing(wrong)} is not above 0", "Correct it.")
    return areas


def checked_water(water: xr.Dataset, areas_m2: xr.DataArray) -> xr.Dataset:
    """Return the water by time and reef, refusing unknown, missing or implausible variables."""
    known = list(ReefWater.model_fields)
    for name in map(str, water.data_vars):
        if name not in known:
            raise InputError(f"oysters make no use of '{name}'", suggestion(name, known))
    if lacking := [name for name in REQUIRED_VARIABLES if name not in water]:
        raise InputError(f"the water has no {listing(lacking)}", "Add daily values of it.")
    days = water["time"].values.astype("datetime64[D]")
    if (np.diff(days).astype(int) < 1).any():
        raise InputError("the water's times are not one a day, in order", "Give daily means.")
    if "reef" in water.dims:
        water = _with_text_labels(water, "reef")
        _require_reefs(water["reef"], areas_m2["reef"].values.tolist(), "the water")
        water = _in_order(water, "reef", areas_m2["reef"].values.tolist())
    for name in map(str, water.data_vars):
        # A solver's limiter may undershoot by a rounding error.
        (low, high), values = VARIABLES[name].plausible, without_repeats(water[name].values)
        if values.size and not low - 1e-3 <= values.min() <= values.max() <= high:
            wrong = values[~((values >= low - 1e-3) & (values <= high))]
            remedy = f"Give every day's value, from {low:g} to {high:g} {VARIABLES[name].symbol}."
            raise InputError(f"the water's {name} holds {wrong[0]:g}", remedy)
    return xr.broadcast(water, areas_m2)[0]


def checked_probability(probability: xr.DataArray, names: list[str]) -> xr.DataArray:
    """Return the matrix as (..., source, destination), refusing shares that cannot be true."""
    for axis in ("source", "destination"):
        if axis not in probability.dims:
            raise InputError(f"the matrix has no dimension '{axis}'", "Name its dimensions.")
        probability = _with_text_labels(probability, axis)
        _require_reefs(probability[axis], names, f"the matrix, as a {axis},")
    shares = without_repeats(probability.values)
    if not ((shares >= 0) & (shares <= 1)).all():
        remedy = "Give shares of the larvae released, not counts or percentages."
        raise InputError("the matrix holds a value that is not from 0 to 1", remedy)
    once = {
        axis: slice(length)
        for axis, length in zip(probability.dims, shares.shape, strict=True)
        if axis not in ("source", "destination")
    }
    success = probability.isel(once).sum("destination", skipna=False)
    if success.max() > 1 + _ROUNDING:
        source = success.max([axis for axis in success.dims if axis != "source"]).idxmax().item()
        raise InputError(
            f"the shares from reef {source} sum to {success.max().item():.3g}",
            "They can sum to 1 at most: check that sources and destinations are not swapped.",
        )
    probability = _in_order(_in_order(probability, "source", names), "destination", names)
    return probability.transpose(..., "source", "destination")


def _in_order(values: Labelled, axis: str, names: list[str]) -> Labelled:
    """Select these names along an axis, without a copy if they are all of them and in order."""
    return values if values[axis].values.tolist() == names else values.sel({axis: names})


def _with_text_labels(values: Labelled, axis: str) -> Labelled:
    if values[axis].dtype.kind == "U":
        return values
    return values.assign_coords({axis: [str(name) for name in values[axis].values]})


def _require_reefs(found: xr.DataArray, names: list[str], where: str) -> None:
    have = set(found.values.tolist())
    if missing := [name for name in names if name not in have]:
        remedy = f"Add it, or correct the names: it has {listing(found.values)}."
        raise InputError(f"{where} lacks reef {listing(missing)}", remedy)
