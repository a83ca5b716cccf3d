"""The reader of a study's surveys."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import pandas as pd

from spatfall.core.errors import (
    Faults,
    InputError,
    listing,
    outside_keys,
    suggestion,
    under_key,
)
from spatfall.population.surveys.findings import merged_notes
from spatfall.population.surveys.monitoring.context import Context
from spatfall.population.surveys.monitoring.files import FileContents, read_file
from spatfall.population.surveys.monitoring.groups import Group
from spatfall.population.surveys.monitoring.observations import COLUMNS, Observations
from spatfall.population.surveys.monitoring.reefs import Reefs, folded
from spatfall.population.surveys.monitoring.settings import MonitoringSettings
from spatfall.population.surveys.monitoring.visits import pool_visits

_LENGTHS = {"unit": "str", "date": "datetime64[ns]", "low_mm": float, "count": float}
_QUOTA_KEY = re.compile(r"\bsurvey\.(?=layout|sample_weight|cultch_g_l)")
_NEEDED_FOR = {
    "date": "every row has a date of its own",
    "gear_m2": "no quadrat or tow lacks its area",
    "dredge_width_m": "no tow has a length without a width",
    "sample_bushels": "no sample of dredged shell lacks its volume",
    "counts_per_m2": "there are only estimates",
    "size_class_mm": "no oyster was measured",
    "sample_weight": "no column is named in surveys.layout.columns.sample_kg",
    "cultch_g_l": "no cultch is given by volume",
}


def read_observations(
    settings: MonitoringSettings,
    reef_names: list[str] | None,
    market_length_mm: float,
    last_day: date | None = None,
) -> Observations:
    """Read the surveys, and refuse any that name an unknown reef or lack their gear or date.

    With `reef_names` None, as when a file is inspected, every name is taken for a reef. Samples
    after `last_day` have no part in the errors of the rest.
    """
    with outside_keys(), under_key("surveys"), _in_a_studys_words():
        if settings.spat_length_mm >= market_length_mm:
            cause = f"is not under the market length of {market_length_mm:g} mm"
            raise InputError(cause, "Lower it.", key="spat_length_mm")
        context = Context(settings, Reefs(settings, reef_names), market_length_mm)
        files: dict[str, FileContents] = {}
        with Faults() as faults:
            for path in settings.files:
                with faults.gathering():
                    files[str(path) if path.name in files else path.name] = read_file(path, context)
        _refuse_unseen_values(context)
        context.reefs.refuse_unseen_names()
        notes = merged_notes({name: contents.notes for name, contents in files.items()})
        table, lengths = _joined(list(files.values()), notes, last_day)
        _refuse_needless_settings(context)
    members = context.reefs.members
    units = {unit: members.get(unit, [unit]) for unit in table["unit"].unique()}
    notes = [_QUOTA_KEY.sub("surveys.", note) for note in notes] + _notes_on_reefs(context, table)
    return Observations(table, lengths, units, notes)


@contextmanager
def _in_a_studys_words() -> Iterator[None]:
    """Point the shared reader's errors at the study's `surveys`, and not at a quota's `survey`."""
    try:
        yield
    except InputError as error:
        for each in {error, *error.each}:
            each.key, each.remedy = (
                each.key.removeprefix("survey."),
                _QUOTA_KEY.sub("surveys.", each.remedy),
            )
            if "is listed twice" in each.cause:
                each.remedy += (
                    " If each row is a sample of its own, list the column that names them in "
                    "surveys.layout.ignore."
                )
        raise


