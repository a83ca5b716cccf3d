"""Matching the reefs that surveys name to a study's reefs and units."""

import re

import numpy as np
import pandas as pd

from spatfall.core.errors import Faults, InputError, listing, suggestion
from spatfall.formats.text.words import word_set
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.monitoring.settings import UNKNOWN, MonitoringSettings
from spatfall.population.surveys.survey_sheet import Sheet, Taken

_HEADINGS = ("reef", "bar", "bed", "sanctuary", "site", "station", "unit", "region", "location")
"""The words that head a column of reefs, from the likeliest."""
_NAMING = word_set("name id code no number oyster noaa")


def reef_candidates(columns: list[str]) -> list[str]:
    """List the columns that are headed as names of reefs, from the likeliest."""
    return [
        column
        for word in _HEADINGS
        for column in sorted(columns, key=lambda each: "name" not in each.lower())
        if word in (heading := parse_heading(column)).words
        and heading.is_only(_NAMING | {word})
        and not (heading.units or heading.areas)
    ]


def folded(name: str) -> str:
    """Reduce a name to what tells it from others: `Dry_bar` is `dry bar`, and `005` is `5`."""
    name = " ".join(name.casefold().replace("_", " ").split())
    return str(int(match[1])) if (match := re.fullmatch(r"([0-9]{1,15})(\.0)?", name)) else name


class Reefs:
    """The study's reefs and units, and the names by which its surveys may call them.

    With no `reef_names`, every name is taken for a reef.
    """

    def __init__(self, settings: MonitoringSettings, reef_names: list[str] | None) -> None:
        self.settings, self.is_open = settings, reef_names is None
        self.members = {name: [name] for name in reef_names or []} | settings.units
        """The reefs that each of the study's names stands for."""
        self._units = {reef: unit for unit, reefs in settings.units.items() for reef in reefs}
        self.seen: dict[str, None] = {}
        """The names that the files have."""
        self.left_out: dict[str, None] = {}
        self._renamed = {folded(old): new for old, new in settings.rename.items()}
        self._unwanted = set(map(folded, settings.leave_out or []))
        self._check_settings(reef_names or [])

    def match(self, name: str) -> str | None:
        """Find the reef or unit that a file's name stands for."""
        name = self._renamed.get(folded(name), name)
        if self.is_open or name in self.members:
            return name
        alike = [known for known in self.members if folded(known) == folded(name)]
        return alike[0] if len(alike) == 1 else None

    def unit_of(self, name: str) -> str:
        """Give the unit that a reef is surveyed in, which may be the reef alone."""
        return self._units.get(name, name)

    def find_columns(self, sheet: Sheet) -> list[str]:
        """Find the columns that name the reef: those set, or the likeliest that names any."""
        if self.settings.reef_column:
            return [sheet.named(name) for name in self.settings.reef_column]
        options = [sheet.roles["station"]] if "station" in sheet.roles else []
        if not (self.settings.layout and self.settings.layout.columns.station):
            columns = [column for column in sheet.table.header if column not in sheet.ignored]
            options += [[column] for column in reef_candidates(columns)]
            options += [[column] for column in columns if self._has_known_words(sheet, column)]
        if not options:
            remedy = f"Name it in surveys.reef_column. The file has {listing(sheet.table.header)}."
            raise sheet.error("no column is headed as the reef's name", remedy)
        matching = (each for each in options if any(map(self.match, set(_joined(sheet, each)))))
        return next(matching, options[0])

    def read(self, sheet: Sheet, columns: list[str]) -> pd.Series:
        """Give each row's reef or unit, and None for one that is left out or refused."""
        names = _joined(sheet, columns)
        found: dict[str, str | None] = {}
        for column in columns:
            sheet.refuse(sheet.text(column) == "", f"{column} is blank", "Fill in every row.")
            sheet.report(column, Taken("reef"))
        for row, name in names[~sheet.is_faulty].drop_duplicates().items():
            self.seen[name], found[name] = None, self.match(name)
            if folded(name) in self._unwanted or (not found[name] and UNKNOWN in self._unwanted):
                self.left_out[name] = found[name] = None
            elif not found[name]:
                sheet.refuse(
                    np.arange(len(sheet)) == row,
                    f"the study has no reef '{name}' (from {listing(map(repr, columns))})",
                    f"{suggestion(name, self.members)} Match it in surveys.rename or "
                    "surveys.units, list it in surveys.leave_out, or set surveys.reef_column.",
                )
        return pd.Series([found.get(name) for name in names], dtype=object)

    def refuse_unseen_names(self) -> None:
        """Refuse the names under `rename` and `leave_out` that no file has."""
        seen = {*map(folded, self.seen), UNKNOWN}
        with Faults() as faults:
            for key in ("rename", "leave_out"):
                for name in getattr(self.settings, key) or []:
                    if folded(name) not in seen:
                        cause = f"no row that is taken has the reef '{name}'"
                        remedy = suggestion(name, self.seen)
                        faults.errors.append(InputError(cause, remedy, key=key))

    def _has_known_words(self, sheet: Sheet, column: str) -> bool:
        """Tell whether a column has any of the study's names. Numbers and letters may be luck."""
        cells = () if self.is_open else set(sheet.text(column))
        return any(sum(map(str.isalpha, cell)) > 2 and self.match(cell) for cell in cells)

    def _check_settings(self, reef_names: list[str]) -> None:
        with Faults() as faults:
            for unit, reefs in self.settings.units.items():
                key = f"units.{unit}"
                if unit in reef_names and unit not in reefs:
                    cause = "is the name of a reef that is not in this unit"
                    faults.errors.append(InputError(cause, "Give the unit another.", key=key))
                for reef in reefs:
                    if reef not in reef_names and not self.is_open:
                        cause = f"the study has no reef '{reef}'"
                        remedy = suggestion(reef, reef_names)
                        faults.errors.append(InputError(cause, remedy, key=key))
            for old, new in self.settings.rename.items():
                if not self.match(old):
                    cause, remedy = f"the study has no reef '{new}'", suggestion(new, self.members)
                    faults.errors.append(InputError(cause, remedy, key=f"rename.{old}"))


def _joined(sheet: Sheet, columns: list[str]) -> pd.Series:
    cells = zip(*map(sheet.text, columns), strict=True)
    return pd.Series([" ".join(row) for row in cells], dtype=object)
