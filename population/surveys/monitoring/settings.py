"""The `surveys` section of a study. Light to import."""

import datetime
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.settings.section import OneOrMoreFiles, Positive, Section, setting_error
from spatfall.formats.settings import DecimalMark
from spatfall.population.surveys.layouts import Columns, SurveyLayout, SurveySettings

UNKNOWN = "unknown"
"""The word that, under `leave_out`, stands for every reef that the study lacks."""


def _usual_day(given: Any) -> str:
    text = f"{given:%Y-%m-%d}" if isinstance(given, datetime.date) else str(given).strip()
    if match := re.fullmatch(r"(?:(\d{4})-)?(\d\d?)-(\d\d?)", text):
        try:
            day = datetime.date(int(match[1] or 2001), int(match[2]), int(match[3]))
        except ValueError:
            pass
        else:
            return f"{day:%Y-%m-%d}" if match[1] else f"{day:%m-%d}"
    raise ValueError("should be a month and a day, such as 11-01, or a date, such as 2019-11-01")


def _bounds(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) not in (1, 2):
        raise ValueError("should be two lengths, such as [25, 75], or [75] for 75 mm and over")
    return (*given, None)[:2]


Names = Columns
"""One name, or a list of them."""
Bounds = Annotated[tuple[Annotated[float, Field(ge=0)], Positive | None], BeforeValidator(_bounds)]


class MonitoringSettings(Section):
    """Surveys of the reefs, from which the oysters start and to which `fit` fits them."""

    file: OneOrMoreFiles
    """The surveys: quadrats or tows, counts by size group, or an assessment's estimates. A
    wildcard or a list gives several files."""
    rows: dict[str, Names] = {}
    """The rows to take, by the values of a column, as in `{Bay: Apalachicola}`."""
    reef_column: Columns | None = None
    """The column that names the reef. Several are joined into one name, with spaces. By default it
    is found by its heading."""
    rename: dict[str, str] = {}
    """The study's name of a reef or unit, by the name that the file has for it."""
    leave_out: Names | None = None
    """The file's reefs to leave out. The word `unknown` stands for all that the study lacks."""
    units: dict[str, Names] = {}
    """Groups of reefs that are surveyed as one, by name. The file may name the group, or the reef
    on which each sample was taken."""
    date: Annotated[str, BeforeValidator(_usual_day)] | None = None
    """The usual day of the survey, such as 11-01, for rows that give only a year; or a whole date,
    for rows that give none."""
    gear: Literal["quadrat", "tow", "bushel", "estimate"] | None = None
    """What the numbers come from, if the file does not show it: a quadrat or patent tongs, which
    find all; a tow, which finds a share; a measure of dredged shell; or an assessment."""
    gear_m2: Positive | None = None
    """The area in m² of each quadrat or tow whose area the file does not give."""
    dredge_width_m: Annotated[float, Field(gt=0, le=10)] | None = None
    """The width of the dredge in m, for a file that gives only the tows' lengths."""
    sample_bushels: Annotated[float, Field(gt=0, le=100)] | None = None
    """The bushels of dredged shell in each sample whose volume the file does not give."""
    counts_per_m2: bool = False
    """Take the counts for densities in a m², although their headings do not say so."""
    spat_length_mm: Annotated[float, Field(gt=0, le=60)] = 25
    """The length in mm under which an oyster is counted as spat."""
    size_groups_mm: dict[str, Bounds] = {}
    """The lengths in mm of size groups, by their names in the file, as in `{Seed: [25, 75], Legal:
    [75]}`. A group includes its first length and not its second."""
    size_class_mm: Positive | None = None
    """The width in mm of size classes, for a file that gives each by its least length."""
    layout: SurveyLayout | None = None
    """The file's sheets, columns and codes, as for a quota."""
    sample_weight: Literal["ignore", "cultch", "cultch-and-live"] = "ignore"
    """What a whole sample's weight is taken for: nothing, cultch, or cultch with the living oysters
    on it. The last has the shells of the living taken off, though not their flesh."""
    cultch_g_l: Annotated[float, Field(ge=100, le=10_000)] | None = None
    """The grams in a litre of cultch, as it was measured, for a file that gives its volume."""
    day_first: bool | None = None
    """Whether 03/04/2015 is in April, when the file's other dates do not tell."""
    decimal_mark: DecimalMark = None

    @property
    def files(self) -> list[Path]:
        """The files, be there one or several."""
        return self.file if isinstance(self.file, list) else [self.file]

    def for_one_file(self) -> SurveySettings:
        """Return the settings that the reader shares with a quota."""
        shared = SurveySettings.model_fields.keys() & type(self).model_fields.keys()
        return SurveySettings.model_construct(**{key: getattr(self, key) for key in shared})

    @model_validator(mode="after")
    def _are_consistent(self) -> Self:
        for name, (low, high) in self.size_groups_mm.items():
            if high is not None and high <= low:
                message = "should give the lesser length first"
                raise setting_error(f"size_groups_mm.{name}", message)
        unit_of: dict[str, str] = {}
        for unit, reefs in self.units.items():
            for reef in reefs:
                if unit_of.setdefault(reef, unit) != unit:
                    message = f"the reef '{reef}' is also in '{unit_of[reef]}'. Keep it in one unit"
                    raise setting_error(f"units.{unit}", message)
        return self
