"""What a reef does to its oysters whichever model they live by: shell, relief and Dermo."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.settings.section import Section, Share, refusal

ALL_REEFS = "all"

Amount = Annotated[float, Field(ge=0)]
DayOfYear = Annotated[int, Field(ge=1, le=365)]
ByReef = Annotated[
    dict[str, Amount],
    BeforeValidator(lambda given: given if isinstance(given, dict) else {ALL_REEFS: given}),
]
"""One number; or numbers by reef, with `all` for the rest."""


class Settlement(Section):
    """Spat need shell to settle on. Those that land on a taken place are lost."""

    spat_per_m2: float = Field(1000, gt=0)
    """The most that a square metre of shell takes in a year. Assumed."""
    cultch_m2_kg: Amount = 0.16
    """The surface of a kilogram of cultch. Solinger et al. (2022), equation 16."""


class Shell(Section):
    """The shell of live oysters, and the cultch that dead ones leave."""

    mass_at_1_mm_g: float = Field(0.0004, gt=0)
    """An oyster's shell weighs this times its length to the power below. Cooper (2013), Table 8."""
    mass_exponent: float = Field(2.8213, gt=0, le=4)
    """Likewise."""
    cultch_kg_m2: ByReef = {ALL_REEFS: 5}
    """At the start; one number, or by reef. Assumed, as by Soniat et al. (2012)."""
    half_life_years: float = Field(2.5, gt=0)
    """Of cultch. Solinger et al. (2022); from 2 to 10 have been measured."""
    limits_settlement: Settlement | None = None
    """With {}, the shell's surface limits settlement. Without it nothing does, as in the paper."""

    def mass_g(self, length_mm: Any) -> Any:
        return self.mass_at_1_mm_g * length_mm**self.mass_exponent


class Relief(Section):
    """Survival by the height of a reef, on top of the model's own deaths."""

    high_survival_per_year: float = Field(1, gt=0, le=1)
    """Kjelland et al. (2015) take the two as equal."""
    low_survival_per_year: float = Field(1, gt=0, le=1)
    """0.8 leaves a fifth fewer each year than on a reef with 1."""


class Curve(Section):
    """Straight lines between points, and level beyond them."""

    at: list[float] = Field(min_length=1)
    """Rising."""
    values: list[Amount]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(low >= high for low, high in pairwise(self.at)):
            raise refusal("at", "must rise. Sort them")
        if len(self.values) != len(self.at):
            raise refusal("values", f"needs {len(self.at)} numbers, one for each point")
        return self


class Dermo(Section):
    """Deaths from Perkinsus marinus, on top of the model's own."""

    deaths_per_day: Share = 0.0041
    """Where both curves are 1. Ragone and Burreson (1993): at salinity 20, less that at 6."""
    by_salinity: Curve = Curve(at=[6, 9, 12, 20], values=[0, 0.12, 0.62, 1])
    """From the same trial, of infected oysters at 20 to 25 °C."""
    by_temperature: Curve = Curve(at=[15, 22.5, 30], values=[0, 1, 1.7])
    """In °C. Assumed."""
    lag_days: int = Field(30, ge=0, le=364)
    """From the water to the deaths. Assumed: infection peaks a month or two after the heat."""
    min_length_mm: Amount = 40
    """Shorter oysters are spared. Solinger et al. (2022)."""
