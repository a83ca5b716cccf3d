"""The `population` section of a study: the common keys, and a section for each model."""

from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from spatfall.core.settings.section import Section
from spatfall.population.projection.models import DEFAULT_MODEL, FORMAT_2_MODEL, MODELS
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.reef.common_settings import CommonSettings

_CALENDAR_DAYS = ("planting_day", "harvest_day", "recruitment.outside_day")


def _with_model_fields(section: type[CommonSettings]) -> type[CommonSettings]:
    """Give each model of the table a key of its own, and make it a choice of `model`."""
    choices = "; ".join(f"`{name}`, {model.description}" for name, model in MODELS.items())
    default = f"In a study of format 2 the default is `{FORMAT_2_MODEL}`."
    choice = Field(DEFAULT_MODEL, description=f"The population model: {choices}. {default}")
    fields: dict[str, Any] = {"model": (Literal[tuple(MODELS)], choice)}
    for name, model in MODELS.items():
        if name in section.model_fields:
            raise ValueError(f"a model cannot be called '{name}': population.{name} exists")
        description = f"The parameters of {model.title}, used with `model: {name}`."
        fields[name] = (model.settings, Field(model.settings(), description=description))
    return create_model(
        section.__name__, __base__=section, __module__=__name__, __doc__=section.__doc__, **fields
    )


@_with_model_fields
class PopulationSettings(CommonSettings):
    """The oysters, the model that they live by, and the management plans to compare."""

    if TYPE_CHECKING:  # a type checker cannot see the fields that the table adds

        def __init__(self, **settings: Any) -> None: ...

        def __getattr__(self, model_name: str) -> Any: ...

    @property
    def distinct_replicates(self) -> int:
        """The number of replicates to run: only one if the model is deterministic."""
        return self.replicates if MODELS[self.model].is_stochastic else 1

    @property
    def unused_model(self) -> str:
        """The first model that is not chosen. The first release, with only two, made it public."""
        return unused_models(self)[0]

    def in_effect(self) -> dict[str, Any]:
        """Return the settings that shape a result, which the other models' do not."""
        unused = [*unused_models(self), *([] if MODELS[self.model].with_preset else ["preset"])]
        return {key: value for key, value in super().in_effect().items() if key not in unused}

    @model_validator(mode="after")
    def _suit_the_model(self) -> Self:
        if with_preset := MODELS[self.model].with_preset:
            vars(self)[self.model] = with_preset(self.model_settings, self.preset)
        MODELS[self.model].check(self)
        return self

    @model_validator(mode="after")
    def _days_follow_the_year(self) -> Self:
        if self.year_start_month != 1:
            of_model = (f"{self.model}.{key}" for key in MODELS[self.model].calendar_days)
            for key in (*_CALENDAR_DAYS, *of_model):
                _move_default_days(self, key, OysterYear(self.year_start_month))
        return self


def _move_default_days(section: Section, key: str, calendar: OysterYear) -> None:
    """Put the default days at `key` as far into the oysters' year as they are into the calendar's.

    They still count as not given, so they move again if a variant changes the month.
    """

    def moved(days: Any) -> Any:
        return (
            calendar.calendar_day(days) if isinstance(days, int) else type(days)(map(moved, days))
        )

    name, _, rest = key.partition(".")
    if rest:
        vars(section)[name] = getattr(section, name).model_copy()  # a default may be shared
        _move_default_days(getattr(section, name), rest, calendar)
    elif name not in section.model_fields_set:
        vars(section)[name] = moved(type(section).model_fields[name].default)


def unused_models(settings: PopulationSettings) -> list[str]:
    """Return the names of all models but the chosen one."""
    return [name for name in MODELS if name != settings.model]
