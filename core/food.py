"""Food for oysters and their larvae, from chlorophyll. Light to import: no numerical library.

The line is assumed: it is attributed to Soniat et al. (1998) for Galveston Bay, and not confirmed.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spatfall.core.arrays import Floats

FOOD_MG_PER_UG_CHLOROPHYLL = 0.088
FOOD_WITHOUT_CHLOROPHYLL_MG_L = 0.52


def food_from_chlorophyll(
    chlorophyll_ug_l: "Floats",
    mg_per_ug: float = FOOD_MG_PER_UG_CHLOROPHYLL,
    without_chlorophyll_mg_l: float = FOOD_WITHOUT_CHLOROPHYLL_MG_L,
) -> "Floats":
    """Return the food (mg/L) as a linear function of chlorophyll a (µg/L)."""
    return mg_per_ug * chlorophyll_ug_l + without_chlorophyll_mg_l
