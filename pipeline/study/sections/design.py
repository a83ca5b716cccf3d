"""The `design` section of a study."""

from typing import Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import Section, setting_error
from spatfall.population.reef.scenarios import Harvest, ReefNames, Years
from spatfall.population.reef.settings import ALL_REEFS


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
    """What the rotation's harvest removes, in every plan. In a study of format 2 the default is
    the harvest of its first plan with a rotation."""
    searches: int = Field(4, ge=1, le=1000)
    """The number of independent searches, each a task. Their agreement shows whether they were long
    enough."""
    tries: int = Field(400, ge=20, le=10_000)
    """The number of plans that each search evaluates with the population model."""

    def check_fits(self, years: int) -> None:
        """Refuse a rotation that is longer than a projection of `years`."""
        if max(self.rotation_years) > years:
            cause = f"is longer than the projection's {years}, so some reefs would have no turn"
            raise setting_error("design.rotation_years", f"{cause}. Shorten it")
