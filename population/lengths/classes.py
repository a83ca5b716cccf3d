"""The size classes, and how an oyster's weight, eggs and risks follow its length."""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.lengths.settings import CLASS_MM, LONGEST_MM, LengthsSettings
from spatfall.population.reef import filtration
from spatfall.population.reef.calendar import YEAR_DAYS
from spatfall.population.reef.settings import Shell
from spatfall.population.reef.shell import live_surface_m2

LOW_MM = np.arange(0, LONGEST_MM, CLASS_MM, dtype=float)
LENGTH_MM = LOW_MM + CLASS_MM / 2
CLASSES = len(LENGTH_MM)

WILD_SPAT, PLANTED_SPAT, OLDER = range(3)
"""The cohorts. Spat are this year's set, and join the older oysters when the next year starts."""
COHORTS = 3


class Classes(NamedTuple):
    """The traits of one oyster in each size class, and its mortality rates per day."""

    shell_g: Floats
    surface_m2: Floats
    eggs_per_spawn: Floats
    filtration_size: Floats
    """The factor on the rate of filtration for the oyster's size."""
    dermo_deaths: Floats
    crab_deaths: Floats
    drill_deaths: Floats
    last_growing: int
    """The index of the class in which growth ends."""


def dry_tissue_g(length_mm: Floats) -> Floats:
    """Return an oyster's dry tissue: the Virginia Institute of Marine Science's, Great Wicomico."""
    return 9.63e-6 * length_mm**2.743


def eggs_per_spawn(length_mm: Floats) -> Floats:
    """Return the eggs of a spawn, averaged over both sexes: Powell et al. (1994).

    A fifth of the tissue is shed, as eggs of 13 ng, and more of the larger oysters are female.
    """
    females_per_male = np.maximum(0.021 * length_mm - 0.62, 0)
    return females_per_male / (1 + females_per_male) * 0.2 * dry_tissue_g(length_mm) / 13e-9


def size_classes(rates: LengthsSettings, shell: Shell) -> Classes:
    """Work out the traits of every class. How each risk follows length is assumed."""
    is_prone = 1 / (1 + (rates.dermo_length_mm / LENGTH_MM) ** 8)
    return Classes(
        shell_g=shell.mass_g(LENGTH_MM),
        surface_m2=live_surface_m2(LENGTH_MM),
        eggs_per_spawn=eggs_per_spawn(LENGTH_MM),
        filtration_size=filtration.published_size_term(dry_tissue_g(LENGTH_MM)),
        dermo_deaths=rates.dermo_deaths_per_year / YEAR_DAYS * is_prone,
        crab_deaths=rates.crab_deaths_per_year / YEAR_DAYS * np.exp(-LENGTH_MM / 30),
        drill_deaths=rates.drill_deaths_per_year / YEAR_DAYS / (1 + (LENGTH_MM / 60) ** 3),
        last_growing=rates.asymptotic_length_mm // CLASS_MM - 1,
    )


def share_between(low_mm: float, high_mm: float) -> Floats:
    """Return the share of each class that lies between two lengths."""
    return np.clip((high_mm - LOW_MM) / CLASS_MM, 0, 1) - np.clip(
        (low_mm - LOW_MM) / CLASS_MM, 0, 1
    )


def shares_at(length_mm: float) -> Floats:
    """Share oysters of one length between the two nearest classes, so as to keep their mean."""
    within = np.clip(length_mm, LENGTH_MM[0], LENGTH_MM[-1])
    return np.maximum(1 - np.abs(LENGTH_MM - within) / CLASS_MM, 0)
