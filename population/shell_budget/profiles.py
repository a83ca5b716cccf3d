"""How a station's oysters grow and die, how its cultch wears away, and how it is fished.

Values are from Cooper (2013), Table 8, unless marked. They are for Louisiana.
"""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from spatfall.core.settings.section import Section, Share, setting_error
from spatfall.core.variables import VARIABLES
from spatfall.population.surveys.layouts import LONGEST_MM

DEFAULT_SEASON = [10, 11, 12, 1, 2, 3, 4]
"""The months in which fishing is open by default, with January as 1."""


def _for_every_month(given: Any) -> Any:
    return [given] * 12 if isinstance(given, str | int | float) else given


def _require_ascending(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if any(left[0] >= right[0] for left, right in pairwise(points)):
        raise ValueError("the points' first numbers must rise. Sort them, as [[5, 0.2], [15, 1]]")
    return points


Month = Annotated[int, Field(ge=1, le=12)]
Amount = Annotated[float, Field(ge=0)]
Monthly = Annotated[
    list[float], Field(min_length=12, max_length=12), BeforeValidator(_for_every_month)
]
MonthlyShares = Annotated[list[Share], Field(min_length=12, max_length=12)]
FactorCurve = Annotated[
    list[tuple[float, Amount]], Field(min_length=2), AfterValidator(_require_ascending)
]


class WaterCurves(Section):
    """Factors by which the water scales a rate, as points joined by straight lines.

    A curve is level beyond its ends.
    """

    by_temperature: FactorCurve | None = None
    """The factor on the rate, as pairs of °C and factor such as `[[5, 0], [25, 1]]`. No curve is
    built in."""
    by_salinity: FactorCurve | None = None
    """The factor on the rate, as pairs of salinity (psu) and factor. It multiplies that for
    temperature."""

    def require_swing_within(self, swing: str, mean: str) -> None:
        """Refuse a seasonal amplitude that exceeds its mean. Both are named by their keys."""
        if getattr(self, swing) > getattr(self, mean):
            cause = f"is {getattr(self, swing):g}, so the rate would fall below 0 in some months"
            raise setting_error(swing, f"{cause}. Keep it within {mean}, {getattr(self, mean):g}")


class GrowthProfile(WaterCurves):
    """Seasonal von Bertalanffy growth, and the shell mass and volume that go with a length."""

    largest_mm: float = Field(151, gt=0, le=LONGEST_MM)
    """The asymptotic length L∞, in mm (Cooper 2013, Table 8). A longer oyster keeps its length."""
    rate_per_year: float = Field(0.8, ge=0, le=20)
    """The growth coefficient's mean over the year, k₀, per year (Cooper 2013, Table 8)."""
    swing_per_year: Amount = 0.09
    """The growth coefficient's seasonal amplitude, k₁, per year (Cooper 2013, Table 8)."""
    average_at_year: Share = 0.4
    """The fraction of the year at which the growth coefficient rises through its mean (Cooper 2013,
    Table 8)."""
    shell_coefficient_g: float = Field(4e-4, gt=0)
    """The coefficient of shell mass: an oyster's shell weighs this many grams times its length in
    mm to the power `shell_exponent` (Eberline 2012)."""
    shell_exponent: float = Field(2.8213, gt=0, le=5)
    """The power of length in an oyster's shell mass (Eberline 2012)."""
    per_sack_coefficient: float = Field(1.767e8, gt=0)
    """The coefficient of the count in a sack: 52.85 L holds this many oysters times their length in
    mm to the power `per_sack_exponent` (Hopkins 1950)."""
    per_sack_exponent: float = Field(-2.926, lt=0, ge=-5)
    """The power of length in the number of oysters to a sack (Hopkins 1950)."""

    @model_validator(mode="after")
    def _growth_is_never_negative(self) -> Self:
        self.require_swing_within("swing_per_year", "rate_per_year")
        return self

    @model_validator(mode="after")
    def _allometry_is_plausible(self) -> Self:
        """Refuse a lost power of ten, which would scale a quota unseen. The bounds are wide."""
        shell_g = self.shell_coefficient_g * 75**self.shell_exponent
        per_sack = self.per_sack_coefficient * 75**self.per_sack_exponent
        remedy = "Check it and its exponent, for lengths in mm"
        if not 10 <= shell_g <= 500:
            cause = f"gives a 75 mm oyster {shell_g:.3g} g of shell, not 10 to 500"
            raise setting_error("shell_coefficient_g", f"{cause}. {remedy}")
        if not 100 <= per_sack <= 3000:
            cause = f"puts {per_sack:.3g} oysters of 75 mm in a sack, not 100 to 3,000"
            raise setting_error("per_sack_coefficient", f"{cause}. {remedy}")
        return self


class MortalityProfile(WaterCurves):
    """Natural mortality, as instantaneous rates that follow the season."""

    adult_per_year: float = Field(0.51, ge=0, le=50)
    """The adults' mean instantaneous mortality, per year (Cooper 2013, Table 8)."""
    adult_swing_per_year: Amount = 0.41
    """The seasonal amplitude of the adults' mortality, per year (Cooper 2013, Table 8)."""
    juvenile_per_year: float = Field(1.2, ge=0, le=50)
    """The juveniles' mean instantaneous mortality, per year (Cooper 2013, Table 8)."""
    juvenile_swing_per_year: Amount = 1.1
    """The seasonal amplitude of the juveniles' mortality, per year (Cooper 2013, Table 8)."""
    adult_from_mm: Amount = 25
    """The length in mm from which an oyster dies at the adults' rate (Cooper 2013, Table 8)."""
    average_month: Month = 6
    """The month in which both rates rise through their means, with January as 1 (Cooper 2013, Table
    8). They peak three months later."""

    @model_validator(mode="after")
    def _mortality_is_never_negative(self) -> Self:
        self.require_swing_within("adult_swing_per_year", "adult_per_year")
        self.require_swing_within("juvenile_swing_per_year", "juvenile_per_year")
        return self


class CultchType(Section):
    """One material of the reef. The defaults are oyster shell's, and assumed for any other."""

    estimate_g_m2: float | None = Field(None, ge=0, le=1e6)
    """The mass in g/m² to assume in quadrats where this cultch was not measured. By default it is
    the mean of the station's other quadrats. Soniat et al. (2012) assume 5,000 for a reef in good
    condition."""
    loss_per_month: float = Field(0.008895, ge=0, lt=1)
    """The fraction that dissolves, crumbles or is buried in a month (Soniat et al. 2012, Table
    3)."""
    density_g_l: float = Field(2200, ge=100, le=10_000)
    """The density of the solid material, in g/L (Cooper 2013, Table 8)."""
    packing: float = Field(0.59, gt=0, le=1)
    """The fraction of a sack's volume that is solid (Cooper 2013, Table 8)."""


class CultchProfile(CultchType):
    """The oyster shell to which the dead are added, and any other materials."""

    name: str = "shell"
    """The survey's name for the oyster shell to which the dead are added."""
    others: dict[str, CultchType] = {}
    """The reef's other materials by name, such as `limestone` for a survey's column
    `cultch_limestone_g`."""
    use_measured: bool = True
    """Use the cultch that the survey weighed. With false, the estimates stand in for every
    quadrat."""

    @model_validator(mode="after")
    def _shell_is_not_among_others(self) -> Self:
        if self.name in self.others:
            raise setting_error(
                f"others.{self.name}", "is the shell itself. Set its keys under cultch"
            )
        return self

    def of_type(self, name: str) -> CultchType:
        """Look up a material by name. One that is not described has the defaults."""
        return self if name == self.name else self.others.get(name, CultchType())


class MonthlyFishing(Section):
    """The fractions that are taken at an effort of 1 in each month, January to December."""

    sack: MonthlyShares = [0.0] * 12
    """The fraction of sack (market) oysters taken in each month."""
    seed: MonthlyShares = [0.0] * 12
    """The fraction of seed oysters taken in each month."""
    spat: MonthlyShares | None = None
    """The fraction of spat taken in each month. By default it is that of seed."""
    cultch: MonthlyShares = [0.0] * 12
    """The fraction of cultch taken in each month."""


class FishingProfile(Section):
    """What is taken, and when. An effort of 0.1 takes a tenth of it in each month of the season."""

    mode: Literal["sack", "seed", "wholesale", "sack-and-seed", "monthly"] = "sack"
    """What is taken: market oysters alone (`sack`); smaller ones with the cultch that they sit on
    (`seed`); everything alike (`wholesale`); the first two at different rates (`sack-and-seed`); or
    what the key `monthly` gives."""
    seed_ratio: float | None = Field(None, gt=0)
    """The fraction of seed and cultch taken, over the fraction of sack oysters, in the mode
    `sack-and-seed`. The runs of Soniat et al. (2012) average 0.07."""
    season: Annotated[list[Month], Field(min_length=1)] | None = None
    """The open months, with January as 1. By default, October to April."""
    monthly: MonthlyFishing | None = None
    """The fractions taken in each month, in the mode `monthly`."""

    @model_validator(mode="after")
    def _keys_fit_the_mode(self) -> Self:
        for key, mode in (("seed_ratio", "sack-and-seed"), ("monthly", "monthly")):
            if self.mode != mode:
                self.forbid([key], f"unless the mode is {mode}")
            elif getattr(self, key) is None:
                raise setting_error(key, f"is needed for the mode {mode}. Add it")
        if self.monthly:
            self.forbid(["season"], "beside monthly shares")
        return self

    def shares(self) -> list[list[float]]:
        """List the fractions of spat, seed, sack oysters and cultch taken at an effort of 1.

        Each of the four is a list from January to December.
        """
        if given := self.monthly:
            return [given.spat or given.seed, given.seed, given.sack, given.cultch]
        seed = {"sack": 0.0, "sack-and-seed": self.seed_ratio or 0.0}.get(self.mode, 1.0)
        sack = float(self.mode != "seed")
        is_open = [month in (self.season or DEFAULT_SEASON) for month in range(1, 13)]
        return [[share if each else 0.0 for each in is_open] for share in (seed, seed, sack, seed)]


class MonthlyWater(Section):
    """The water at which the curves of growth and mortality are read."""

    temperature: Monthly | None = None
    """The water's temperature in °C: one value, or twelve from January to December."""
    salinity: Monthly | None = None
    """The water's salinity in psu: one value, or twelve from January to December."""

    @model_validator(mode="after")
    def _values_are_plausible(self) -> Self:
        for name, values in self:
            low, high = VARIABLES[name].plausible
            if values and not low <= min(values) <= max(values) <= high:
                unit = VARIABLES[name].symbol
                raise setting_error(name, f"is not within {low:g} to {high:g}. Give it in {unit}")
        return self