def _joined(
    files: list[FileContents], notes: list[str], last_day: date | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make the table and the lengths of `Observations` from those of all the files."""
    sampled = [each for contents in files for each in contents.sampled if len(each.found)]
    parts = [each.found for each in sampled]
    parts += [each for contents in files for each in contents.estimates if len(each)]
    if not parts:
        remedy = "Check its counts, surveys.rows and surveys.leave_out."
        raise InputError("no survey of the study's reefs is left", remedy, key="file")
    rows = _with_distinct_names(pd.concat(parts, ignore_index=True))
    is_estimate = rows["gear"] == "estimate"
    _refuse_repeats(rows[is_estimate], ["unit", "date", "quantity"], "estimate")
    tables, lengths = [rows[is_estimate]], pd.DataFrame(columns=list(_LENGTHS))
    if sampled:
        found = rows[~is_estimate]
        named = found[found["name"].notna()].drop_duplicates(["name", "date", "file"])
        _refuse_repeats(named, ["name", "date"], "sample")
        table, lengths = pool_visits(
            found, pd.concat(each.lengths for each in sampled), notes, last_day
        )
        tables.append(table)
    table = pd.concat(each[list(COLUMNS)] for each in tables if len(each))
    table = table.astype({"unit": "str", "gear": "str", "date": "datetime64[ns]", "samples": int})
    order = ["date", "unit", "gear", "kind", "low_mm", "high_mm", "cohort"]
    is_ascending = [key not in ("high_mm", "cohort") for key in order]  # spat before the older
    table = table.sort_values(order, ascending=is_ascending, ignore_index=True)
    return table, lengths[list(_LENGTHS)].astype(_LENGTHS)


def _with_distinct_names(rows: pd.DataFrame) -> pd.DataFrame:
    """Give a name that has several meanings its commonest, and spell the others out."""
    fields, taken = list(Group._fields), set()
    names = rows["quantity"].copy()
    for _, own in sorted(rows.groupby(fields, sort=False), key=lambda each: -len(each[1])):
        group = Group(*own[fields].iloc[0])
        if group.quantity in taken:
            names[own.index] = f"{group.quantity} ({group})"
        taken.add(group.quantity)
    return rows.assign(quantity=names)


def _refuse_repeats(rows: pd.DataFrame, keys: list[str], what: str) -> None:
    for _, row in rows[rows.duplicated(keys)][:1].iterrows():
        first = rows[(rows[keys] == row[keys]).all(axis=1)].iloc[0]
        place = "" if first["file"] == row["file"] else f" of {first['file']}"
        raise InputError(
            f"this {what} of {row['unit']} on {row['date']:%Y-%m-%d} is also on line "
            f"{first['line']}{place}",
            "Remove one, or choose between them in surveys.rows or surveys.file.",
            row["file"],
            int(row["line"]),
        )


def _refuse_unseen_values(context: Context) -> None:
    with Faults() as faults:
        for column, wanted in context.settings.rows.items():
            seen = sorted(context.values_seen[column])
            for value in wanted:
                if folded(value) not in map(folded, seen):
                    cause, remedy = f"no row has '{value}'", suggestion(value, seen)
                    faults.errors.append(InputError(cause, remedy, key=f"rows.{column}"))


def _refuse_needless_settings(context: Context) -> None:
    settings = context.settings
    reasons = {key: why for key, why in _NEEDED_FOR.items() if not settings.is_default(key)}
    for name in settings.size_groups_mm:
        reasons[f"size_groups_mm.{name}"] = "no size group of that name is counted"
    with Faults() as faults:
        for key, reason in reasons.items():
            if key not in context.needed:
                faults.errors.append(
                    InputError(f"has no effect, as {reason}", "Remove it.", key=key)
                )


def _notes_on_reefs(context: Context, table: pd.DataFrame) -> list[str]:
    notes, units = [], context.settings.units
    if left_out := listing(context.reefs.left_out, 40):
        notes.append(f"Left out, as surveys.leave_out asks: {left_out}.")
    if unsurveyed := listing(unit for unit in units if unit not in set(table["unit"])):
        notes.append(f"No survey is of the unit {unsurveyed}.")
    sampled = set(table["unit"][table["gear"] != "estimate"])
    if pooled := listing(unit for unit, reefs in units.items() if unit in sampled and reefs[1:]):
        notes.append(f"The samples of {pooled} are pooled, whatever the areas of their reefs.")
    return notes
