"""Constituents carried by the very volumes that moved the water.

Each edge carries the Lax-Wendroff value, limited so that no node leaves the range of the nodes
upstream of it. The step is cut into as many parts as most nodes need. The few nodes that still pass
on more than they hold are flushed instead: they give their own water, then their inflow's.
Changes are summed as differences from a node's own value, so a uniform field stays so exactly.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Flags, Floats, Ints
from spatfall.core.compiled.jit import formula, kernel, part
from spatfall.core.compiled.simd import add, empty_rows, greater, lesser, load, magnitude, store
from spatfall.hydro.solver.depth_averaged.state import (
    OPEN_BOUNDARY,
    RIVERS,
    Cargo,
    Drive,
    Physics,
    Water,
)
from spatfall.hydro.solver.grid import Graph, Grid

_MOST_PARTS = 32
_FLUSHED_SHARE = 0.05  # of nodes
_NEGLIGIBLE_CHANGE = 1e-13
_EMPTY_M = 1e-12
_MOST_SWEEPS = 1000


class Carrier(NamedTuple):
    donor: Ints
    receiver: Ints
    volume: Floats
    """By edge, over the whole step."""
    outflow: Floats
    """By node, over the whole step."""
    spare: Floats
    """Water that stays in a part of the step, over water that leaves; negative when flushed."""
    reach: Floats
    """How far an edge's value lies from the donor's towards the receiver's."""
    per_volume: Floats
    """One over the water through which a gain is spread: what stays, and what flushes through."""
    lowest: Floats
    highest: Floats
    gain: Floats
    passed_on: Floats
    """What a flushed node's outflow has above the node's own value."""
    flushed: Ints
    pending: Flags


def empty_carrier(grid: Grid, graph: Graph) -> Carrier:
    nodes, edges = len(grid.node_area), len(graph.first)
    return Carrier(
        donor=np.zeros(edges, np.uint32),
        receiver=np.zeros(edges, np.uint32),
        volume=np.zeros(edges),
        outflow=np.zeros(nodes),
        spare=np.zeros(nodes),
        reach=np.zeros(nodes),
        per_volume=np.zeros(nodes),
        lowest=empty_rows(nodes),
        highest=empty_rows(nodes),
        gain=empty_rows(nodes),
        passed_on=empty_rows(nodes),
        flushed=np.zeros(nodes + 1, np.uint32),
        pending=np.zeros(nodes, bool),
    )


@kernel
def set_open_values(grid: Grid, graph: Graph, water: Water, cargo: Cargo, drive: Drive) -> None:
    """Open nodes hold the sea's values, and the water that the sea gives or takes has them too."""
    for place, node in enumerate(graph.open_nodes):
        outside = load(drive.open_values, drive.now[0] * len(graph.open_nodes) + place)
        held = grid.node_area[node] * water.old_column[node]
        brought = outside * water.from_sea[place] + (outside - load(cargo.values, node)) * held
        add(cargo.ledger, OPEN_BOUNDARY, brought)
        store(cargo.values, node, outside)


@kernel
def advect(
    grid: Grid,
    graph: Graph,
    physics: Physics,
    water: Water,
    cargo: Cargo,
    carrier: Carrier,
    drive: Drive,
) -> None:
    _find_directions(graph, water.moved, carrier)
    parts = _count_parts(grid.node_area, water.old_column, water.column, carrier)
    for node in range(len(cargo.values)):
        _begin_with(carrier, node, load(cargo.values, node))
    for done in range(parts):
        _find_room(grid.node_area, water.old_column, water.column, carrier, done, parts)
        for node in graph.open_nodes:
            carrier.spare[node] = carrier.reach[node] = carrier.per_volume[node] = 0.0
        _carry(cargo.values, carrier, 1.0 / parts)
        _add_rivers(cargo, carrier, drive, physics.step_s / parts)
        _flush(graph, carrier, 1.0 / parts)
        for node in graph.open_nodes:
            add(cargo.ledger, OPEN_BOUNDARY, load(carrier.gain, node) * -1.0)
        for node in range(len(cargo.values)):
            value = load(cargo.values, node) + load(carrier.gain, node) * carrier.per_volume[node]
            store(cargo.values, node, value)
            _begin_with(carrier, node, value)


@formula
def _begin_with(carrier: Carrier, node: int, value: Floats) -> None:
    store(carrier.lowest, node, value)
    store(carrier.highest, node, value)
    store(carrier.gain, node, 0.0)


