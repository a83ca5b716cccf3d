"""The reader of `population.history`: harvest, plantings and habitat by reef and year."""

from collections.abc import Collection
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.arrays import Bools, Floats, Ints
from spatfall.core.errors import Faults, InputError, in_file, listing
from spatfall.formats.tables.table import read_table
from spatfall.formats.text.words import word_set
from spatfall.population.projection import history_rows
from spatfall.population.projection.history_headings import Meaning, meaning_of, subject_of
from spatfall.population.projection.history_rows import EVERY_REEF, PLACE_WORDS
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.settings import ALL_REEFS
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.cells import read_amounts
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.survey_sheet import Sheet, Taken
from spatfall.population.surveys.yearly import YearlyTable


class _Variable(NamedTuple):
    """A variable of the history, with the most that a table may give."""

    long_name: str
    unit: str
    most: float
    most_per_m2: float = np.inf
    """More than any reef has held or been given: a slip of unit."""


_VARIABLES = {
    "habitat_m2": _Variable("habitat", "m²", 1e11),
    "harvest_share": _Variable("share harvested", "", 1),
    "landings_bushels": _Variable("landings", "bushels", 1e9, 20),
    "planted_spat": _Variable("spat planted", "spat", 1e13, 1e5),
    "planted_shell_kg": _Variable("shell planted", "kg", 1e12, 5000),
}
_HARVESTS = ("harvest_share", "landings_bushels")
_CONVERSIONS = {
    "history.bushels_per_sack": "A sack is taken as {:g} bushels",
    "history.shell_kg_m3": "A cubic metre of planted shell is taken as {:g} kg",
    "history.shell_bushel_l": "A bushel of planted shell is taken as {:g} litres",
    "oysters_per_bushel": "A bushel is taken as {:g} oysters",
}
_LABELS = PLACE_WORDS | word_set(
    "county state bay river tributary basin source sources data reference agency lon lat long "
    "longitude latitude objectid fid"
)


class _Amounts(NamedTuple):
    """One variable as the rows give it, each (row,)."""

    values: Floats
    is_per_area: Bools


def read_history(
    settings: CommonSettings,
    reef_names: list[str],
    areas_m2: Floats | None = None,
    dropped: Collection[str] = (),
) -> xr.Dataset:
    """Read the table of `settings.history` as variables by (year, reef), NaN where it is silent.

    They are those of harvest_share, landings_bushels, planted_spat, planted_shell_kg and
    habitat_m2 that it has, in every year from its first to its last. A planting per m² covers the
    last habitat given, or else `areas_m2`. `attrs["notes"]` lists what a reader must know.
    """
    assert settings.history
    path, names = settings.history.file, [*reef_names, *dropped]
    with in_file(path):
        table = read_table(path)
        reef, year = history_rows.reef_column(table, names), history_rows.year_column(table)
        yearly = YearlyTable(history_rows.shielded(table, reef, names), [reef, year])
        sheet = yearly.sheet
        if not len(sheet):
            raise sheet.error("every row is a total, or is flagged as bad", "Add the reefs' rows.")
        reefs = history_rows.read_reefs(sheet, reef, reef_names, dropped)
        years = history_rows.read_years(sheet, year, settings)
        history_rows.refuse_repeats(sheet, reefs, years)
        amounts = _read_columns(sheet, settings)
        _refuse_totals_of_all(sheet, amounts, (reefs == EVERY_REEF) & (len(reef_names) > 1))
        history = _by_year_and_reef(sheet, amounts, years, reefs, reef_names, areas_m2)
        return history.assign_attrs(notes=[f"{path.name}: {note}" for note in yearly.finish()])


