"""The `population` section of a study."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from spatfall.core.settings.section import InputFile, Section, Share, refusal
from spatfall.formats.settings import Series, SeriesAtReefs
from spatfall.population.agents.settings import AgentSettings
from spatfall.population.energy_flow.settings import EnergyFlowSettings
from spatfall.population.reef.scenarios import Scenario
from spatfall.population.reef.settings import ALL_REEFS, ByReef, DayOfYear, Dermo, Relief, Shell


class Stock(Section):
    """The oysters on the first of January."""

    high_relief_per_m2: ByReef = {ALL_REEFS: 1000}
    """Schulte et al. (2009). One number; or numbers by reef, with `all` for the rest."""
    low_relief_per_m2: ByReef = {ALL_REEFS: 250}
    """Likewise."""
    age_shares: list[Share] = [0.61, 0.24, 0.1, 0.05]
    """The shares aged 1, 2 and so on. Assumed: a steady stock that loses 0.0026 a day."""
    lengths_mm: list[Annotated[float, Field(gt=0, le=325)]] = [23, 52, 72, 85]
    """Their mean lengths. Assumed: those that the agents reach in good water."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if abs(sum(self.age_shares) - 1) > 1e-6:
            raise refusal("age_shares", f"sum to {sum(self.age_shares):g}. Make them sum to 1")
        if len(self.lengths_mm) != len(self.age_shares):
            raise refusal("lengths_mm", f"needs {len(self.age_shares)} numbers, one for each age")
        return self


class Recruitment(Section):
    """How the connectivity matrix shares out each reef's spat."""

    weighting: Literal["transport", "shares"] = "transport"
    """By the share of larvae that arrive, or by shares of those that settle, as in the paper."""
    reference_success: float = Field(0.3, gt=0, le=1)
    """The transport success at which a reef has the paper's fecundity."""
    outside_spat_per_m2: ByReef = {ALL_REEFS: 0}
    """Each year's spat from beyond the study's reefs; one number, or by reef."""
    outside_day: DayOfYear = 212
    """The day of the year on which those arrive. Assumed."""

    @model_validator(mode="after")
    def _all_are_used(self) -> Self:
        if self.weighting == "shares":
            self.forbid(["reference_success"], "with weighting: shares")
        return self


class ReefWater(Section):
    """One reef's own water, in the units of population.water."""

    salinity: Series | None = None
    temperature: Series | None = None
    tss: Series | None = None
    oxygen: Series | None = None
    chlorophyll: Series | None = None


class GivenWater(Section):
    """Water quality that the hydrodynamics do not carry."""

    salinity: SeriesAtReefs | None = None
    """Practical salinity, which is close to parts per thousand."""
    temperature: SeriesAtReefs | None = None
    """In °C."""
    tss: SeriesAtReefs | None = None
    """Suspended solids in mg/L. Without them, they are taken to do no harm."""
    oxygen: SeriesAtReefs | None = None
    """In mg/L. Without it, it is taken to be enough."""
    chlorophyll: SeriesAtReefs | None = None
    """In µg/L: the food of the energy-flow model, which needs it."""
    at_reefs: dict[str, ReefWater] = {}
    """In a study without hydrodynamics: series that take the place of those above at a reef."""
    first_year: int | None = Field(None, ge=1700, le=2200)
    """Run the oysters on these series alone, from this year, whatever the study's dates."""
    last_year: int | None = Field(None, ge=1700, le=2200)
    """To the end of this one."""

    @property
    def series(self) -> dict[str, SeriesAtReefs]:
        """Those that are given, by variable."""
        return {name: each for name, each in self if isinstance(each, SeriesAtReefs)}

    @property
    def variables(self) -> list[str]:
        """Those that are given for any reef."""
        places = (self, *self.at_reefs.values())
        return [name for name in ReefWater.model_fields if any(getattr(at, name) for at in places)]

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if (self.first_year is None) != (self.last_year is None):
            raise ValueError("give both first_year and last_year, or neither")
        if self.first_year and self.last_year and self.last_year < self.first_year:
            raise refusal("last_year", "comes before first_year. Change one of them")
        return self


class PopulationSettings(Section):
    """The oysters and the plans to compare."""

    model: Literal["agents", "energy_flow"] = "agents"
    """The agents of Kjelland et al. (2015), or the size classes of Powell et al. (1994)."""
    years: int = Field(8, ge=1, le=200)
    """The length of the projection. It reuses the years of water in turn if they are fewer."""
    year_order: list[int] | None = Field(None, min_length=1)
    """The years of water and larvae in the order to use them, then again. By default, in turn."""
    replicates: int = Field(25, ge=1, le=100_000)
    scenarios: dict[str, Scenario] = Field(min_length=1)
    """The plans, by name."""
    reef_areas_m2: dict[str, Annotated[float, Field(gt=0)]] = {}
    """By name, in a study with neither hydrodynamics nor a reefs section."""
    connectivity: InputFile | None = None
    """In a study without larvae: a connectivity.nc, or a table of source, destination, probability
    and perhaps year."""
    stock: Stock = Stock()
    recruitment: Recruitment = Recruitment()
    water: GivenWater = GivenWater()
    shell: Shell = Shell()
    relief: Relief = Relief()
    dermo: Dermo | None = None
    """With {}, Dermo kills as well."""
    planting_day: DayOfYear = 151
    """Of the year. Assumed: the end of May, ahead of the set."""
    harvest_day: DayOfYear = 298
    """Of the year. Kjelland et al. (2015)."""
    market_length_mm: float = Field(76, gt=0)
    """Kjelland et al. (2015)."""
    oysters_per_bushel: float = Field(300, gt=0)
    """Of market size. Assumed; figures from 250 to 500 are in use."""
    agents: AgentSettings = AgentSettings()
    energy_flow: EnergyFlowSettings = EnergyFlowSettings()

    @property
    def distinct_replicates(self) -> int:
        """A model without chance is run only once."""
        return self.replicates if self.model == "agents" else 1

    @property
    def unused_model(self) -> str:
        return "energy_flow" if self.model == "agents" else "agents"

    def in_effect(self) -> dict[str, Any]:
        return {key: each for key, each in super().in_effect().items() if key != self.unused_model}

    @model_validator(mode="after")
    def _lengths_fit(self) -> Self:
        if self.model != "energy_flow":
            return self
        lengths = {"market_length_mm": self.market_length_mm}
        lengths["stock.lengths_mm"] = max(self.stock.lengths_mm)
        for name, scenario in self.scenarios.items():
            for number, action in enumerate(scenario.actions):
                if seed := action.plant_seed:
                    lengths[f"scenarios.{name}.actions.{number}.plant_seed.length_mm"] = (
                        seed.length_mm
                    )
        for key, length_mm in lengths.items():
            self.energy_flow.classes.check_holds(length_mm, key)
        return self

    @model_validator(mode="after")
    def _ages_fit(self) -> Self:
        if self.model != "agents":
            return self
        if len(self.stock.age_shares) >= self.agents.max_age_years:
            raise refusal("stock.age_shares", "reach agents.max_age_years. List fewer ages")
        for name, scenario in self.scenarios.items():
            for number, action in enumerate(scenario.actions):
                if action.plant_seed and action.plant_seed.age_years >= self.agents.max_age_years:
                    key = f"scenarios.{name}.actions.{number}.plant_seed.age_years"
                    raise refusal(key, "reaches agents.max_age_years. Lower it")
        return self

    @field_validator("dermo", mode="before")
    @classmethod
    def _not_left_blank(cls, section: object) -> object:
        if section is None:
            raise ValueError("is empty. Write {} for its defaults, or remove it")
        return section
