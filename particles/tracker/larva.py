"""A larva as compiled code holds it: one record, part of which its behaviour sees.

The names in SENSES and CHOICES are public: users' behaviours read and set them.
"""

from collections.abc import Collection
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

Larva = Any
"""One record of LARVA."""
Larvae = Any
"""An array of LARVA."""

SENSES = {
    "age_days": "The time since its release.",
    "step_s": "The time until the behaviour is next called: 60 s at most.",
    "depth_m": "The total depth of the water at the larva.",
    "above_bed_m": "Its height above the bed.",
    "below_surface_m": "Its depth below the surface.",
    "current_m_s": "The speed of the depth-mean current.",
    "tide_m_per_hour": "How fast the level rises: positive on the flood.",
    "sun_height": "The sine of the Sun's elevation: positive by day.",
    "salinity": "The depth-mean salinity.",
    "salinity_change_per_hour": "The change along its own path, over about the last hour.",
    "temperature": "The depth-mean temperature, in °C.",
    "tss": "The depth-mean suspended solids, in mg/L.",
    "oxygen": "The depth-mean dissolved oxygen, in mg/L.",
    "food_mg_l": "The concentration of food, which is the same everywhere.",
    "chance": "A random number from 0 to 1, new at each call.",
    "nature": "A random number from 0 to 1, the same all its life.",
    "competent_day": "The age at which the study makes it competent.",
}
"""The fields that a behaviour may read."""

CHOICES = {
    "is_competent": "Whether it can settle. Unless the behaviour sets this, its age decides.",
    "wander_m2_s": "The vertical diffusivity that its changes of direction amount to.",
    "mortality_per_day": "An instantaneous rate that is added to the study's.",
    "size_um": "Its length, for a behaviour that grows it.",
    "memory": "A number for the behaviour's own use.",
}
"""The fields that a behaviour may also set. Each starts at 0, and is kept from step to step."""

_INTERNAL = {
    **dict.fromkeys(("x", "y", "age_s", "lifespan_s", "competent_age_s"), "f8"),
    "height": "f8",  # above the bed, as a fraction of the depth
    "rng_key": "u8",  # of its own random stream
    "face": "u4",
    "state": "i4",
    "encounters": "u1",
    "is_competent": "?",  # of CHOICES, but a flag, and packed beside the other small fields
    "passage_weight": "f8",  # what a second of its time adds to the map of competent larvae
    "settling_delay_s": "f8",  # the time over hard bottom that remains until it settles
    "mortality_threshold": "f8",  # the cumulative hazard that remains until it dies
    "running_salinity": "f8",  # the mean over about the last hour
    "upward_mm_s": "f8",  # the behaviour's last result
}
_PUBLIC = {name: "f8" for name in SENSES | CHOICES if name not in _INTERNAL}
LARVA = np.dtype(list((_INTERNAL | _PUBLIC).items()), align=True)

# A larva's state. From 0 up, it is the bottom on which the larva settled.
SWIMMING, EXPORTED, STRANDED, DIED, EXPIRED, FAULTY = range(-1, -7, -1)
# The bits of `encounters`.
MET_SHORE, MET_DRY, MET_OPEN_BOUNDARY = 1, 2, 4


def signature(visible: Collection[str] = (*SENSES, *CHOICES)) -> Any:
    """Return the numba signature of a behaviour that sees these fields of a larva.

    It takes the larva, and returns its upward speed in mm/s.
    """
    return numba.float64(
        numba.from_dtype(LARVA[sorted(visible)] if visible else LARVA[["age_days"]])
    )


@intrinsic
def call_behaviour(typing: Any, address: Any, larva: Any) -> Any:
    """Call the compiled behaviour at `address`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = ir.FunctionType(ir.DoubleType(), [arguments[1].type])
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), [arguments[1]])

    return numba.float64(address, larva), emit
