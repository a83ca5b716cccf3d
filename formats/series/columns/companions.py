"""The columns that say what a row's values are: station, parameter, unit, datum, depth, layer."""

import re
from functools import lru_cache

import numpy as np

from spatfall.core.arrays import Ints
from spatfall.core.numbers import MISSING
from spatfall.formats.tables.heading import parse_heading, unit_fits
from spatfall.formats.tables.heading_words import heading_words
from spatfall.formats.tables.table import Table

# Each pattern is of a whole heading, in lower case and without separators. The first is preferred.
_IDENTIFIER = "(id|identifier|code|cd|no|nbr|num|number|name|nm|label)"
_STATIONS = (
    "station",
    "site",
    "stationid",
    "siteid",
    "stationcode",
    "stationname",
    f"(monitoring|sampling|sample|usgs)?(station|site|location|stn|sta|loc){_IDENTIFIER}?",
    f"(gauge|gage|buoy|platform|mooring|reef|bar|river|waterbody|estacion|messstelle){_IDENTIFIER}?",
)
_PARAMETER = (
    f"(result)?(parameter|param|parm|characteristic|variable|analyte|determinand|constituent)"
    f"({_IDENTIFIER}|label)?"
)
_PERHAPS_PARAMETER = "name|key|type|measure|measurement|measurementtype|metric|quantity|series|var"
_VALUE = (
    "(result|data|sample|observed)?(measure|measured|measurement)?(value|result|val|reading)|"
    "resultmeasure|resultva|measurement"
)
_UNIT = "(result|value)?(measure){0,2}(units?(ofmeasure(ment)?)?|uom)(code|cd|name)?"
_STATISTIC = "(result)?(stat|statistic|statisticalbase)(code|name)?"
_DATUM = f"(vertical|vert|v|level)?datum{_IDENTIFIER}?"
_LAYER = f"(sample|water)?(layer|stratum){_IDENTIFIER}?"
_PERHAPS_LAYER = "(sample|activity|sensor)?(relative)?(depth|position|level)(name|code|class|cat)?"
_DEPTH_WORDS = {"sample", "sampling", "sensor", "measurement", "instrument"}
_NOT_THE_SAMPLES = {"total", "water", "bottom", "max", "maximum", "sounding"}
_NO_VALUES = (
    "(longitude|latitude|easting|northing).*|(lon|long|lat)(dd|deg.*)?|"
    "unnamed0|id|index|row|record|"
)
_LAYER_LETTERS = {"s": "surface", "b": "bottom", "m": "middle"}


def station_columns(table: Table) -> list[str]:
    """List the columns that name each row's station, the likeliest first."""
    found = [each for pattern in _STATIONS for each in _named(table, pattern)]
    # A reef or a river may as well head a column of values.
    return [each for each in dict.fromkeys(found) if not _holds_measurements(table, each)]


def station_codes(table: Table) -> Ints:
    """Return a number for each row's station, (row,); all 0 in a table without stations."""
    columns = station_columns(table)
    return distinct_stations(table, columns[0])[1] if columns else np.zeros(len(table.rows), int)


def distinct_stations(table: Table, column: str) -> tuple[list[str], Ints]:
    """Return a column's stations, each as it is first spelt, and each row's index into them."""
    names, codes = table.distinct(column)
    firsts: dict[str, tuple[int, str]] = {}
    indices = [firsts.setdefault(name.casefold(), (len(firsts), name))[0] for name in names]
    return [name for _, name in firsts.values()], np.array(indices, int)[codes]


def long_layout(table: Table) -> tuple[list[str], str] | None:
    """Find a long table's columns that say what each row measures, and its column of values."""
    values = _named(table, _VALUE)
    if table.is_download or not values:
        return None
    perhaps = [each for each in _named(table, _PERHAPS_PARAMETER) if _names_quantities(table, each)]
    named = sorted(_named(table, _PARAMETER), key=lambda each: not _names_quantities(table, each))
    if not (parameters := [each for each in (*named, *perhaps) if each != values[0]]):
        return None
    return [parameters[0], *_named(table, _STATISTIC)[:1]], values[0]


