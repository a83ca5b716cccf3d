"""What the model reports, declared once for datasets, tables and charts."""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from numpy.typing import NDArray

from spatfall.formats.output.netcdf import stamp

VARIABLES = {
    "fishing_per_year": ("fishing mortality, share a year", "1"),
    "disease_per_year": ("disease mortality, share a year", "1"),
    "oysters": ("oysters of all ages", "1"),
    "market_oysters": ("market oysters", "1"),
    "market_oysters_m2": ("market oysters per m²", "m-2"),
    "recruits_per_month": ("spat that settle in a month", "month-1"),
    "catch_per_month": ("catch, oysters a month", "month-1"),
    "deaths_per_month": ("natural and disease deaths in a month", "month-1"),
    "surface_ha": ("effective surface, ha", "hectare"),
    "live_ha": ("surface of live oysters, ha", "hectare"),
    "box_ha": ("effective surface of boxes, ha", "hectare"),
    "cultch_ha": ("effective surface of cultch, ha", "hectare"),
    "live_share": ("live share of the surface", "1"),
    "cultch_kg_m2": ("effective cultch, kg per m²", "kg m-2"),
    "shell_ha": ("both faces of all shell, live and dead, unweighted", "hectare"),
    "shell_grown_ha": ("shell grown in the month", "hectare"),
    "shell_planted_ha": ("shell planted in the month", "hectare"),
    "shell_landed_ha": ("shell landed in the month", "hectare"),
    "shell_decayed_ha": ("shell decayed in the month", "hectare"),
    "is_collapsed": ("whether the bed has collapsed", "1"),
    "is_lasting": ("whether the bed would last for ever", "1"),
    "fishing_limit_per_year": ("the most fishing that does not collapse the bed", "1"),
    "tipping_surface_ha": ("the surface below which this fishing collapses the bed", "hectare"),
    "risk": ("share of futures that have collapsed at some time", "1"),
    "collapsed_share": ("share of futures that are in collapse", "1"),
}


def described(dataset: xr.Dataset, kind: str) -> xr.Dataset:
    for name in VARIABLES.keys() & dataset.variables.keys():
        dataset[name].attrs = dict(zip(("long_name", "units"), VARIABLES[name], strict=True))
    return dataset.assign_attrs(stamp(f"surface-area {kind}"))


def as_dataset(
    values: Mapping[str, NDArray[Any]], coordinates: Mapping[str, NDArray[Any]]
) -> xr.Dataset:
    """Of arrays that each have a value for every combination of the coordinates."""
    shape = [len(each) for each in coordinates.values()]
    arrays = {name: (list(coordinates), each.reshape(shape)) for name, each in values.items()}
    return xr.Dataset(arrays, coordinates)
