"""The `particles` section of a study."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, WrapValidator, model_validator

from spatfall.core.settings.section import Section, Time, refusal
from spatfall.formats.settings import ReefSettings, Series
from spatfall.hydro.settings.mesh import Spatial
from spatfall.particles.behaviours.settings import Ages, Behaviour


class Releases(Section):
    """When larvae are released: a list of times, or a temperature trigger each year."""

    times: Annotated[list[Time], Field(min_length=1)] | None = None
    """Stated times."""
    temperature_c: float = 22
    """The first release comes after the first day this warm, on average over the reefs."""
    count: int = Field(5, ge=1)
    """Releases a year."""
    every_days: float = Field(14, gt=0)
    """Their spacing. Assumed: Kjelland et al. (2015) do not give it."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"times": given} if isinstance(given, list) else given

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.times:
            self.forbid(["temperature_c", "count", "every_days"], "beside stated times")
            if len(set(self.times)) < len(self.times):
                raise ValueError("a time is listed twice. Raise replicates for more larvae")
        return self


Curve = dict[float, Annotated[float, Field(ge=0)]]


class Mortality(Section):
    """Deaths on the way: a rate, or curves as well. All are instantaneous rates, and add up."""

    per_day: float = Field(0, ge=0)
    """At 0.1, about 12% live for 21 days."""
    salinity: Curve = {}
    """Rates a day, as {5: 1, 10: 0}: joined by straight lines, and level beyond the ends."""
    temperature: Curve = {}
    """Likewise, by °C."""
    tss: Curve = {}
    """By mg/L."""
    oxygen: Curve = {}
    """By mg/L."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"per_day": given} if isinstance(given, str | int | float) else given

    @model_validator(mode="after")
    def _has_curves(self) -> Self:
        for name, curve in self:
            if isinstance(curve, dict) and len(curve) == 1:
                raise refusal(name, "one point would hold everywhere. Add one where the rate is 0")
        return self


class Settling(Section):
    """How a competent larva settles."""

    per_hour: float | None = Field(None, gt=0)
    """The rate while it is over a reef: at 1, 63% settle within an hour. By default, at once."""
    within_m_of_bed: float | None = Field(None, gt=0)
    """By default 1 m; `north` and `dekshenieks` larvae settle from any height."""
    hard_bottom: ReefSettings | None = None
    """Other ground on which larvae settle. It releases none, and has no oysters."""


class Edges(Section):
    """What becomes of a larva at the edges of the water."""

    shore: Literal["reflect", "strand"] = "reflect"
    """Its path is mirrored, or it is lost."""
    strand_from_day: float = Field(0, ge=0)
    """Younger larvae are reflected."""
    dry: Literal["wait", "refloat", "strand"] = "wait"
    """Left by the ebb, it waits for the flood, is moved to the nearest water, or is lost."""
    open_boundary: Literal["export", "reflect"] = "export"
    """It is lost for good, or turned back. The truth lies between."""

    @model_validator(mode="after")
    def _strands(self) -> Self:
        self.forbid([] if self.shore == "strand" else ["strand_from_day"], "unless shore is strand")
        return self


class LarvalWater(Section):
    """What larvae sense and the hydrodynamics lack. Each is the same everywhere."""

    salinity: Series | None = None
    temperature: Series | None = None
    """In °C."""
    tss: Series | None = None
    """In mg/L."""
    oxygen: Series | None = None
    """In mg/L."""
    food_mg_l: Series | None = None
    chlorophyll: Series | None = None
    """In µg/L. Food is then taken as 0.088 times this plus 0.52, which is assumed."""
    sun_at: tuple[float, float] | None = None
    """The longitude and latitude of a local mesh, for its daylight."""

    @model_validator(mode="after")
    def _one_food(self) -> Self:
        self.forbid(["chlorophyll"] if self.food_mg_l else [], "beside food_mg_l")
        return self


class Tracks(Section):
    """The paths of a sample of the larvae. The report's animation is made from them."""

    larvae: int = Field(300, ge=0)
    """Of a release, shared among the reefs. With 0, there are no tracks."""
    releases: Literal["first", "all"] = "first"
    every_s: float = Field(3600, gt=0)
    """A position is kept at the first step's end after each such time."""


