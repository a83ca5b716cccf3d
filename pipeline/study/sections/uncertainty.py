"""The `uncertainty` section of a study."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.settings.changes import split_key
from spatfall.core.settings.section import Section, setting_error
from spatfall.pipeline.study.sections.ranges import Range

_NOT_DRAWN = ("years", "year_order", "replicates")


class UncertaintySettings(Section):
    """The Monte Carlo draws in which all plans are compared. Or `false`, to do without."""

    draws: int = Field(40, ge=0, le=100_000)
    """The number of Monte Carlo draws: at least 20. With 0 there is no uncertainty stage."""
    years: Literal["resample", "shuffle", "fixed"] = "resample"
    """How a draw chooses its years of water and larvae: `resample`, each at random from all that
    there are; `shuffle`, the projection's own in a random order; or `fixed`, as they are."""
    ranges: dict[str, Range] | None = None
    """The range of each uncertain setting, by its dotted key under `population`. They replace all
    the assumed ranges, so with `{}` no setting is in doubt."""

    def __bool__(self) -> bool:
        return self.draws > 0

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Take `false` for no draws, and `true` for the defaults."""
        if isinstance(given, bool | str):
            return {"false": {"draws": 0}, "true": {}}.get(str(given).lower(), given)
        return given

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if 0 < self.draws < 20:
            raise setting_error("draws", "are too few for an interval of 90%. Take 20 or more")
        if not self.draws:
            self.forbid(["years", "ranges"], "without draws")
        seen: list[tuple[str, ...]] = []
        for names in self.ranges or {}:
            for key in map(split_key, names.split(",")):
                if key[0] != "population" or len(key) == 1:
                    remedy = "Vary the water or the larvae under experiment or sensitivity"
                    raise setting_error(
                        f"ranges.{names}", f"is not a key under population. {remedy}"
                    )
                if key[1] in _NOT_DRAWN:
                    raise setting_error(f"ranges.{names}", "cannot be drawn. Remove it")
                if any(key[: len(other)] == other[: len(key)] for other in seen):
                    raise setting_error(f"ranges.{names}", "has two ranges. Keep one")
                seen.append(key)
        return self
