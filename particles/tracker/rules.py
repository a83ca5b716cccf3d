"""What the kernels are told of the study, and of the steps to take."""

from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints


class Rules(NamedTuple):
    behaviour: int
    """Its compiled address. With 0, larvae have no height and move with the depth-mean current."""
    fourth_order: bool
    dry_depth_m: float
    vertical_diffusivity_m2_s: float
    """Negative for the parabola that the current implies."""
    settles_within_m: float
    """Of the bed."""
    senses_water: bool
    can_die: bool
    mortality_per_day: float
    curve_starts: Ints
    """Of each quality's points in `curves`."""
    curves: Floats
    """(point, 2): a quality of the water, and the mortality a day that it adds."""
    strands_on_shore_s: float
    """The age from which it does."""
    strands_when_dry: bool
    exports: bool


Step = Any
STEP = np.dtype(
    [
        ("number", "i8"),  # counted from the release
        ("length_s", "f8"),
        ("age_s", "f8"),  # at its start
        ("when", "f8"),  # the share of the interval between records that has passed by then
        ("stride", "f8"),  # the share that the step takes
        ("sun_height", "f8"),
        ("food_mg_l", "f8"),
    ],
    align=True,
)
