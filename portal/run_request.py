"""A request for a run of the shell budget, which names surveys and profiles by number."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from spatfall.core.errors import suggestion
from spatfall.core.settings.section import Section, setting_error
from spatfall.population.shell_budget import ShellBudgetSettings

RUN_SETTINGS = (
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
_MAX_RESAMPLES = 5000  # more would hold up other people's pages


class ProfileSelection(Section):
    """The four profiles to use, each by its number."""

    growth: int | None = None
    """The number of the growth profile."""
    mortality: int | None = None
    """The number of the mortality profile."""
    cultch: int | None = None
    """The number of the cultch profile."""
    fishing: int | None = None
    """The number of the fishing profile."""


class SurveySelection(ProfileSelection):
    """One survey in a run. A profile that is left out is that of the whole run."""

    survey: int
    """The number of the survey."""
    multiplier: float = Field(1, ge=0, le=1000)
    """The factor on the effort at this station. With 0 it is closed."""
    use_measured: bool = True
    """Whether to use the cultch that was weighed, and not only the estimate."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Take a bare number for the survey's."""
        return {"survey": given} if isinstance(given, int) else given


class RunRequest(ProfileSelection):
    """All that a person or a program asks of a run.

    A profile left out is the first built-in one.
    """

    surveys: list[SurveySelection] = Field(min_length=1)
    """The surveys to use, one for each station at most."""
    solve: Literal["together", "each"] = "together"
    """Whether to solve for one effort at all stations, or for each station's own."""
    effort: float | None = Field(None, ge=0)
    """The share to take each month, in place of solving for it."""
    unweighed_is_none: bool = False
    """Whether a type of cultch that was never weighed at a station counts as 0 there."""
    settings: dict[str, Any] = {}
    """The settings of the shell budget, among `RUN_SETTINGS`."""

    @field_validator("settings")
    @classmethod
    def _general_only(cls, given: dict[str, Any]) -> dict[str, Any]:
        for key in given:
            if key not in RUN_SETTINGS:
                raise setting_error(key, f"unknown key. {suggestion(key, RUN_SETTINGS)}")
        if ShellBudgetSettings.model_validate(given).interval.resamples > _MAX_RESAMPLES:
            raise setting_error("interval.resamples", f"is over {_MAX_RESAMPLES}. Lower it")
        return given

    @model_validator(mode="after")
    def _solves_or_not(self) -> Self:
        if self.effort is not None:
            self.forbid(["solve"], "beside an effort")
        return self
