"""Simplifies a surveyed shoreline into an outline that can be meshed at a chosen size."""

import numpy as np
import shapely
from shapely.ops import split

from spatfall.core.errors import InputError

_SHARPEST_DEG = 30
_MIN_PIECE_SHARE = 0.01  # share of the water below which a piece is no candidate for the estuary


def without_creeks(water: shapely.Geometry, narrowest_m: float) -> shapely.Geometry:
    """Return the water less every part narrower than `narrowest_m`. Corners stay sharp."""
    if narrowest_m == 0:
        return water
    corners = {"join_style": "mitre", "mitre_limit": 1.5}
    core = water.buffer(-narrowest_m / 2, **corners)
    if core.is_empty:
        raise InputError(
            f"no water is wider than {narrowest_m:g} m",
            "Check crs, or lower shore_edge_m or narrowest_m.",
        )
    # The margin makes the regrown water meet the true shore rather than graze it.
    regrown = core.buffer(narrowest_m * 0.501, **corners).intersection(water)
    # Pools parted by a short narrows would touch at a point, so the narrows is kept and widened.
    pools = shapely.get_parts(core)
    one, other = shapely.STRtree(pools).query(pools, "dwithin", 2 * narrowest_m)
    necks = shapely.shortest_line(pools[one], pools[other])[one < other]
    necks = necks[shapely.covers(water, necks)]
    return shapely.union_all([regrown, *shapely.buffer(necks, narrowest_m * 0.4, quad_segs=2)])


def select_estuary(
    water: shapely.Geometry, open_lines: shapely.Geometry, marker: shapely.Geometry
) -> shapely.Polygon:
    """Cut the water at the open boundary, and return the piece with most of `marker`'s points.

    Without any points, the piece with the longest shore is taken.
    """
    pieces = [part for part in shapely.get_parts(water) if part.area > 0]
    if not open_lines.is_empty:
        pieces = [cut for piece in pieces for cut in split(piece, open_lines).geoms]
    votes = [shapely.intersects(piece, shapely.get_parts(marker)).sum() for piece in pieces]
    if max(votes):
        return pieces[int(np.argmax(votes))]
    if not marker.is_empty:
        raise InputError(
            "neither the reefs nor the inside point lie in the water",
            "Check their crs, or lower narrowest_m if they are in a narrow creek.",
        )
    return max(
        (candidate for candidate in pieces if candidate.area > _MIN_PIECE_SHARE * water.area),
        key=lambda candidate: candidate.length,
    )


def coarsened(
    water: shapely.Polygon, edge_m: float, open_lines: shapely.Geometry
) -> shapely.Polygon:
    """Return the outline without detail far below `edge_m`, which would only breed tiny triangles.

    Its rings have the water on their left.
    """
    islands = [ring for ring in water.interiors if shapely.Polygon(ring).area > (edge_m / 2) ** 2]
    water = shapely.orient_polygons(shapely.Polygon(water.exterior, islands))
    rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(water)]
    pinned = {
        tuple(candidate) for ring in rings for candidate in _boundary_ends(ring, open_lines, edge_m)
    }
    water = water.simplify(edge_m / 8, preserve_topology=True)
    kept = pinned | {tuple(point) for point in shapely.get_coordinates(water)}
    restored = [ring[[tuple(point) in kept for point in ring]] for ring in rings]
    if _polygon(restored).is_valid:
        rings = restored
    else:
        rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(water)]
    for index in range(len(rings)):
        _drop_short_edges(rings, index, edge_m / 2, pinned)
    return _polygon(rings)


def _boundary_ends(ring: np.ndarray, open_lines: shapely.Geometry, edge_m: float) -> np.ndarray:
    """Return the corners where the shore meets an open boundary."""
    on_line = shapely.dwithin(shapely.points(ring), open_lines, edge_m / 100)
    return ring[on_line & ~(np.roll(on_line, 1) & np.roll(on_line, -1))]


def _drop_short_edges(
    rings: list[np.ndarray], index: int, shortest_m: float, pinned: set[tuple[float, ...]]
) -> None:
    """Remove corners at short edges or sharp inlets, least area first, unless that pinches."""
    kept = set(pinned)
    while len(ring := rings[index]) > 4:
        back, ahead = np.roll(ring, 1, axis=0) - ring, np.roll(ring, -1, axis=0) - ring
        short = np.minimum(np.hypot(*back.T), np.hypot(*ahead.T)) < shortest_m
        turn = np.angle((back @ (1, 1j)) / (ahead @ (1, 1j)), deg=True)
        short |= (turn > 0) & (turn < _SHARPEST_DEG)
        short &= [tuple(point) not in kept for point in ring]
        if not short.any():
            return
        area = np.abs(back[:, 0] * ahead[:, 1] - back[:, 1] * ahead[:, 0])
        corner = int(np.where(short, area, np.inf).argmin())
        trial = [*rings[:index], np.delete(ring, corner, axis=0), *rings[index + 1 :]]
        if _is_clear(trial, index, corner, shortest_m / 2):
            rings[index] = trial[index]
        else:
            kept.add(tuple(ring[corner]))


def _is_clear(rings: list[np.ndarray], index: int, corner: int, clearance_m: float) -> bool:
    """Return whether the new side that ends at `corner` keeps clear of the opposite shore."""
    ring = np.roll(rings[index], -corner, axis=0)
    others = [ring[1:-1], *rings[:index], *rings[index + 1 :]]
    # As complex numbers, turned so that the new side lies along the real axis.
    side = (ring[0] - ring[-1]) @ (1, 1j)
    relative = (np.concatenate(others) - ring[-1]) @ (1, 1j) * abs(side) / side
    facing = (relative.real > 0) & (relative.real < abs(side)) & (relative.imag > 0)
    return not (relative.imag[facing] < clearance_m).any() and _polygon(rings).is_valid


def _polygon(rings: list[np.ndarray]) -> shapely.Polygon:
    return shapely.Polygon(rings[0], rings[1:])