@part
def _find_directions(graph: Graph, moved: Floats, carrier: Carrier) -> None:
    for edge in range(len(moved)):
        first, second = graph.first[edge], graph.second[edge]
        carrier.donor[edge] = first if moved[edge] > 0.0 else second
        carrier.receiver[edge] = second if moved[edge] >= 0.0 else first
        carrier.volume[edge] = abs(moved[edge])
    for node in range(len(carrier.outflow)):
        carrier.outflow[node] = 0.0
    for edge in range(len(moved)):
        carrier.outflow[carrier.donor[edge]] += carrier.volume[edge]


@part
def _count_parts(area: Floats, old_column: Floats, column: Floats, carrier: Carrier) -> int:
    for parts in range(1, _MOST_PARTS):
        hurried = 0
        for node in range(len(area)):
            least = area[node] * min(old_column[node], column[node])
            hurried += (carrier.outflow[node] > parts * least) & (least > 0.0)
        if hurried <= _FLUSHED_SHARE * len(area):
            return parts
    return _MOST_PARTS


@part
def _find_room(
    area: Floats, old_column: Floats, column: Floats, carrier: Carrier, done: int, parts: int
) -> None:
    """Each node's room for a second-order flux in the next part."""
    share = 1.0 / parts
    for node in range(len(area)):
        rise = share * (column[node] - old_column[node])
        held = area[node] * (old_column[node] + done * rise)
        leaving = share * carrier.outflow[node]
        mixed = held + area[node] * rise + max(leaving - held, 0.0)
        carrier.per_volume[node] = 1.0 / max(mixed, _EMPTY_M * area[node])
        carrier.spare[node] = (held - leaving) / max(leaving, _EMPTY_M)
        carrier.reach[node] = 0.5 * max(held - leaving, 0.0) / max(held, _EMPTY_M)


@part
def _carry(values: Floats, carrier: Carrier, share: float) -> None:
    lowest, highest = carrier.lowest, carrier.highest
    for edge in range(len(carrier.volume)):
        receiver, upstream = carrier.receiver[edge], load(values, carrier.donor[edge])
        store(lowest, receiver, lesser(load(lowest, receiver), upstream))
        store(highest, receiver, greater(load(highest, receiver), upstream))
    for edge in range(len(carrier.volume)):
        donor, receiver = carrier.donor[edge], carrier.receiver[edge]
        volume, spare = share * carrier.volume[edge], max(carrier.spare[donor], 0.0)
        value = load(values, donor)
        contrast = load(values, receiver) - value
        excess = lesser(contrast * carrier.reach[donor], (value - load(lowest, donor)) * spare)
        excess = greater(excess, (value - load(highest, donor)) * spare)
        store(carrier.gain, donor, load(carrier.gain, donor) - excess * volume)
        add(carrier.gain, receiver, (excess - contrast) * volume)


@formula
def _add_rivers(cargo: Cargo, carrier: Carrier, drive: Drive, seconds: float) -> None:
    step, rivers = drive.now[0], len(drive.river_nodes)
    for river in range(rivers):
        node, volume = drive.river_nodes[river], seconds * drive.river_discharge[step, river]
        value = load(drive.river_values, step * rivers + river)
        add(carrier.gain, node, (value - load(cargo.values, node)) * volume)
        add(cargo.ledger, RIVERS, value * volume)


@part
def _flush(graph: Graph, carrier: Carrier, share: float) -> None:
    """Pass each flushed node's inflow downstream, until none has news for another."""
    count = 0
    for node in range(len(carrier.spare)):
        carrier.flushed[count] = node
        count += carrier.spare[node] < 0.0
    for index in range(count):
        store(carrier.passed_on, carrier.flushed[index], 0.0)
        carrier.pending[carrier.flushed[index]] = True
    for sweep in range(_MOST_SWEEPS):
        settled = True
        for index in range(count):
            node = carrier.flushed[index if sweep % 2 == 0 else count - 1 - index]
            if not carrier.pending[node]:
                continue
            carrier.pending[node] = False
            wanted = load(carrier.gain, node) * (-carrier.spare[node] * carrier.per_volume[node])
            news = wanted - load(carrier.passed_on, node)
            if not magnitude(news) > _NEGLIGIBLE_CHANGE:
                continue
            settled = False
            store(carrier.passed_on, node, wanted)
            for link in range(graph.link_start[node], graph.link_start[node + 1]):
                edge = graph.link_edge[link]
                receiver, leaves = carrier.receiver[edge], carrier.donor[edge] == node
                add(carrier.gain, receiver, news * (leaves * share * carrier.volume[edge]))
                carrier.pending[receiver] |= leaves
        if settled:
            return
