"""Which stretches of an imported mesh's rim are open, so that larvae leave there."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from spatfall.core.arrays import Flags, Floats, Ints
from spatfall.core.errors import listing
from spatfall.hydro.mesh.mesh import Mesh

# Assumed, and tried on meshes whose open boundaries are known.
_CROSSING_SHARE = 0.3  # of the flow at a side
_LEAST_SPEED_SHARE = 0.1  # of the mean speed
_LEAST_OPENING_SHARE = 0.02  # of the flow through the largest opening
_LEAST_BASIN_SHARE = 0.05  # of the usual flow across the basin
_REACH = 2  # sides, each way


def with_open_edges(mesh: Mesh, edges: Ints) -> Mesh:
    """Edges that are not on the rim are passed over."""

    def keys(pairs: Ints) -> Ints:
        return pairs.min(axis=1) * len(mesh.x) + pairs.max(axis=1)

    marked = set(keys(edges).tolist())
    stretches = [
        _nodes(loop[run])
        for loop in _loops(mesh)
        for run in _runs(np.array([key in marked for key in keys(loop).tolist()]))
    ]
    return replace(mesh, open_boundaries=tuple(stretches))


def with_crossed_rim_open(
    mesh: Mesh, flows: Iterable[tuple[Floats, np.ndarray]], may_open: Flags | None
) -> Mesh:
    """`flows` are records of the depth of water and the current, as east + i north."""
    loops, places = _loops(mesh), mesh.x + 1j * mesh.y
    sides = np.concatenate(loops)
    steps = places[sides[:, 1]] - places[sides[:, 0]]
    records, typical = [], []
    for column, current in flows:
        carried = (column * current * np.exp(1j * mesh.east))[sides].mean(axis=1)
        crossing, moving = (carried.conj() * steps).imag, np.abs(carried * steps)
        records.append([crossing, moving, column[sides].mean(axis=1)])
        if (wet_areas := mesh.node_areas * (column > 0)).any():
            each = [np.abs(current), column, column * np.abs(current) * np.sqrt(wet_areas.sum())]
            typical.append(np.average(each, axis=1, weights=wet_areas))
    if not typical:
        return mesh

    mean_speed, mean_depth, across_basin = np.mean(typical, axis=0)
    crossing, moving, depth = np.moveaxis(np.array(records), 1, 0)
    through, depth = np.abs(crossing).mean(axis=0), depth.mean(axis=0)
    is_crossed = through > _CROSSING_SHARE * moving.mean(axis=0)
    is_crossed &= through > _LEAST_SPEED_SHARE * mean_speed * depth * np.abs(steps)
    is_deep = depth > mean_depth
    runs = []
    for loop in np.split(np.arange(len(sides)), np.cumsum([len(each) for each in loops])[:-1]):
        is_open = _open_sides(crossing[:, loop], moving[:, loop], is_crossed[loop], is_deep[loop])
        if may_open is not None:
            is_open &= may_open[sides[loop]].all(axis=1)
        runs += [loop[run] for run in _runs(is_open)]
    largest = max((through[run].sum() for run in runs), default=0)
    least = max(_LEAST_OPENING_SHARE * largest, _LEAST_BASIN_SHARE * across_basin)
    stretches = (_nodes(sides[run]) for run in runs if through[run].sum() > least)
    return replace(mesh, open_boundaries=tuple(stretches))


def _open_sides(crossing: Floats, moving: Floats, is_crossed: Flags, is_deep: Flags) -> Flags:
    """Of one ring of the rim. The flows are (record, side).

    Beside a ragged shore some water seems to cross each side, but in and out by turns. So the net
    flow through a side and its neighbours must be a good share of what moves there. A ragged cut
    along the current looks like such a shore, but is deep and adjoins an open stretch.
    """
    reach = min(_REACH, len(is_crossed) // 16)

    def bridged(flags: Flags) -> Flags:
        return _around(_around(flags, reach) > 0, reach) == 2 * reach + 1

    net, near = (np.abs(_around(each, reach)).sum(axis=0) for each in (crossing, moving))
    is_sure = is_crossed & (net > _CROSSING_SHARE * near)
    is_open = np.zeros_like(is_sure)
    for run in _runs(bridged(is_sure | (is_crossed & is_deep))):
        is_open[run] = is_sure[run].any()
    return is_open


def described(mesh: Mesh) -> str:
    def ends(number: int, nodes: Ints) -> str:
        return f"{number} (from {mesh.spell(nodes[0])} to {mesh.spell(nodes[-1])})"

    return listing((ends(*each) for each in enumerate(mesh.open_boundaries, 1)), 8)


def _around(values: np.ndarray, reach: int) -> np.ndarray:
    """The sum over each side of a loop and those within reach of it."""
    return np.sum([np.roll(values, by, axis=-1) for by in range(-reach, reach + 1)], axis=0)


def _loops(mesh: Mesh) -> list[Ints]:
    """(side, 2) for each ring of the rim, in order. Two rings may touch at a node."""
    waiting: dict[int, list[int]] = {}
    for start, end in mesh.sides[mesh.neighbours < 0].tolist():
        waiting.setdefault(start, []).append(end)
    loops = []
    for first in sorted(waiting):
        nodes = [first]
        while waiting[nodes[-1]]:
            nodes.append(waiting[nodes[-1]].pop())
        if len(nodes) > 1:
            loops.append(np.c_[nodes[:-1], nodes[1:]])
    return loops


def _runs(flags: Flags) -> list[Ints]:
    """The places of each unbroken run of True around a ring."""
    order = np.roll(np.arange(len(flags)), -flags.argmin())  # so that none spans the list's ends
    bounds = np.flatnonzero(np.diff(np.r_[False, flags[order], False])).reshape(-1, 2)
    return [order[first:last] for first, last in bounds]


def _nodes(sides: Ints) -> Ints:
    return np.r_[sides[:, 0], sides[-1, 1]]
