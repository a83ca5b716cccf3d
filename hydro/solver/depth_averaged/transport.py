"""Advection of the constituents, by the very volumes that moved the water.

Each edge carries the Lax-Wendroff value, limited so that no node leaves the range of the nodes
upstream of it. The step is cut into as many substeps as most nodes need. The few nodes that still
pass on more than they hold are flushed instead: they give their own water, then their inflow's.
Changes are summed as differences from a node's own value, so a uniform field stays so exactly.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Bools, Floats, Ints
from spatfall.core.compiled.jit import formula, inner_kernel, kernel
from spatfall.core.compiled.simd import add, aligned_zeros, lane_max, lane_min, load, max_abs, store
from spatfall.hydro.solver.depth_averaged.state import (
    OPEN_BOUNDARY,
    RIVERS,
    FlowParameters,
    StepForcing,
    Tracers,
    Water,
)
from spatfall.hydro.solver.grid import Graph, Grid

_MOST_SUBSTEPS = 32
_FLUSHED_SHARE = 0.05  # of nodes
_NEGLIGIBLE_CHANGE = 1e-13
_EMPTY_M = 1e-12
_MOST_SWEEPS = 1000


class AdvectionWork(NamedTuple):
    """The work arrays of advection. The first three go by edge, and the rest by node."""

    donor: Ints
    receiver: Ints
    volume: Floats
    """The volume that goes from donor to receiver over the whole step, in m³."""
    outflow: Floats
    """The volume that leaves over the whole step, in m³."""
    retention: Floats
    """Water that stays in a substep, over water that leaves; negative when flushed."""
    lax_wendroff_weight: Floats
    """How far an edge's value lies from the donor's towards the receiver's."""
    per_volume: Floats
    """One over the water through which a gain is spread: what stays, and what flushes through."""
    lowest: Floats
    highest: Floats
    """The range of a node's own values and those upstream, which the limiter keeps to."""
    gain: Floats
    passed_on: Floats
    """What a flushed node's outflow has above the node's own value."""
    flushed: Ints
    pending: Bools


def empty_advection_work(grid: Grid, graph: Graph) -> AdvectionWork:
    """Allocate the work arrays."""
    nodes, edges = len(grid.node_area), len(graph.first)
    return AdvectionWork(
        donor=np.zeros(edges, np.uint32),
        receiver=np.zeros(edges, np.uint32),
        volume=np.zeros(edges),
        outflow=np.zeros(nodes),
        retention=np.zeros(nodes),
        lax_wendroff_weight=np.zeros(nodes),
        per_volume=np.zeros(nodes),
        lowest=aligned_zeros(nodes),
        highest=aligned_zeros(nodes),
        gain=aligned_zeros(nodes),
        passed_on=aligned_zeros(nodes),
        flushed=np.zeros(nodes + 1, np.uint32),
        pending=np.zeros(nodes, bool),
    )


@kernel
def set_open_values(
    grid: Grid, graph: Graph, water: Water, tracers: Tracers, forcing: StepForcing
) -> None:
    """Give the open nodes the sea's values, which the water exchanged with it has too."""
    for index, node in enumerate(graph.open_nodes):
        outside = load(forcing.open_values, forcing.step[0] * len(graph.open_nodes) + index)
        held = grid.node_area[node] * water.old_total_depth[node]
        gained = (
            outside * water.boundary_inflow[index] + (outside - load(tracers.values, node)) * held
        )
        add(tracers.gains, OPEN_BOUNDARY, gained)
        store(tracers.values, node, outside)


@kernel
def advect(
    grid: Grid,
    graph: Graph,
    parameters: FlowParameters,
    water: Water,
    tracers: Tracers,
    work: AdvectionWork,
    forcing: StepForcing,
) -> None:
    """Advect the constituents through one step, and add what the rivers bring."""
    _find_upwind_nodes(graph, water.edge_volume_flux, work)
    substeps = _count_substeps(grid.node_area, water.old_total_depth, water.total_depth, work)
    for node in range(len(tracers.values)):
        _reset_node(work, node, load(tracers.values, node))
    for substep in range(substeps):
        _prepare_substep(
            grid.node_area, water.old_total_depth, water.total_depth, work, substep, substeps
        )
        for node in graph.open_nodes:
            work.retention[node] = work.lax_wendroff_weight[node] = work.per_volume[node] = 0.0
        _limited_fluxes(tracers.values, work, 1.0 / substeps)
        _add_rivers(tracers, work, forcing, parameters.step_s / substeps)
        _flush(graph, work, 1.0 / substeps)
        for node in graph.open_nodes:
            add(tracers.gains, OPEN_BOUNDARY, load(work.gain, node) * -1.0)
        for node in range(len(tracers.values)):
            value = load(tracers.values, node) + load(work.gain, node) * work.per_volume[node]
            store(tracers.values, node, value)
            _reset_node(work, node, value)


@formula
def _reset_node(work: AdvectionWork, node: int, value: Floats) -> None:
    """Start a node's substep with no gain, and a range of just its own value."""
    store(work.lowest, node, value)
    store(work.highest, node, value)
    store(work.gain, node, 0.0)


