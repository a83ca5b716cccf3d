"""One file of a study's surveys: its sheets, read as samples or as estimates."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from spatfall.core.errors import InputError, in_file, listing
from spatfall.core.provenance import report_column
from spatfall.formats.tables.table import Table, read_tables
from spatfall.population.surveys.findings import merged_columns
from spatfall.population.surveys.headings import LENGTH, parse_heading
from spatfall.population.surveys.layouts import PLAIN_LAYOUT
from spatfall.population.surveys.monitoring.context import Context
from spatfall.population.surveys.monitoring.estimate_headings import has_estimates
from spatfall.population.surveys.monitoring.estimates import read_estimates
from spatfall.population.surveys.monitoring.gear import without_bushel
from spatfall.population.surveys.monitoring.reefs import reef_candidates
from spatfall.population.surveys.monitoring.rows import choose_rows
from spatfall.population.surveys.monitoring.sampled import Sampled, read_sampled
from spatfall.population.surveys.monitoring.settings import MonitoringSettings
from spatfall.population.surveys.roles import count_candidates, name_candidates, unitless_candidates
from spatfall.population.surveys.samples import open_survey
from spatfall.population.surveys.sheets import recognise_layout
from spatfall.population.surveys.size_classes import class_candidates
from spatfall.population.surveys.vocabulary import LIVE

_PORTAL_SHEETS = {"Regions", "Stations", "Surveys", "Replicates"}
_OF_QUOTAS = ("Columns not used", "start_month")


class FileContents(NamedTuple):
    """What one file holds, by sheet."""

    sampled: list[Sampled]
    estimates: list[pd.DataFrame]
    notes: list[str]


def read_file(path: Path, context: Context) -> FileContents:
    """Read the rows of a file that the study takes, and report the columns."""
    settings, contents = context.settings, FileContents([], [], [])
    tables = [each.with_decimal_mark(settings.decimal_mark) for each in read_tables(path)]
    for own in _surveys_among(tables, settings):
        with in_file(path):
            _read_sheets(own, context, contents)
    return contents


def _holds_oysters(table: Table) -> bool:
    """Tell whether a table has reefs, and size groups or estimates of oysters on them."""
    header = [without_bushel(column) for column in table.header]
    return bool(reef_candidates(header)) and (
        len(class_candidates(header)) > 1 or has_estimates(header)
    )


def is_monitoring(table: Table) -> bool:
    """Tell whether a table holds oysters by reef and by date or year."""
    header = table.header
    is_dated = name_candidates("date", header) or name_candidates("survey", header)
    is_live_count = any(parse_heading(each).has(LIVE) for each in count_candidates(header))
    is_forecast = "held_out" in header  # the fit's own tables
    has_oysters = _holds_oysters(table) or (is_live_count and reef_candidates(header))
    return bool(is_dated and has_oysters and not is_forecast)


def _surveys_among(tables: list[Table], settings: MonitoringSettings) -> list[list[Table]]:
    """Part a workbook into its surveys. Sheets with the same headings, as by year, are all read."""
    if {table.sheet for table in tables} >= _PORTAL_SHEETS:
        remedy = "On the portal's page of exports, take the region's surveys as CSV."
        raise InputError("this is the portal's whole workbook", remedy, tables[0].path)
    is_chosen = settings.layout and (settings.layout.sheet or settings.layout.lengths_sheet)
    if len(tables) == 1 or is_chosen or recognise_layout(tables) not in (None, PLAIN_LAYOUT):
        return [tables]
    likely = [
        table
        for table in tables
        if (reef_candidates(table.header) or all(map(table.find, settings.reef_column or ["reef"])))
        and (
            _holds_oysters(table)
            or count_candidates(table.header)
            or unitless_candidates(LENGTH, table.header)
        )
    ] or tables
    if len({frozenset(table.header) for table in likely}) > 1:
        cause = f"the sheets {listing(table.sheet for table in likely)} could each be the survey"
        raise InputError(cause, "Set surveys.layout.sheet.", tables[0].path)
    return [[table] for table in likely]


def _read_sheets(tables: list[Table], context: Context, contents: FileContents) -> None:
    survey = open_survey(tables, context.settings.for_one_file())
    sheet, findings, gear = survey.sheet, survey.sheet.findings, context.settings.gear
    keyed = choose_rows(survey, context)
    findings.raise_faults()
    if keyed is None:
        contents.notes.append("No row is taken.")
        return
    are_estimates = has_estimates(sheet.free)
    if are_estimates and gear not in (None, "estimate"):
        raise sheet.error(
            f"its numbers have errors, as estimates do, but surveys.gear is {gear}",
            "Give the samples themselves, or remove surveys.gear if these are of whole reefs. If "
            "the errors are of something else, list them in surveys.layout.ignore.",
        )
    if are_estimates or gear == "estimate":
        contents.estimates.append(read_estimates(sheet, keyed.rows, context))
    else:
        contents.sampled.append(read_sampled(survey, keyed, context))
    findings.raise_faults()
    for column in merged_columns(column for _, column in findings.columns):
        report_column(column)
    for _, note in findings.notes:
        if not (note.startswith(_OF_QUOTAS) or (note.startswith("Not in") and " dead " in note)):
            contents.notes.append(note)
    if unused := listing(sheet.free, 30):
        contents.notes.append(f"Columns not used: {unused}.")
