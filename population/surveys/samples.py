"""What a survey's file holds, before anything that it lacks is supplied."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import counted, listing
from spatfall.formats.tables.table import Table
from spatfall.population.surveys.amounts import read_column, refuse_stray_units
from spatfall.population.surveys.categories import OTHER, read_kinds
from spatfall.population.surveys.counts import read_counts
from spatfall.population.surveys.cultch import read_cultch
from spatfall.population.surveys.findings import Findings
from spatfall.population.surveys.headings import SAMPLE_WEIGHT, parse_heading
from spatfall.population.surveys.layouts import NamedLayout, SurveySettings
from spatfall.population.surveys.lengths_sheet import read_lengths_sheet, with_measured
from spatfall.population.surveys.opening import choose_layout, open_sheets
from spatfall.population.surveys.oysters import find_length, read_lengths, read_size_classes
from spatfall.population.surveys.quadrats import (
    KEYS,
    key_columns,
    read_keys,
    read_places,
    refuse_repeats,
)
from spatfall.population.surveys.sampling import check_gear, drop_rejected_quadrats, raising_factors
from spatfall.population.surveys.size_classes import SizeClass, class_candidates
from spatfall.population.surveys.survey_sheet import IGNORE, Sheet, row_error
from spatfall.population.surveys.totals import check_total_rows, take_out_totals

_MOST_KINDS = 4  # a column of more values holds names or remarks


@dataclass
class Samples:
    """The quadrats and oysters of every survey in a file, just as the file gives them."""

    format: str
    """The name of the file's layout."""
    quadrats: pd.DataFrame
    """One row for each quadrat: its survey, station and replicate; its first file and line; its
    area_m2, gear_m2, live, sample_kg and date, which may be blank; and its cultch."""
    counted: pd.DataFrame
    """The living oysters that were counted without their lengths: their `quadrat` (a row of
    `quadrats`), `size_class` and `count`."""
    measured: pd.DataFrame
    """The living oysters that were measured, laid out as `counted` with their `length_mm`."""
    dead: pd.DataFrame
    """The dead oysters' quadrat, length_mm, count and state. The shell budget does not use them."""
    size_classes: list[SizeClass]
    counts_include_measured: bool
    """Whether `counted` holds all the oysters, as columns of size classes do, or only the rest."""
    is_counted: bool
    """Whether `live` has each quadrat's count, so that a blank there is a lost sample."""
    cultch: dict[str, bool]
    """The types of cultch. Each has a column `cultch TYPE` of `quadrats` in grams, and maps to True
    if that is in litres instead."""
    per_m2: dict[str, float]
    """The area in m² that amounts are for, where that is not their quadrat: by the column of
    `quadrats`, or under "oysters"."""
    usual_gear_m2: float | None
    """The quadrats' area by the agency's protocol, to assume if none is given."""
    findings: Findings
    """The faults and notes, by survey. What concerns a survey with a fault is incomplete."""
    sheet: Sheet
    """The sheet of quadrats, for a caller that wants its other columns."""
    quadrat_of_row: Ints
    """The row of `quadrats` that each row of that sheet belongs to."""


class OpenSurvey(NamedTuple):
    """A file's sheets, ready to be read."""

    layout: NamedLayout
    settings: SurveySettings
    """The settings, with that layout."""
    sheet: Sheet
    lengths_sheet: Sheet | None


class KeyedRows(NamedTuple):
    """The quadrat that each row of a sheet belongs to."""

    rows: pd.DataFrame
    """Each row's survey, station, replicate and date. Other columns pass to `Samples.quadrats`."""
    columns: list[str]
    """The headings that name the quadrats."""
    totals: Table
    """The rows of totals, which were taken out of the sheet."""
    left_out: pd.DataFrame
    """The keys of the rows that were dropped, whose measured oysters are passed over."""


def read_samples(
    tables: list[Table], settings: SurveySettings, finds_columns: bool = True
) -> Samples:
    """Read a file's tables by the layout that the settings give, or else by the one recognised.

    A fault of the whole file is raised; one in a row is left in `findings`. Without
    `finds_columns`, only the columns that the layout names are taken for names and amounts.
    """
    survey = open_survey(tables, settings, finds_columns)
    keys = key_columns(survey.sheet)
    totals = take_out_totals(survey.sheet, keys)
    rows = read_keys(survey.sheet, survey.settings, dated=True)
    return samples_in(survey, KeyedRows(rows, keys, totals, rows[:0]))


