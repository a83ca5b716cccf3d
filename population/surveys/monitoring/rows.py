"""The rows of a survey's sheet that a study takes, with the reef and the day of each."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spatfall.population.surveys.monitoring.context import Context
from spatfall.population.surveys.monitoring.dates import completed_days, written_days
from spatfall.population.surveys.monitoring.reefs import folded
from spatfall.population.surveys.quadrats import KEYS, key_columns, read_keys
from spatfall.population.surveys.roles import name_candidates
from spatfall.population.surveys.samples import KeyedRows, OpenSurvey
from spatfall.population.surveys.survey_sheet import Mask, Sheet, Taken
from spatfall.population.surveys.totals import take_out_totals


def choose_rows(survey: OpenSurvey, context: Context) -> KeyedRows | None:
    """Drop the rows that the study does not take, and give the rest their keys, reef and date.

    Return None if there are none. A sample is told from others by its date too.
    """
    sheet = survey.sheet
    reef_columns = context.reefs.find_columns(sheet)
    keys = _key_columns(survey, reef_columns)
    totals = take_out_totals(sheet, keys)
    if survey.lengths_sheet:  # whose rows are matched to these by the layout's own keys
        every = read_keys(sheet, survey.settings, dated=True)[KEYS]
    else:
        every = pd.DataFrame({key: _names(sheet, key) for key in KEYS})
    sheet.surveys = np.full(len(sheet), "", object)

    sheet.select_rows(is_chosen := _is_chosen(sheet, context))
    if not len(sheet):
        return None
    reefs = context.reefs.read(sheet, reef_columns)
    rows = every[is_chosen].assign(reef=reefs.to_numpy())[reefs.notna().to_numpy()]
    sheet.select_rows(reefs.notna().to_numpy())
    if not len(sheet):
        return None
    left_out, rows = every.drop(rows.index), rows.reset_index(drop=True)
    if len(left_out):  # the totals include them
        totals = replace(totals, rows=[], lines=[])

    days = written_days(sheet, context)
    if "replicate" in sheet.roles:  # a sample's date may stand on its first row alone
        run = (rows[KEYS] != rows[KEYS].shift()).any(axis=1).cumsum()
        days = days.groupby(run).ffill().groupby(run).bfill()
    rows = rows.assign(date=completed_days(sheet, days, context), occasion=rows["survey"])
    if not survey.lengths_sheet:
        rows["survey"] += " " + rows["date"].astype(str).fillna("")
        for column in sheet.roles.get("replicate", []):
            sheet.refuse(sheet.text(column) == "", f"{column} is blank", "Fill in every row.")
            sheet.report(column, Taken("replicate"))
    return KeyedRows(rows, keys, totals, left_out)


def _key_columns(survey: OpenSurvey, reef_columns: list[str]) -> list[str]:
    """Find the columns that tell samples apart. A reef may have several stations."""
    sheet = survey.sheet
    if survey.lengths_sheet:
        for each in (sheet, survey.lengths_sheet):
            if not each.find_names("survey") and not survey.settings.layout.add_year:  # type: ignore[union-attr]
                _name_surveys_by_date(each, survey)
            if not each.find_names("station") and set(reef_columns) <= set(each.table.header):
                each.roles["station"] = reef_columns
        return key_columns(sheet)
    sheet.used.update(reef_columns)
    stations = sheet.roles.get("station") or name_candidates("station", sheet.free)
    sheet.roles["station"] = list(dict.fromkeys([*reef_columns, *stations]))
    sheet.used.update(stations)
    return [column for key in KEYS for column in sheet.find_names(key)]


def _name_surveys_by_date(sheet: Sheet, survey: OpenSurvey) -> None:
    """Tell a sheet's surveys apart by their dates, if both sheets have them."""
    sheets = filter(None, [survey.sheet, survey.lengths_sheet])
    if all(len(name_candidates("date", each.table.header)) == 1 for each in sheets):
        sheet.roles["survey"] = name_candidates("date", sheet.table.header)
        sheet.roles.setdefault("date", sheet.roles["survey"])


def _names(sheet: Sheet, role: str) -> pd.Series:
    cells = zip(*map(sheet.text, sheet.roles.get(role, [])), strict=True)
    return pd.Series([" ".join(row).casefold() for row in cells] or [""] * len(sheet), dtype=object)


def _is_chosen(sheet: Sheet, context: Context) -> Mask:
    is_chosen = np.ones(len(sheet), bool)
    for name, wanted in context.settings.rows.items():
        column, values = sheet.named(name), set(map(folded, wanted))
        context.values_seen.setdefault(name, set()).update(sheet.text(column))
        is_chosen &= sheet.table.where(column, lambda cell, values=values: folded(cell) in values)  # type: ignore[misc]
    return is_chosen
