"""The `uncertainty` and `design` sections of a study."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.settings.changes import dotted
from spatfall.core.settings.section import Section, refusal
from spatfall.population.reef.scenarios import Harvest, ReefNames
from spatfall.population.reef.settings import ALL_REEFS

_OF_THE_DRAWS = ("years", "year_order", "replicates")
_Lengths = Annotated[
    list[Annotated[int, Field(ge=1)]],
    BeforeValidator(lambda given: [given] if isinstance(given, str | int) else given),
]


class Range(Section):
    """The values that an uncertain setting may have. Or just [least, greatest]."""

    between: tuple[float, float] | None = None
    """The least and the greatest. Any between is taken to be as likely."""
    times: tuple[float, float] | None = None
    """Or factors on the study's own value, or on each reef's. Half is as likely as double."""

    @property
    def ends(self) -> tuple[float, float]:
        ends = self.between or self.times
        assert ends
        return ends

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"between": given} if isinstance(given, list | tuple) else given

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        self.require_one_of("between", "times")
        if self.ends[0] >= self.ends[1]:
            raise ValueError("is no range. Give the least value first")
        if self.times and self.times[0] <= 0:
            raise refusal("times", "must be above 0. Raise the first, or use between")
        return self


class UncertaintySettings(Section):
    """The futures in which all plans are compared. Or `false`, to do without."""

    draws: int = Field(40, ge=0, le=100_000)
    """How many futures: at least 20. With 0 there is no such stage."""
    years: Literal["resample", "shuffle", "fixed"] = "resample"
    """Each year drawn from all that there are; the projection's own in any order; or as it is."""
    ranges: dict[str, Range] | None = None
    """By key, under population. They replace the assumed ones; with {} no setting is in doubt."""

    def __bool__(self) -> bool:
        return self.draws > 0

    @classmethod
    def expand(cls, given: Any) -> Any:
        if isinstance(given, bool | str):
            return {"false": {"draws": 0}, "true": {}}.get(str(given).lower(), given)
        return given

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if 0 < self.draws < 20:
            raise refusal("draws", "are too few for an interval of 90%. Take 20 or more")
        self.forbid([] if self else ["years", "ranges"], "without draws")
        seen: list[tuple[str, ...]] = []
        for names in self.ranges or {}:
            for key in map(dotted, names.split(",")):
                if key[0] != "population" or len(key) == 1:
                    remedy = "Vary the water or the larvae under experiment or sensitivity"
                    raise refusal(f"ranges.{names}", f"is not a key under population. {remedy}")
                if key[1] in _OF_THE_DRAWS:
                    raise refusal(f"ranges.{names}", "cannot be drawn. Remove it")
                if any(all(map(str.__eq__, key, other)) for other in seen):
                    raise refusal(f"ranges.{names}", "has two ranges. Keep one")
                seen.append(key)
        return self


class Budget(Section):
    """The most that new sanctuaries may take. Give either, or both."""

    reefs: int | None = Field(None, ge=0)
    """Their number. With 0, only the rotation is searched."""
    area_m2: float | None = Field(None, gt=0)
    """Their area together."""

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.reefs is None and self.area_m2 is None:
            raise ValueError("sets no limit. Give reefs, area_m2 or both")
        return self


class DesignSettings(Section):
    """A search for the best sanctuaries, and the best rotation of all other reefs."""

    budget: Budget
    candidates: ReefNames = Field([ALL_REEFS], min_length=1)
    """The reefs that may become sanctuaries."""
    restore: bool = True
    """Whether a new sanctuary is built to high relief, as by Kjelland et al. (2015)."""
    closed: ReefNames = []
    """Reefs that no plan harvests, outside the budget."""
    high_relief: ReefNames = []
    """Reefs that have it in every plan."""
    rotation_years: _Lengths = Field([3], min_length=1)
    """The length of the rotation, or several to choose from. 1 is a harvest every year."""
    even_turns: bool = True
    """Whether each year's turn must have as many reefs as any other, to within one."""
    harvest: Harvest = Harvest()
    searches: int = Field(4, ge=1, le=1000)
    """Each is a task, and starts afresh. Their agreement shows whether they were long enough."""
    tries: int = Field(400, ge=20, le=10_000)
    """The plans that each search runs."""

    def check_fits(self, years: int) -> None:
        if max(self.rotation_years) > years:
            cause = f"is longer than the projection's {years}, so some reefs would have no turn"
            raise refusal("design.rotation_years", f"{cause}. Shorten it")
