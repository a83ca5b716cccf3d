"""From a surveyed shoreline to an outline that can be meshed at a chosen size."""

import numpy as np
import shapely
from shapely.ops import split

from spatfall.core.errors import InputError

_SHARPEST_DEG = 30
_CRUMB = 0.01  # share of the water below which a piece is no candidate for the estuary


def without_creeks(water: shapely.Geometry, narrowest_m: float) -> shapely.Geometry:
    """The water less every part narrower than `narrowest_m`. Corners stay sharp."""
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


def estuary(
    water: shapely.Geometry, open_lines: shapely.Geometry, marker: shapely.Geometry
) -> shapely.Polygon:
    """The one piece of water, cut at the open boundary, that `marker` (points) favours."""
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
    return max((p for p in pieces if p.area > _CRUMB * water.area), key=lambda p: p.length)


def coarsened(
    water: shapely.Polygon, edge_m: float, open_lines: shapely.Geometry
) -> shapely.Polygon:
    """The outline without detail far below `edge_m`, which would only breed tiny triangles.

    Its rings have the water on their left.
    """
    islands = [ring for ring in water.interiors if shapely.Polygon(ring).area > (edge_m / 2) ** 2]
    water = shapely.orient_polygons(shapely.Polygon(water.exterior, islands))
    rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(water)]
    pinned = {tuple(p) for ring in rings for p in _boundary_ends(ring, open_lines, edge_m)}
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
    """The corners where the shore meets an open boundary."""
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


def _is_clear(rings: list[np.ndarray], index: int, corner: int, room_m: float) -> bool:
    """Whether the new side that ends at `corner` leaves room to the shore across the water."""
    ring = np.roll(rings[index], -corner, axis=0)
    others = [ring[1:-1], *rings[:index], *rings[index + 1 :]]
    way = (ring[0] - ring[-1]) @ (1, 1j)
    places = (np.concatenate(others) - ring[-1]) @ (1, 1j) * abs(way) / way
    facing = (places.real > 0) & (places.real < abs(way)) & (places.imag > 0)
    return not (places.imag[facing] < room_m).any() and _polygon(rings).is_valid


def _polygon(rings: list[np.ndarray]) -> shapely.Polygon:
    return shapely.Polygon(rings[0], rings[1:])
