"""The steady model's settings, and its entry in the table of models."""

from pydantic import Field

from spatfall.core.settings.section import Section
from spatfall.population.reef.declaration import AssumedRange, ModelDeclaration


class SteadySettings(Section):
    """The steady model's rates."""

    deaths_per_year: float = Field(0.5, ge=0)
    """The instantaneous mortality rate per year. Assumed."""
    spat_per_oyster_year: float = Field(0.5, ge=0)
    """The spat that each oyster leaves in a year. Assumed."""


STEADY = ModelDeclaration(
    title="the steady model",
    description="fixed rates of death and spawning",
    settings=SteadySettings,
    module="spatfall.population.steady.model",
    class_name="SteadyModel",
    seconds_per_reef_year=1e-4,
    assumed_ranges={"deaths_per_year": AssumedRange(1.5)},
)
