"""Rain, and evaporation from water that is deep enough to flow.

They dilute or concentrate salt and solids. Temperature and oxygen are left as they are.
"""

from spatfall.core.compiled.jit import kernel
from spatfall.core.compiled.simd import add, lanes, load, store
from spatfall.hydro.solver.depth_averaged.state import SURFACE, Cargo, Drive, Physics, Water
from spatfall.hydro.solver.grid import Grid


@kernel
def rain(grid: Grid, physics: Physics, water: Water, cargo: Cargo, drive: Drive) -> None:
    fall = physics.step_s * drive.rain_m_s[drive.now[0]]
    if fall == 0.0:
        return
    conserved, unchanged = lanes(1.0, 0.0, 1.0, 0.0), lanes(0.0, 1.0, 0.0, 1.0)
    volume, brought = 0.0, lanes(0.0, 0.0, 0.0, 0.0)
    for node in range(len(water.column)):
        old, values = water.column[node], load(cargo.values, node)
        new = water.column[node] = max(old + fall, min(old, physics.dry_depth_m))
        gained = grid.node_area[node] * (new - old)
        volume += gained
        brought = brought + values * gained
        if new > 0.0:
            store(cargo.values, node, values * (conserved * (old / new) + unchanged))
    water.ledger[SURFACE] += volume
    add(cargo.ledger, SURFACE, brought * unchanged)
