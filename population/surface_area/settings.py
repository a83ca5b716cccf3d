"""What is asked of the beds. Values are from Solinger et al. (2022) unless marked."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from spatfall.core.settings.section import Section, refusal
from spatfall.population.surface_area.bed import Bed, Positive, YearlyShare, changed_group
from spatfall.population.surface_area.delaware import BED_GROUPS


class Schedule(Section):
    """A run starts from the unfished bed, with fishing; disease comes later."""

    months: int = Field(800, ge=12, le=120_000)
    """From the start of fishing to the end of the run."""
    months_before_disease: int = Field(200, ge=0)
    collapse_share: float = Field(0.01, gt=0, lt=1)
    """A bed has collapsed when nothing settles, or its market oysters are fewer than this share
    of those with no fishing or disease. Assumed."""

    @model_validator(mode="after")
    def _disease_arrives(self) -> Self:
        if self.months_before_disease >= self.months:
            raise refusal("months", "ends before disease begins. Lower months_before_disease")
        return self


class Sweep(Section):
    """The grid of fishing by disease behind the heat maps. The paper drew 15,000 at random."""

    most_fishing_per_year: float = Field(0.55, gt=0, lt=1)
    most_disease_per_year: float = Field(0.55, gt=0, lt=1)
    levels: int = Field(111, ge=3, le=1001)
    """Of each, from none to the most."""

    def grid(self) -> tuple[list[float], list[float]]:
        """The levels of fishing, and of disease."""
        fishing, disease = (
            [round(most * step / (self.levels - 1), 12) for step in range(self.levels)]
            for most in (self.most_fishing_per_year, self.most_disease_per_year)
        )
        return fishing, disease


class Planting(Section):
    """Clean shell, spread on each bed at the start of a year. The paper has none."""

    shell_tonnes: Positive | None = None
    """Each time."""
    shell_kg_m2: Positive | None = None
    """Or as a mean over the whole bed."""
    first_year: int = Field(1, ge=1)
    """Counted from the start of the run."""
    last_year: int | None = Field(None, ge=1)
    """By default it goes on to the end."""
    every_years: int = Field(1, ge=1)
    fresh_quality: float = Field(1.0, gt=0, le=10)
    """The worth of its surface when new, where a live oyster's is 1. Assumed."""
    fresh_half_life_months: Positive = 4.5
    """Of its advantage over old cultch. Assumed: the paper likens it to a box's half-life."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one_of("shell_tonnes", "shell_kg_m2")
        if (self.last_year or self.first_year) < self.first_year:
            raise refusal("last_year", "is before first_year. Change one of them")
        return self


class Risk(Section):
    """Futures with good and bad years for recruitment, from each bed's state today."""

    years: int = Field(50, ge=1, le=500)
    replicates: int = Field(1000, ge=10, le=20_000)
    fishing_per_year: list[YearlyShare] = Field(
        [0, 0.025, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3], min_length=1
    )
    """The rates to try."""
    recruitment_cv: float | None = Field(None, ge=0, le=10)
    """The standard deviation of a year's recruitment over its mean. By default the scatter of the
    bed's table about its curve, or 0.8 (assumed) for a bed that has no table."""
    autocorrelation: float = Field(0.3, gt=-1, lt=1)
    """Between the logarithms of one year's luck and the next's. Assumed."""
    planting: Planting | None = None
    """Tried beside no planting, with the same good and bad years."""

    @field_validator("fishing_per_year", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str | int | float) else given

    @model_validator(mode="after")
    def _plants_in_time(self) -> Self:
        if self.planting and self.planting.first_year > self.years:
            raise refusal("planting.first_year", "is after the last year. Lower it, or raise years")
        return self


class MsySettings(Section):
    """The file of `spatfall msy`."""

    beds: dict[str, Bed] = Field(min_length=1)
    """One called shell-rock, high-mortality or medium-mortality starts from the paper's figures."""
    schedule: Schedule = Schedule()
    sweep: Sweep = Sweep()
    risk: Risk | None = None
    seed: int = Field(1, ge=0)
    """For the good and bad years, and for resampling a table."""

    @field_validator("beds", mode="before")
    @classmethod
    def _fill_in_the_papers(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {
            name: changed_group(name, bed or {})
            if name in BED_GROUPS and isinstance(bed, dict | None)
            else bed
            for name, bed in given.items()
        }
