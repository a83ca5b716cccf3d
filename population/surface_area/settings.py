"""The settings of `spatfall msy`. Values are from Solinger et al. (2022) unless marked."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from spatfall.core.settings.section import Positive, Section, setting_error
from spatfall.core.settings.versioned import VersionedSection
from spatfall.population.surface_area.bed import Bed, YearlyShare, delaware_settings
from spatfall.population.surface_area.delaware import BED_GROUPS


class Schedule(Section):
    """The course of a run, which starts to fish the unfished bed and adds disease later."""

    months: int = Field(800, ge=12, le=120_000)
    """The months from the start of fishing to the end of the run (Solinger et al. 2022)."""
    months_before_disease: int = Field(200, ge=0)
    """The months of fishing alone, before disease begins (Solinger et al. 2022)."""
    collapse_share: float = Field(0.01, gt=0, lt=1)
    """The fraction of the market oysters of a bed with no fishing or disease, below which a bed has
    collapsed (assumed). It has also collapsed when nothing settles."""

    @model_validator(mode="after")
    def _disease_arrives(self) -> Self:
        if self.months_before_disease >= self.months:
            raise setting_error("months", "ends before disease begins. Lower months_before_disease")
        return self


class Sweep(Section):
    """The grid of fishing by disease behind the heat maps. The paper drew 15,000 at random."""

    most_fishing_per_year: float = Field(0.55, gt=0, lt=1)
    """The highest fishing mortality on the grid, as a share a year (Solinger et al. 2022)."""
    most_disease_per_year: float = Field(0.55, gt=0, lt=1)
    """The highest disease mortality on the grid, as a share a year (Solinger et al. 2022)."""
    levels: int = Field(111, ge=3, le=1001)
    """The number of evenly spaced levels of fishing, and of disease, from none to the most."""

    def grid(self) -> tuple[list[float], list[float]]:
        """List the levels of fishing, and those of disease."""
        fishing, disease = (
            [round(most * step / (self.levels - 1), 12) for step in range(self.levels)]
            for most in (self.most_fishing_per_year, self.most_disease_per_year)
        )
        return fishing, disease


class Planting(Section):
    """Clean shell, spread on each bed at the start of a year. The paper has none."""

    shell_tonnes: Positive | None = None
    """The tonnes of shell spread on each bed at each planting. Give this or `shell_kg_m2`."""
    shell_kg_m2: Positive | None = None
    """The shell spread at each planting, in kg/m² as a mean over the whole bed."""
    first_year: int = Field(1, ge=1)
    """The year of the first planting, where the projection's first is 1."""
    last_year: int | None = Field(None, ge=1)
    """The last year in which shell may be planted. By default planting goes on to the end."""
    every_years: int = Field(1, ge=1)
    """The years from one planting to the next."""
    fresh_quality: float = Field(1.0, gt=0, le=10)
    """The worth to larvae of new shell's surface, where a live oyster's is 1 (assumed)."""
    fresh_half_life_months: Positive = 4.5
    """The half-life in months of new shell's advantage over old cultch (assumed: Solinger et al.
    2022 liken it to a box's half-life)."""

    @model_validator(mode="after")
    def _amount_and_years_agree(self) -> Self:
        self.require_one_of("shell_tonnes", "shell_kg_m2")
        if (self.last_year or self.first_year) < self.first_year:
            raise setting_error("last_year", "is before first_year. Change one of them")
        return self


class Risk(Section):
    """Monte Carlo projections with variable recruitment, from each bed's state today."""

    years: int = Field(50, ge=1, le=500)
    """The length of each projection, in years."""
    replicates: int = Field(1000, ge=10, le=20_000)
    """The number of Monte Carlo replicates for each plan and fishing rate."""
    fishing_per_year: list[YearlyShare] = Field(
        [0, 0.025, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3], min_length=1
    )
    """The fishing mortalities to try, as shares a year."""
    recruitment_cv: float | None = Field(None, ge=0, le=10)
    """The coefficient of variation of a year's recruitment: its standard deviation over its mean.
    By default it is the scatter of the bed's table about its curve, or 0.8 (assumed) for a bed that
    has no table."""
    autocorrelation: float = Field(0.3, gt=-1, lt=1)
    """The correlation between the log recruitment deviations of one year and the next (assumed)."""
    planting: Planting | None = None
    """A planting of shell to try beside none, with the same good and bad years."""

    @field_validator("fishing_per_year", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str | int | float) else given

    @model_validator(mode="after")
    def _plants_in_time(self) -> Self:
        if self.planting and self.planting.first_year > self.years:
            raise setting_error(
                "planting.first_year", "is after the last year. Lower it, or raise years"
            )
        return self


class MsySettings(VersionedSection):
    """The settings file of `spatfall msy`."""

    file_kind = "msy settings"

    beds: dict[str, Bed] = Field(min_length=1)
    """The beds to assess. One called shell-rock, high-mortality or medium-mortality starts from the
    figures of Solinger et al. (2022)."""
    schedule: Schedule = Schedule()
    """The length of a run, when disease begins, and what counts as collapse."""
    sweep: Sweep = Sweep()
    """The levels of fishing and disease in the heat maps."""
    risk: Risk | None = None
    """How to estimate the risk of collapse. Without it, or a flag that asks for it, none is
    estimated."""
    seed: int = Field(1, ge=0)
    """The random seed of the recruitment deviations, and of the resampling of a table."""

    @field_validator("beds", mode="before")
    @classmethod
    def _fill_in_delaware_groups(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {
            name: delaware_settings(name, bed or {})
            if name in BED_GROUPS and isinstance(bed, dict | None)
            else bed
            for name, bed in given.items()
        }
