"""The `observations` section of a study."""

from pydantic import Field

from spatfall.core.settings.section import Section, Time
from spatfall.formats.settings import Samples


class ObservationSettings(Section):
    """Measurements at the stations of `hydro.output.stations`, matched by name."""

    samples: list[Samples] = Field(min_length=1)
    periods: dict[str, tuple[Time, Time]] = {}
    """Starts and ends by name, each scored apart. By default, the run after its ramp."""
