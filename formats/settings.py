"""Settings that name users' files and say how to read them. Light to import."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from spatfall.core.settings.section import (
    InputFile,
    OneOrMoreFiles,
    Position,
    Section,
    TimeZone,
    setting_error,
)
from spatfall.core.variables import Constituent

DecimalMark = Annotated[
    Literal["point", "comma"] | None,
    Field(
        description="The file's decimal mark, for columns whose numbers do not show it: "
        "1,234 is over a thousand with `point`, and just over one with `comma`."
    ),
]
"""The type of every `decimal_mark` setting, with its description. Give it the default None."""
Layer = Literal["surface", "mean", "bottom"]
KeptFlags = list[str] | Literal["all"]


class TableSettings(Section):
    """The settings that say how to read a table of dated values."""

    station: str | None = None
    """The station to take, from a file of several."""
    layer: Layer | None = None
    """The top, depth mean or deepest value of profiles; or the rows or column so named."""
    keep_flags: KeptFlags | None = None
    """The quality flags whose values are kept, as `[1, 2, 3]`; or `all`, to ignore the flags."""
    time_column: str | None = None
    """The column of dates or of clock times, when several would do or none is so named."""
    day_first: bool | None = None
    """Whether 03/04/2015 is in April, when the file's other dates do not tell."""
    decimal_mark: DecimalMark = None
    time_zone: TimeZone | None = None
    """The zone of times that state none, if not UTC: `-05:00`, or a place for daylight saving."""
    clock_change: Literal["standard", "daylight"] | None = None
    """The time that the clock kept in an hour that daylight saving skips or repeats."""
    sheet: str | None = None
    """The sheet to take, from a workbook of several."""

    @field_validator("keep_flags", mode="before")
    @classmethod
    def _flags_as_text(cls, given: Any) -> Any:
        """Take a lone flag for a list of one, and YAML's true and false for the words."""
        if given is None or given == "all":
            return given
        return [str(flag) for flag in (given if isinstance(given, list | tuple) else [given])]


_SampledVariable = Literal["water_level", Constituent]


class Samples(TableSettings):
    """Measurements at stations. In a file without stations, `station` names the only one."""

    file: InputFile
    """A table of station, time and variables, or an agency's download."""
    columns: dict[_SampledVariable, str] = {}
    """Each variable's column, or parameter in a long table, when it has another name."""
    units: dict[_SampledVariable, str] = {}
    """Each variable's unit, when the file states none."""
    datum_m: float | None = None
    """The height of the water levels' zero above the mesh's datum, in metres."""


class Series(TableSettings):
    """A quantity through time: a number, twelve monthly values, or a column of a file."""

    value: float | None = None
    """A constant value, which holds at all times."""
    monthly: Annotated[list[float], Field(min_length=12, max_length=12)] | None = None
    """Twelve values, January to December, placed at mid-month and interpolated linearly."""
    file: OneOrMoreFiles | None = None
    """A table with a time column, or an agency's download. A list or a wildcard joins several."""
    column: str | None = None
    """The column of values, or a long table's parameter, unless one alone names the quantity."""
    unit: str | None = None
    """The values' unit, such as `ft`, `degF` or `cfs`, when the file states none."""
    scale: float = 1.0
    """A factor that multiplies the values, once they are in our unit."""
    offset: float = 0.0
    """An amount in our unit that is added to the values after scaling."""
    max_gap_days: float | None = Field(None, gt=0)
    """The longest gap to interpolate across, in days. By default, 3 times the median spacing."""
    fill: Literal["climatology", "repeat"] | None = None
    """The filling of longer gaps: the file's monthly means, or its nearest other year."""

    @property
    def files(self) -> list[Path]:
        """The series' files; none for a constant or monthly values."""
        return [self.file] if isinstance(self.file, Path) else self.file or []

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Take a lone number for `value`, and a list for `monthly`."""
        if isinstance(given, list | tuple):
            return {"monthly": given}
        return {"value": given} if isinstance(given, str | int | float) else given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("value", "monthly", "file")
        return self.without_stray_settings()

    def without_stray_settings(self) -> Self:
        """Refuse the settings that say how to read a file, if no file is given."""
        if self.file is None:
            self.forbid(
                [*TableSettings.model_fields, "column", "max_gap_days", "fill"], "without a file"
            )
        return self


class StationSeries(Series):
    """A series that was measured at a place."""

    position: Position
    """The station's longitude and latitude; or its x and y in metres, on a local mesh."""


