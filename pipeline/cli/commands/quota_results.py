"""The three things that `spatfall quota` can answer, each as words, JSON and files."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from spatfall.core.atomic import write_text
from spatfall.core.errors import InputError, listing
from spatfall.formats.output.csv_files import write_csv
from spatfall.formats.output.netcdf import write_dataset
from spatfall.pipeline.cli.commands import quota_words as words
from spatfall.population.shell_budget import (
    ShellBudgetSettings,
    Survey,
    SurveySettings,
    compare_harvests,
    project,
    solve_quota,
)
from spatfall.population.shell_budget.projection import totals
from spatfall.population.shell_budget.quota import FORMAT_VERSION, as_records


class QuotaSettings(ShellBudgetSettings):
    """The file of `spatfall quota --settings`."""

    survey: SurveySettings = SurveySettings()


class Result(NamedTuple):
    name: str
    data: dict[str, Any]
    table: pd.DataFrame
    text: str
    budget: xr.Dataset | None = None

    def write(self, folder: Path) -> None:
        write_text(folder / f"{self.name}.json", json.dumps(self.data, indent=2) + "\n")
        write_csv(folder / f"{self.name}.csv", self.table, digits=15)
        if self.budget is not None:
            write_dataset(self.budget, folder / f"{self.name}.nc")


def solved(survey: Survey, settings: QuotaSettings, with_budget: bool) -> Result:
    quota = solve_quota(survey, settings)
    budget = project(survey, settings, quota.stations["effort"].to_dict()) if with_budget else None
    table = pd.concat([quota.stations, quota.overall.to_frame("(overall)").T]).rename_axis(
        "station"
    )
    return Result("quota", quota.as_dict(), table, words.of_quota(quota), budget)


def projected(survey: Survey, settings: QuotaSettings, effort: float) -> Result:
    budget = project(survey, settings, effort)
    table, notes = totals(budget), budget.attrs["notes"].splitlines()
    if idle := sorted(settings.model_fields_set & {"criterion", "allowed_loss", "interval"}):
        notes.append(f"Not used with --effort, which solves for nothing: {listing(idle)}.")
    data = _data(
        settings, notes, effort=effort, **table.sum().to_dict(), stations=as_records(table)
    )
    return Result("budget", data, table, words.of_budget(table, effort, settings, notes), budget)


def by_year(surveys: dict[str, Survey], actual: pd.DataFrame, settings: QuotaSettings) -> Result:
    if "" in surveys:
        raise InputError("--harvests needs the survey's years", "Add a column 'year' to it.")
    if settings.survey.name in actual.index:
        actual = actual.loc[[settings.survey.name]]
    ever = {station for survey in surveys.values() for station in survey.stations}
    quotas, years_of = {}, dict[str, list[str]]()
    for year, survey in surveys.items():
        absent = ever - set(survey.stations)
        present = {name: own for name, own in settings.stations.items() if name not in absent}
        quotas[year] = solve_quota(survey, settings.model_copy(update={"stations": present}))
        for note in quotas[year].notes:
            years_of.setdefault(note, []).append(year)
    notes = [
        note if len(years) == len(quotas) else f"{listing(years)}: {note}"
        for note, years in years_of.items()
    ]
    table = compare_harvests(actual, quotas)
    data = _data(settings, notes, years=as_records(table))
    return Result("harvests", data, table, words.of_harvests(table, settings, notes))


def _data(settings: QuotaSettings, notes: list[str], **figures: Any) -> dict[str, Any]:
    stored = settings.model_dump(mode="json")
    return {"spatfall_format": FORMAT_VERSION, **figures, "notes": notes, "settings": stored}