def open_survey(
    tables: list[Table], settings: SurveySettings, finds_columns: bool = True
) -> OpenSurvey:
    """Choose a file's layout, and open its sheets."""
    named = choose_layout(tables, settings.layout)
    settings = settings.model_copy(update={"layout": named.layout})
    return OpenSurvey(named, settings, *open_sheets(tables, named.layout, finds_columns))


def samples_in(survey: OpenSurvey, keyed: KeyedRows) -> Samples:
    """Read the quadrats and oysters of a file whose rows have been given their quadrats."""
    (name, _, usual_gear_m2), settings, sheet, lengths_sheet = survey
    rows, keys, totals, left_out = keyed
    is_kept = drop_rejected_quadrats(sheet, quadrat_numbers(rows))
    left_out = pd.concat([left_out[KEYS], rows[KEYS][~is_kept]])
    rows = rows[is_kept].reset_index(drop=True)
    quadrat = quadrat_numbers(rows)
    rows = read_places(sheet, rows, quadrat)
    cultch, per_m2 = _add_weights(sheet, rows, quadrat)

    has_classes = _has_size_classes(sheet, lengths_sheet is not None)
    is_counted = has_classes or "live" in sheet.roles
    if has_classes:
        own, class_totals = read_size_classes(sheet, quadrat)
        kinds = own.kinds
        rows["live"] = _sum_by_quadrat(class_totals * (kinds.state == "live"), quadrat)
    elif lengths_sheet:
        kinds = read_kinds(sheet, quadrat, np.ones(len(sheet), bool), [])
    else:
        own = read_lengths(sheet, quadrat, settings, is_counted)
        kinds = own.kinds
    if has_classes or lengths_sheet:
        refuse_repeats(sheet, rows[KEYS].assign(state=kinds.state, stage=kinds.stage))
    if not has_classes:
        rows["live"], per_m2["live"] = _read_live(sheet, quadrat, kinds.state, bool(lengths_sheet))
    counts = [c for role in ("count", "size_classes", "live") for c in sheet.roles.get(role, [])]
    keys = keys + sheet.roles.get("length_mm", []) + sheet.roles.get("state", [])
    check_total_rows(sheet, totals, keys, counts, kinds.state == "live")
    _complete_gear(sheet, rows, counts, settings.gear_m2)
    refuse_stray_units(sheet)

    first_rows = np.unique(quadrat, return_index=True)[1].tolist()
    places = [row_error(sheet.table, row, "", "") for row in first_rows]
    quadrats = rows.iloc[first_rows].reset_index(drop=True)
    quadrats = quadrats.assign(file=[str(p.file) for p in places], line=[p.line for p in places])
    if lengths_sheet:
        lengths = read_lengths_sheet(lengths_sheet, quadrats, left_out, settings, is_counted)
        own = own._replace(rows=with_measured(sheet, own, lengths)) if has_classes else lengths
    elif not is_counted:
        _note_repeats(sheet, own.rows)
    if sheet.finds_columns and not name.startswith("Florida") and sheet.free:
        sheet.note(f"Columns not used: {listing(sheet.free, 30)}.")

    found, per_m2["oysters"] = own.rows, own.per_m2
    is_live, has_length = found["state"] == "live", found["length_mm"].notna()
    return Samples(
        format=name,
        quadrats=quadrats,
        counted=found[is_live & ~has_length],
        measured=found[is_live & has_length],
        dead=found[~is_live & (found["state"] != OTHER)].drop(columns="size_class"),
        size_classes=own.classes,
        counts_include_measured=has_classes,
        is_counted=is_counted,
        cultch=cultch,
        per_m2={key: area for key, area in per_m2.items() if area},
        usual_gear_m2=usual_gear_m2,
        findings=sheet.findings,
        sheet=sheet,
        quadrat_of_row=quadrat,
    )


def quadrat_numbers(rows: pd.DataFrame) -> Ints:
    """Number each row's quadrat, in the order in which they first appear."""
    return rows.groupby(KEYS, sort=False).ngroup().to_numpy()


def _sum_by_quadrat(values: Floats, quadrat: Ints) -> pd.Series:
    return pd.Series(values).groupby(quadrat).transform("sum", min_count=1)


