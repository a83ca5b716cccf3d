"""The kernels of settlement, which turn the larvae that reach each reef into spat."""

from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, vectorised_kernel
from spatfall.population.lengths import settlement
from spatfall.population.lengths.classes import CLASSES, OLDER, WILD_SPAT
from spatfall.population.lengths.daily import SEASON, SET
from spatfall.population.lengths.responses import SPAWNS_A_SEASON

AREA_M2, RELIEF_FACTOR, YEAR_FACTOR, SPAT_THIS_YEAR = range(4)
"""The rows of the ground that spat meet, (row, reef). The factors are on their survival."""
GROUND_COUNT = 4
SMALLEST_AREA_M2 = 1e-3

_SHORTEST_SEASON = 1e-30
_shell_cover, _beverton_holt = formula(settlement.shell_cover), formula(settlement.beverton_holt)


class Limits(NamedTuple):
    """The settings of the same names, which limit the spat that shell can take."""

    half_cover_m2_m2: float
    spat_capacity_per_m2: float
    most_spat_per_m2: float


@vectorised_kernel
def settle(
    limits: Limits,
    surface_m2: Floats,
    cultch_kg: Floats,
    sums: Floats,
    arriving: Floats,
    is_from_outside: bool,
    ground: Floats,
    numbers: Floats,
    settled: Floats,
) -> None:
    """Add spat to the first size class of `numbers`, and fill in how many `settled` on each reef.

    Those `arriving` are larvae of the days that `sums` cover, or else spat from outside, which
    need only find shell. `surface_m2` is that of an oyster of each class.
    """
    for reef in range(len(arriving)):
        living_m2, area_m2 = 0.0, ground[AREA_M2, reef]
        for size in range(CLASSES):
            living_m2 += numbers[reef, OLDER, size] * surface_m2[size]
        shell_m2 = living_m2 + settlement.CULTCH_M2_KG * cultch_kg[reef]
        covered_m2 = area_m2 * _shell_cover(shell_m2, area_m2, limits.half_cover_m2_m2)

        if is_from_outside:
            in_median_year = arriving[reef] * covered_m2 / max(area_m2, SMALLEST_AREA_M2)
        else:
            season = max(sums[reef, SEASON], _SHORTEST_SEASON)
            capacity = limits.spat_capacity_per_m2 * season / SPAWNS_A_SEASON * covered_m2
            survival = sums[reef, SET] / season * ground[RELIEF_FACTOR, reef]
            in_median_year = _beverton_holt(arriving[reef], capacity, 0.0) * survival

        spat, room = (
            in_median_year * ground[YEAR_FACTOR, reef],
            limits.most_spat_per_m2 * covered_m2,
        )
        settled[reef] = _beverton_holt(spat, room, ground[SPAT_THIS_YEAR, reef])
        ground[SPAT_THIS_YEAR, reef] += spat
        numbers[reef, WILD_SPAT, 0] += settled[reef]
