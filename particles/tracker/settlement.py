"""Settlement: a competent larva stays once its path has lain long enough over hard bottom."""

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.compiled.jit import formula, inner_kernel
from spatfall.particles.tracker.block import Block, Mask, mask_bit, pop_slot, slots
from spatfall.particles.tracker.geometry import BottomPiece, Face, Geometry
from spatfall.particles.tracker.larva import SWIMMING, Larva, Larvae
from spatfall.particles.tracker.parameters import Step

_ROUNDING = 1e-9


@inner_kernel
def settle(geometry: Geometry, step: Step, block: Block, larvae: Larvae, passage: Ints) -> None:
    """Let larvae settle on the last leg of their paths, and count all that could in `passage`.

    The legs in earlier faces are tried as the path is traced.
    """
    able = Mask(0)
    for i in slots(block):
        able |= mask_bit(i, (block.can_settle[i] > 0) & (block.state[i] == SWIMMING))
    while able:
        i, able = pop_slot(able)
        face, larva = geometry.faces[block.probe_face[i]], larvae[block.larva_index[i]]
        passage[block.probe_face[i]] += np.int64(larva.passage_weight * step.length_s + 0.5)
        if may_touch_bottom(geometry, face, block, i):
            settle_in_face(geometry, face, block, i, larva, 1.0)


@formula
def may_touch_bottom(geometry: Geometry, face: Face, block: Block, i: int) -> bool:
    """Return whether the rest of the path meets the bounding box of any bottom in `face`."""
    is_near = False
    for piece in range(face.first_piece, face.end_piece):
        is_near |= _meets_box(geometry.pieces[piece], block, i)
    return is_near


@inner_kernel
def settle_in_face(
    geometry: Geometry, face: Face, block: Block, i: int, larva: Larva, fraction: float
) -> bool:
    """Spend the larva's settling delay over the bottoms in `face`, and return whether it settles.

    `fraction` is how much of the way from its probe to its end lies within that face.
    """
    x, y, passed = block.probe_x[i], block.probe_y[i], 0.0
    dx, dy = block.end_x[i] - x, block.end_y[i] - y
    while True:
        bottom, enters, leaves = -1, fraction, fraction
        for number in range(face.first_piece, face.end_piece):
            piece = geometry.pieces[number]
            if not _meets_box(piece, block, i):
                continue
            for patch in range(piece.first_patch, piece.end_patch):
                start, end = _clip_to_triangle(geometry.patch_corners[patch], x, y, dx, dy)
                # Where bottoms overlap, the one listed first takes the larva.
                if max(start, passed) + _ROUNDING < min(end, enters):
                    bottom, enters, leaves = piece.bottom, max(start, passed), min(end, enters)
        if bottom < 0:
            return False
        over_s = (leaves - enters) * block.remaining_s[i]
        if over_s >= larva.settling_delay_s:
            reached = enters + larva.settling_delay_s / block.remaining_s[i]
            block.end_x[i], block.end_y[i] = x + reached * dx, y + reached * dy
            block.state[i] = bottom
            return True
        larva.settling_delay_s -= over_s
        passed = leaves


@formula
def _meets_box(piece: BottomPiece, block: Block, i: int) -> bool:
    x, y, end_x, end_y = block.probe_x[i], block.probe_y[i], block.end_x[i], block.end_y[i]
    meets_in_x = (max(x, end_x) >= piece.low[0]) & (min(x, end_x) <= piece.high[0])
    return meets_in_x & (max(y, end_y) >= piece.low[1]) & (min(y, end_y) <= piece.high[1])


@formula
def _clip_to_triangle(
    corners: Floats, x: float, y: float, dx: float, dy: float
) -> tuple[float, float]:
    """Return the fractions of a path at which it enters and leaves a triangle."""
    enters, leaves = 0.0, 1.0
    for corner in range(3):
        from_x, from_y = corners[corner, 0], corners[corner, 1]
        side_x = corners[(corner + 1) % 3, 0] - from_x
        side_y = corners[(corner + 1) % 3, 1] - from_y
        inside = side_x * (y - from_y) - side_y * (x - from_x)
        approach = side_x * dy - side_y * dx
        if approach > 0.0:
            enters = max(enters, -inside / approach)
        elif approach < 0.0:
            leaves = min(leaves, -inside / approach)
        elif inside < 0.0:
            leaves = -1.0
    return enters, leaves