def unit_column(table: Table, column: str, is_only_values: bool) -> str | None:
    """Find the column that gives each row's unit for a column of values.

    It is named after that column, or follows it, or the table has no other values.
    """
    own = heading_words(column)
    stems = "|".join(re.escape("".join(own[:length])) for length in range(1, len(own) + 1))
    named = _named(table, f"({stems})(units?|uom)(code|cd)?|units?({stems})") if own else []
    general = _named(table, _UNIT + r"\d?")
    following = table.header[table.header.index(column) + 1 :][:1]
    found = named or [each for each in following if each in general]
    if not found and general and (is_only_values or len(general) == 1):
        found = [each for each in general[:1] if is_only_values or _fits(table, each, column)]
    return next((each for each in found if not table.is_numeric(each)), None)


def datum_column(table: Table) -> str | None:
    """Find the column that gives each row's vertical datum."""
    horizontal = re.compile(r"(nad|wgs|gda|etrs)[ _-]?\d+|", re.IGNORECASE)
    return next(
        (
            each
            for each in _named(table, _DATUM)
            if not all(map(horizontal.fullmatch, table.distinct(each)[0]))
        ),
        None,
    )


def depth_columns(table: Table) -> list[str]:
    """List the columns of the depth at which each row was measured, which is not the bed's."""
    found = []
    for column in table.header:
        heading, words = parse_heading(column), set(heading_words(column))
        is_named = heading.quantity == "depth" and not words & _NOT_THE_SAMPLES
        if is_named and {*map(str.lower, heading.labels)} <= _DEPTH_WORDS:
            found.append(column)
    return [each for each in found if not _names_layers(table, each)]


def layer_column(table: Table) -> str | None:
    """Find the column that says whether each row is of the surface or the bottom."""
    perhaps = [each for each in _named(table, _PERHAPS_LAYER) if _names_layers(table, each)]
    return next(iter([*_named(table, _LAYER), *perhaps]), None)


def layer_named(cell: str) -> str:
    """Return the place in the water column that a cell such as `S` or `Bottom` names, or ""."""
    heading = parse_heading(cell)
    return _LAYER_LETTERS.get(cell.lower()) or ("" if heading.quantity else heading.place)


def describes_rows(table: Table) -> set[str]:
    """Return the columns that describe a row, and hold no values of their own."""
    patterns = (_NO_VALUES, _UNIT, _DATUM, _LAYER)
    named = [each for pattern in patterns for each in _named(table, pattern)]
    if len(x_and_y := _named(table, "[xy](m|ft)?")) > 1:
        named += x_and_y
    return {*named, *station_columns(table), *depth_columns(table)}


def filled_cells(table: Table, column: str) -> list[str]:
    """List a column's distinct cells, but for those that stand for a missing value."""
    return [cell for cell in table.distinct(column)[0] if cell.lower() not in MISSING]


def _named(table: Table, pattern: str) -> list[str]:
    return list(_matching(tuple(table.header), pattern))


@lru_cache(maxsize=64)  # a table with a column for each reef is searched for each
def _matching(header: tuple[str, ...], pattern: str) -> tuple[str, ...]:
    return tuple(each for each in header if re.fullmatch(pattern, "".join(heading_words(each))))


def _holds_measurements(table: Table, column: str) -> bool:
    is_plain = re.search("station|site", column, re.IGNORECASE)
    return (
        not is_plain
        and table.is_numeric(column)
        and (
            len(table.header) < 3
            or any(re.search("[.,]", cell) for cell in filled_cells(table, column))
        )
    )


def _names_quantities(table: Table, column: str) -> bool:
    """Tell whether most of a column's cells are the names of quantities."""
    cells = filled_cells(table, column)[:50]
    named = [parse_heading(cell) for cell in cells]
    return 2 * sum(bool(each.quantity and not each.labels) for each in named) >= len(cells) > 0


def _names_layers(table: Table, column: str) -> bool:
    return not table.is_numeric(column) and any(map(layer_named, filled_cells(table, column)[:50]))


def _fits(table: Table, units: str, column: str) -> bool:
    """Tell whether a column of units could be that of a column of values."""
    stated = [parse_heading(f"({cell})").unit for cell in filled_cells(table, units)[:50]]
    quantity = parse_heading(column).quantity
    return any(unit and unit_fits(unit, quantity) for unit in stated)
