"""The settings that choose a behaviour, or describe a new one."""

import re
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from spatfall.core.errors import suggestion
from spatfall.core.settings.section import InputFile, Section, refusal

Model = Literal["passive", "kjelland", "north", "north_ariakensis", "dekshenieks"]
Cue = Literal["flood", "ebb", "day", "night", "salinity_rising", "salinity_falling"]
CUES: tuple[Cue, ...] = get_args(Cue)
"""In pairs of opposites."""
MOST_DEVIATIONS = 3


class Ages(NamedTuple):
    """Where they vary, each larva is competent after 14 ± 0.5 days and lives 7 ± 0.5 more, as in
    North et al. (2008), in proportion to the days given. None is more than 3 deviations out.
    """

    competent_day: float
    last_day: float
    vary: bool

    def of(self, first: Any, second: Any) -> tuple[Any, Any]:
        """The two ages of larvae with these standard normal deviates."""
        delay = self.vary * first * self.competent_day * 0.5 / 14
        extension = self.vary * second * (self.last_day - self.competent_day) * 0.5 / 7
        return self.competent_day + delay, self.last_day + delay + extension

    @property
    def longest(self) -> float:
        return float(self.of(MOST_DEVIATIONS, MOST_DEVIATIONS)[1])


class Aim(Section):
    """Where a larva swims to, and how fast. It stops there, and eddies carry it off again."""

    speed_mm_s: float | None = Field(None, ge=0, le=1000)
    below_surface_m: float | None = Field(None, ge=0)
    """The depth that it prefers."""
    above_bed_m: float | None = Field(None, ge=0)
    """Or the height."""

    @property
    def has_goal(self) -> bool:
        return self.below_surface_m is not None or self.above_bed_m is not None

    @model_validator(mode="after")
    def _one_goal(self) -> Self:
        if self.below_surface_m is not None:
            self.forbid(["above_bed_m"], "beside below_surface_m")
        return self


class Response(Aim):
    """Another aim while its cues hold. What it leaves out is the stage's."""

    when: Annotated[
        list[Cue],
        BeforeValidator(lambda cues: [cues] if isinstance(cues, str) else cues),
        Field(min_length=1),
    ]
    """One cue, or several that must all hold. The flood is a rising level."""

    @model_validator(mode="after")
    def _can_matter(self) -> Self:
        if self.speed_mm_s is None and not self.has_goal:
            raise ValueError("changes nothing. Give speed_mm_s, below_surface_m or above_bed_m")
        for one, other in zip(CUES[::2], CUES[1::2], strict=True):
            if {one, other} <= set(self.when):
                raise refusal("when", f"{one} and {other} never hold together. Give two responses")
        return self


class LifeStage(Aim):
    """A stage of a larva's life. Without an aim, the larva is only stirred."""

    name: str = ""
    """For the reader."""
    from_day: float = Field(0, ge=0)
    """The age at which it begins."""
    responses: list[Response] = []
    """The first whose cues hold is followed."""
    salinity_change_per_hour: float = Field(0.1, gt=0)
    """The least change that counts as rising or falling. Assumed."""
    competent: bool = False
    """Whether it can settle. If no stage says so, competent_day decides."""
    mortality_per_day: float = Field(0, ge=0)
    """Added to the study's."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        aims: dict[str, Aim] = {"": self}
        aims |= {f"responses.{at}.": each for at, each in enumerate(self.responses)}
        for key, aim in aims.items():
            if aim.has_goal and aim.speed_mm_s is None and self.speed_mm_s is None:
                raise refusal(f"{key}speed_mm_s", "is needed to get there. Add it")
            goals = aims.values() if aim is self else (aim, self)
            if aim.speed_mm_s and not any(each.has_goal for each in goals):
                remedy = "Add below_surface_m or above_bed_m"
                raise refusal(f"{key}speed_mm_s", f"has no direction. {remedy}")
        for at, response in enumerate(self.responses):
            if any(set(each.when) <= set(response.when) for each in self.responses[:at]):
                raise refusal(f"responses.{at}", "an earlier response hides this one. Swap them")
        if not any(cue.startswith("salinity") for each in self.responses for cue in each.when):
            self.forbid(["salinity_change_per_hour"], "without a response to salinity")
        return self


class Behaviour(Section):
    """How larvae swim: a model's name, FILE.py:FUNCTION, or life stages."""

    model: Model | None = None
    """A published behaviour."""
    stages: Annotated[list[LifeStage], Field(min_length=1)] | None = None
    """In order of age."""
    file: InputFile | None = None
    """A Python file. It is run, so trust it as you would any program."""
    function: str = "swim"
    """The function in it that takes a larva and returns its upward speed in mm/s."""
    constants: dict[str, float] = {}
    """Other values for numbers that the file sets at its top level."""
    name: str | None = Field(None, pattern=r"^\w[\w-]*$")
    """For the report and the folder of results. By default, the model's or the file's."""
    competent_day: float | None = Field(None, ge=0)
    """In place of the study's."""
    last_day: float | None = Field(None, gt=0)
    """Likewise."""

    @classmethod
    def expand(cls, given: Any) -> Any:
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
        if self.file and not self.name:
            return re.sub(r"\W", "_", self.file.stem if self.function == "swim" else self.function)
        return self.name or self.model or "stages"

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("model", "stages", "file")
        self.forbid([] if self.file else ["function", "constants"], "without a file")
        days = [stage.from_day for stage in self.stages or []]
        if days and days[0]:
            raise refusal("stages.0.from_day", "the first stage must begin at 0. Add one before it")
        for at, (before, day) in enumerate(pairwise(days), start=1):
            if day <= before:
                raise refusal(f"stages.{at}.from_day", f"must come after day {before:g}. Set it")
        return self
