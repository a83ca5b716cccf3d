"""What a person or a program asks of the model. Surveys and profiles are named by number."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from spatfall.core.errors import suggestion
from spatfall.core.settings.section import Section, refusal
from spatfall.population.shell_budget import ShellBudgetSettings

GENERAL = (
    "criterion",
    "allowed_loss",
    "start_month",
    "months",
    "order",
    "sack_l",
    "sack_from_mm",
    "seed_from_mm",
    "interval",
)
_MOST_RESAMPLES = 5000  # more would hold up other people's pages


class ProfileChoices(Section):
    growth: int | None = None
    mortality: int | None = None
    cultch: int | None = None
    fishing: int | None = None


class SurveyChoice(ProfileChoices):
    """A profile that is left out is that of the whole run."""

    survey: int
    multiplier: float = Field(1, ge=0, le=1000)
    use_measured: bool = True

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"survey": given} if isinstance(given, int) else given


class Choices(ProfileChoices):
    """A profile that is left out is the first built-in one."""

    surveys: list[SurveyChoice] = Field(min_length=1)
    solve: Literal["together", "each"] = "together"
    """For one effort at all stations, or for each station's own."""
    effort: float | None = Field(None, ge=0)
    """Do not solve: take this share a month."""
    unweighed_is_none: bool = False
    """Whether a type of cultch that was never weighed at a station counts as 0 there."""
    settings: dict[str, Any] = {}
    """The shell budget's own, of those in GENERAL."""

    @field_validator("settings")
    @classmethod
    def _general_only(cls, given: dict[str, Any]) -> dict[str, Any]:
        for key in given:
            if key not in GENERAL:
                raise refusal(key, f"unknown key. {suggestion(key, GENERAL)}")
        if ShellBudgetSettings.model_validate(given).interval.resamples > _MOST_RESAMPLES:
            raise refusal("interval.resamples", f"is over {_MOST_RESAMPLES}. Lower it")
        return given

    @model_validator(mode="after")
    def _solves_or_not(self) -> Self:
        if self.effort is not None:
            self.forbid(["solve"], "beside an effort")
        return self