def _add_weights(
    sheet: Sheet, rows: pd.DataFrame, quadrat: Ints
) -> tuple[dict[str, bool], dict[str, float | None]]:
    """Add the cultch and the sample's weight to `rows`, and return `cultch` and `per_m2`."""
    is_volume, per_m2 = {}, {}
    for kind, amounts in read_cultch(sheet, quadrat).items():
        rows[f"cultch {kind}"], per_m2[f"cultch {kind}"], is_volume[kind] = amounts
    rows["sample_kg"] = np.nan
    for column in sheet.roles.get("sample_kg", []):
        grams, per_m2["sample_kg"], _ = read_column(sheet, column, SAMPLE_WEIGHT, "kg")
        weights = pd.Series(grams / 1000, name="sample_kg")
        rows["sample_kg"] = sheet.one_value_per_group(weights, quadrat, "quadrat")
    return is_volume, per_m2


def _has_size_classes(sheet: Sheet, has_lengths_sheet: bool) -> bool:
    """Tell whether columns count size classes, looking for them if nothing gives lengths."""
    if "size_classes" in sheet.roles:
        if unused := [role for role in ("length_mm", "count") if role in sheet.roles]:
            sheet.note(f"Not used beside size classes: survey.layout.columns.{listing(unused)}.")
        return True
    if has_lengths_sheet or not sheet.finds_columns or "count" in sheet.roles or find_length(sheet):
        return False
    if len(found := class_candidates(sheet.free)) > 1:
        sheet.roles["size_classes"] = found
        sheet.used.update(found)
    return "size_classes" in sheet.roles


def _read_live(
    sheet: Sheet, quadrat: Ints, state: np.ndarray, is_by_quadrat: bool
) -> tuple[pd.Series | float, float | None]:
    """Read each quadrat's count of all its living oysters, and the area that it is for."""
    if not (columns := sheet.roles.get("live")):
        return np.nan, None
    values, per_m2, _ = read_counts(sheet, columns[0])
    values, is_living = values * raising_factors(sheet, columns, quadrat), state == "live"
    if is_by_quadrat:
        return _sum_by_quadrat(values * is_living, quadrat), per_m2
    # The count on a row of the dead, or of mussels, may be their own.
    given = pd.Series(values, name="live")
    living = sheet.one_value_per_group(given.where(is_living), quadrat, "quadrat")
    elsewhere = given.mask(state == OTHER, given * 0).groupby(quadrat).transform("first")
    return living.fillna(elsewhere), per_m2


def _complete_gear(
    sheet: Sheet, rows: pd.DataFrame, counts: list[str], given: float | None
) -> None:
    """Take the quadrats' area from a heading such as `Live per 0.25 m²`, and check the gear."""
    for heading in map(parse_heading, counts):
        if heading.area_number:
            rows["gear_m2"] = rows["gear_m2"].fillna(heading.area_m2)
    check_gear(sheet, rows["gear_m2"].to_numpy())
    for column in sheet.roles.get("density", []):
        if (rows["gear_m2"].fillna(given or np.nan) != 1).any():
            remedy = f"Head it '{column} (per m2)', or 'count' if it is for the quadrat."
            raise sheet.error(f"the column '{column}' does not say what area it is for", remedy)


def _note_repeats(sheet: Sheet, oysters: pd.DataFrame) -> None:
    """Note tallies that repeat a quadrat's length. Rows of one oyster each may well repeat."""
    living = oysters[(oysters["state"] == "live") & oysters["length_mm"].notna()]
    if not (living["count"] == 1).all():
        sheet.note(
            lambda rows: (
                f"Added up: {counted(len(rows), 'row')} with a quadrat's length again "
                f"({sheet.lines(rows)})."
            ),
            np.isin(range(len(sheet)), living.index[living.duplicated(["quadrat", "length_mm"])]),
        )
        _warn_of_unread_kinds(sheet, living)


def _warn_of_unread_kinds(sheet: Sheet, living: pd.DataFrame) -> None:
    """Warn of a column that tells such tallies apart, as living and dead in any language would."""
    for column in sheet.free:
        kinds = pd.Series(sheet.text(column)[living.index], living.index)
        if kinds.nunique() > _MOST_KINDS or column in sheet.ignored:
            continue
        if (kinds.groupby([living["quadrat"], living["length_mm"]]).nunique() > 1).any():
            sheet.warn(
                f"'{column}' ({listing(kinds.unique())}) is not understood, and tells apart rows "
                f"that are all taken for living oysters. {IGNORE}"
            )
