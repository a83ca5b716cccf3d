"""The boundary tide in an ADCIRC fort.15.

What comes before it depends on the model's options, so the block is found by its shape: a count
N; N times a name and (frequency, nodal factor, equilibrium argument); then N times a name and an
(amplitude, phase) for each open-boundary node.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.formats.series.agencies.harmonics import NoConstituentsError
from spatfall.formats.text.reading import read_start, read_text
from spatfall.hydro.mesh.readers.lines import leading_numbers
from spatfall.hydro.settings.forcing import GREATEST_AMPLITUDE_M

_FASTEST_TIDE_RAD_S = 0.01


class NodeTides(NamedTuple):
    """The tidal constituents at each open-boundary node."""

    names: list[str]
    frequencies_rad_s: Floats
    amplitudes: np.ndarray
    """Complex amplitudes in m, (constituent, node): the level is Re Σ amplitude × exp(i ω t)."""


def is_fort15(path: Path) -> bool:
    """Tell a fort.15 by its tide, or by two titles and then ten options that are lone numbers."""
    rows = [leading_numbers(line) for line in read_start(path).split("\n") if line.strip()]
    options = [len(row) for row in rows[3:13]]
    return (options == [1] * 10 and not rows[1]) or _block_start(rows) is not None


def read_fort15(path: Path, node_count: int | None = None) -> NodeTides:
    """Read the boundary tide, and check it against the mesh's `node_count` if there is one."""
    lines = [line for line in read_text(path, has_names=False).split("\n") if line.strip()]
    rows = [leading_numbers(line) for line in lines]
    if (start := _block_start(rows)) is None:
        raise NoConstituentsError(
            "no boundary tide was found",
            "Give an ADCIRC fort.15 with NBFR above 0, or a station's constants.",
            path,
        )
    count = int(rows[start][0])
    end = start + 2 * count + 1
    body = rows[end:]
    listed = next((at for at, row in enumerate(body[1:]) if len(row) != 2), len(body) - 1)
    pairs = [row for at, row in enumerate(body[: count * (listed + 1)]) if at % (listed + 1)]
    wanted = node_count or max(listed, 1)
    if listed != wanted or [len(pair) for pair in pairs] != [2] * (count * listed):
        raise InputError(
            f"its tide is not given for each of the mesh's {wanted} open-boundary nodes "
            f"(the first constituent has {listed})",
            "Use the fort.15 that belongs to this mesh.",
            path,
        )
    frequency, factor, argument = np.array(rows[start + 2 : end : 2]).T
    amplitude, phase = np.array(pairs).reshape(count, listed, 2).transpose(2, 0, 1)
    if not (np.isfinite([*argument, *phase.flat]).all() and _is_plausible(factor, amplitude)):
        raise InputError("a constant of its tide is not plausible", "Check them, in metres.", path)
    phasors = np.exp(1j * np.radians(argument[:, None] - phase))
    names = [line.split()[0] for line in lines[start + 1 : end : 2]]
    return NodeTides(names, frequency, factor[:, None] * amplitude * phasors)


def _is_plausible(factors: Floats, amplitudes_m: Floats) -> bool:
    return bool((abs(factors) < 3).all() and (abs(amplitudes_m) <= GREATEST_AMPLITUDE_M).all())


def _block_start(rows: list[list[float]]) -> int | None:
    for start, row in enumerate(rows):
        count = int(row[0]) if len(row) == 1 and 0 < row[0] < len(rows) else 0
        headers = rows[start + 2 : start + 2 * count + 1 : 2]
        if headers and all(
            len(header) == 3 and 0 <= header[0] < _FASTEST_TIDE_RAD_S for header in headers
        ):
            return start
    return None
