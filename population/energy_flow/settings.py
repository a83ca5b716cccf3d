"""The energy-flow model's parameters. Values are from Powell et al. (1994) unless marked."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from spatfall.core.errors import suggestion
from spatfall.core.food import FOOD_MG_PER_UG_CHLOROPHYLL, FOOD_WITHOUT_CHLOROPHYLL_MG_L
from spatfall.core.settings.section import Positive, Section, Share, setting_error
from spatfall.population.reef.filtration_coefficients import POWELL_1994
from spatfall.population.reef.settings import Amount

Exponent = Annotated[float, Field(gt=0, le=3)]

SEASONS = {"year": [*range(1, 13)], "summer": [*range(4, 10)], "winter": [10, 11, 12, 1, 2, 3]}
_CROWDING_BY_FLOW = {
    "low_flow": {},
    "high_flow": {"most_loss": 0.31, "rate_h_m2_per_ml": 1.36e-6},
    "none": {"most_loss": 0, "least_loss": 0},
}


def expand_name(name: str, known: dict[str, Any], key: str = "") -> Any:
    """Return what a short form such as `winter` stands for, or refuse an unknown one."""
    if name not in known:
        message = f"'{name}' is not known. {suggestion(name, known)}"
        raise setting_error(key, message) if key else ValueError(message)
    return known[name]


class SizeClasses(Section):
    """The size classes of Table 1. Each is represented by the middle of its range."""

    edges_g: list[Amount] = Field(
        [1.3e-7, 0.028, 0.1, 0.39, 0.98, 1.94, 3.53, 5.52, 7.95, 12.93, 25.91],
        min_length=3,
        max_length=41,
    )
    """The edges of the classes, as ash-free dry flesh in g."""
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
    """The shell length in mm at each of `edges_g`."""
    adult_from_g: Amount = 0.65
    """The ash-free dry flesh in g from which a class is adult. Lighter classes make no gonad."""

    @property
    def count(self) -> int:
        """The number of size classes."""
        return len(self.edges_g) - 1

    def check_holds(self, length_mm: float, key: str) -> None:
        """Refuse the setting at `key` if its length is past the last class."""
        if length_mm >= self.edges_mm[-1]:
            cause = f"is past the longest shell of the size classes, {self.edges_mm[-1]:g} mm"
            raise setting_error(key, f"{cause}. Lower it, or add a class")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.edges_mm) != len(self.edges_g):
            raise setting_error(
                "edges_mm", f"needs {len(self.edges_g)} lengths, one for each of edges_g"
            )
        for key, least in (("edges_g", 0.001), ("edges_mm", 0.1)):
            if any(high - low < least for low, high in pairwise(getattr(self, key))):
                raise setting_error(
                    key, f"must rise by {least} or more each time. Sort or widen them"
                )
        return self


class Filtration(Section):
    """Filtration, by equations 4 to 8, and what the food is worth."""

    size_log10: float = Field(POWELL_1994.size_log10, ge=-3, le=3)
    """The constant a in equation 5, K = 10^a·W^b, which gives the size K from the dry flesh W in
    g."""
    weight_exponent: Exponent = POWELL_1994.weight_exponent
    """The exponent b in equation 5, K = 10^a·W^b."""
    size_exponent: Exponent = POWELL_1994.size_exponent
    """The exponent c in equation 4, by which an oyster filters K^c·T^d/e mL a minute at T °C."""
    temperature_exponent: Exponent = POWELL_1994.temperature_exponent
    """The exponent d in equation 4, K^c·T^d/e."""
    divisor: Positive = POWELL_1994.divisor
    """The divisor e in equation 4, K^c·T^d/e."""
    least_salinity: Amount = POWELL_1994.least_salinity
    """The salinity at or below which filtration stops: equation 6."""
    full_salinity: Amount = POWELL_1994.full_salinity
    """The salinity from which filtration is unhindered: equation 6."""
    clear_mg_l: Positive = POWELL_1994.clear_mg_l
    """The load of particles in mg/L, food included, above which filtration slows: equation 7."""
    log10_load_per_percent: Positive = POWELL_1994.log10_load_per_percent
    """The rise in log₁₀ of the particle load that slows filtration by 1%: equation 7."""
    assimilation_efficiency: Share = 0.75
    """The share of the filtered food's energy that is assimilated."""
    food_cal_per_g: Positive = 5168
    """The energy in food, in cal per g of dry weight. Assumed: the paper prints none."""
    food_mg_per_ug_chlorophyll: Amount = FOOD_MG_PER_UG_CHLOROPHYLL
    """The mg of food for each µg of chlorophyll. Assumed: attributed to Soniat et al. (1998) for
    Galveston Bay, and not confirmed."""
    food_without_chlorophyll_mg_l: Amount = FOOD_WITHOUT_CHLOROPHYLL_MG_L
    """The food in mg/L in water without chlorophyll. Assumed: attributed to Soniat et al. (1998)
    for Galveston Bay, and not confirmed."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.full_salinity <= self.least_salinity:
            raise setting_error("full_salinity", "must be above least_salinity. Change one of them")
        return self


class Crowding(Section):
    """The share of food lost to neighbours, by equation 9. Or `low_flow`, `high_flow`, `none`."""

    most_loss: Share = 0.57
    """The share of food lost on the most crowded reef, k. The defaults are for low flow, as in all
    the paper's cases."""
    least_loss: Share = 0.001
    """The share of food lost on an empty reef, f₀."""
    rate_h_m2_per_ml: Amount = 9.746e-7
    """The logistic rate r at which the loss rises with the reef's filtration, in h·m²/mL. The paper
    prints litres, at which no reef is ever crowded."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Turn the name of a flow into its coefficients."""
        return expand_name(given, _CROWDING_BY_FLOW) if isinstance(given, str) else given

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.least_loss > self.most_loss or self.least_loss == 0 < self.most_loss:
            remedy = "Change it, or write crowding: none"
            raise setting_error("least_loss", f"must be above 0 and at most most_loss. {remedy}")
        return self