def _read_columns(sheet: Sheet, settings: CommonSettings) -> dict[str, _Amounts]:
    """Read every column that is left, and refuse one that is not understood and may matter."""
    amounts: dict[str, _Amounts] = {}
    keys, unused = set[str](), []
    with Faults() as faults:
        for at, column in enumerate(sheet.table.header):
            heading, cells = parse_heading(column), [row[at] for row in sheet.table.rows]
            if column and sheet.table.header.count(column) > 1:
                raise sheet.error(f"two columns are called '{column}'", "Keep one.")
            if column in sheet.used or not any(cells) or (not column and _counts_rows(cells)):
                continue
            with faults.gathering():
                if heading.has(said.REMARKS) or heading.is_only(_LABELS):
                    unused.append(column)
                    sheet.used.add(column)
                elif subject_of(column):
                    keys |= _read_column(sheet, column, settings, amounts)
                else:
                    raise sheet.error(
                        f"the column '{column}' is not understood",
                        f"Head it as one of {listing(_VARIABLES)}, in that unit or another. If it "
                        "has no bearing on them, remove it or put 'note' in its heading.",
                    )
    if not amounts and not sheet.findings.faults:
        remedy = f"Give one or more of {listing(_VARIABLES)}."
        raise sheet.error("it holds no harvest, planting or habitat", remedy)
    if unused:
        sheet.note(f"Not used: column {listing(map(repr, unused))}.")
    _note_settings(sheet, settings, keys, "planted_spat" in amounts)
    if all(name in amounts for name in _HARVESTS):
        has_both = np.all([np.isfinite(amounts[name].values) for name in _HARVESTS], axis=0)
        cause = "this row gives its harvest both as a share and as landings"
        sheet.refuse(has_both, cause, "Leave one of them blank.")
    return amounts


def _counts_rows(cells: list[str]) -> bool:
    """Tell whether cells could be the row numbers that R and pandas write under no heading."""
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _read_column(
    sheet: Sheet, column: str, settings: CommonSettings, amounts: dict[str, _Amounts]
) -> set[str]:
    """Add a column's numbers to `amounts`, and return the settings that converted them."""
    cells, text, keys = read_amounts(sheet.table, column), sheet.text(column), set[str]()
    sheet.used.add(column)
    sheet.refuse(
        cells.is_unread | cells.is_range,
        lambda row: f"'{text[row]:.60}' in column '{column}' is not a number",
        "Correct it, or leave it blank if it is not known.",
    )
    is_given = np.isfinite(cells.values) & ~cells.is_range
    spellings = list(dict.fromkeys(cells.units[is_given].tolist()))
    for spelling in spellings:
        rows = is_given & (cells.units == spelling)
        try:
            meaning = meaning_of(column, spelling, settings)
        except InputError as error:
            row = int(rows.argmax()) if len(spellings) > 1 or spelling else None
            raise sheet.table.error(row, error.cause, error.remedy) from None
        if meaning.unit == "percent" and not spelling and 0 < cells.values[rows].max() <= 1:
            raise sheet.error(  # as a workbook stores the cells that it shows as percentages
                f"no percentage in '{column}' is above 1, so they may be shares",
                "Head it harvest_share if they are, or else write % after each.",
            )
        with np.errstate(over="ignore"):
            values = np.where(rows, cells.values * meaning.factor, np.nan)
        _add(sheet, column, meaning, values, amounts)
        keys.update(meaning.keys)
    return keys


def _add(
    sheet: Sheet, column: str, meaning: Meaning, values: Floats, amounts: dict[str, _Amounts]
) -> None:
    variable, text = _VARIABLES[meaning.variable], sheet.text(column)
    most = variable.most_per_m2 if meaning.is_per_area else variable.most
    is_wrong = (values < 0) | (values > most)
    sheet.refuse(
        is_wrong,
        lambda row: f"{column} is {text[row]:.60}",
        f"Give 0 to {most / meaning.factor:,.6g}: check the unit, and leave blank what is unknown.",
    )
    values[is_wrong] = np.nan
    blank = _Amounts(np.full(len(sheet), np.nan), np.zeros(len(sheet), bool))
    known, is_given = amounts.setdefault(meaning.variable, blank), np.isfinite(values)
    cause = f"'{column}' and another column both give this row's {variable.long_name}"
    sheet.refuse(is_given & np.isfinite(known.values), cause, "Give it once, as their sum.")
    known.values[is_given], known.is_per_area[is_given] = values[is_given], meaning.is_per_area
    used = variable.unit + (" per m²" if meaning.is_per_area else "")
    stated = "" if meaning.unit == "share" else meaning.unit
    sheet.report(column, Taken(variable.long_name, stated, "file", used), values)


