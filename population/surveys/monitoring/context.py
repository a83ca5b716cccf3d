"""What the readers of all of a study's survey files share."""

from dataclasses import dataclass, field

from spatfall.core.errors import AmbiguousInputError, InputError
from spatfall.population.surveys.monitoring.reefs import Reefs
from spatfall.population.surveys.monitoring.settings import MonitoringSettings


@dataclass
class Context:
    """The study's settings and reefs, and a record of the settings that some file has needed."""

    settings: MonitoringSettings
    reefs: Reefs
    market_length_mm: float
    needed: set[str] = field(default_factory=set)
    """The dotted keys of the settings that had an effect."""
    values_seen: dict[str, set[str]] = field(default_factory=dict)
    """The values in each column by which rows are chosen."""


def needs(error: InputError, setting: str) -> AmbiguousInputError:
    """Mark an error as one that `setting` would mend."""
    return AmbiguousInputError(error, setting)
