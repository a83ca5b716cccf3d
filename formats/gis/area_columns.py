"""The column of a table that gives the reefs' areas, and the unit that its heading states."""

import re
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import AmbiguousInputError, InputError, listing, under_key
from spatfall.core.provenance import ColumnRead, assume, report_column
from spatfall.core.units import ACRE_M2, FOOT_M
from spatfall.formats.gis.heading_words import heading_words
from spatfall.formats.settings import ReefSettings
from spatfall.formats.tables.table import Table, plain_name
from spatfall.formats.text.words import word_set

ADD_AREAS_REMEDY = (
    "add a field area_m2, area_ha or area_acres, or set area_field and area_unit, "
    "or assume one with point_area_m2"
)
_LARGEST_KM2 = 10_000
"""The largest plausible reef: about the whole Chesapeake Bay."""
_AGREEMENT = 0.02
"""How far two columns of the same areas may differ, beyond rounding, as by their projections."""
_LENGTHS = {
    "m2": (1.0, "m|meters?|metres?"),
    "km2": (1000.0, "km|kilometers?|kilometres?"),
    "ft2": (FOOT_M, "ft|feet|foot"),
    "yd2": (3 * FOOT_M, "yds?|yards?"),
    "mi2": (5280 * FOOT_M, "mi|miles?"),
}
_SQUARE_METRES = {"ha": 1e4, "acres": ACRE_M2} | {unit: m**2 for unit, (m, _) in _LENGTHS.items()}
_SPELLINGS = {"ha": "ha|hectares?", "acres": "ac|acres?|acreage"} | {
    unit: f"(sq|square) ?({names})|({names}) ?(2|sq|squared)"
    for unit, (_, names) in _LENGTHS.items()
}
_USUAL_NAMES = [
    *("area_m2", "area_ha", "area_acres", "area_ft2"),
    *("area_sqm", "hectares", "area_ac", "acres", "acreage"),
]
_PLAIN_WORDS = word_set("area size reef bar bed oyster surface gis shape poly calc in of the us")
_MULTIPLES = re.compile(r"\b(10+|000|1 e \d+|k|hundreds?|thousands?|millions?|per|percent|pct)\b|%")


class AreaColumn(NamedTuple):
    """A column of areas, and its unit."""

    heading: str
    unit: str


def area_columns(table: Table) -> list[AreaColumn]:
    """List the columns whose headings say only that they are areas, and in what unit."""
    found = []
    for heading in table.header:
        units, rest = _units_and_other_words(heading)
        is_named = rest or re.search("area|acre|hectare", heading.lower())
        if len(units) == 1 and is_named and set(rest) <= _PLAIN_WORDS:
            found.append(AreaColumn(heading, units[0]))
    return sorted(found, key=_rank)


def reef_areas_m2(table: Table, names: list[str], settings: ReefSettings) -> Floats | None:
    """Return the area on each row in square metres; None if no column gives areas."""
    if settings.point_area_m2:
        if found := area_columns(table):
            cause = f"the file gives its own areas, in '{found[0].heading}'"
            raise InputError(cause, "Remove it.", table.path, key="point_area_m2")
        return np.full(len(names), settings.point_area_m2)
    if settings.area_field and settings.area_unit:
        with under_key("area_field"):
            column, unit = table.column(settings.area_field), str(settings.area_unit)
        _check_heading(table, column, unit)
    elif found := area_columns(table):
        _check_agreement(table, found)
        column, unit = found[0]
    else:
        return None
    areas = table.numbers(column)
    for row in np.flatnonzero(areas > _LARGEST_KM2 * 1e6 / _SQUARE_METRES[unit]).tolist():
        cause = f"reef '{names[row]}' would cover over {_LARGEST_KM2:,} km²"
        raise table.error(row, cause, f"Check that {column} is in {unit}.")
    for row in np.flatnonzero(~(areas > 0)).tolist():
        cause = f"the {column} of reef '{names[row]}' is blank or not above 0"
        raise table.error(row, cause, "Correct it, or remove the reef.")
    areas = areas * _SQUARE_METRES[unit]
    source = "setting" if settings.area_field else "file"
    low, high = float(areas.min() / 1e4), float(areas.max() / 1e4)
    report_column(ColumnRead(str(table.path), column, "reef area", unit, source, low, high, "ha"))
    return areas


