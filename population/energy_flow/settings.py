"""The energy-flow model's parameters. Values are from Powell et al. (1994) unless marked."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from spatfall.core.errors import suggestion
from spatfall.core.settings.section import Section, Share, refusal

Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Exponent = Annotated[float, Field(gt=0, le=3)]

SEASONS = {"year": [*range(1, 13)], "summer": [*range(4, 10)], "winter": [10, 11, 12, 1, 2, 3]}
_FLOWS = {
    "low_flow": {},
    "high_flow": {"most_loss": 0.31, "rate_h_m2_per_ml": 1.36e-6},
    "none": {"most_loss": 0, "least_loss": 0},
}


def named(name: str, known: dict[str, Any], key: str = "") -> Any:
    """What a short form stands for."""
    if name not in known:
        message = f"'{name}' is not known. {suggestion(name, known)}"
        raise refusal(key, message) if key else ValueError(message)
    return known[name]


class SizeClasses(Section):
    """Table 1. Each class is represented by the middle of its range."""

    edges_g: list[Amount] = Field(
        [1.3e-7, 0.028, 0.1, 0.39, 0.98, 1.94, 3.53, 5.52, 7.95, 12.93, 25.91],
        min_length=3,
        max_length=41,
    )
    """Of ash-free dry flesh."""
    edges_mm: list[Annotated[float, Field(ge=0, le=500)]] = [
        0.3,
        25,
        35,
        50,
        63.5,
        76,
        88.9,
        100,
        110,
        125,
        150,
    ]
    """The shell lengths at those weights."""
    adult_from_g: Amount = 0.65
    """Lighter classes make no gonad."""

    @property
    def count(self) -> int:
        return len(self.edges_g) - 1

    def check_holds(self, length_mm: float, key: str) -> None:
        if length_mm >= self.edges_mm[-1]:
            cause = f"is past the longest shell of the size classes, {self.edges_mm[-1]:g} mm"
            raise refusal(key, f"{cause}. Lower it, or add a class")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.edges_mm) != len(self.edges_g):
            raise refusal("edges_mm", f"needs {len(self.edges_g)} lengths, one for each of edges_g")
        for key, least in (("edges_g", 0.001), ("edges_mm", 0.1)):
            if any(high - low < least for low, high in pairwise(getattr(self, key))):
                raise refusal(key, f"must rise by {least} or more each time. Sort or widen them")
        return self


class Filtration(Section):
    """Equations 4 to 8, and what the food is worth."""

    size_log10: float = Field(0.669, ge=-3, le=3)
    """Equation 5: the size K is 10 to this power, times the weight in g to `weight_exponent`."""
    weight_exponent: Exponent = 0.317
    size_exponent: Exponent = 0.96
    """Equation 4: mL a minute are K to this power, times °C to the next, over `divisor`."""
    temperature_exponent: Exponent = 0.95
    divisor: Positive = 2.95
    least_salinity: Amount = 3.5
    """Equation 6: filtering stops here."""
    full_salinity: Amount = 7.5
    """And is unhindered from here."""
    clear_mg_l: Positive = 0.417
    """Equation 7: the load of particles, food included, above which filtering slows."""
    log10_load_per_percent: Positive = 0.0418
    """Equation 7: the rise in that load's logarithm which slows it by 1%."""
    assimilation_efficiency: Share = 0.75
    food_cal_per_g: Positive = 5168
    """Assumed: the paper prints none."""
    food_mg_per_ug_chlorophyll: Amount = 0.088
    """Assumed: attributed to Soniat et al. (1998) for Galveston Bay, and not confirmed."""
    food_without_chlorophyll_mg_l: Amount = 0.52
    """Likewise."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.full_salinity <= self.least_salinity:
            raise refusal("full_salinity", "must be above least_salinity. Change one of them")
        return self


class Crowding(Section):
    """Equation 9: the share of food lost to neighbours. Or `low_flow`, `high_flow` or `none`."""

    most_loss: Share = 0.57
    """k. The defaults are for low flow, as in all the paper's cases."""
    least_loss: Share = 0.001
    """f₀."""
    rate_h_m2_per_ml: Amount = 9.746e-7
    """r. The paper prints litres, at which no reef is ever crowded."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return named(given, _FLOWS) if isinstance(given, str) else given

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.least_loss > self.most_loss or self.least_loss == 0 < self.most_loss:
            remedy = "Change it, or write crowding: none"
            raise refusal("least_loss", f"must be above 0 and at most most_loss. {remedy}")
        return self


class Respiration(Section):
    """Equations 10 to 12."""

    at_0c_ul_per_h: Amount = 69.7
    """The oxygen that an oyster of 1 g uses."""
    per_degree_ul_per_h: Amount = 12.6
    weight_exponent: Exponent = 0.75
    oxygen_cal_per_ml: Positive = 4.83
    """Assumed: the paper prints none."""
    fresh_salinity: Amount = 10
    """At or below this, respiration is multiplied by a ratio that depends on temperature."""
    salt_salinity: Amount = 15
    """At or above this, it is not."""
    cool_ratio_at_0c: Amount = 2.099
    cool_ratio_per_degree: Amount = 0.007
    warm_from_c: float = 20
    """As printed, the ratio jumps from 2.24 to 3.15 here."""
    warm_ratio_at_0c: Amount = 1.324
    warm_ratio_per_degree: Amount = 0.0915

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.salt_salinity <= self.fresh_salinity:
            raise refusal("salt_salinity", "must be above fresh_salinity. Change one of them")
        return self


class Reproduction(Section):
    """Equations 13 to 18."""

    spring_share_at_0c: float = -0.729
    """The share of an adult's net production that goes to gonad, from January to June."""
    spring_share_per_degree: float = 0.054
    autumn_share_at_0c: float = -0.809
    """From July to December."""
    autumn_share_per_degree: float = 0.047
    spawning_gonad_share: Amount = 0.2
    """A reef spawns when its gonad exceeds this share of its other flesh."""
    females_per_male_at_0mm: float = -0.62
    females_per_male_per_mm: float = 0.021
    egg_cal_per_g: Positive = 6133
    egg_ng: Positive = 13
    """Dry."""


