"""Cutting a run into overlapping segments, and how well they meet."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.times import DAY_S, Period, spell, to_seconds
from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.settings import Segments
from spatfall.hydro.solver.depth_averaged.stepping import State

# RMS mismatches beyond which a seam would show in the larvae or oysters. Assumed.
_TOLERATED = {"water_level": 0.01, "salinity": 0.2, "temperature": 0.2, "tss": 2, "oxygen": 0.2}


class Segment(NamedTuple):
    """In seconds. It is computed from `begins`, and kept from `start` to `end`."""

    begins: float
    start: float
    end: float


class Seam(NamedTuple):
    time: str
    rms: dict[str, float]
    largest: dict[str, float]
    """The differences between the two segments, over the wet nodes."""

    @property
    def is_tolerable(self) -> bool:
        return all(self.rms[name] <= most for name, most in _TOLERATED.items() if name in self.rms)

    def __str__(self) -> str:
        parts = [
            f"{'current' if name == 'u' else name.replace('_', ' ')} {rms:.2g} "
            f"({self.largest[name]:.2g}) {VARIABLES[name].symbol}"
            for name, rms in self.rms.items()
        ]
        return f"At the seam on {self.time}, the RMS (and largest) mismatch is: {', '.join(parts)}."


def plan_segments(settings: Segments | None, period: Period) -> list[Segment]:
    """Each has about the same number of days to compute, its overlap included."""
    start, end = period.seconds
    if settings is None:
        return [Segment(start, start, end)]
    if start % DAY_S:
        raise InputError("they need a start at midnight UTC", "Move start.", key="segments")
    months = pd.date_range(period.start, period.end, freq="MS", normalize=True)
    firsts = np.array([s for s in map(to_seconds, months) if start < s < end] or [start])
    overlap = settings.overlap_days * DAY_S
    kept = (end - start - overlap) / settings.count
    wanted = start + overlap + kept * np.arange(1, settings.count)
    cuts = [start, *firsts[np.abs(firsts - wanted[:, None]).argmin(axis=1)].tolist(), end]
    if kept <= 0 or len(set(cuts)) <= settings.count:
        cause = f"{period.days:g} days cannot be cut into {settings.count} segments of whole months"
        raise InputError(cause, "Lower count or overlap_days, or remove this.", key="segments")
    return [Segment(max(a - overlap, start), a, b) for a, b in pairwise(cuts)]


def seam(moment_s: float, before: State, after: State, mesh: Mesh, carried: list[str]) -> Seam:
    slip = mesh.to_nodes(np.hypot(after["u"] - before["u"], after["v"] - before["v"]))
    changes: dict[str, Floats] = {"water_level": after["column"] - before["column"], "u": slip}
    for name in carried:
        changes[name] = (after["values"] - before["values"])[:, CONSTITUENTS.index(name)]
    wet = mesh.node_areas * (np.minimum(before["column"], after["column"]) > 0)
    return Seam(
        spell(moment_s),
        {name: float(np.sqrt(wet @ d**2 / max(wet.sum(), 1))) for name, d in changes.items()},
        {name: float(np.abs(d[wet > 0]).max(initial=0)) for name, d in changes.items()},
    )