def _rank(column: AreaColumn) -> int:
    name = plain_name(column.heading)
    return _USUAL_NAMES.index(name) if name in _USUAL_NAMES else len(_USUAL_NAMES)


def _units_and_other_words(heading: str) -> tuple[list[str], list[str]]:
    text, units = " ".join(heading_words(heading)), []
    text = re.sub(r"\b(area|gis)(?=[a-z]{2})", r"\1 ", text)  # as in AREAHA
    for unit, spellings in _SPELLINGS.items():
        text, count = re.subn(rf"\b({spellings})\b", "", text)
        units += [unit] if count else []
    return units, text.split()


def _check_heading(table: Table, heading: str, unit: str) -> None:
    """Refuse a heading that says anything else of its unit than `area_unit` does."""
    stated, rest = _units_and_other_words(heading)
    # A shapefile's ten letters often leave a square's sign out, as in AREA_FT.
    sides = [key for key, (_, side) in _LENGTHS.items() if re.fullmatch(side, "".join(rest[-1:]))]
    if _MULTIPLES.search(" ".join(rest)) or len(stated) > 1 or re.search(r"/\s*(ha|ac|m)", heading):
        cause = f"'{heading}' is not plainly in {unit}"
        raise table.error(
            None, cause, f"Give a column of areas in {unit}, and no multiple of them."
        )
    if (others := stated or sides) and others != [unit]:
        remedy = f"Set area_unit: {others[0]}, or correct the heading."
        if others[0] not in ("m2", "ha", "acres", "ft2"):
            remedy = f"Call the column area_{others[0]}, and remove area_field and area_unit."
        cause = f"it is {unit}, but '{heading}' says {others[0]}"
        raise InputError(cause, remedy, table.path, key="area_unit")
    bracketed = heading_words(" ".join(re.findall(r"[(\[](.*?)[)\]]", heading)))
    unknown = [each for each in bracketed if each in rest and each not in _PLAIN_WORDS]
    if unknown and not others:
        cause = f"'{' '.join(unknown)}' in '{heading}' is not a known unit of area"
        assume(table.error(None, cause, "Remove it from the heading."), f"It is taken as {unit}.")


def _check_agreement(table: Table, found: list[AreaColumn]) -> None:
    """Ask which column is meant, unless all give the same areas."""
    first, *others = found
    if not (differing := [each for each in others if not _agree(table, first, each)]):
        return
    headings = listing(f"'{each.heading}'" for each in (first, *differing))
    remedy = f"Say which is meant, as with area_field: {first.heading} and area_unit: {first.unit}."
    error = table.error(None, f"the columns {headings} give different areas", remedy)
    if _rank(first) == len(_USUAL_NAMES) or _rank(differing[0]) < len(_USUAL_NAMES):
        raise AmbiguousInputError(error, "area_field")
    assume(error, f"'{first.heading}' is taken.")


def _agree(table: Table, *pair: AreaColumn) -> bool:
    try:
        one, other = (table.numbers(heading) * _SQUARE_METRES[unit] for heading, unit in pair)
    except InputError:  # a column of words is no rival
        return True
    rounding = sum(_last_digit(table, heading) * _SQUARE_METRES[unit] for heading, unit in pair) / 2
    return not (np.abs(one - other) > _AGREEMENT * one + rounding).any()


def _last_digit(table: Table, heading: str) -> float:
    values = np.nan_to_num(table.numbers(heading))
    return next(
        (10.0**-at for at in range(9) if np.allclose(values.round(at), values, 1e-12, 0)), 0
    )
