"""The settings of the table of what was done to each reef in each year."""

from pydantic import Field

from spatfall.core.settings.section import InputFile, Section


class History(Section):
    """A table of harvest, plantings and habitat by reef and year, which holds under every plan."""

    file: InputFile
    """The table: `reef`, `year`, and any of `harvest_share`, `landings_bushels`, `planted_spat`,
    `planted_shell_kg` and `habitat_m2`. A heading may state another unit."""
    seed_length_mm: float = Field(10, gt=0, le=200)
    """The shell length in mm of the planted spat, on `planting_day`."""
    bushels_per_sack: float = Field(1.5, ge=0.1, le=10)
    """The bushels in a sack, for landings in sacks. Assumed: Louisiana's sack."""
    shell_kg_m3: float = Field(600, ge=100, le=3000)
    """The bulk density in kg/m³ of shell that is planted by volume. Assumed: loose oyster shell."""
    shell_bushel_l: float = Field(45.9, ge=10, le=200)
    """The litres in a bushel of planted shell. Assumed: Maryland's bushel; the US one is 35.2."""
