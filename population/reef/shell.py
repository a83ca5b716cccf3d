"""A reef's shell: how cultch decays, how much room it gives spat, and how much may be taken."""

import math

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.reef.years import YEAR_DAYS


def decayed_kg(cultch_kg: Floats, added_kg: Floats, days: int, half_life_years: float) -> Floats:
    """Lost in some days, from cultch to which deaths add evenly meanwhile."""
    lapse = math.log(2) * days / YEAR_DAYS / half_life_years
    lost = -math.expm1(-lapse)
    return cultch_kg * lost + added_kg * (1 - lost / lapse)


def live_surface_m2(length_mm: Floats) -> Floats:
    """Of both valves of one oyster. Solinger et al. (2022), equations 6 and 7."""
    width_mm = 2.71 * length_mm**0.71
    return 2 * 0.8 * length_mm * width_mm / 1e6


def settling(arriving: Floats, places: Floats, taken: Floats) -> Floats:
    """Each spat lands on one of the year's places by chance, and lives if it was free.

    So it makes no difference whether they arrive at once or in parts.
    """
    crowding = np.divide(arriving, places, out=np.zeros_like(arriving), where=places > 0)
    return np.maximum(places - taken, 0) * -np.expm1(-crowding)


def shell_neutral_cut(shell_kg: Floats, kept_kg: Floats, wanted_kg: Floats) -> Floats:
    """The part of a harvest of `wanted_kg` that leaves `kept_kg` on the reef."""
    spare_kg = np.clip(shell_kg - kept_kg, 0, wanted_kg)
    return np.divide(spare_kg, wanted_kg, out=np.zeros_like(spare_kg), where=wanted_kg > 0)
