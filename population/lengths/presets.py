"""The model's fitted values for two coasts, and the doubt in each rate. Light to import."""

from collections.abc import Mapping
from typing import NamedTuple

from spatfall.population.lengths.settings import LengthsSettings

PRIOR_LOG_SD = {
    "growth_per_year": 0.4,
    "growth_salinity": 0.3,
    "background_deaths_per_year": 0.7,
    "freshet_salinity": 0.15,
    "brackish_deaths_per_year": 1.0,
    "dermo_deaths_per_year": 0.7,
    "dermo_infection_per_year": 0.7,
    "dermo_clearance_per_year": 0.7,
    "dermo_salinity": 0.25,
    "dermo_length_mm": 0.2,
    "dermo_salinity_range": 0.4,
    "crab_deaths_per_year": 0.7,
    "drill_deaths_per_year": 1.0,
    "drill_salinity": 0.15,
    "recruits_per_egg": 1.5,
    "spat_capacity_per_m2": 1.5,
    "half_cover_m2_m2": 1.0,
    "spat_salinity": 0.3,
    "spat_salinity_range": 0.4,
    "brackish_spat_ratio": 1.0,
    "box_half_life_days": 0.5,
    "tow_catchability": 0.8,
    "bushel_catchability": 0.4,
}
"""The rates that a fit estimates, each with the standard deviation of its lognormal prior. The
prior's median is the preset's value. These widths are assumed."""

YEAR_SDS = tuple(
    f"{rate}_{scale}_sd" for rate in ("spat", "deaths") for scale in ("year", "neighbour", "local")
)
"""The sizes of the good and bad years, which a fit estimates too."""


class Preset(NamedTuple):
    """Values for the model's settings, with the surveys and the water that they come from."""

    source: str
    """What it was fitted to, as words that follow "fitted to"."""
    values: Mapping[str, float]
    salinity: tuple[float, float]
    """The least and greatest yearly mean at a reef, in the water of the fit."""
    warmest_month_c: tuple[float, float]
    coldest_month_c: tuple[float, float]


# The posterior's medians in configs/validation/maryland-hindcast.yaml, from the estimates of
# Maryland's 2018 stock assessment for 1999 to 2010. They trade off, so they are kept as a set.
# They are fitted with freshet_deaths_per_day held, since that study's own rate is for water sampled
# at the surface. The cultch there was assumed, so half_cover_m2_m2 is left out.
_CHESAPEAKE = {
    "growth_per_year": 0.64,
    "growth_salinity": 2.4,
    "background_deaths_per_year": 0.07,
    "freshet_salinity": 2.0,
    "brackish_deaths_per_year": 2.2,
    "dermo_deaths_per_year": 3.1,
    "dermo_infection_per_year": 8.8,
    "dermo_clearance_per_year": 3.5,
    "dermo_salinity": 9.5,
    "dermo_length_mm": 56.1,
    "dermo_salinity_range": 3.5,
    "crab_deaths_per_year": 0.26,
    "drill_deaths_per_year": 1.2,
    "drill_salinity": 22.5,
    "spat_salinity": 15.7,
    "spat_salinity_range": 1.7,
    "brackish_spat_ratio": 0.12,
    "larval_surplus": 10.0,  # the hindcast's larvae over its capacity, at the mode
    "spat_year_sd": 0.45,
    "spat_neighbour_sd": 0.79,
    "spat_local_sd": 0.66,
    "deaths_year_sd": 0.21,
    "deaths_neighbour_sd": 0.48,
    "deaths_local_sd": 0.45,
}

# Florida's data, as benchmarks/validation/florida_and_carolina.py fits them; 90% ranges are given.
# Left out after looking: growth_per_year (0.19 in cages, 0.25 in Apalachicola) and Apalachicola's
# dermo_deaths_per_year (4.8). They describe stunted reefs, on which 76 mm takes three years or more
# and few live to reach it. The sizes of the good and bad years were not determined.
_GULF = {
    "growth_optimum_c": 23.5,  # south Florida's cages, 2015 to 2024: 21.3 to 25.6
    "spawning_temperature_c": 25.7,  # its monthly spat on shell strings: 25.0 to 26.5
    "drill_deaths_per_year": 7.9,  # Apalachicola's quadrats, 2016 to 2020: 3 to 17
    "drill_salinity": 21.9,  # the same, in yearly means of about 19 to 23 only: 18 to 26
}

PRESETS = {
    "chesapeake": Preset(
        "Maryland's stock assessment, 1999 to 2010", _CHESAPEAKE, (3, 20), (25, 30), (0, 8)
    ),
    "gulf": Preset(
        "Florida's cages, spat and quadrats, 2015 to 2024", _GULF, (8, 24), (29, 34), (11, 23)
    ),
}
UNFITTED = "literature"
"""The preset that leaves every default as it is. Both of the others were fitted from it."""


def with_preset(settings: LengthsSettings, preset: str) -> LengthsSettings:
    """Return the settings with the preset's value for each that was not given.

    These still count as not given, so they change again if a variant changes the preset.
    """
    fitted = {} if preset == UNFITTED else PRESETS[preset].values
    copy = settings.model_copy()
    vars(copy).update({key: fitted[key] for key in fitted if key not in settings.model_fields_set})
    return copy
