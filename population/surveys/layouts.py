"""Which columns of a survey's file hold what: the plain layout, a user's own, and Florida's."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.settings.section import Section


def _listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


Columns = Annotated[list[str], Field(min_length=1), BeforeValidator(_listed)]
Positive = Annotated[float, Field(gt=0)]


class SurveyColumns(Section):
    """Each key names a column. Those left out are looked for under the key's own name."""

    survey: Columns | None = None
    """Tells apart the surveys of one file; also found as `year`. Several columns are joined."""
    station: Columns | None = None
    replicate: Columns | None = None
    """Names a quadrat within its station; also found as `quadrat`."""
    date: str | None = None
    area_acres: str | None = None
    """The station's. Or one of the next two."""
    area_ha: str | None = None
    area_m2: str | None = None
    gear_m2: str | None = None
    """The quadrat's area."""
    length_mm: str | None = None
    count: str | None = None
    """Of oysters of that length. With `live` and no such column, each row is one oyster."""
    live: str | None = None
    """All the living oysters in the quadrat, if only some were measured. Only used if named."""
    state: str | None = None
    """Says Live or Dead of each length. Only used if named."""
    size_classes: list[str] = []
    """In place of lengths: columns that each count one class."""
    cultch_g: dict[str, str] = {}
    """The quadrat's cultch, by type. Found as `cultch_g` (shell) or `cultch_TYPE_g`, or in `_kg`
    or `_g_m2`. A blank means not measured."""
    cultch_kg: dict[str, str] = {}
    sample_kg: str | None = None
    """The weight of all that was in the quadrat. See `sample_weight`."""


class SurveyLayout(Section):
    """How a file is laid out."""

    columns: SurveyColumns = SurveyColumns()
    sheet: str | None = None
    """The workbook's sheet of quadrats, if more than one could be."""
    lengths_sheet: str | None = None
    """The sheet of measured oysters, if it is another."""
    lengths_columns: SurveyColumns | None = None
    """Those that have other names there."""
    no_length: list[str] = []
    """Marks, such as Z, that stand in the column of lengths for no oyster."""
    add_year: bool = False
    """Whether a survey's name takes the date's year, as for one called Fall in every year."""

    @model_validator(mode="after")
    def _second_sheet(self) -> Self:
        if self.lengths_sheet is None:
            self.forbid(["lengths_columns"], "without lengths_sheet")
        return self


class SurveySettings(Section):
    """How to read a survey's file, and what to supply that it lacks."""

    name: str | None = None
    """The survey to take, from a file of several."""
    layout: SurveyLayout | None = None
    """By default the plain layout and Florida's are recognised."""
    gear_m2: Positive | None = None
    """For quadrats whose area the file does not give."""
    station_acres: dict[str, Positive] = {}
    """Areas by station, which take the place of the file's."""
    area_acres: Positive | None = None
    """For each station that still has none."""
    class_lengths_mm: list[Annotated[float, Field(gt=0, le=400)]] | None = None
    """The length to assume for each column of `size_classes`."""
    size_class_mm: Positive | None = None
    """Put lengths at the middle of classes this wide. With 5, as in both papers, 0 to 4 become 2.
    By default lengths are used as they are."""
    sample_weight: Literal["ignore", "cultch", "cultch-and-live"] = "ignore"
    """What a whole sample's weight is taken for. The last has the shells of the living taken off,
    though not their flesh."""
    day_first: bool | None = None
    """Whether 03/04/2015 is in April, when the file's other dates do not tell."""
    decimal_mark: Literal["point", "comma"] | None = None
    """Whether 1,234 is over a thousand (point) or not, when its column does not tell."""


_FWC_SHELL_BUDGET = {
    "sheet": "Counts",
    "lengths_sheet": "SHs",
    "columns": {
        "survey": "Survey",
        "station": ["Site", "Station"],
        "replicate": "Quadrat",
        "date": "Date",
        "live": "Live_oysters",
        "sample_kg": "Total_sample_wt",
    },
    "lengths_columns": {"length_mm": "SH", "state": "Group"},
    "no_length": ["Z"],
}
_FWC_SURVEY = {
    "sheet": "Counts",
    "lengths_sheet": "SH",
    "columns": {
        "survey": "Survey",
        "station": "Station Name",
        "replicate": "Quadrat",
        "date": "Date",
        "live": "1/4-m2 #Live",
        "sample_kg": "Weight (kg)",
    },
    "lengths_columns": {"length_mm": "SH (mm)", "replicate": "Quadrat (1/4-m2)"},
    "no_length": ["Z"],
    "add_year": True,
}
_FDEP = {
    "columns": {
        "survey": ["Bay", "Round"],
        "station": "Site",
        "replicate": ["Sample_ID", "RowID"],  # the first alone repeats
        "date": "Harvested",
        "size_classes": ["Spat_0_25mm", "Seed_26_74mm", "Adults_75mm"],
        "sample_kg": "Weight_kg",
    }
}

KNOWN_LAYOUTS: dict[str, tuple[SurveyLayout, float | None]] = {
    "Florida FWC shell budget workbook": (SurveyLayout.model_validate(_FWC_SHELL_BUDGET), None),
    "Florida FWC survey workbook": (SurveyLayout.model_validate(_FWC_SURVEY), 0.25),
    "Florida DEP quadrat counts": (SurveyLayout.model_validate(_FDEP), None),
}
"""Each with the quadrat's area in m², if its headers state it."""