def _as_spawning(given: Any, validate: Callable[[Any], Any]) -> Any:
    try:
        spawning = validate(given)
    except ValueError:
        raise ValueError("should be area, equal, or a number for each reef's name") from None
    if isinstance(spawning, dict) and not min(spawning.values(), default=0) >= 0 < sum(
        spawning.values()
    ):
        raise ValueError("the weights must be 0 or more, and not all 0. Change them")
    return spawning


class ParticleSettings(Section):
    """The larvae."""

    behaviour: Behaviour = Behaviour(model="kjelland")
    """The one whose connectivity the oysters use."""
    compare: list[Behaviour] = []
    """Others, to set beside it on the same releases."""
    releases: Releases = Releases()
    larvae_per_reef: int = Field(100, ge=1, le=10**8)
    """In each replicate of each release."""
    replicates: int = Field(10, ge=1, le=10**6)
    spawning: Annotated[
        Literal["area", "equal"] | dict[str, float], WrapValidator(_as_spawning)
    ] = "area"
    """How much each reef spawns, for supply, self-recruitment and the map: or a weight by name."""
    competent_day: float = Field(14, ge=0)
    """The age from which a larva can settle."""
    last_day: float | None = Field(None, gt=0)
    """The age at which an unsettled larva dies. By default 21, or 30 for `dekshenieks`."""
    mortality: Mortality = Mortality()
    settling: Settling = Settling()
    edges: Edges = Edges()
    water: LarvalWater = LarvalWater()
    time_step_s: float = Field(120, ge=0.01)
    """The longest step; it is shortened to fit evenly between records."""
    scheme: Literal["rk4", "rk2"] = "rk4"
    """The Runge-Kutta scheme that follows the current."""
    horizontal_diffusivity_m2_s: Spatial = Spatial(value=1)
    """The random walk's strength (North et al. 2008)."""
    vertical_diffusivity_m2_s: float | None = Field(None, ge=0)
    """A constant, in place of the parabola that the current implies."""
    tracks: Tracks = Tracks()

    @property
    def larvae_per_release(self) -> int:
        """From each reef."""
        return self.larvae_per_reef * self.replicates

    @property
    def behaviours(self) -> dict[str, Behaviour]:
        """By key; the main one first."""
        others = {f"compare.{at}": each for at, each in enumerate(self.compare)}
        return {"behaviour": self.behaviour, **others}

    def ages(self, behaviour: Behaviour) -> Ages:
        usual_last_day = 30 if behaviour.model == "dekshenieks" else 21
        return Ages(
            self.competent_day if behaviour.competent_day is None else behaviour.competent_day,
            behaviour.last_day or self.last_day or usual_last_day,
            vary=str(behaviour.model).startswith("north"),
        )

    @property
    def longest_life_days(self) -> float:
        return max(self.ages(each).longest for each in self.behaviours.values())

    @model_validator(mode="after")
    def _behaviours_fit(self) -> Self:
        labels: list[str] = []
        for key, behaviour in self.behaviours.items():
            if behaviour.label.lower() in labels:
                message = (
                    f"two behaviours are called {behaviour.label}. Remove one, or give it a name"
                )
                raise refusal(key, message)
            labels.append(behaviour.label.lower())
            last_day = self.ages(behaviour).last_day
            for at, stage in enumerate(behaviour.stages or []):
                if stage.from_day >= last_day:
                    message = f"no larva lives past last_day ({last_day:g}). Change one of them"
                    raise refusal(f"{key}.stages.{at}.from_day", message)
        return self