class SeriesAtReefs(Series):
    """One series for every reef, or stations that are interpolated to each through the water."""

    stations: list[StationSeries] | None = Field(None, min_length=1)
    """Several series, each with the position at which it was measured."""
    samples: Samples | None = None
    """A table of stations with their positions. `max_gap_days` and `fill` apply to each."""
    leave_out: list[str] = []
    """The stations in `samples` that are not to be used."""
    leave_out_days: dict[str, list[date]] = {}
    """The days (UTC) whose samples are wrong and not to be used, by station in `samples`."""
    fill: Literal["climatology", "repeat", "neighbours"] | None = None  # type: ignore[assignment]
    """The filling of longer gaps: monthly means, the nearest other year, or the neighbours.

    With `neighbours`, a station in `samples` is estimated from the near one that predicts it best.
    """

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("value", "monthly", "file", "stations", "samples")
        if self.samples:
            self.forbid(
                [*TableSettings.model_fields, "column", "unit", "scale", "offset"], "beside samples"
            )
            return self
        self.forbid(["leave_out", "leave_out_days"], "without samples")
        if self.fill == "neighbours":
            raise setting_error("fill", "only samples have neighbours. Use climatology or repeat")
        if self.stations:
            self.forbid(list(Series.model_fields), "beside stations, which each have their own")
        return self.without_stray_settings()


class ReefSettings(Section):
    """The file of reefs, and how to read it."""

    file: InputFile
    """The reefs: GeoJSON, a shapefile, a GeoPackage, KML, KMZ, a file geodatabase, or a table."""
    layer: str | None = None
    """The layer, KML folder or sheet to take, from a file of several."""
    name_field: str | None = "name"
    """The field or column that names each reef. With null, reefs are numbered from 1."""
    same_name: Literal["error", "join"] = "error"
    """Whether shapes that share a name are refused, or are the parts of one reef."""
    area_field: str | None = None
    """The field of the centres' areas, if not area_m2, area_ha, area_acres or area_ft2."""
    area_unit: Literal["m2", "ha", "acres", "ft2"] | None = None
    """The unit of the areas in `area_field`."""
    point_area_m2: float | None = Field(None, ge=0.01, le=1e10)
    """An assumed area for every point, in m², for a file of centres that has no areas."""
    decimal_mark: DecimalMark = None
    crs: str | None = None
    """The file's coordinate system, when it states none or the wrong one."""
    only: Annotated[list[str], Field(min_length=1)] | None = None
    """The reefs to take, by their names in the file. By default, all of them."""
    leave_out: list[str] = []
    """The reefs that are not to be taken, by their names in the file."""
    rename: dict[str, str] = {}
    """New names for reefs, by their old names. Renamed reefs come first, in this order."""
    outside_mesh: Literal["error", "move", "drop"] = "error"
    """What becomes of a reef with no part in the mesh: refused, moved to water, or left out."""
    parts_outside_mesh: Literal["keep", "move", "drop"] = "keep"
    """What becomes of a reef's separate parts outside the mesh. No larva uses one that is kept."""

    @model_validator(mode="after")
    def _one_way_each(self) -> Self:
        if self.only:
            self.forbid(["leave_out"], "beside only")
        if self.point_area_m2:
            self.forbid(["area_field"], "beside point_area_m2")
        return self

    @model_validator(mode="after")
    def _areas_have_a_unit(self) -> Self:
        if self.area_field is None:
            self.forbid(["area_unit"], "without area_field")
        elif self.area_unit is None:
            raise setting_error("area_field", "has no unit. Set area_unit")
        return self
