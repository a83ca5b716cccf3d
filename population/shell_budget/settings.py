"""The shell budget's settings. They hold no path, and survive a round trip through JSON."""

from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from spatfall.core.settings.changes import deep_merge
from spatfall.core.settings.section import Section, setting_error
from spatfall.population.shell_budget.profiles import (
    CultchProfile,
    FishingProfile,
    GrowthProfile,
    Month,
    MonthlyWater,
    MortalityProfile,
)

_PROFILES = ("growth", "mortality", "cultch", "fishing", "water")


class Profiles(NamedTuple):
    """The profiles and the multiplier on fishing that are in effect at one station."""

    growth: GrowthProfile
    mortality: MortalityProfile
    cultch: CultchProfile
    fishing: FishingProfile
    water: MonthlyWater
    multiplier: float


class StationProfiles(Section):
    """What differs at one station. Keys that a profile leaves out are those of all stations."""

    growth: GrowthProfile | None = None
    """The station's own growth."""
    mortality: MortalityProfile | None = None
    """The station's own natural mortality."""
    cultch: CultchProfile | None = None
    """The station's own cultch."""
    fishing: FishingProfile | None = None
    """The station's own way and season of fishing."""
    water: MonthlyWater | None = None
    """The station's own temperature and salinity."""
    multiplier: float = Field(1, ge=0, le=1000)
    """The factor on the effort at this station. With 0 it is closed, but its shell still counts
    towards the whole."""
    include: bool = True
    """Include the station in the budget. With false it is left out altogether."""


class QuotaInterval(Section):
    """The bootstrap confidence interval, from resampling each station's quadrats."""

    level: float = Field(0.9, gt=0, lt=1)
    """The confidence level, such as 0.9 for a 90% interval."""
    resamples: int = Field(1000, ge=0, le=100_000)
    """The number of bootstrap resamples: at least 100, or 0 for no interval."""
    seed: int = Field(1, ge=0)
    """The seed of the random resampling."""

    @model_validator(mode="after")
    def _enough_resamples(self) -> Self:
        if 0 < self.resamples < 100:
            raise setting_error("resamples", "is too few for an interval. Give 0, or at least 100")
        return self


class ShellBudgetSettings(Section):
    """The shell budget of Soniat et al. (2012) and Cooper (2013), with the latter's Table 8."""

    criterion: Literal["cultch", "reef-mass", "both"] = "cultch"
    """What may not be lost: the `cultch`, the `reef-mass` (cultch with the shells of the living),
    or either of them (`both`)."""
    allowed_loss: float = Field(0, ge=-10, lt=1)
    """The fraction of the cultch or reef mass that may be lost all the same. Below 0, a gain is
    required."""
    start_month: Month = 8
    """The budget's first month, which is the one after the survey, with January as 1."""
    months: int = Field(12, ge=1, le=36)
    """The number of months to look ahead. No spat settles in that time."""
    order: Literal["after-mortality", "start-of-month"] = "after-mortality"
    """Whether a month's fishing acts on what death and decay leave (Cooper 2013), or on the stock
    before them (Soniat et al. 2012)."""
    sack_l: float = Field(52.859, gt=0)
    """A sack's volume in litres. The default is a US bushel and a half."""
    sack_from_mm: float = Field(75, gt=0)
    """The length in mm from which an oyster is of sack (market) size."""
    seed_from_mm: float = Field(25, gt=0)
    """The length in mm from which an oyster is seed. Smaller ones are spat."""
    growth: GrowthProfile = GrowthProfile()
    """How oysters grow, wherever a station does not say otherwise."""
    mortality: MortalityProfile = MortalityProfile()
    """How oysters die naturally, wherever a station does not say otherwise."""
    cultch: CultchProfile = CultchProfile()
    """What the reef is made of, wherever a station does not say otherwise."""
    fishing: FishingProfile = FishingProfile()
    """What is fished and when, wherever a station does not say otherwise."""
    water: MonthlyWater = MonthlyWater()
    """The temperature and salinity, wherever a station does not say otherwise."""
    stations: dict[str, StationProfiles] = {}
    """What differs at particular stations, by their names in the survey."""
    interval: QuotaInterval = QuotaInterval()
    """How the quota's confidence interval is found."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Complete the stations' profiles here, so that they mean the same once stored."""
        given = super().expand(given)
        if not isinstance(given, dict) or not isinstance(given.get("stations"), dict):
            return given
        stations = {
            name: _with_inherited_keys(own, given) for name, own in given["stations"].items()
        }
        return given | {"stations": stations}

    @model_validator(mode="after")
    def _stages_in_order(self) -> Self:
        if self.seed_from_mm > self.sack_from_mm:
            raise setting_error("seed_from_mm", "is above sack_from_mm. Lower it")
        return self

    def at(self, station: str) -> Profiles:
        """Give the profiles in effect at a station: its own, or else those of all stations."""
        own = self.stations.get(station, StationProfiles())
        chosen = {name: getattr(own, name) or getattr(self, name) for name in _PROFILES}
        return Profiles(**chosen, multiplier=own.multiplier)

    def key_of(self, station: str, profile: str) -> str:
        """Give the dotted key under which a station's profile was set, for a message."""
        is_own = getattr(self.stations.get(station), profile, None) is not None
        return f"stations.{station}.{profile}" if is_own else profile


def _with_inherited_keys(own: Any, common: dict[str, Any]) -> Any:
    if not isinstance(own, dict):
        return own
    completed = dict(own)
    for name in _PROFILES:
        base = common.get(name)
        base = base.model_dump() if isinstance(base, Section) else base
        if isinstance(own.get(name), dict) and isinstance(base, dict):
            completed[name] = deep_merge(_inheritable(base, own[name]), own[name])
    return completed


def _inheritable(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Give the keys that a station inherits. With another mode of fishing, the season at most."""
    if own.get("mode", base.get("mode")) == base.get("mode"):
        return base
    return {"season": base.get("season")} if own["mode"] != "monthly" else {}