class Respiration(Section):
    """Respiration, by equations 10 to 12."""

    at_0c_ul_per_h: Amount = 69.7
    """The oxygen that an oyster of 1 g uses at 0 °C, in µL/h: equation 10."""
    per_degree_ul_per_h: Amount = 12.6
    """The rise in that oyster's oxygen use for each °C, in µL/h: equation 10."""
    weight_exponent: Exponent = 0.75
    """The power of the dry flesh in g to which a whole oyster's oxygen use is proportional."""
    oxygen_cal_per_ml: Positive = 4.83
    """The energy spent for each mL of oxygen used, in cal. Assumed: the paper prints none."""
    fresh_salinity: Amount = 10
    """The salinity at or below which respiration is multiplied by the whole low-salinity ratio,
    which depends on temperature."""
    salt_salinity: Amount = 15
    """The salinity at or above which low salinity adds nothing to respiration."""
    cool_ratio_at_0c: Amount = 2.099
    """The low-salinity ratio at 0 °C, on the line that holds below `warm_from_c`."""
    cool_ratio_per_degree: Amount = 0.007
    """The rise in the low-salinity ratio for each °C, below `warm_from_c`."""
    warm_from_c: float = 20
    """The temperature in °C from which the warm line gives the low-salinity ratio. As printed, the
    ratio jumps from 2.24 to 3.15 here."""
    warm_ratio_at_0c: Amount = 1.324
    """The intercept at 0 °C of the low-salinity ratio's line from `warm_from_c` up."""
    warm_ratio_per_degree: Amount = 0.0915
    """The rise in the low-salinity ratio for each °C, from `warm_from_c` up."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.salt_salinity <= self.fresh_salinity:
            raise setting_error("salt_salinity", "must be above fresh_salinity. Change one of them")
        return self


class Reproduction(Section):
    """Gonad, spawning and eggs, by equations 13 to 18."""

    spring_share_at_0c: float = -0.729
    """The intercept at 0 °C of the share of an adult's net production that goes to gonad, from
    January to June."""
    spring_share_per_degree: float = 0.054
    """The rise in the share that goes to gonad for each °C, from January to June."""
    autumn_share_at_0c: float = -0.809
    """The intercept at 0 °C of the share of an adult's net production that goes to gonad, from July
    to December."""
    autumn_share_per_degree: float = 0.047
    """The rise in the share that goes to gonad for each °C, from July to December."""
    spawning_gonad_share: Amount = 0.2
    """The gonad, as a share of a reef's other flesh, above which the reef spawns."""
    females_per_male_at_0mm: float = -0.62
    """The intercept of the sex ratio, in females per male, against shell length: equation 16."""
    females_per_male_per_mm: float = 0.021
    """The rise in females per male for each mm of shell length: equation 16."""
    egg_cal_per_g: Positive = 6133
    """The energy in eggs, in cal per g of dry weight."""
    egg_ng: Positive = 13
    """The dry weight of one egg, in ng."""


