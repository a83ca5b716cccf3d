"""The settings that choose a behaviour, or describe a new one."""

import re
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.errors import suggestion
from spatfall.core.settings.section import InputFile, Section, setting_error

Model = Literal["passive", "kjelland", "north", "north_ariakensis", "dekshenieks"]
Cue = Literal["flood", "ebb", "day", "night", "salinity_rising", "salinity_falling"]
CUES: tuple[Cue, ...] = get_args(Cue)
"""The cues, in pairs of opposites."""
MAX_DEVIATIONS = 3
"""The most standard deviations by which a larva's ages differ from the mean."""


class Ages(NamedTuple):
    """The ages in days at which larvae become competent and die.

    Where they vary, each larva is competent after 14 ± 0.5 days and lives 7 ± 0.5 more, as in North
    et al. (2008), in proportion to the days given.
    """

    competent_day: float
    last_day: float
    vary: bool

    def for_deviates(self, first: Any, second: Any) -> tuple[Any, Any]:
        """Return the two ages of larvae with these standard normal deviates."""
        delay = self.vary * first * self.competent_day * 0.5 / 14
        extension = self.vary * second * (self.last_day - self.competent_day) * 0.5 / 7
        return self.competent_day + delay, self.last_day + delay + extension

    @property
    def longest(self) -> float:
        """The greatest age that any larva reaches."""
        return float(self.for_deviates(MAX_DEVIATIONS, MAX_DEVIATIONS)[1])


class Target(Section):
    """Where a larva swims to, and how fast. It stops there, and eddies carry it off again."""

    speed_mm_s: float | None = Field(None, ge=0, le=1000)
    """The speed in mm/s at which the larva swims to its preferred depth or height."""
    below_surface_m: float | None = Field(None, ge=0)
    """The depth below the surface that the larva prefers, in metres."""
    above_bed_m: float | None = Field(None, ge=0)
    """The height above the bed that the larva prefers, in metres, in place of a depth."""

    @property
    def has_position(self) -> bool:
        """Whether a preferred depth or height is given."""
        return self.below_surface_m is not None or self.above_bed_m is not None

    @model_validator(mode="after")
    def _one_goal(self) -> Self:
        if self.below_surface_m is not None:
            self.forbid(["above_bed_m"], "beside below_surface_m")
        return self


class Response(Target):
    """Another speed or position while some cues hold. What it leaves out is the life stage's."""

    when: Annotated[
        list[Cue],
        BeforeValidator(lambda cues: [cues] if isinstance(cues, str) else cues),
        Field(min_length=1),
    ]
    """The cue for this response, or several that must all hold. The flood is a rising level."""

    @model_validator(mode="after")
    def _can_matter(self) -> Self:
        if self.speed_mm_s is None and not self.has_position:
            raise ValueError("changes nothing. Give speed_mm_s, below_surface_m or above_bed_m")
        for one, other in zip(CUES[::2], CUES[1::2], strict=True):
            if {one, other} <= set(self.when):
                raise setting_error(
                    "when", f"{one} and {other} never hold together. Give two responses"
                )
        return self


class LifeStage(Target):
    """A stage of a larva's life. Without a preferred depth or height, the larva is only mixed."""

    name: str = ""
    """A label for the reader of the study, such as veliger. It changes no result."""
    from_day: float = Field(0, ge=0)
    """The age in days at which the stage begins."""
    responses: list[Response] = []
    """The stage's responses to cues. The first whose cues hold is followed."""
    salinity_change_per_hour: float = Field(0.1, gt=0)
    """The least change of salinity in an hour that counts as rising or falling. Assumed."""
    competent: bool = False
    """Whether a larva in this stage can settle. If no stage says so, competent_day decides."""
    mortality_per_day: float = Field(0, ge=0)
    """The stage's instantaneous mortality a day, which is added to the study's."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        targets: dict[str, Target] = {"": self}
        targets |= {f"responses.{index}.": each for index, each in enumerate(self.responses)}
        for key, target in targets.items():
            if target.has_position and target.speed_mm_s is None and self.speed_mm_s is None:
                raise setting_error(f"{key}speed_mm_s", "is needed to get there. Add it")
            directions = targets.values() if target is self else (target, self)
            if target.speed_mm_s and not any(each.has_position for each in directions):
                remedy = "Add below_surface_m or above_bed_m"
                raise setting_error(f"{key}speed_mm_s", f"has no direction. {remedy}")
        for index, response in enumerate(self.responses):
            if any(set(each.when) <= set(response.when) for each in self.responses[:index]):
                raise setting_error(
                    f"responses.{index}", "an earlier response hides this one. Swap them"
                )
        if not any(cue.startswith("salinity") for each in self.responses for cue in each.when):
            self.forbid(["salinity_change_per_hour"], "without a response to salinity")
        return self


class Behaviour(Section):
    """How larvae swim: a model's name, FILE.py:FUNCTION, or life stages."""

    model: Model | None = None
    """The name of a built-in behaviour."""
    stages: Annotated[list[LifeStage], Field(min_length=1)] | None = None
    """The life stages of a behaviour without code, in order of age."""
    file: InputFile | None = None
    """A Python file that defines a behaviour. It is run, so trust it as you would any program."""
    function: str = "swim"
    """The function in the file that takes a larva and returns its upward speed in mm/s."""
    constants: dict[str, float] = {}
    """Other values for numbers that the file sets at its top level."""
    name: str | None = Field(None, pattern=r"^\w[\w-]*$")
    """The behaviour's name in the report and the run folder. By default, the model's or file's."""
    competent_day: float | None = Field(None, ge=0)
    """The age in days from which these larvae can settle, in place of the study's."""
    last_day: float | None = Field(None, gt=0)
    """The age in days at which these larvae die unsettled, in place of the study's."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Take a bare word as a model's name, or as FILE.py:FUNCTION."""
        if not isinstance(given, str):
            return given
        if found := re.fullmatch(r"(.+\.py)(?::(\w+))?", given.strip()):
            return {"file": found[1], "function": found[2] or "swim"}
        if (given := given.strip().lower()) not in get_args(Model):
            hint = suggestion(given, get_args(Model))
            raise ValueError(
                f"there is no behaviour '{given}'. {hint} Your own is FILE.py:FUNCTION"
            )
        return {"model": given}

    @property
    def label(self) -> str:
        """The name of this behaviour in results and messages."""
        if self.file and not self.name:
            return re.sub(r"\W", "_", self.file.stem if self.function == "swim" else self.function)
        return self.name or self.model or "stages"

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("model", "stages", "file")
        if not self.file:
            self.forbid(["function", "constants"], "without a file")
        days = [stage.from_day for stage in self.stages or []]
        if days and days[0]:
            raise setting_error(
                "stages.0.from_day", "the first stage must begin at 0. Add one before it"
            )
        for index, (before, day) in enumerate(pairwise(days), start=1):
            if day <= before:
                raise setting_error(
                    f"stages.{index}.from_day", f"must come after day {before:g}. Set it"
                )
        return self
