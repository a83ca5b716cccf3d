"""Each node's water, updated from the volumes that moved. No node gives more than it has."""

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import kernel, part
from spatfall.hydro.solver.depth_averaged.state import OPEN_BOUNDARY, RIVERS, Drive, Physics, Water
from spatfall.hydro.solver.grid import Graph, Grid

_EXACT_PASSES, _MOST_PASSES, _DEEPER = 30, 5000, 1.05
_ROUND_OFF_M = 1e-14


@kernel
def move_water(
    grid: Grid, graph: Graph, physics: Physics, water: Water, volume: Floats, drive: Drive
) -> None:
    """Apply `water.moved`, first cutting back whatever would overdraw a node."""
    step = drive.now[0]
    for node in range(len(volume)):
        water.old_column[node] = water.column[node]
        volume[node] = grid.node_area[node] * water.column[node]
    for river in range(len(drive.river_nodes)):
        inflow = physics.step_s * drive.river_discharge[step, river]
        volume[drive.river_nodes[river]] += inflow
        water.ledger[RIVERS] += inflow
    for edge in range(len(water.moved)):
        volume[graph.first[edge]] -= water.moved[edge]
        volume[graph.second[edge]] += water.moved[edge]

    # A cut can overdraw the node downstream, and in a ring of dry nodes would go round for ever.
    # Late passes therefore cut ever deeper; cutting deep at once would starve the open water.
    depth_of_cut = 1.0
    for attempt in range(_MOST_PASSES):
        depth_of_cut *= _DEEPER if attempt >= _EXACT_PASSES else 1.0
        if not _cut_overdrafts(grid, graph, water, volume, depth_of_cut):
            break

    for place, node in enumerate(graph.open_nodes):
        column = max(drive.open_level[step, place] + grid.bed_depth[node], 0.0)
        water.from_sea[place] = grid.node_area[node] * column - volume[node]
        water.ledger[OPEN_BOUNDARY] += water.from_sea[place]
        volume[node] += water.from_sea[place]
    for node in range(len(volume)):
        column = volume[node] / grid.node_area[node]
        water.column[node] = 0.0 if column < 0.0 else column


@part
def _cut_overdrafts(
    grid: Grid, graph: Graph, water: Water, volume: Floats, depth_of_cut: float
) -> bool:
    found = False
    for node in range(len(volume)):
        if not volume[node] < -_ROUND_OFF_M * grid.node_area[node] or grid.is_open[node]:
            continue
        links = range(graph.link_start[node], graph.link_start[node + 1])
        outflow = 0.0
        for link in links:
            edge = graph.link_edge[link]
            outflow += max(water.moved[edge] * (1.0 if graph.first[edge] == node else -1.0), 0.0)
        if outflow == 0.0:
            continue
        found = True
        kept = max(outflow + depth_of_cut * volume[node], 0.0) / outflow
        for link in links:
            edge = graph.link_edge[link]
            if (water.moved[edge] > 0.0) == (graph.first[edge] == node):
                cut = water.moved[edge] * (1.0 - kept)
                water.moved[edge] -= cut
                volume[graph.first[edge]] += cut
                volume[graph.second[edge]] -= cut
    return found
