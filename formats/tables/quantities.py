"""A variable's column in a table: found by name, converted to our unit and checked."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import AmbiguousInputError, InputError, listing, suggestion
from spatfall.core.units import (
    UNIT_NOT_STATED,
    conversion,
    parse_unit,
    split_unit,
    units_of_same_kind,
)
from spatfall.core.variables import VARIABLES
from spatfall.formats.tables.table import Table, plain_name

MISSING_CODES = (-999, -999.9, -999.99, -9999, -9999.9, -99999, -999999)
_SYNONYMS = {
    "water_level": "level sea_level stage gage_height gauge_height",
    "temperature": "water_temperature water_temp wtemp temp",
    "salinity": "sal",
    "oxygen": "dissolved_oxygen do",
    "chlorophyll": "chlorophyll_a chla chl_a",
    "tss": "total_suspended_solids suspended_solids",
    "discharge": "streamflow flow",
    "wind_direction": "wind_dir",
    "air_temperature": "air_temp",
    "dew_point": "dewpoint",
    "relative_humidity": "humidity",
    "rain": "rainfall precipitation",
}
_WIDEST_SWING_M = 20
"""The farthest that a level may lie from the median. The Bay of Fundy's tides reach 8 m."""
_SAME_FACTOR_TOLERANCE = 0.005


def find_quantity(table: Table, *names: str) -> str | None:
    """Find the column with the first of these names, with or without a unit after it."""
    for name in names:
        if exact := table.find(name):
            return exact
        found = [
            each for each in table.header if plain_name(split_unit(each)[0]) == plain_name(name)
        ]
        if len(found) > 1:
            found = [each for each in found if split_unit(each)[1] not in ("%", "pct")] or found
        if found:
            return found[0]
    return None


def quantity_column(table: Table, *names: str) -> str:
    """Return the column with one of these names, with or without a unit; it must be there."""
    if found := find_quantity(table, *names):
        return found
    raise table.error(None, f"there is no column '{names[0]}'", suggestion(names[0], table.header))


def variable_column(table: Table, variable: str) -> str | None:
    """Find the column of one of our variables, by its name or a synonym."""
    return find_quantity(table, variable, *_SYNONYMS.get(variable, "").split())


def lengths_m(table: Table, column: str, *, complete: bool = False) -> Floats:
    """Read a column of lengths in metres, converting from any unit that its heading states."""
    stated = split_unit(column)[1] or "m"
    if not (converted := conversion(stated, "m")):
        remedy = f"Write one of {listing(units_of_same_kind('m'))}."
        raise table.error(None, f"'{column}' is not in a known unit of length", remedy)
    return table.numbers(column, complete=complete) * converted[0]


def read_values(
    table: Table,
    column: str,
    variable: str,
    unit: str | None = None,
    scale: float = 1.0,
    offset: float = 0.0,
) -> Floats:
    """Read a variable's column in our unit, then scale and offset it; NaN where missing.

    `unit` is the unit that the user says the column is in.
    """
    values = table.numbers(column)
    values[np.isin(values, MISSING_CODES)] = np.nan
    factor, shift = _column_conversion(
        table, column, variable, unit, is_scaled_by_user=(scale, offset) != (1, 0)
    )
    if factor != 1 and abs(scale / factor - 1) < _SAME_FACTOR_TOLERANCE:
        cause = f"'{column}' is already converted to {VARIABLES[variable].symbol}"
        raise table.error(None, cause, "Remove scale, which would convert it again.")
    return (values * factor + shift) * scale + offset


def given_conversion(unit: str, variable: str) -> tuple[float, float]:
    """Return the factor and offset from a unit that the user gave to our unit of `variable`."""
    declared = VARIABLES[variable]
    if not (found := conversion(unit, declared.symbol)):
        remedy = f"Use one of: {listing(units_of_same_kind(declared.symbol))}; or scale and offset."
        raise InputError(
            f"'{unit}' is not a known unit of {declared.long_name}", remedy, key="unit"
        )
    return found


def check_plausible(values: Floats, variable: str, table: Table | None = None) -> None:
    """Refuse values outside a variable's plausible range, naming the row if `table` is given."""
    declared = VARIABLES[variable]
    low, high = declared.plausible
    if variable == "water_level" and len(known := values[np.isfinite(values)]):
        median = float(np.clip(np.round(np.median(known)), low, high))
        low, high = max(low, median - _WIDEST_SWING_M), min(high, median + _WIDEST_SWING_M)
    if not len(wrong := np.flatnonzero((values < low) | (values > high))):
        return
    value = values[wrong[0]]
    cause = (
        f"{value:g} is not a plausible {declared.long_name} ({low:g} to {high:g} {declared.symbol})"
    )
    remedy = "Convert other units with unit, or scale and offset; leave a missing value blank."
    range_tells_unit = "°C" in declared.symbol or variable == "cloud_cover"
    for unit in units_of_same_kind(declared.symbol) if range_tells_unit else []:
        factor, shift = given_conversion(unit, variable)
        if low <= np.nanmin(values) * factor + shift <= np.nanmax(values) * factor + shift <= high:
            spelt = {"degf": "degF", "k": "K", "%": "percent"}.get(unit, unit)
            remedy = f"If these are in {spelt}, set unit: {spelt}. Leave a missing value blank."
            break
    raise table.error(wrong[0], cause, remedy) if table else InputError(cause, remedy)


def _column_conversion(
    table: Table, column: str, variable: str, unit: str | None, is_scaled_by_user: bool
) -> tuple[float, float]:
    """Return the factor and offset to our unit, from the heading's unit or the user's."""
    declared, stated = VARIABLES[variable], split_unit(column)[1]
    found = conversion(stated, declared.symbol)
    if unit:
        given = given_conversion(unit, variable)
        if found and found != given:
            raise table.error(None, f"'{column}' states its own unit", "Remove unit.")
        return given
    if found:
        return found
    choices = listing(units_of_same_kind(declared.symbol)[:4])
    if stated == UNIT_NOT_STATED:
        remedy = f"Set unit to the one that it was downloaded in ({choices})."
        raise AmbiguousInputError(
            table.error(None, "the file does not state its unit", remedy), "unit"
        )
    is_other_quantity = parse_unit(stated) or any(sign in stated for sign in "/%")
    if is_other_quantity and not is_scaled_by_user:
        cause = f"'{column}' is in {stated}, which cannot be turned into {declared.symbol}"
        remedy = f"Choose another column, convert it with scale, or set unit ({choices})."
        raise table.error(None, cause, remedy)
    return 1.0, 0.0
