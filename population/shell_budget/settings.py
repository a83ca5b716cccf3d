"""Everything that the shell budget can be told. It holds no path, and survives a trip as JSON."""

from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import Section, refusal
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
    """Those in effect at one station."""

    growth: GrowthProfile
    mortality: MortalityProfile
    cultch: CultchProfile
    fishing: FishingProfile
    water: MonthlyWater
    multiplier: float


class StationProfiles(Section):
    """What differs at one station. Keys that a profile leaves out are those of all stations."""

    growth: GrowthProfile | None = None
    mortality: MortalityProfile | None = None
    cultch: CultchProfile | None = None
    fishing: FishingProfile | None = None
    water: MonthlyWater | None = None
    multiplier: float = Field(1, ge=0, le=1000)
    """On its fishing. With 0 it is closed, but its shell still counts towards the whole."""
    include: bool = True
    """With false it is left out altogether."""


class QuotaInterval(Section):
    """The interval that comes from resampling each station's quadrats."""

    level: float = Field(0.9, gt=0, lt=1)
    resamples: int = Field(1000, ge=0, le=100_000)
    """With 0 there is no interval."""
    seed: int = Field(1, ge=0)

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if 0 < self.resamples < 100:
            raise refusal("resamples", "is too few for an interval. Give 0, or at least 100")
        return self


class ShellBudgetSettings(Section):
    """The shell budget of Soniat et al. (2012) and Cooper (2013), with the latter's Table 8."""

    criterion: Literal["cultch", "reef-mass", "both"] = "cultch"
    """What may not be lost: the cultch, the cultch with the shells of the living, or either."""
    allowed_loss: float = Field(0, ge=-10, lt=1)
    """The share of it that may go all the same. Below 0, a gain is required."""
    start_month: Month = 8
    """The month after the survey."""
    months: int = Field(12, ge=1, le=36)
    """How far to look ahead. No spat settles in that time."""
    order: Literal["after-mortality", "start-of-month"] = "after-mortality"
    """Whether a month's fishing acts on what death and decay leave (Cooper), or on the stock
    before them (Soniat et al.)."""
    sack_l: float = Field(52.859, gt=0)
    """A sack's volume: a bushel and a half."""
    sack_from_mm: float = Field(75, gt=0)
    seed_from_mm: float = Field(25, gt=0)
    """Smaller oysters are spat."""
    growth: GrowthProfile = GrowthProfile()
    mortality: MortalityProfile = MortalityProfile()
    cultch: CultchProfile = CultchProfile()
    fishing: FishingProfile = FishingProfile()
    water: MonthlyWater = MonthlyWater()
    stations: dict[str, StationProfiles] = {}
    interval: QuotaInterval = QuotaInterval()

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Complete the stations' profiles here, so that they mean the same once stored."""
        if not isinstance(given, dict) or not isinstance(given.get("stations"), dict):
            return given
        stations = {name: _completed(own, given) for name, own in given["stations"].items()}
        return given | {"stations": stations}

    @model_validator(mode="after")
    def _stages_in_order(self) -> Self:
        if self.seed_from_mm > self.sack_from_mm:
            raise refusal("seed_from_mm", "is above sack_from_mm. Lower it")
        return self

    def at(self, station: str) -> Profiles:
        own = self.stations.get(station, StationProfiles())
        chosen = {name: getattr(own, name) or getattr(self, name) for name in _PROFILES}
        return Profiles(**chosen, multiplier=own.multiplier)

    def key_of(self, station: str, profile: str) -> str:
        """Where a station's profile was set, for a message."""
        is_own = getattr(self.stations.get(station), profile, None) is not None
        return f"stations.{station}.{profile}" if is_own else profile


def _completed(own: Any, common: dict[str, Any]) -> Any:
    if not isinstance(own, dict):
        return own
    completed = dict(own)
    for name in _PROFILES:
        base = common.get(name)
        base = base.model_dump() if isinstance(base, Section) else base
        if isinstance(own.get(name), dict) and isinstance(base, dict):
            completed[name] = _merged(_heritable(base, own[name]), own[name])
    return completed


def _heritable(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A station that fishes another way does not inherit the keys of the common way."""
    if own.get("mode", base.get("mode")) == base.get("mode"):
        return base
    return {"season": base.get("season")} if own["mode"] != "monthly" else {}


def _merged(base: Any, own: Any) -> Any:
    if not isinstance(base, dict) or not isinstance(own, dict):
        return own
    return base | {key: _merged(base.get(key), value) for key, value in own.items()}