class Removal(Section):
    """Equation 21: a rate of death, in some months and from some size. Or just its share."""

    yearly_share: float = Field(ge=0, lt=1)
    """The share that twelve months at this rate would kill: 0.99 in six months kills 90%."""
    months: list[Annotated[int, Field(ge=1, le=12)]] = Field(SEASONS["year"], min_length=1)
    """Or `year`, `summer` (April to September) or `winter` (October to March)."""
    from_class: int | None = Field(None, ge=1)
    """The lightest class that dies, by flesh as in the paper: one that starves below it is safe."""
    min_length_mm: Amount | None = None
    """Or the shortest shell. Inside a class, the rate is scaled by the share that is as long."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        if isinstance(given, str | int | float):
            return {"yearly_share": given}
        if isinstance(given, dict) and isinstance(months := given.get("months"), str | int):
            listed = [months] if str(months).isdecimal() else named(str(months), SEASONS, "months")
            return given | {"months": listed}
        return given

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.from_class is not None and self.min_length_mm is not None:
            raise ValueError("has both from_class and min_length_mm. Keep one")
        return self

    def check_reach(self, classes: SizeClasses, key: str) -> None:
        if (self.from_class or 1) > classes.count:
            raise refusal(f"{key}.from_class", f"is past the last class, {classes.count}. Lower it")
        classes.check_holds(self.min_length_mm or 0, f"{key}.min_length_mm")


class EnergyFlowSettings(Section):
    """The biology of the energy-flow model. Values are from Powell et al. (1994) unless marked."""

    recruits_per_egg: float = Field(1e-7, ge=0, le=1e-3)
    """Equation 20. The paper tries 1e-7 and 1e-8; neither is measured."""
    spawning_days: list[Annotated[int, Field(ge=1, le=360)]] = [270]
    """Days of the year on which a reef spawns however little gonad it has. The paper has none, and
    then a cool reef may never spawn. Assumed: late September, the end of the season."""
    larval_days: int = Field(30, ge=1, le=365)
    """From spawning to joining the first class."""
    mortality: Removal = Removal(yearly_share=0.61)
    """Natural deaths. Assumed: the 0.0026 a day of Kjelland et al. (2015), at all sizes."""
    tissue_cal_per_g: Positive = 6100
    classes: SizeClasses = SizeClasses()
    filtration: Filtration = Filtration()
    crowding: Crowding = Crowding()
    respiration: Respiration = Respiration()
    reproduction: Reproduction = Reproduction()

    @model_validator(mode="after")
    def _mortality_reaches_a_class(self) -> Self:
        self.mortality.check_reach(self.classes, "mortality")
        return self
