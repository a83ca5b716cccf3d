"""The keys of the `population` section that do not belong to any one model."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from spatfall.core.settings.section import InputFile, Section, setting_error
from spatfall.formats.settings import Series, SeriesAtReefs
from spatfall.population.reef.history_settings import History
from spatfall.population.reef.scenarios import Scenario, Seed
from spatfall.population.reef.settings import (
    MARKET_LENGTH_MM,
    DayOfYear,
    Dermo,
    Recruitment,
    Relief,
    Shell,
    Stock,
)


class ReefWater(Section):
    """One reef's own water, in place of the series that all reefs share."""

    salinity: Series | None = None
    """The practical salinity at this reef."""
    temperature: Series | None = None
    """The water temperature at this reef, in °C."""
    tss: Series | None = None
    """The total suspended solids at this reef, in mg/L."""
    oxygen: Series | None = None
    """The dissolved oxygen at this reef, in mg/L."""
    chlorophyll: Series | None = None
    """The chlorophyll a at this reef, in µg/L."""
    exposure: Series | None = None
    """The share of the time that this reef is out of the water, from 0 to 1."""


class GivenWater(Section):
    """Water quality that the hydrodynamics do not carry."""

    salinity: SeriesAtReefs | None = None
    """The practical salinity, which is close to parts per thousand."""
    temperature: SeriesAtReefs | None = None
    """The water temperature in °C."""
    tss: SeriesAtReefs | None = None
    """The total suspended solids in mg/L. Without a series, they are taken to do no harm."""
    oxygen: SeriesAtReefs | None = None
    """The dissolved oxygen in mg/L. Without a series, it is taken to be enough."""
    chlorophyll: SeriesAtReefs | None = None
    """The chlorophyll a in µg/L, which a model that feeds on it needs."""
    exposure: SeriesAtReefs | None = None
    """The share of the time that the reefs are out of the water, from 0 to 1, for `model: lengths`.
    By default it follows the hydrodynamics' wetting and drying, and is 0 without them."""
    at_reefs: dict[str, ReefWater] = {}
    """Series that replace the shared ones at a reef, by its name. A study with hydrodynamics
    may give only `exposure` here."""
    first_year: int | None = Field(None, ge=1700, le=2200)
    """The first year of water. With it the oysters run on these series alone, whatever the study's
    dates."""
    last_year: int | None = Field(None, ge=1700, le=2200)
    """The last year of water, which is included. It goes with `first_year`."""

    @property
    def series(self) -> dict[str, SeriesAtReefs]:
        """The series that all reefs share, by variable."""
        return {name: each for name, each in self if isinstance(each, SeriesAtReefs)}

    @property
    def variables(self) -> list[str]:
        """The names of the variables that are given for at least one reef."""
        sections = (self, *self.at_reefs.values())
        return [
            name for name in ReefWater.model_fields if any(getattr(each, name) for each in sections)
        ]

    def without(self, variable: str) -> Self:
        """Return these settings with a variable given neither for all reefs nor for any."""
        blank = {variable: None}
        at_reefs = {name: own.model_copy(update=blank) for name, own in self.at_reefs.items()}
        return self.model_copy(update={**blank, "at_reefs": at_reefs})

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if (self.first_year is None) != (self.last_year is None):
            raise ValueError("give both first_year and last_year, or neither")
        if self.first_year and self.last_year and self.last_year < self.first_year:
            raise setting_error("last_year", "comes before first_year. Change one of them")
        return self


class CommonSettings(Section):
    """The `population` section as a model sees it: the shared keys, and `model_settings`."""

    model: str
    """The name of the population model."""
    preset: Literal["chesapeake", "gulf", "literature"] = "chesapeake"
    """The rates of `model: lengths`: as fitted to Maryland's reefs, to Florida's, or the
    published and assumed values from which both fits began."""
    years: int = Field(8, ge=1, le=200)
    """The length of the projection in years. It reuses the years of water in turn if they are
    fewer."""
    year_start_month: int = Field(1, ge=1, le=12)
    """The month in which the oysters' year starts, which should be in winter: 7 south of the
    equator. Each year is named for the calendar year in which it starts. Days that you give count
    from 1 January; those left at their defaults move with this month."""
    year_order: list[int] | None = Field(None, min_length=1)
    """The years of water and larvae, in the order in which to use and then repeat them. By
    default, in calendar order."""
    replicates: int = Field(25, ge=1, le=100_000)
    """The number of runs of each plan. They differ only in their random numbers, so a deterministic
    model is run once."""
    scenarios: dict[str, Scenario] = Field(min_length=1)
    """The management plans to compare, by name."""
    reef_areas_m2: dict[str, Annotated[float, Field(gt=0)]] = {}
    """Each reef's area in m², by name, in a study with neither hydrodynamics nor a `reefs`
    section."""
    connectivity: InputFile | None = None
    """The connectivity matrix of a study without larvae: a connectivity.nc, or a table of source,
    destination, probability and perhaps year."""
    stock: Stock = Stock()
    """The oysters at the start."""
    history: History | None = None
    """The harvest, plantings and habitat of past years, by reef."""
    recruitment: Recruitment = Recruitment()
    """How spat are shared among the reefs."""
    water: GivenWater = GivenWater()
    """The water quality that the hydrodynamics do not carry."""
    shell: Shell = Shell()
    """The shell of live oysters, and the cultch."""
    relief: Relief = Relief()
    """Survival on reefs of high and of low relief."""
    dermo: Dermo | None = None
    """Give `{}` to add deaths from Dermo to the model's own."""
    planting_day: DayOfYear = 151
    """The day of the year on which shell and seed are planted. Assumed: the end of May, ahead of
    the set."""
    harvest_day: DayOfYear = 298
    """The day of the year on which reefs are harvested: Kjelland et al. (2015)."""
    market_length_mm: float = Field(MARKET_LENGTH_MM, gt=0)
    """The shell length in mm from which an oyster counts toward bushels: Kjelland et al. (2015)."""
    oysters_per_bushel: float = Field(300, gt=0)
    """The number of market oysters in a bushel. Assumed; figures from 250 to 500 are in use."""

    @property
    def model_settings(self) -> Any:
        """The chosen model's own section, `population.<model>`."""
        return getattr(self, self.model)

    @field_validator("dermo", mode="before")
    @classmethod
    def _not_left_blank(cls, section: object) -> object:
        if section is None:
            raise ValueError("is empty. Write {} for its defaults, or remove it")
        return section


def seed_plantings(settings: CommonSettings) -> Iterator[tuple[str, Seed]]:
    """Yield the seed that any plan plants, each with its dotted key."""
    for name, scenario in settings.scenarios.items():
        for number, action in enumerate(scenario.actions):
            if action.plant_seed:
                yield f"scenarios.{name}.actions.{number}.plant_seed", action.plant_seed
