"""Settling: a competent larva stays once its path has lain long enough over hard bottom."""

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, part
from spatfall.particles.tracker.block import Block
from spatfall.particles.tracker.larva import Larva
from spatfall.particles.tracker.terrain import Face, Piece, Terrain

_ROUNDING = 1e-9


@formula
def nears_bottom(terrain: Terrain, face: Face, block: Block, at: int) -> bool:
    """Whether the rest of its path may touch a bottom in `face`: a quick test before `settles`."""
    is_near = False
    for piece in range(face.first_piece, face.end_piece):
        is_near |= _meets_box(terrain.pieces[piece], block, at)
    return is_near


@part
def settles(
    terrain: Terrain, face: Face, block: Block, at: int, larva: Larva, length: float
) -> bool:
    """On the share `length` of the way from its probe to its end, which lies within `face`."""
    x, y, passed = block.probe_x[at], block.probe_y[at], 0.0
    dx, dy = block.end_x[at] - x, block.end_y[at] - y
    while True:
        bottom, enters, leaves = -1, length, length
        for number in range(face.first_piece, face.end_piece):
            piece = terrain.pieces[number]
            if not _meets_box(piece, block, at):
                continue
            for patch in range(piece.first, piece.end):
                start, end = _within(terrain.patch_corners[patch], x, y, dx, dy)
                # Where bottoms overlap, the one listed first takes the larva.
                if max(start, passed) + _ROUNDING < min(end, enters):
                    bottom, enters, leaves = piece.bottom, max(start, passed), min(end, enters)
        if bottom < 0:
            return False
        over_s = (leaves - enters) * block.left_s[at]
        if over_s >= larva.patience_s:
            reached = enters + larva.patience_s / block.left_s[at]
            block.end_x[at], block.end_y[at] = x + reached * dx, y + reached * dy
            block.state[at] = bottom
            return True
        larva.patience_s -= over_s
        passed = leaves


@formula
def _meets_box(piece: Piece, block: Block, at: int) -> bool:
    x, y, end_x, end_y = block.probe_x[at], block.probe_y[at], block.end_x[at], block.end_y[at]
    meets_in_x = (max(x, end_x) >= piece.low[0]) & (min(x, end_x) <= piece.high[0])
    return meets_in_x & (max(y, end_y) >= piece.low[1]) & (min(y, end_y) <= piece.high[1])


@formula
def _within(corners: Floats, x: float, y: float, dx: float, dy: float) -> tuple[float, float]:
    """The shares of a path at which it enters and leaves a triangle."""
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
