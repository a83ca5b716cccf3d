"""The `uncertainty` and `design` sections of a study."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.settings.changes import dotted
from spatfall.core.settings.section import Section, refusal
from spatfall.pipeline.study.sections.ranges import Range
from spatfall.population.reef.scenarios import Harvest, ReefNames, Years
from spatfall.population.reef.settings import ALL_REEFS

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
            raise refusal("draws", "are too few for an interval of 90%. Take 20 or more")
        if not self.draws:
            self.forbid(["years", "ranges"], "without draws")
        seen: list[tuple[str, ...]] = []
        for names in self.ranges or {}:
            for key in map(dotted, names.split(",")):
                if key[0] != "population" or len(key) == 1:
                    remedy = "Vary the water or the larvae under experiment or sensitivity"
                    raise refusal(f"ranges.{names}", f"is not a key under population. {remedy}")
                if key[1] in _NOT_DRAWN:
                    raise refusal(f"ranges.{names}", "cannot be drawn. Remove it")
                if any(key[: len(other)] == other[: len(key)] for other in seen):
                    raise refusal(f"ranges.{names}", "has two ranges. Keep one")
                seen.append(key)
        return self


class Budget(Section):
    """The most that new sanctuaries may take. Give either, or both."""

    reefs: int | None = Field(None, ge=0)
    """The most new sanctuaries that a plan may have. With 0, only the rotation is searched."""
    area_m2: float | None = Field(None, gt=0)
    """The most area in m² that a plan's new sanctuaries may have together."""

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.reefs is None and self.area_m2 is None:
            raise ValueError("sets no limit. Give reefs, area_m2 or both")
        return self


class DesignSettings(Section):
    """A search for the best sanctuaries, and the best rotation of all other reefs."""

    budget: Budget
    """The limit on new sanctuaries."""
    candidates: ReefNames = Field([ALL_REEFS], min_length=1)
    """The reefs that may become sanctuaries."""
    restore: bool = True
    """Whether a new sanctuary is built to high relief, as by Kjelland et al. (2015)."""
    closed: ReefNames = []
    """The reefs that no plan harvests. They do not count against the budget."""
    high_relief: ReefNames = []
    """The reefs that have high relief in every plan."""
    rotation_years: Years = Field([3], min_length=1)
    """The length of the rotation in years, or several to choose from. 1 is a harvest every year."""
    even_turns: bool = True
    """Whether each year's turn must have as many reefs as any other, to within one."""
    harvest: Harvest = Harvest()
    """What the rotation's harvest removes, in every plan."""
    searches: int = Field(4, ge=1, le=1000)
    """The number of independent searches, each a task. Their agreement shows whether they were long
    enough."""
    tries: int = Field(400, ge=20, le=10_000)
    """The number of plans that each search evaluates with the population model."""

    def check_fits(self, years: int) -> None:
        """Refuse a rotation that is longer than a projection of `years`."""
        if max(self.rotation_years) > years:
            cause = f"is longer than the projection's {years}, so some reefs would have no turn"
            raise refusal("design.rotation_years", f"{cause}. Shorten it")
