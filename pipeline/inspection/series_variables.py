"""Trying each of our variables on the files of a series, as a study that asked for it would."""

from collections import Counter
from dataclasses import replace

from spatfall.core.errors import AmbiguousInputError, InputError
from spatfall.core.variables import VARIABLES
from spatfall.formats.series.columns.choice import choose
from spatfall.formats.series.columns.joining import agreeing
from spatfall.formats.series.columns.reading import DatedTable, Reading, read_variable
from spatfall.formats.series.columns.request import NoColumnError, Remarks, Request
from spatfall.formats.series.profiles import doubt_casts, in_layer
from spatfall.pipeline.inspection.summary import question_note, refusal_note

_MEASURED = [name for name in VARIABLES if name not in ("depth", "u", "v", "exposure")]


def read_variables(
    tables: list[DatedTable], notes: list[str]
) -> tuple[dict[str, list[Reading]], list[str]]:
    """Read every variable that the tables have, and list their other series of numbers.

    What a study would be told of each, or would refuse, is added to `notes`.
    """
    found: dict[str, list[Reading]] = {name: [] for name in _MEASURED}
    for dated in tables:
        for name in _offered(dated, notes):
            if reading := _try_reading(dated, Request(name, takes_lone_column=True), notes):
                found[name].append(reading)
    for name, readings in found.items():
        try:
            found[name] = agreeing(readings)
        except InputError as error:
            notes.append(refusal_note(error))
            found[name] = []
        for reading in found[name]:
            _add_notes(reading, notes)
    taken = {reading.candidate for readings in found.values() for reading in readings}
    others = [e.name for t in tables for e in t.candidates if e not in taken and e.is_numeric]
    return {name: readings for name, readings in found.items() if readings}, others


def _offered(dated: DatedTable, notes: list[str]) -> list[str]:
    """List a table's variables. A lone `value` or `Potomac` could be any, and is none."""
    chosen = {}
    for name in _MEASURED:
        try:
            request = Request(name, takes_lone_column=True)
            found = choose(dated.candidates, request, Remarks(dated.table))
        except InputError as error:
            if not isinstance(error, NoColumnError) or error.near_miss:
                notes.append(refusal_note(error))
            continue
        is_only_label = found.heading.labels and not found.quantity
        if not (is_only_label or (name == "air_temperature" and found.heading.is_bare_temperature)):
            chosen[name] = found
    uses = Counter(chosen.values())
    for candidate in (each for each in chosen.values() if not each.is_blank):
        _ = candidate.numbers  # a damaged cell ends it all
    return [name for name, candidate in chosen.items() if uses[candidate] == 1]


def _try_reading(dated: DatedTable, request: Request, notes: list[str]) -> Reading | None:
    """Read a variable, in our unit meanwhile if its download does not state one."""
    try:
        return read_variable(dated, request)
    except InputError as error:
        if isinstance(error, AmbiguousInputError) and error.setting == "unit" and not request.unit:
            symbol = VARIABLES[request.variable].symbol
            notes.append(question_note(error, symbol))
            return _try_reading(dated, replace(request, unit=symbol), notes)
        notes.append(refusal_note(error))
        return None


def _add_notes(reading: Reading, notes: list[str]) -> None:
    try:
        reading.check()
        doubt_casts(reading, in_layer(reading))
    except InputError as error:
        notes.append(refusal_note(error))
    notes += [*reading.remarks.warnings, *reading.remarks.notes, *reading.remarks.unstated]
