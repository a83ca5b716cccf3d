"""What the model reports, declared once for datasets, tables and charts."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import xarray as xr
from numpy.typing import NDArray

from spatfall.formats.output.netcdf import global_attributes


class OutputVariable(NamedTuple):
    """A variable's NetCDF attributes. Charts take the long name for a label."""

    long_name: str
    units: str


OUTPUT_VARIABLES = {
    "fishing_per_year": OutputVariable("fishing mortality, share a year", "1"),
    "disease_per_year": OutputVariable("disease mortality, share a year", "1"),
    "oysters": OutputVariable("oysters of all ages", "1"),
    "market_oysters": OutputVariable("market oysters", "1"),
    "market_oysters_m2": OutputVariable("market oysters per m²", "m-2"),
    "recruits_per_month": OutputVariable("spat that settle in a month", "month-1"),
    "catch_per_month": OutputVariable("catch, oysters a month", "month-1"),
    "deaths_per_month": OutputVariable("natural and disease deaths in a month", "month-1"),
    "surface_ha": OutputVariable("effective surface, ha", "hectare"),
    "live_ha": OutputVariable("surface of live oysters, ha", "hectare"),
    "box_ha": OutputVariable("effective surface of boxes, ha", "hectare"),
    "cultch_ha": OutputVariable("effective surface of cultch, ha", "hectare"),
    "live_share": OutputVariable("live share of the surface", "1"),
    "cultch_kg_m2": OutputVariable("effective cultch, kg per m²", "kg m-2"),
    "shell_ha": OutputVariable("both faces of all shell, live and dead, unweighted", "hectare"),
    "shell_grown_ha": OutputVariable("shell grown in the month", "hectare"),
    "shell_planted_ha": OutputVariable("shell planted in the month", "hectare"),
    "shell_landed_ha": OutputVariable("shell landed in the month", "hectare"),
    "shell_decayed_ha": OutputVariable("shell decayed in the month", "hectare"),
    "is_collapsed": OutputVariable("whether the bed has collapsed", "1"),
    "is_lasting": OutputVariable("whether the bed would last for ever", "1"),
    "fishing_limit_per_year": OutputVariable(
        "the most fishing that does not collapse the bed", "1"
    ),
    "tipping_surface_ha": OutputVariable(
        "the surface below which this fishing collapses the bed", "hectare"
    ),
    "risk": OutputVariable("share of futures that have collapsed at some time", "1"),
    "collapsed_share": OutputVariable("share of futures that are in collapse", "1"),
}


def with_attributes(dataset: xr.Dataset, kind: str) -> xr.Dataset:
    """Label a dataset's variables, and stamp it as a surface-area file of this kind."""
    for name in OUTPUT_VARIABLES.keys() & dataset.variables.keys():
        dataset[name].attrs = OUTPUT_VARIABLES[name]._asdict()
    return dataset.assign_attrs(global_attributes(f"surface-area {kind}"))


def as_dataset(
    values: Mapping[str, NDArray[Any]], coordinates: Mapping[str, NDArray[Any]]
) -> xr.Dataset:
    """Build a dataset from arrays that each have a value for every combination of coordinates."""
    shape = [len(each) for each in coordinates.values()]
    arrays = {name: (list(coordinates), each.reshape(shape)) for name, each in values.items()}
    return xr.Dataset(arrays, coordinates)
