"""Which columns of a survey's file hold what: the plain layout, a user's own, and Florida's."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.settings.section import Positive, Section
from spatfall.formats.settings import DecimalMark

LONGEST_MM = 400
"""The greatest length that is accepted for an oyster."""


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


Columns = Annotated[list[str], Field(min_length=1), BeforeValidator(_as_list)]


class SurveyColumns(Section):
    """The names of a survey's columns. One that is left out is looked for by its heading.

    The unit in a key's name holds only for a column that states none.
    """

    survey: Columns | None = None
    """The column that tells apart the surveys of one file; also found as `year`. Several columns
    are joined into one name."""
    station: Columns | None = None
    """The column that names the station. Several columns are joined into one name."""
    replicate: Columns | None = None
    """The column that names a quadrat within its station; also found as `quadrat`. Several columns
    are joined into one name."""
    date: str | None = None
    """The column of the date on which the quadrat was taken."""
    area_acres: str | None = None
    """The column of the station's area in acres. One of the three areas is enough."""
    area_ha: str | None = None
    """The column of the station's area in hectares."""
    area_m2: str | None = None
    """The column of the station's area in m²."""
    gear_m2: str | None = None
    """The column of the quadrat's area in m²."""
    length_mm: str | None = None
    """The column of the oysters' length (shell height) in mm."""
    count: str | None = None
    """The column of the number of oysters of that length. Without it, each row is one oyster."""
    live: str | None = None
    """The column of the count of all living oysters in the quadrat, if only some were measured. It
    is used only if named here."""
    state: str | None = None
    """The column that says whether a row's oysters are live, dead, box or valve."""
    size_classes: list[str] = []
    """The columns that each count one size class. Their sizes come from a sheet of lengths, from
    `class_lengths_mm`, or from the bounds in their headings."""
    cultch_g: dict[str, str] = {}
    """The columns of the quadrat's cultch in grams, by type of cultch. By default they are found as
    `cultch_g` (shell) or `cultch_TYPE_g`, or the same in another unit. A blank means not
    measured."""
    cultch_kg: dict[str, str] = {}
    """The columns of the quadrat's cultch in kilograms, by type of cultch."""
    sample_kg: str | None = None
    """The column of the weight of all that was in the quadrat, in kg. It is used only if named
    here; see `sample_weight`."""


class SurveyLayout(Section):
    """The sheets and columns of a survey's file."""

    columns: SurveyColumns = SurveyColumns()
    """The names of the columns on the sheet of quadrats."""
    sheet: str | None = None
    """The workbook's sheet of quadrats, if more than one could be."""
    lengths_sheet: str | None = None
    """The workbook's sheet of measured oysters, if they are not on the sheet of quadrats."""
    lengths_columns: SurveyColumns | None = None
    """The columns that have other names on the sheet of measured oysters."""
    no_length: list[str] = []
    """Marks that stand in the column of lengths where nothing was measured, besides the usual
    ones, such as Z and NM."""
    codes: dict[str, dict[str, str]] = {}
    """What a column's codes mean, by column and code, as in `{Status: {1: live, 2: box}}`. A code
    may stand for live, dead, box, valve, oyster, other (species), good, bad (quality), spat, seed,
    market, a unit, a number, or NA for a blank."""
    ignore: list[str] = []
    """The columns that have no bearing on the others, whatever their headings suggest."""
    add_year: bool = False
    """Add the date's year to each survey's name, as for one called Fall in every year."""

    @model_validator(mode="after")
    def _lengths_columns_need_their_sheet(self) -> Self:
        if self.lengths_sheet is None:
            self.forbid(["lengths_columns"], "without lengths_sheet")
        return self


class SurveySettings(Section):
    """How to read a survey's file, and what to supply that it lacks."""

    name: str | None = None
    """The survey to take, from a file of several."""
    layout: SurveyLayout | None = None
    """The file's sheets and columns. By default the plain layout and Florida's are recognised."""
    gear_m2: Positive | None = None
    """The area in m² of each quadrat whose area the file does not give."""
    station_acres: dict[str, Positive] = {}
    """The areas of stations in acres, by name. They take the place of the file's."""
    area_acres: Positive | None = None
    """The area in acres to assume for each station that has none in the file or in
    `station_acres`."""
    class_lengths_mm: list[Annotated[float, Field(gt=0, le=LONGEST_MM)]] | None = None
    """The length in mm to assume for each size class where none of it was measured: for each column
    of `size_classes`, or for each stage that a column names, from the smallest."""
    cultch_g_l: Annotated[float, Field(ge=100, le=10_000)] | None = None
    """The grams in a litre of cultch, as it was measured, for a file that gives its volume."""
    size_class_mm: Positive | None = None
    """The width in mm of size classes, at whose middles the lengths are put. With 5, as in Soniat
    et al. (2012) and Cooper (2013), 0 to 4 become 2. By default lengths are used as they are."""
    sample_weight: Literal["ignore", "cultch", "cultch-and-live"] = "ignore"
    """What a whole sample's weight is taken for: nothing, cultch, or cultch with the living oysters
    on it. The last has the shells of the living taken off, though not their flesh."""
    day_first: bool | None = None
    """Whether 03/04/2015 is in April, when the file's other dates do not tell."""
    decimal_mark: DecimalMark = None


class NamedLayout(NamedTuple):
    """A layout, with the name by which it is reported."""

    name: str
    layout: SurveyLayout
    gear_m2: float | None = None
    """The quadrats' area by the agency's protocol, which is assumed unless another is given."""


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

PLAIN_LAYOUT = NamedLayout("plain layout", SurveyLayout())
AGENCY_LAYOUTS = (
    NamedLayout(
        "Florida FWC shell budget workbook", SurveyLayout.model_validate(_FWC_SHELL_BUDGET)
    ),
    NamedLayout("Florida FWC survey workbook", SurveyLayout.model_validate(_FWC_SURVEY)),
    NamedLayout("Florida DEP quadrat counts", SurveyLayout.model_validate(_FDEP)),
)
