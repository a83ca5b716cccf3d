"""A reef's shell: how cultch decays, how much room it gives spat, and how much may be taken."""

import math

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.reef.years import YEAR_DAYS


def decayed_kg(cultch_kg: Floats, added_kg: Floats, days: int, half_life_years: float) -> Floats:
    """Return the cultch lost to exponential decay in `days`, while `added_kg` arrives evenly."""
    decay_exponent = math.log(2) * days / YEAR_DAYS / half_life_years
    lost = -math.expm1(-decay_exponent)
    return cultch_kg * lost + added_kg * (1 - lost / decay_exponent)


def live_surface_m2(length_mm: Floats) -> Floats:
    """Return the surface of both valves of one oyster: Solinger et al. (2022), equations 6, 7."""
    width_mm = 2.71 * length_mm**0.71
    return 2 * 0.8 * length_mm * width_mm / 1e6


def settling(arriving: Floats, sites: Floats, occupied: Floats) -> Floats:
    """Return how many of the `arriving` spat find a free site, of a year's `sites`.

    Each lands on a site at random, and lives if it was not yet `occupied`. So it makes no
    difference whether they arrive at once or in parts.
    """
    spat_per_site = np.divide(arriving, sites, out=np.zeros_like(arriving), where=sites > 0)
    return np.maximum(sites - occupied, 0) * -np.expm1(-spat_per_site)


def shell_neutral_cut(shell_kg: Floats, kept_kg: Floats, wanted_kg: Floats) -> Floats:
    """Return the share of a harvest of `wanted_kg` that leaves `kept_kg` of shell on the reef."""
    spare_kg = np.clip(shell_kg - kept_kg, 0, wanted_kg)
    return np.divide(spare_kg, wanted_kg, out=np.zeros_like(spare_kg), where=wanted_kg > 0)
