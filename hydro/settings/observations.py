"""The `observations` section of a study."""

from pydantic import Field

from spatfall.core.settings.section import Section, Time
from spatfall.formats.settings import Samples


class ObservationSettings(Section):
    """Measurements at the stations of `hydro.output.stations`, matched by name."""

    samples: list[Samples] = Field(min_length=1)
    """The tables of measurements against which the model is scored."""
    periods: dict[str, tuple[Time, Time]] = {}
    """The start and end of each period to score, by name. By default, the run after its ramp."""
