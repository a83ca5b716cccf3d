"""The settings of a management plan: harvest, closures and plantings."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.settings.section import Section, Share, setting_error
from spatfall.population.reef.settings import ALL_REEFS


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


ReefNames = Annotated[list[str], BeforeValidator(_as_list)]
Turn = Annotated[list[str], BeforeValidator(lambda turn: [turn] if turn == ALL_REEFS else turn)]
Years = Annotated[list[Annotated[int, Field(ge=1)]], BeforeValidator(_as_list)]


class Harvest(Section):
    """What a harvest removes. The defaults are the baseline of Kjelland et al. (2015)."""

    share: Share | None = None
    """The share taken of oysters of every age, in place of `spat_share` and `older_share`."""
    spat_share: Share = 0.9
    """The share taken of this year's spat."""
    older_share: Share = 1.0
    """The share taken of all oysters older than this year's spat."""
    min_length_mm: float = Field(0, ge=0)
    """The size limit, as shell length in mm. Shorter oysters are spared."""
    cultch_share: Share = 0
    """The share taken of the dead shell. The default assumes that all is thrown back."""
    shell_neutral: bool = False
    """Reduce the shares so that a reef keeps the shell, live and dead, that it had when this rule
    first applied."""

    @property
    def shares(self) -> tuple[float, float]:
        """The shares taken of spat and of older oysters."""
        if self.share is None:
            return self.spat_share, self.older_share
        return self.share, self.share

    @model_validator(mode="after")
    def _one_way_of_sharing(self) -> Self:
        if self.share is not None:
            self.forbid(["spat_share", "older_share"], "beside share")
        return self


class Seed(Section):
    """Seed oysters, brought from outside the study's reefs."""

    per_m2: float = Field(gt=0)
    """The number planted on each m² of reef."""
    length_mm: float = Field(10, gt=0, le=200)
    """The seed's shell length in mm. The default assumes spat on shell."""
    age_years: int = Field(0, ge=0)
    """The seed's age in years, where 0 is this year's set."""


class Action(Section):
    """A closure, harvest or planting on some reefs in some years."""

    reefs: ReefNames = Field(min_length=1)
    """The names of the reefs acted on, or `all`."""
    years: Years | None = Field(None, min_length=1)
    """The years of the projection in which to act, counted from 1. By default, every year."""
    every_years: int | None = Field(None, ge=1)
    """Repeat the action after each of `years` at this interval, in years."""
    close: bool = False
    """Allow no harvest, whatever else the plan says."""
    harvest: Harvest | None = None
    """A harvest that replaces the rotation's, and any earlier action's."""
    plant_shell_kg_m2: float | None = Field(None, gt=0)
    """The cultch planted on `planting_day`, in kg per m² of reef."""
    plant_seed: Seed | None = None
    """The seed oysters planted on `planting_day`."""

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not (self.close or self.harvest or self.plant_shell_kg_m2 or self.plant_seed):
            raise ValueError("does nothing. Add close, harvest, plant_shell_kg_m2 or plant_seed")
        if self.close:
            self.forbid(["harvest"], "on closed reefs")
        if self.every_years and not self.years:
            raise setting_error("every_years", "has no year to start from. Add years, such as [1]")
        return self


class Scenario(Section):
    """A management plan. Reefs that it never harvests are sanctuaries."""

    title: str = ""
    """A few words that name the plan in the report."""
    high_relief: ReefNames = []
    """The reefs that have high relief, and so start at the higher density; or `all`."""
    rotation: list[Turn] = []
    """The reefs harvested in the first year, the second and so on, and then again. `[all]` harvests
    every reef every year."""
    harvest: Harvest = Harvest()
    """What the rotation's harvest removes."""
    actions: list[Action] = []
    """Closures, harvests and plantings on particular reefs in particular years."""

    @model_validator(mode="after")
    def _harvest_is_used(self) -> Self:
        if not any(self.rotation):
            self.forbid(["harvest"], "without a rotation")
        return self
