"""What a spreadsheet's column can hold, and a first guess at what each does."""

import re
from contextlib import suppress
from typing import NamedTuple

from spatfall.core.errors import InputError
from spatfall.formats.tables.table import Table, plain_name
from spatfall.population.surveys.layouts import SurveyColumns, SurveyLayout
from spatfall.population.surveys.sheets import Sheet, recognise_layout
from spatfall.portal.models import Replicate
from spatfall.portal.models.sheets import OBSERVATIONS, cultch_name

ROLES = {
    "Which": {
        "survey": "Survey or year",
        "station": "Station",
        "replicate": "Replicate (quadrat)",
        "date": "Date",
    },
    "Areas": {
        "area_acres": "Station's area, acres",
        "area_ha": "Station's area, ha",
        "area_m2": "Station's area, m²",
        "gear_m2": "Gear area, m²",
    },
    "Oysters": {
        "length_mm": "Length, mm",
        "count": "Oysters of that length",
        "boxes": "Boxes of that length",
        "valves": "Valves of that length",
        "state": "Whether live, dead, box or valve",
        "live": "All living oysters, if only some were measured",
        "dead": "All dead oysters, if only some were measured",
        "size_classes": "Living oysters of one size class",
    },
    "Cultch": {
        "cultch_g": "Cultch, g",
        "cultch_kg": "Cultch, kg",
        "cultch_g_m2": "Cultch, g/m²",
        "cultch_kg_m2": "Cultch, kg/m²",
        "sample_kg": "The whole sample's weight, kg",
    },
    "The rest of the sheet": {
        name: (label := Replicate._meta.get_field(name).verbose_name)[0].upper() + label[1:]
        for name in OBSERVATIONS
    },
}
LABELS = {role: label for group in ROLES.values() for role, label in group.items()}
SHARED_ROLES = ("survey", "station", "replicate", "size_classes")
"""Several columns may share one of these, or a kind of cultch."""
ON_LENGTHS_SHEET = ("survey", "station", "replicate", "date", "length_mm", "count", "state")

_SYNONYMS = {
    "year": "survey",
    "quadrat": "replicate",
    "status": "state",
    "drills": "oyster_drills",
    "dead_oysters": "dead",
    "1_4_m2_dead": "dead",
    "notes": "comments",
}


class ColumnRole(NamedTuple):
    """What one column holds: a role from `ROLES`, or "" if it is not imported."""

    role: str = ""
    detail: str = ""
    """A cultch's type, or a size class's length."""


class ColumnMapping(NamedTuple):
    """Which tables of an upload hold quadrats and lengths, and what each column holds."""

    columns: list[list[ColumnRole]]
    """The role of each column of each table."""
    sheet: int
    lengths_sheet: int | None
    no_length: list[str]
    add_year: bool


class MappingGuess(NamedTuple):
    """A first mapping of an upload, with the name and gear area of any recognised layout."""

    format: str
    mapping: ColumnMapping
    gear_m2: float | None


def guess_mapping(tables: list[Table]) -> MappingGuess:
    """Guess what the columns hold, from a known layout or from their headings."""
    known = None
    with suppress(InputError):  # such as two columns of one name, which the mapping can settle
        known = recognise_layout(tables)
    name, layout, gear_m2 = known or ("", SurveyLayout(), None)
    sheets = [table.sheet for table in tables]
    columns = [_by_name(table, name.startswith("Florida")) for table in tables]
    has_stations = [any(each.role == "station" for each in own) for own in columns]
    first = has_stations.index(True) if any(has_stations) else 0
    sheet = sheets.index(layout.sheet) if layout.sheet else first
    columns[sheet] = _as_laid_out(tables[sheet], layout.columns, columns[sheet])
    lengths = sheets.index(layout.lengths_sheet) if layout.lengths_sheet else None
    if lengths is not None:
        renamed = layout.lengths_columns or SurveyColumns()
        lengths_columns = layout.columns.model_copy(
            update=renamed.model_dump(exclude_defaults=True)
        )
        columns[lengths] = _as_laid_out(tables[lengths], lengths_columns, columns[lengths])
    return MappingGuess(
        name, ColumnMapping(columns, sheet, lengths, layout.no_length, layout.add_year), gear_m2
    )


def _by_name(table: Table, observations_only: bool) -> list[ColumnRole]:
    """Guess roles from headings.

    A known layout names its own columns, and others may have misleading names.
    """
    names = [re.sub(r"[\W_]+", "_", plain_name(each)).strip("_") for each in table.header]
    roles = [_SYNONYMS.get(name, name) for name in names]
    allowed = (*OBSERVATIONS, "dead") if observations_only else LABELS
    columns = [ColumnRole(role if role in allowed else "") for role in roles]
    for at, heading in enumerate(table.header):
        alone = Table(table.path, ["", heading], [["1", "1"]], [1])
        with suppress(InputError):  # a cultch without a unit is left for the person to choose
            for kind, (_, grams, per_m2) in Sheet(alone, SurveyColumns()).cultch_columns().items():
                unit = ("g" if grams == 1 else "kg") + ("_m2" if per_m2 else "")
                columns[at] = ColumnRole(f"cultch_{unit}", cultch_name(kind))
    return columns


def _as_laid_out(table: Table, named: SurveyColumns, columns: list[ColumnRole]) -> list[ColumnRole]:
    columns = list(columns)
    for role, headings in named.model_dump(exclude_defaults=True).items():
        for heading in [headings] if isinstance(headings, str) else headings:
            with suppress(InputError):
                columns[table.header.index(table.column(heading))] = ColumnRole(role)
    return columns