class Removal(Section):
    """A mortality rate in some months and from some size: equation 21. Or just its share."""

    yearly_share: float = Field(ge=0, lt=1)
    """The share that twelve months at this rate would kill: 0.99 in six months kills 90%."""
    months: list[Annotated[int, Field(ge=1, le=12)]] = Field(SEASONS["year"], min_length=1)
    """The months in which oysters die, from 1 to 12; or `year`, `summer` (April to September) or
    `winter` (October to March)."""
    from_class: int | None = Field(None, ge=1)
    """The lightest class that dies, by flesh as in the paper: an oyster that starves below it is
    safe."""
    min_length_mm: Amount | None = None
    """The shortest shell that dies, in mm, in place of `from_class`. Inside a class, the rate is
    scaled by the share that is as long."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Turn a bare share, or a season's name, into keys and values."""
        if isinstance(given, str | int | float):
            return {"yearly_share": given}
        if isinstance(given, dict) and isinstance(months := given.get("months"), str | int):
            listed = (
                [months] if str(months).isdecimal() else expand_name(str(months), SEASONS, "months")
            )
            return given | {"months": listed}
        return given

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.from_class is not None and self.min_length_mm is not None:
            raise ValueError("has both from_class and min_length_mm. Keep one")
        return self

    def check_reach(self, classes: SizeClasses, key: str) -> None:
        """Refuse a size limit that no class reaches."""
        if (self.from_class or 1) > classes.count:
            raise setting_error(
                f"{key}.from_class", f"is past the last class, {classes.count}. Lower it"
            )
        classes.check_holds(self.min_length_mm or 0, f"{key}.min_length_mm")


class EnergyFlowSettings(Section):
    """The energy-flow model's parameters. Values are from Powell et al. (1994) unless marked."""

    recruits_per_egg: float = Field(1e-7, ge=0, le=1e-3)
    """The share of eggs that become spat: equation 20. The paper tries 1e-7 and 1e-8; neither is
    measured."""
    spawning_days: list[Annotated[int, Field(ge=1, le=360)]] = [270]
    """The days of the year on which a reef spawns however little gonad it has. The paper has none,
    and then a cool reef may never spawn. Assumed: late September, the end of the season."""
    larval_days: int = Field(30, ge=1, le=365)
    """The days from spawning until the spat join the first size class."""
    mortality: Removal = Removal(yearly_share=0.61)
    """The natural mortality. Assumed: the 0.0026 a day of Kjelland et al. (2015), at all sizes."""
    tissue_cal_per_g: Positive = 6100
    """The energy in flesh, in cal per g of ash-free dry weight."""
    classes: SizeClasses = SizeClasses()
    """The size classes."""
    filtration: Filtration = Filtration()
    """How oysters filter, and what their food is worth."""
    crowding: Crowding = Crowding()
    """How neighbours compete for food."""
    respiration: Respiration = Respiration()
    """How much energy oysters respire."""
    reproduction: Reproduction = Reproduction()
    """How oysters make gonad and eggs."""

    @model_validator(mode="after")
    def _mortality_reaches_a_class(self) -> Self:
        self.mortality.check_reach(self.classes, "mortality")
        return self
