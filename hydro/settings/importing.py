"""The `hydro.import` section of a study."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import InputFiles, Section, Time, refusal
from spatfall.hydro.settings.mesh import RimPart

Quantity = Literal["depth", "water_level", "water_depth", "u", "v", "salinity", "temperature"]


class ImportSettings(Section):
    """Another model's output, in place of the solver."""

    files: InputFiles
    """One path or a list, with wildcards: all the files of one run, in any order."""
    crs: str | None = None
    """An EPSG code, or local for plain metres. It wins over the files' own."""
    start_date: Time | None = None
    """When the model's clock read zero. It wins over the files' own date."""
    start_dates: dict[str, Time] = {}
    """The same by file name or pattern, such as `july/*`, for files that each count from zero."""
    first_record: Time | None = None
    """Or the time of the earliest record."""
    time_unit: Literal["seconds", "minutes", "hours", "days"] | None = None
    """Of the model's clock. It wins over the files' own."""
    length_unit: Literal["m", "ft"] | None = None
    """Of depths, levels, currents and local coordinates. It wins over the files' own."""
    names: dict[Quantity, str] = {}
    """Each quantity's variable, when it has another name than the model's usual one."""
    leave_out: list[Literal["salinity", "temperature", "tss", "oxygen"]] = []
    """What the files hold but should not be taken."""
    open_boundaries: list[RimPart] | None = None
    """By default those that the files mark, or else where water crosses the rim. [] closes all."""
    dry_depth_m: float | None = Field(None, gt=0, le=1)
    """Thinner water counts as dry. By default 0.05, or what spatfall's own files state."""
    allow_gaps: bool = False
    """Whether the records may cover only parts of the study, such as its summers."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"files": given} if isinstance(given, str | list) else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.first_record:
            self.forbid(["start_date", "start_dates"], "beside first_record")
        for name in self.leave_out:
            if name in self.names:
                raise refusal(f"names.{name}", f"has no effect, as {name} is left out. Remove it")
        return self
