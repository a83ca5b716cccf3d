"""What the kernels are told of the study, and of the time steps to take."""

from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints


class Parameters(NamedTuple):
    """The settings of one behaviour's larvae, as plain numbers and arrays."""

    behaviour_address: int
    """The compiled behaviour. With 0, larvae have no height and move with the mean current."""
    is_fourth_order: bool
    dry_depth_m: float
    vertical_diffusivity_m2_s: float
    """A constant, or a negative number for the parabola that the current implies."""
    settles_within_m: float
    """The greatest height above the bed from which a larva settles."""
    senses_water: bool
    has_mortality: bool
    mortality_per_day: float
    curve_starts: Ints
    """The row of `mortality_curves` at which each constituent's points begin, and then the end."""
    mortality_curves: Floats
    """A constituent's value and the mortality a day that it adds, as (point, 2)."""
    strands_from_age_s: float
    """The age from which the shore strands a larva. It is infinite if the shore reflects."""
    strands_when_dry: bool
    open_boundary_exports: bool


Step = Any
"""One record of STEP."""
STEP = np.dtype(
    [
        ("number", "i8"),  # counted from the release
        ("length_s", "f8"),
        ("age_s", "f8"),  # at its start
        ("start_fraction", "f8"),  # of the interval between records that has passed by then
        ("length_fraction", "f8"),  # of that interval that the step takes
        ("sun_height", "f8"),
        ("food_mg_l", "f8"),
    ],
    align=True,
)