def _note_settings(sheet: Sheet, settings: CommonSettings, keys: set[str], has_spat: bool) -> None:
    """Note each setting that converted a column, and each that was given for nothing."""
    spat = {"history.seed_length_mm": "Planted spat are taken as {:g} mm long"}
    for key, words in (_CONVERSIONS | spat).items():
        *path, name = key.split(".")
        section = reduce(getattr, path, settings)
        is_default = section.is_default(name)
        if key in keys or (key in spat and has_spat):
            stated = words.format(getattr(section, name))
            sheet.note(f"{stated} (population.{key}{', assumed' if is_default else ''}).")
        elif path and not is_default:
            sheet.note(f"population.{key} is not used, since no column needs it.")


def _refuse_totals_of_all(sheet: Sheet, amounts: dict[str, _Amounts], is_of_all: Bools) -> None:
    for name, (values, is_per_area) in amounts.items():
        if name != "harvest_share":
            other = {"landings_bushels": ", or give a share", "habitat_m2": ""}
            sheet.refuse(
                is_of_all & (values > 0) & ~is_per_area,
                f"the {_VARIABLES[name].long_name} of '{ALL_REEFS}' may be each reef's or a sum",
                f"Give each reef its own row{other.get(name, ', or give it per m²')}.",
            )


def _by_year_and_reef(
    sheet: Sheet,
    amounts: dict[str, _Amounts],
    years: Ints,
    reefs: Ints,
    reef_names: list[str],
    areas_m2: Floats | None,
) -> xr.Dataset:
    """Lay the sound rows out, and refuse amounts that their reef's habitat cannot take."""
    is_sound = ~sheet.is_faulty & (reefs >= EVERY_REEF)
    known = years[is_sound]
    span = np.arange(known.min(), known.max() + 1) if known.size else known
    shape, at_year = (len(span), len(reef_names)), np.searchsorted(span, years)

    def rows_that_give(names: Collection[str]) -> Ints:
        """Return the row that speaks for each year and reef, or -1. Its own outranks `all`."""
        gives = np.any([np.isfinite(amounts[n].values) for n in names if n in amounts], axis=0)
        rows = np.full(shape, -1)
        shared = np.flatnonzero(gives & is_sound & (reefs == EVERY_REEF))
        own = np.flatnonzero(gives & is_sound & (reefs != EVERY_REEF))
        rows[at_year[shared]] = shared[:, None]
        rows[at_year[own], reefs[own]] = own
        return rows

    history = xr.Dataset(coords={"year": span, "reef": reef_names})
    ground_m2 = np.full(shape, np.nan if areas_m2 is None else areas_m2, float)
    for name in (name for name in _VARIABLES if name in amounts):  # habitat first
        rows = rows_that_give(_HARVESTS if name in _HARVESTS else [name])
        values = np.where(rows < 0, np.nan, amounts[name].values[rows])
        if name == "habitat_m2":
            last = pd.DataFrame(values).ffill().to_numpy()
            ground_m2 = np.where(np.isnan(last), ground_m2, last)
        elif name != "harvest_share":
            is_per_area = amounts[name].is_per_area[rows] & (values > 0)
            is_own = reefs[rows] != EVERY_REEF
            _refuse_misfits(sheet, name, rows, values, is_per_area, is_own, ground_m2)
            values = np.where(is_per_area, values * ground_m2, values)
        history[name] = ("year", "reef"), values
    return history


def _refuse_misfits(
    sheet: Sheet,
    name: str,
    rows: Ints,
    values: Floats,
    is_per_area: Bools,
    is_own: Bools,
    ground_m2: Floats,
) -> None:
    """Refuse amounts, (year, reef), on no habitat or too great for it. `rows` gave them."""
    long_name, unit, _, most_per_m2 = _VARIABLES[name]
    faults = {
        f"the {long_name} is per m², but the reef's area is not known": (
            is_per_area & np.isnan(ground_m2),
            "Give its habitat_m2.",
        ),
        f"this row has {long_name} on a reef whose habitat is 0": (
            is_own & (values > 0) & (ground_m2 == 0),
            "Give the reef its habitat from this year on.",
        ),
        f"this row's {long_name} would be over {most_per_m2:,g} {unit} a square metre": (
            ~is_per_area & (values > most_per_m2 * ground_m2),
            "Check its unit, and the reef's area or habitat.",
        ),
    }
    for cause, (is_wrong, remedy) in faults.items():
        sheet.refuse(np.isin(np.arange(len(sheet)), rows[is_wrong]), cause, remedy)