@inner_kernel
def _find_upwind_nodes(graph: Graph, flux: Floats, work: AdvectionWork) -> None:
    for edge in range(len(flux)):
        first, second = graph.first[edge], graph.second[edge]
        work.donor[edge] = first if flux[edge] > 0.0 else second
        work.receiver[edge] = second if flux[edge] >= 0.0 else first
        work.volume[edge] = abs(flux[edge])
    for node in range(len(work.outflow)):
        work.outflow[node] = 0.0
    for edge in range(len(flux)):
        work.outflow[work.donor[edge]] += work.volume[edge]


@inner_kernel
def _count_substeps(area: Floats, old_depth: Floats, depth: Floats, work: AdvectionWork) -> int:
    """Return the fewest substeps in which most nodes have a Courant number of at most 1."""
    for substeps in range(1, _MOST_SUBSTEPS):
        over_courant = 0
        for node in range(len(area)):
            least = area[node] * min(old_depth[node], depth[node])
            over_courant += (work.outflow[node] > substeps * least) & (least > 0.0)
        if over_courant <= _FLUSHED_SHARE * len(area):
            return substeps
    return _MOST_SUBSTEPS


@inner_kernel
def _prepare_substep(
    area: Floats, old_depth: Floats, depth: Floats, work: AdvectionWork, substep: int, substeps: int
) -> None:
    """Find each node's volume, and its room for a second-order flux, in a substep."""
    share = 1.0 / substeps
    for node in range(len(area)):
        rise = share * (depth[node] - old_depth[node])
        held = area[node] * (old_depth[node] + substep * rise)
        leaving = share * work.outflow[node]
        mixed = held + area[node] * rise + max(leaving - held, 0.0)
        work.per_volume[node] = 1.0 / max(mixed, _EMPTY_M * area[node])
        work.retention[node] = (held - leaving) / max(leaving, _EMPTY_M)
        work.lax_wendroff_weight[node] = 0.5 * max(held - leaving, 0.0) / max(held, _EMPTY_M)


@inner_kernel
def _limited_fluxes(values: Floats, work: AdvectionWork, share: float) -> None:
    """Add each edge's limited Lax-Wendroff flux to the gains of its two nodes."""
    lowest, highest = work.lowest, work.highest
    for edge in range(len(work.volume)):
        receiver, upstream = work.receiver[edge], load(values, work.donor[edge])
        store(lowest, receiver, lane_min(load(lowest, receiver), upstream))
        store(highest, receiver, lane_max(load(highest, receiver), upstream))
    for edge in range(len(work.volume)):
        donor, receiver = work.donor[edge], work.receiver[edge]
        volume, retention = share * work.volume[edge], max(work.retention[donor], 0.0)
        value = load(values, donor)
        jump = load(values, receiver) - value
        excess = lane_min(
            jump * work.lax_wendroff_weight[donor], (value - load(lowest, donor)) * retention
        )
        excess = lane_max(excess, (value - load(highest, donor)) * retention)
        store(work.gain, donor, load(work.gain, donor) - excess * volume)
        add(work.gain, receiver, (excess - jump) * volume)


@formula
def _add_rivers(
    tracers: Tracers, work: AdvectionWork, forcing: StepForcing, seconds: float
) -> None:
    step, rivers = forcing.step[0], len(forcing.river_nodes)
    for river in range(rivers):
        node, volume = forcing.river_nodes[river], seconds * forcing.river_discharge[step, river]
        value = load(forcing.river_values, step * rivers + river)
        add(work.gain, node, (value - load(tracers.values, node)) * volume)
        add(tracers.gains, RIVERS, value * volume)


@inner_kernel
def _flush(graph: Graph, work: AdvectionWork, share: float) -> None:
    """Pass each flushed node's inflow downstream, until no node's outflow changes."""
    count = 0
    for node in range(len(work.retention)):
        work.flushed[count] = node
        count += work.retention[node] < 0.0
    for index in range(count):
        store(work.passed_on, work.flushed[index], 0.0)
        work.pending[work.flushed[index]] = True
    for sweep in range(_MOST_SWEEPS):
        converged = True
        for index in range(count):
            node = work.flushed[index if sweep % 2 == 0 else count - 1 - index]
            if not work.pending[node]:
                continue
            work.pending[node] = False
            excess = load(work.gain, node) * (-work.retention[node] * work.per_volume[node])
            change = excess - load(work.passed_on, node)
            if not max_abs(change) > _NEGLIGIBLE_CHANGE:
                continue
            converged = False
            store(work.passed_on, node, excess)
            for entry in range(graph.incidence_start[node], graph.incidence_start[node + 1]):
                edge = graph.incident_edge[entry]
                receiver, leaves = work.receiver[edge], work.donor[edge] == node
                add(work.gain, receiver, change * (leaves * share * work.volume[edge]))
                work.pending[receiver] |= leaves
        if converged:
            return
