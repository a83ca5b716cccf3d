"""A block of neighbouring larvae, which step together while their part of the mesh is in cache.

A block has an array for each quantity, so arithmetic is vectorised. Larvae that need more work,
such as a walk to another face, are set in a bit mask and dealt with together, which spares the
processor a branch prediction for each.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from spatfall.core.arrays import Ints
from spatfall.core.compiled.jit import formula, inner_kernel
from spatfall.particles.tracker.larva import Larvae

BLOCK_SIZE = 64
Block = Any
Mask = np.uint64
"""One bit for each slot of a block."""

_FIELDS = {
    # Copies of the larva's own record.
    **dict.fromkeys(("x", "y", "height", "age_s", "lifespan_s", "competent_age_s"), "f8"),
    **dict.fromkeys(("rng_key", "face"), "u8"),
    **dict.fromkeys(("state", "encounters"), "i8"),
    "larva_index": "u8",
    # The flow at the larva; _x and _y are gradients. u and v then follow the probe.
    **dict.fromkeys(("u", "v", "speed", "depth", "depth_x", "depth_y"), "f8"),
    **dict.fromkeys(("diffusivity", "diffusivity_x", "diffusivity_y"), "f8"),
    # Its random numbers in this step or substep.
    "random_bits": "u8",
    "uniform_deviate": "f8",
    # Its swimming.
    **dict.fromkeys(("upward_m_s", "wander_m2_s", "log_profile_mean", "current_ratio_sum"), "f8"),
    "advection_s": "f8",  # the step's length, times the share of the mean current that it feels
    "can_settle": "i8",
    # Its path. The probe goes ahead: to each Runge-Kutta stage, then from face to face.
    **dict.fromkeys(("end_x", "end_y", "probe_x", "probe_y"), "f8"),
    "probe_face": "u8",
    "remaining_s": "f8",  # of the step, at the probe
    "exit_side": "u8",  # by which the rest of the path leaves the probe's face,
    "exit_fraction": "f8",  # and the fraction of it that comes before
}
_BLOCK = np.dtype(
    [*((name, kind, BLOCK_SIZE) for name, kind in _FIELDS.items()), ("count", "u8")], align=True
)
_CACHE_LINE_BYTES = 64


def empty_block() -> np.ndarray:
    """Allocate an array of one block, which starts at a cache line."""
    memory = np.zeros(_BLOCK.itemsize + _CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE_BYTES
    return memory[start : start + _BLOCK.itemsize].view(_BLOCK)


@inner_kernel
def load_block(block: Block, larvae: Larvae, indices: Ints) -> None:
    """Copy the larvae at `indices` into the block."""
    block.count = len(indices)
    for i in slots(block):
        block.larva_index[i], larva = indices[i], larvae[indices[i]]
        block.x[i], block.y[i], block.face[i] = larva.x, larva.y, larva.face
        block.height[i], block.rng_key[i] = larva.height, larva.rng_key
        block.state[i], block.encounters[i] = larva.state, larva.encounters
        block.age_s[i], block.lifespan_s[i] = larva.age_s, larva.lifespan_s
        block.competent_age_s[i] = larva.competent_age_s


@inner_kernel
def store_block(block: Block, larvae: Larvae) -> None:
    """Copy what the steps have changed back into the larvae's records."""
    for i in slots(block):
        larva = larvae[block.larva_index[i]]
        larva.x, larva.y, larva.face = block.x[i], block.y[i], block.face[i]
        larva.height, larva.age_s = block.height[i], block.age_s[i]
        larva.state, larva.encounters = block.state[i], block.encounters[i]
        larva.is_competent |= larva.age_s > larva.competent_age_s


@formula
def slots(block: Block) -> range:
    """Return the slots in use. The bound tells the compiler that no array runs into the next."""
    return range(min(block.count, np.uint64(BLOCK_SIZE)))


@formula
def end_in_place(block: Block, i: int, state: int) -> None:
    """Give the larva in slot `i` its final state, and cancel its move in this step."""
    block.state[i], block.can_settle[i], block.advection_s[i] = state, False, 0.0
    block.end_x[i], block.end_y[i] = block.x[i], block.y[i]


@formula
def mask_bit(i: int, is_set: bool) -> Mask:
    """Return the mask of slot `i` alone, or an empty one."""
    return np.uint64(is_set) << np.uint64(i)


@formula
def pop_slot(mask: Mask) -> tuple[int, Mask]:
    """Return the lowest slot in a mask, and the mask without it."""
    lowest: Any = np.uint64(trailing_zeros(mask))  # unsigned, so no check for negative indices
    return lowest, mask & (mask - np.uint64(1))
