"""Neighbouring larvae that take their steps together, while their part of the mesh is in the cache.

A block has an array for each quantity, so arithmetic runs on many larvae at once. Those that need
more work, such as a walk to another face, are marked in the bits of one number and dealt with
together, which spares the processor a guess about each.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from spatfall.core.arrays import Ints
from spatfall.core.compiled.jit import formula, part
from spatfall.particles.tracker.larva import Larvae

SIZE = 64
Block = Any
Marks = np.uint64

# The probe scouts ahead: for the current in Runge-Kutta's stages, then for the path.
_NUMBERS = (
    *("x", "y", "height", "lived_s", "last_s", "competent_s"),  # as in the larva's record
    *("end_x", "end_y", "probe_x", "probe_y", "u", "v"),
    *("depth", "depth_x", "depth_y", "diffusivity", "diffusivity_x", "diffusivity_y"),
    *("speed", "profile_mean", "current_share", "chance", "rise_m_s", "wander_m2_s"),
    "carried_s",  # the step's length, times the share of the mean current that the larva feels
    "left_s",  # of the step, at the probe
    "share",  # of the rest of the path, before it leaves its face by `side`
)
_WHOLE_NUMBERS = {
    **dict.fromkeys(("key", "bits", "place", "face", "probe_face", "side"), "u8"),
    **dict.fromkeys(("state", "met", "can_settle"), "i8"),
}
_KINDS = dict.fromkeys(_NUMBERS, "f8") | _WHOLE_NUMBERS
_BLOCK = np.dtype(
    [*((name, kind, SIZE) for name, kind in _KINDS.items()), ("count", "u8")], align=True
)


def empty_block() -> np.ndarray:
    """An array of one, which starts at a cache line."""
    spare = np.zeros(_BLOCK.itemsize + 64, np.uint8)
    start = -spare.ctypes.data % 64
    return spare[start : start + _BLOCK.itemsize].view(_BLOCK)


@part
def fill(block: Block, larvae: Larvae, places: Ints) -> None:
    block.count = len(places)
    for at in everyone(block):
        block.place[at], larva = places[at], larvae[places[at]]
        block.x[at], block.y[at], block.face[at] = larva.x, larva.y, larva.face
        block.height[at], block.state[at], block.met[at] = larva.height, larva.state, larva.met
        block.key[at], block.competent_s[at] = larva.key, larva.competent_s
        block.lived_s[at], block.last_s[at] = larva.lived_s, larva.last_s


@part
def give_back(block: Block, larvae: Larvae) -> None:
    for at in everyone(block):
        larva = larvae[block.place[at]]
        larva.x, larva.y, larva.face = block.x[at], block.y[at], block.face[at]
        larva.height, larva.state, larva.met = block.height[at], block.state[at], block.met[at]
        larva.lived_s = block.lived_s[at]
        larva.is_competent |= larva.lived_s > larva.competent_s


@formula
def everyone(block: Block) -> range:
    """The bound tells the compiler that no array runs into the next."""
    return range(min(block.count, np.uint64(SIZE)))


@formula
def mark(at: int, is_marked: bool) -> Marks:
    return np.uint64(is_marked) << np.uint64(at)


@formula
def next_marked(marks: Marks) -> tuple[int, Marks]:
    """The first, and the marks that remain."""
    first: Any = np.uint64(trailing_zeros(marks))  # unsigned, so no check for negative indices
    return first, marks & (marks - np.uint64(1))
