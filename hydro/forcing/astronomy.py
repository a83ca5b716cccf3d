"""Equilibrium arguments and nodal corrections for published tidal constants, from UTide."""

from functools import lru_cache

import numpy as np
from utide._ut_constants import constit_index_dict, ut_constants
from utide.astronomy import ut_astron
from utide.harmonics import FUV

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, suggestion
from spatfall.core.times import DAY_S, EPOCH

_UTIDE_NAMES = {"LAM2": "LDA2", "RHO": "RHO1", "2MK3": "MO3", "M1": "NO1"}  # by NOAA's
_SOLAR_PERIGEE = 5  # its row among UTide's astronomical variables


def is_known(name: str) -> bool:
    """Tell whether UTide knows a tidal constituent by that name, or by NOAA's name for it."""
    return name.upper() in {*_UTIDE_NAMES, *constit_index_dict} - {"Z0"}


def utide_index(name: str) -> int:
    """Return a constituent's index in UTide's tables, or refuse an unknown name."""
    if not is_known(name):
        remedy = suggestion(name, [*_UTIDE_NAMES, *constit_index_dict])
        raise InputError(f"'{name}' is not a known tidal constituent", remedy)
    return constit_index_dict[_UTIDE_NAMES.get(name.upper(), name.upper())]


def frequency_cph(index: int) -> float:
    """Return the frequency of the constituent with that UTide index, in cycles per hour."""
    return float(ut_constants.const.freq[index])


def equilibrium_phasors(names: list[str], seconds: Floats, latitude_deg: float) -> np.ndarray:
    """Return f exp(i (V + u)) with NOAA's arguments, (time, constituent).

    The slow nodal corrections are taken at the times' middle, so these should span days at most.
    """
    middle_s = (seconds[0] + seconds[-1]) / 2
    day = middle_s / DAY_S + EPOCH.toordinal()
    indices = np.array([utide_index(name) for name in names], dtype=int)
    factor, cycles = map(np.copy, _factors_and_phases(day, tuple(indices), latitude_deg))
    # UTide follows Foreman, who counts these two from the Sun's perigee; NOAA does not.
    for index, name in enumerate(names):
        if name.upper() == "SA":
            cycles[index] += ut_astron(day)[0][_SOLAR_PERIGEE, 0]
        elif name.upper() == "S1":
            cycles[index], factor[index] = middle_s / DAY_S + 0.5, 1
    cycles_since_middle = np.outer((seconds - middle_s) / 3600, ut_constants.const.freq[indices])
    return factor * np.exp(2j * np.pi * (cycles + cycles_since_middle))


@lru_cache(maxsize=8192)  # UTide is slow, and a study's variants all ask for the same days
def _factors_and_phases(
    day: float, indices: tuple[int, ...], latitude_deg: float
) -> tuple[Floats, Floats]:
    """Return each constituent's nodal factor f, and V + u in cycles."""
    factor, nodal, argument = (
        part[0] for part in FUV(day, day, np.array(indices, int), latitude_deg or 5, [0] * 4)
    )
    return factor, nodal + argument
