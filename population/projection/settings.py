"""The `population` section of a study: the common keys, and a section for each model."""

from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from spatfall.population.projection.models import DEFAULT_MODEL, MODELS
from spatfall.population.reef.common_settings import CommonSettings


def _with_model_fields(section: type[CommonSettings]) -> type[CommonSettings]:
    """Give each model of the table a key of its own, and make it a choice of `model`."""
    choices = "; ".join(f"`{name}`, {model.description}" for name, model in MODELS.items())
    choice = Field(DEFAULT_MODEL, description=f"The population model: {choices}.")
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
        unused = unused_models(self)
        return {key: value for key, value in super().in_effect().items() if key not in unused}

    @model_validator(mode="after")
    def _suit_the_model(self) -> Self:
        MODELS[self.model].check(self)
        return self


def unused_models(settings: PopulationSettings) -> list[str]:
    """Return the names of all models but the chosen one."""
    return [name for name in MODELS if name != settings.model]


def for_search(settings: PopulationSettings) -> PopulationSettings:
    """Return a copy of the settings with as little random noise as the chosen model allows."""
    quiet = settings.model_settings.model_copy(update=MODELS[settings.model].search_settings)
    return settings.model_copy(update={settings.model: quiet})
