"""The settings of the table of what was done to each reef in each year."""

from pydantic import Field

from spatfall.core.settings.section import InputFile, Section


class History(Section):
    """A table of harvest, plantings and habitat by reef and year, which holds under every plan."""

    file: InputFile
    """The table: `reef`, `year`, and any of `harvest_share`, `landings_bushels`, `planted_spat`,
    `planted_shell_kg` and `habitat_m2`."""
    seed_length_mm: float = Field(10, gt=0, le=200)
    """The shell length in mm of the planted spat, on `planting_day`."""
