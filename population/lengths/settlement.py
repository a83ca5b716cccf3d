"""How larvae become spat: they need shell, and saturate on it. Kernels call these too."""

import numpy as np

from spatfall.core.arrays import Floats

CULTCH_M2_KG = 0.16
"""The surface of a kg of cultch: Solinger et al. (2022), equation 16."""
_LEAST_DIVISOR = 1e-300


def shell_cover(surface_m2: Floats, areas_m2: Floats, half_cover_m2_m2: float) -> Floats:
    """Return the share of each reef on which spat can set, from the surface of its shell.

    Deep shell hides what lies below it, so the share saturates, as in Moore et al. (2018).
    """
    half_m2 = half_cover_m2_m2 * areas_m2
    return (half_m2 > 0) * surface_m2 / np.maximum(surface_m2 + half_m2, _LEAST_DIVISOR)


def beverton_holt(arriving: Floats, capacity: Floats, earlier: Floats | float = 0) -> Floats:
    """Return the survivors of those `arriving`, after any `earlier` arrivals.

    Of L arrivals, L·K/(L + K) survive with a capacity K, in however many parts they come.
    """
    crowd = (capacity + earlier) * (capacity + earlier + arriving)
    return arriving * capacity**2 / np.maximum(crowd, _LEAST_DIVISOR)
