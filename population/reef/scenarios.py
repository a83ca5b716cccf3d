"""A management plan as a study gives it."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.settings.section import Section, Share, refusal
from spatfall.population.reef.settings import ALL_REEFS


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str | int) else given


ReefNames = Annotated[list[str], BeforeValidator(_listed)]
Turn = Annotated[list[str], BeforeValidator(lambda turn: [turn] if turn == ALL_REEFS else turn)]
Years = Annotated[list[Annotated[int, Field(ge=1)]], BeforeValidator(_listed)]


class Harvest(Section):
    """What a harvest removes. The defaults are the baseline of Kjelland et al. (2015)."""

    share: Share | None = None
    """Of oysters of every age, in place of the next two."""
    spat_share: Share = 0.9
    """Of this year's spat."""
    older_share: Share = 1.0
    """Of all older oysters."""
    min_length_mm: float = Field(0, ge=0)
    """Shorter oysters are spared."""
    cultch_share: Share = 0
    """Of the dead shell. Assumed: it is all thrown back."""
    shell_neutral: bool = False
    """Cut the shares so that the reef keeps its shell, live and dead, as this quota found it."""

    @property
    def shares(self) -> tuple[float, float]:
        """Of spat, and of older oysters."""
        return (self.spat_share, self.older_share) if self.share is None else (self.share,) * 2

    @model_validator(mode="after")
    def _one_way_of_sharing(self) -> Self:
        if self.share is not None:
            self.forbid(["spat_share", "older_share"], "beside share")
        return self


class Seed(Section):
    """Oysters brought from elsewhere."""

    per_m2: float = Field(gt=0)
    length_mm: float = Field(10, gt=0, le=200)
    """Assumed: spat on shell."""
    age_years: int = Field(0, ge=0)
    """0 is this year's set."""


class Action(Section):
    """Something done to some reefs in some years."""

    reefs: ReefNames = Field(min_length=1)
    """Their names, or all."""
    years: Years | None = Field(None, min_length=1)
    """Of the projection, from 1. By default, every year."""
    every_years: int | None = Field(None, ge=1)
    """Repeat those years at this interval."""
    close: bool = False
    """No harvest, whatever else the plan says."""
    harvest: Harvest | None = None
    """In place of the rotation's, and of any earlier action's."""
    plant_shell_kg_m2: float | None = Field(None, gt=0)
    plant_seed: Seed | None = None

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not (self.close or self.harvest or self.plant_shell_kg_m2 or self.plant_seed):
            raise ValueError("does nothing. Add close, harvest, plant_shell_kg_m2 or plant_seed")
        if self.close:
            self.forbid(["harvest"], "on closed reefs")
        if self.every_years and not self.years:
            raise refusal("every_years", "has no year to start from. Add years, such as [1]")
        return self


class Scenario(Section):
    """A management plan. Reefs that it never harvests are sanctuaries."""

    title: str = ""
    """A few words for the report."""
    high_relief: ReefNames = []
    """The reefs that start at the high density, or all."""
    rotation: list[Turn] = []
    """The reefs harvested in the first year, the second and so on, then again. [all] is yearly."""
    harvest: Harvest = Harvest()
    """That of the rotation."""
    actions: list[Action] = []

    @model_validator(mode="after")
    def _harvest_is_used(self) -> Self:
        if not any(self.rotation):
            self.forbid(["harvest"], "without a rotation")
        return self
