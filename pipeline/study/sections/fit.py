"""The `fit` section of a study."""

from pydantic import Field

from spatfall.core.settings.section import Section
from spatfall.pipeline.study.sections.ranges import Range


class FitSettings(Section):
    """The estimation of settings from `surveys` or `observations`."""

    until: int | None = Field(None, ge=1700, le=2200)
    """The last year that is fitted. Later surveys and observations are held out, and only scored.
    By default none is held out."""
    settings: dict[str, Range] = {}
    """The range of each further setting to fit, by its dotted key. The oyster model's own rates
    are fitted without being listed."""
    draws: int = Field(200, ge=20, le=5000)
    """The number of draws from the posterior."""
