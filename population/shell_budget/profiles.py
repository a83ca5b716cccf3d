"""How a station's oysters grow and die, how its cultch wears away, and how it is fished.

Values are from Cooper (2013), Table 8, unless marked. They are for Louisiana.
"""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from spatfall.core.settings.section import Section, Share, refusal
from spatfall.core.variables import VARIABLES

SEASON = [10, 11, 12, 1, 2, 3, 4]


def _twelve(given: Any) -> Any:
    return [given] * 12 if isinstance(given, str | int | float) else given


def _rising(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if any(left[0] >= right[0] for left, right in pairwise(points)):
        raise ValueError("the points' first numbers must rise. Sort them, as [[5, 0.2], [15, 1]]")
    return points


Month = Annotated[int, Field(ge=1, le=12)]
Amount = Annotated[float, Field(ge=0)]
Monthly = Annotated[list[float], Field(min_length=12, max_length=12), BeforeValidator(_twelve)]
MonthlyShares = Annotated[list[Share], Field(min_length=12, max_length=12)]
Curve = Annotated[list[tuple[float, Amount]], Field(min_length=2), AfterValidator(_rising)]


class WaterCurves(Section):
    """Factors on a rate, as points joined by straight lines and level beyond the ends."""

    by_temperature: Curve | None = None
    """Pairs of °C and factor, such as `[[5, 0], [25, 1]]`. No curve is built in."""
    by_salinity: Curve | None = None
    """Pairs of salinity and factor. The two factors multiply."""

    def require_swing_within(self, swing: str, mean: str) -> None:
        if getattr(self, swing) > getattr(self, mean):
            cause = f"is {getattr(self, swing):g}, so the rate would fall below 0 in some months"
            raise refusal(swing, f"{cause}. Keep it within {mean}, {getattr(self, mean):g}")


class GrowthProfile(WaterCurves):
    """Seasonal von Bertalanffy growth, and what a length weighs and fills. Cooper, Table 8."""

    largest_mm: float = Field(151, gt=0, le=400)
    """L∞. A longer oyster keeps its length."""
    rate_per_year: float = Field(0.8, ge=0, le=20)
    """k₀, the mean over the year."""
    swing_per_year: Amount = 0.09
    """k₁, how far the rate moves from its mean with the season."""
    average_at_year: Share = 0.4
    """The share of the year at which the rate rises through its mean."""
    shell_coefficient_g: float = Field(4e-4, gt=0)
    """An oyster's shell weighs this times its length in mm to the power below (Eberline 2012)."""
    shell_exponent: float = Field(2.8213, gt=0, le=5)
    per_sack_coefficient: float = Field(1.767e8, gt=0)
    """A sack of 52.85 L holds this times the length in mm to the power below (Hopkins 1950)."""
    per_sack_exponent: float = Field(-2.926, lt=0, ge=-5)

    @model_validator(mode="after")
    def _never_shrinks(self) -> Self:
        self.require_swing_within("swing_per_year", "rate_per_year")
        return self

    @model_validator(mode="after")
    def _oyster_sized(self) -> Self:
        """A lost power of ten would scale a quota unseen. The bounds are wide of the defaults."""
        shell_g = self.shell_coefficient_g * 75**self.shell_exponent
        per_sack = self.per_sack_coefficient * 75**self.per_sack_exponent
        remedy = "Check it and its exponent, for lengths in mm"
        if not 10 <= shell_g <= 500:
            cause = f"gives a 75 mm oyster {shell_g:.3g} g of shell, not 10 to 500"
            raise refusal("shell_coefficient_g", f"{cause}. {remedy}")
        if not 100 <= per_sack <= 3000:
            cause = f"puts {per_sack:.3g} oysters of 75 mm in a sack, not 100 to 3,000"
            raise refusal("per_sack_coefficient", f"{cause}. {remedy}")
        return self


class MortalityProfile(WaterCurves):
    """Natural mortality, as instantaneous rates that follow the season. Cooper, Table 8."""

    adult_per_year: float = Field(0.51, ge=0, le=50)
    adult_swing_per_year: Amount = 0.41
    """How far the rate moves from its mean."""
    juvenile_per_year: float = Field(1.2, ge=0, le=50)
    juvenile_swing_per_year: Amount = 1.1
    adult_from_mm: Amount = 25
    average_month: Month = 6
    """When the rates rise through their means. They peak three months later."""

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        self.require_swing_within("adult_swing_per_year", "adult_per_year")
        self.require_swing_within("juvenile_swing_per_year", "juvenile_per_year")
        return self


class CultchType(Section):
    """One material of the reef. The defaults are oyster shell's, and assumed for any other."""

    estimate_g_m2: float | None = Field(None, ge=0, le=1e6)
    """Stands in for quadrats where it was not measured. By default, the station's other quadrats
    do. Soniat et al. (2012) assume 5,000 for a reef in good condition."""
    loss_per_month: float = Field(0.008895, ge=0, lt=1)
    """The share that dissolves, crumbles or is buried (Soniat et al. 2012, Table 3)."""
    density_g_l: float = Field(2200, ge=100, le=10_000)
    """Of the solid (Cooper, Table 8)."""
    packing: float = Field(0.59, gt=0, le=1)
    """The share of a sack that is solid (Cooper, Table 8)."""


class CultchProfile(CultchType):
    """The oyster shell to which the dead are added, and any other materials."""

    name: str = "shell"
    """What the survey calls that shell."""
    others: dict[str, CultchType] = {}
    """Such as `limestone`, for a survey's column `cultch_limestone_g`."""
    use_measured: bool = True
    """With false, the estimates stand in for every quadrat."""

    @model_validator(mode="after")
    def _named_once(self) -> Self:
        if self.name in self.others:
            raise refusal(f"others.{self.name}", "is the shell itself. Set its keys under cultch")
        return self

    def of_type(self, name: str) -> CultchType:
        return self if name == self.name else self.others.get(name, CultchType())


class MonthlyFishing(Section):
    """Shares taken at an effort of 1, January to December."""

    sack: MonthlyShares = [0.0] * 12
    seed: MonthlyShares = [0.0] * 12
    spat: MonthlyShares | None = None
    """By default, as seed."""
    cultch: MonthlyShares = [0.0] * 12


class FishingProfile(Section):
    """What is taken, and when. An effort of 0.1 takes a tenth of it in each month of the season."""

    mode: Literal["sack", "seed", "wholesale", "sack-and-seed", "monthly"] = "sack"
    """Market oysters alone; smaller ones with the cultch that they sit on; everything alike; the
    first two at different rates; or as `monthly` has it."""
    seed_ratio: float | None = Field(None, gt=0)
    """For sack-and-seed: the share of seed and cultch taken, over the share of sack oysters.
    The runs of Soniat et al. (2012) average 0.07."""
    season: Annotated[list[Month], Field(min_length=1)] | None = None
    """The open months, with January as 1. By default, October to April."""
    monthly: MonthlyFishing | None = None

    @model_validator(mode="after")
    def _fits_the_mode(self) -> Self:
        for key, mode in (("seed_ratio", "sack-and-seed"), ("monthly", "monthly")):
            if self.mode != mode:
                self.forbid([key], f"unless the mode is {mode}")
            elif getattr(self, key) is None:
                raise refusal(key, f"is needed for the mode {mode}. Add it")
        if self.monthly:
            self.forbid(["season"], "beside monthly shares")
        return self

    def shares(self) -> list[list[float]]:
        """Of spat, seed, sack oysters and cultch, by month, at an effort of 1."""
        if given := self.monthly:
            return [given.spat or given.seed, given.seed, given.sack, given.cultch]
        seed = {"sack": 0.0, "sack-and-seed": self.seed_ratio or 0.0}.get(self.mode, 1.0)
        sack = float(self.mode != "seed")
        is_open = [month in (self.season or SEASON) for month in range(1, 13)]
        return [[share * each for each in is_open] for share in (seed, seed, sack, seed)]


class MonthlyWater(Section):
    """What the curves of growth and mortality are read at: one value, or January to December."""

    temperature: Monthly | None = None
    """In °C."""
    salinity: Monthly | None = None

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        for name, values in self:
            low, high = VARIABLES[name].plausible
            if values and not low <= min(values) <= max(values) <= high:
                unit = VARIABLES[name].symbol
                raise refusal(name, f"is not within {low:g} to {high:g}. Give it in {unit}")
        return self
