"""Reading a file's tables under a mapping, and listing each row that is wrong."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from django.core.exceptions import ValidationError
from django.db import models

from spatfall.core.errors import InputError, counted
from spatfall.formats.tables.table import Table
from spatfall.population.surveys.layouts import SurveyColumns, SurveyLayout, SurveySettings
from spatfall.population.surveys.samples import Samples, one_value_per_group, read_samples
from spatfall.population.surveys.sheets import rows_where
from spatfall.portal.models import Replicate
from spatfall.portal.models.sheets import MAX_COUNT, OBSERVATIONS, add_to_tally
from spatfall.portal.uploads.roles import SHARED_ROLES, ColumnMapping, ColumnRole
from spatfall.portal.wording import for_the_browser

MAX_PROBLEMS = 25
_RENAMED = re.compile(r"'?(“[^“”]*”) \(column \d+\)'?")


class Problem(NamedTuple):
    """One thing wrong with an upload, with the sheet, row and cells at fault if they are known."""

    text: str
    sheet: str = ""
    row: int | None = None
    cells: str = ""


class UploadRefused(Exception):
    """An upload cannot be imported, for the reasons in `problems`."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = problems


@dataclass
class UploadContents:
    """What was read from an upload: the model's samples, and the rest of each data sheet."""

    samples: Samples
    observed: list[dict[str, Any]]
    """The fields of each quadrat's sheet that the model does not use."""


def problem_from_error(error: InputError, tables: list[Table]) -> Problem:
    """Turn the reader's error into a problem that shows the row at fault."""
    text = for_the_browser(f"{error.cause[:1].upper()}{error.cause[1:]}. {error.remedy}")
    text = _RENAMED.sub(r"\1", text)
    for table in tables:
        if table.error(None, "", "").file == error.file and error.line in table.lines:
            cells = table.rows[table.lines.index(error.line)]
            return Problem(text, table.sheet, error.line, " | ".join(cells)[:200])
    return Problem(text)


def read_contents(
    tables: list[Table], mapping: ColumnMapping, day_first: bool | None
) -> UploadContents:
    """Read an upload's tables under a mapping, or raise UploadRefused with its bad rows.

    The reader stops at the first bad row. So that row is set aside, and it is asked again.
    """
    used = [mapping.sheet, *([] if mapping.lengths_sheet is None else [mapping.lengths_sheet])]
    tables = [_renamed(tables[at], mapping.columns[at]) for at in used]
    named = [_by_role(table, mapping.columns[at]) for table, at in zip(tables, used, strict=True)]
    settings = SurveySettings(layout=_layout(tables, named, mapping), day_first=day_first)
    problems: list[Problem] = []
    while len(problems) < MAX_PROBLEMS:
        try:
            samples = read_samples(tables, settings)
            contents = UploadContents(samples, _observed(samples, named[0]))
        except InputError as error:
            found = problem_from_error(error, tables)
            lost_a_quadrat = any(each.sheet == tables[0].sheet for each in problems)
            if lost_a_quadrat and "not on the sheet of quadrats" in error.cause:
                break
            if found.row or not problems:
                problems.append(found)
            if found.row is None or "dates are written" in found.text:
                break
            tables = [_without(table, found) for table in tables]
        else:
            if not problems:
                return contents
            break
    raise UploadRefused(*sorted(problems, key=lambda each: (each.sheet, each.row or 0)))


def _without(table: Table, found: Problem) -> Table:
    if table.sheet != found.sheet:
        return table
    return table.select_rows([at for at, line in enumerate(table.lines) if line != found.row])


def _renamed(table: Table, columns: list[ColumnRole]) -> Table:
    """Rename a table's columns, so that the reader finds those chosen and no others."""
    header: list[str] = []
    for at, (heading, (role, detail)) in enumerate(zip(table.header, columns, strict=True)):
        if role.startswith("cultch"):
            header.append(f"cultch_{detail}_{role.removeprefix('cultch_')}")
        else:
            header.append(f"“{heading}” (column {at + 1})" if role else f"unused {at + 1}")
    return replace(table, header=header)


def _by_role(table: Table, columns: list[ColumnRole]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for heading, (role, _) in zip(table.header, columns, strict=True):
        if role in SHARED_ROLES:
            named.setdefault(role, []).append(heading)
        elif role and not role.startswith("cultch"):
            named[role] = heading
    return named


def _layout(
    tables: list[Table], named: list[dict[str, Any]], mapping: ColumnMapping
) -> SurveyLayout:
    columns = [
        SurveyColumns(**{role: own[role] for role in own if role in SurveyColumns.model_fields})
        for own in named
    ]
    has_two = len(tables) == 2
    return SurveyLayout(
        columns=columns[0],
        sheet=tables[0].sheet,
        lengths_sheet=tables[1].sheet if has_two else None,
        lengths_columns=columns[1] if has_two else None,
        no_length=mapping.no_length,
        add_year=mapping.add_year,
    )


def _observed(samples: Samples, named: dict[str, Any]) -> list[dict[str, Any]]:
    sheet, quadrat_of = samples.sheet, samples.quadrat_of_row
    observed: list[dict[str, Any]] = [{"boxes": {}, "valves": {}} for _ in samples.quadrats.index]
    for quadrat, length_mm, count, state in samples.dead.itertuples(index=False):
        what = "valves" if state == "valve" else "boxes"
        if np.isfinite(length_mm):
            add_to_tally(observed[quadrat][what], length_mm, count)
        else:
            own = observed[quadrat]
            own["unmeasured_dead"] = own.get("unmeasured_dead", 0) + round(count)
    if dead := int(samples.dead["count"][samples.dead["state"] == "dead"].sum()):
        samples.notes.append(
            f"{counted(dead, 'oyster')} called dead in the file are kept as boxes."
        )
    for what in (what for what in ("boxes", "valves") if what in named):
        counts, lengths = sheet.amounts(named[what], MAX_COUNT), sheet.amounts(named["length_mm"])
        for row in rows_where(counts > 0):
            if np.isnan(lengths[row]):
                raise sheet.table.error(row, f"these {what} have no length", "Give it.")
            add_to_tally(observed[quadrat_of[row]][what], lengths[row], counts[row])
    for role in (role for role in (*OBSERVATIONS, "dead") if role in named):
        field = Replicate._meta.get_field("unmeasured_dead" if role == "dead" else role)
        for quadrat, value in _for_each_quadrat(samples, named[role], field).items():
            own = observed[quadrat]
            if role == "dead":
                measured = sum(own["boxes"].values()) + sum(own["valves"].values())
                value = max(round(value - measured), 0)
            own[field.name] = value
    return observed


def _for_each_quadrat(samples: Samples, column: str, field: models.Field) -> dict[int, Any]:
    sheet, table = samples.sheet, samples.sheet.table
    if isinstance(field, models.FloatField | models.IntegerField):
        values = pd.Series(table.numbers(column), name=field.verbose_name)
    else:
        values = pd.Series([cell or None for cell in table.text(column)], name=field.verbose_name)
    one_value_per_group(sheet, values, samples.quadrat_of_row, "quadrat")
    cleaned = {}
    for row, value in values.dropna().drop_duplicates().items():
        try:
            if isinstance(field, models.IntegerField) and not float(value).is_integer():
                raise ValidationError("Give a whole number.")
            cleaned[value] = field.clean(value, None)
        except ValidationError as error:
            cause = f"{column} is {table.text(column)[row][:40]}"
            raise table.error(row, cause, error.messages[0]) from None
    return {samples.quadrat_of_row[row]: cleaned[value] for row, value in values.dropna().items()}
