"""The reader of a study's surveys."""

from spatfall.population.surveys.monitoring.observations import Observations
from spatfall.population.surveys.monitoring.settings import MonitoringSettings


def read_observations(
    settings: MonitoringSettings, reef_names: list[str], market_length_mm: float
) -> Observations:
    """Read the surveys, and refuse any that name an unknown reef or lack their gear or date."""
    raise NotImplementedError
