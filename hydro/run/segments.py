"""Cutting a run into overlapping segments, and how well they meet."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.times import DAY_S, Period, format_time, to_seconds
from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.settings import Segments
from spatfall.hydro.solver.depth_averaged.state import State

# RMS mismatches beyond which a seam would show in the larvae or oysters. Assumed.
_TOLERATED = {"water_level": 0.01, "salinity": 0.2, "temperature": 0.2, "tss": 2, "oxygen": 0.2}


class Segment(NamedTuple):
    """A part of a run, computed from `spin_up_start` and kept from `start` to `end`, in seconds."""

    spin_up_start: float
    start: float
    end: float


class Seam(NamedTuple):
    """The mismatch of two segments at the time when one gives way to the next."""

    time: str
    rms: dict[str, float]
    largest: dict[str, float]
    """The differences between the two segments, over the wet nodes."""

    @property
    def is_tolerable(self) -> bool:
        """Whether the mismatch is too small to show in the larvae or oysters."""
        return all(self.rms[name] <= most for name, most in _TOLERATED.items() if name in self.rms)

    def __str__(self) -> str:
        parts = [
            f"{'current' if name == 'u' else name.replace('_', ' ')} {rms:.2g} "
            f"({self.largest[name]:.2g}) {VARIABLES[name].symbol}"
            for name, rms in self.rms.items()
        ]
        return f"At the seam on {self.time}, the RMS (and largest) mismatch is: {', '.join(parts)}."


def plan_segments(settings: Segments | None, period: Period) -> list[Segment]:
    """Cut the period at the starts of months, into about equal work with spin-up included."""
    start, end = period.seconds
    if settings is None:
        return [Segment(start, start, end)]
    if start % DAY_S:
        raise InputError("they need a start at midnight UTC", "Move start.", key="segments")
    months = pd.date_range(period.start, period.end, freq="MS", normalize=True)
    month_starts = np.array([s for s in map(to_seconds, months) if start < s < end] or [start])
    overlap = settings.overlap_days * DAY_S
    kept = (end - start - overlap) / settings.count
    wanted = start + overlap + kept * np.arange(1, settings.count)
    cuts = [
        start,
        *month_starts[np.abs(month_starts - wanted[:, None]).argmin(axis=1)].tolist(),
        end,
    ]
    if kept <= 0 or len(set(cuts)) <= settings.count:
        cause = f"{period.days:g} days cannot be cut into {settings.count} segments of whole months"
        raise InputError(cause, "Lower count or overlap_days, or remove this.", key="segments")
    return [Segment(max(a - overlap, start), a, b) for a, b in pairwise(cuts)]


def measure_seam(
    moment_s: float, before: State, after: State, mesh: Mesh, carried: list[str]
) -> Seam:
    """Compare the state that one segment ends with and the one that the next starts with."""
    current_change = mesh.to_nodes(np.hypot(after.u - before.u, after.v - before.v))
    changes: dict[str, Floats] = {
        "water_level": after.total_depth - before.total_depth,
        "u": current_change,
    }
    for name in carried:
        changes[name] = (after.values - before.values)[:, CONSTITUENTS.index(name)]
    wet = mesh.node_areas * (np.minimum(before.total_depth, after.total_depth) > 0)
    return Seam(
        format_time(moment_s),
        {name: float(np.sqrt(wet @ d**2 / max(wet.sum(), 1))) for name, d in changes.items()},
        {name: float(np.abs(d[wet > 0]).max(initial=0)) for name, d in changes.items()},
    )
