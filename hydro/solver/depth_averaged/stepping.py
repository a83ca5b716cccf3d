"""The solver: its arrays, and one time step in the order that the equations are told."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import Binder, kernel
from spatfall.core.compiled.simd import WIDTH, add, empty_rows, load
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.solver.depth_averaged import advection, dispersion, exchange, momentum, surface
from spatfall.hydro.solver.depth_averaged.density import weigh
from spatfall.hydro.solver.depth_averaged.rain import rain
from spatfall.hydro.solver.depth_averaged.state import WAYS, Cargo, Drive, Physics, Sums, Water
from spatfall.hydro.solver.depth_averaged.volumes import move_water
from spatfall.hydro.solver.grid import build_graph, build_grid, edge_order
from spatfall.hydro.solver.linalg.cholesky import factorise, solve

FASTEST_M_S = 30.0

Call = Callable[[], Any]
State = dict[str, Floats]


class Processes(NamedTuple):
    """What becomes of the constituents."""

    dispersion_m2_s: Floats
    """By face."""
    schmidt_number: float
    is_warmed: bool
    mud: exchange.Mud | None
    breathing: exchange.Breathing | None


class Solver:
    """`processes` is None when the water carries nothing."""

    def __init__(self, mesh: Mesh, physics: Physics, processes: Processes | None) -> None:
        nodes, faces = len(mesh.x), len(mesh.faces)
        self.grid, self._graph = build_grid(mesh), build_graph(mesh, mesh.edges[edge_order(mesh)])
        self.physics, self._processes = physics, processes
        self.water = Water(
            **{name: np.zeros(nodes) for name in ("column", "old_column", "density")},
            **{n: np.zeros(faces) for n in ("u", "v", "face_column", "drag", "eddy_viscosity")},
            moved=np.zeros(len(mesh.edges)),
            from_sea=np.zeros(len(self._graph.open_nodes)),
            ledger=np.zeros(len(WAYS)),
            flooding=np.zeros(2),
        )
        self.cargo = Cargo(empty_rows(nodes), np.zeros(nodes), np.zeros((len(WAYS), WIDTH)))
        self.sums = Sums(np.zeros(nodes), np.zeros(faces), np.zeros(faces), empty_rows(nodes))
        self._guess = momentum.empty_guess(self.grid)
        self._surface = surface.empty_surface(self.grid, self._graph)
        self._volume, self._stirring = np.zeros(nodes), empty_rows(nodes)
        self._carrier = advection.empty_carrier(self.grid, self._graph)
        self._bind, self._mixer = Binder(), None
        if processes and (processes.dispersion_m2_s.any() or physics.smagorinsky):
            self._mixer = dispersion.empty_mixer(mesh, *processes[:2])

    @property
    def state(self) -> State:
        """The arrays, not copies, that alone shape a day from its beginning."""
        water, cargo = self.water, self.cargo
        return {
            "column": water.column,
            "u": water.u,
            "v": water.v,
            "values": cargo.values,
            "mud": cargo.mud_g_m2,
            "flooding": water.flooding,
            "water_ledger": water.ledger,
            "cargo_ledger": cargo.ledger,
        }

    def begin_day(self) -> None:
        """Start the sums afresh, and drop old matrices so that only the state shapes the day."""
        for total in self.sums:
            total[:] = 0
        self._guess.du[:] = self._guess.dv[:] = 0
        surface.forget_matrix(self._surface)
        if self._mixer:
            dispersion.forget_matrix(self._mixer)

    def step(self, drive: Drive) -> list[Call]:
        """The calls that take step `drive.now`. The last returns whether the flow is stable."""
        carries = self._processes is not None
        return [
            *self._moving_water(drive),
            *self._carrying(drive),
            *self._exchanging(drive),
            self._bind(add_to_sums, self.water, self.cargo, self.sums, carries),
        ]

    def _moving_water(self, drive: Drive) -> list[Call]:
        grid, physics, water, guess = self.grid, self.physics, self.water, self._guess
        flow, matrix, bound = (grid, physics, water, guess), self._surface.matrix, self._bind
        return [
            *([bound(rain, *flow[:3], self.cargo, drive)] if drive.rain_m_s.any() else []),
            *([bound(weigh, water, self.cargo)] if physics.feels_density else []),
            bound(momentum.wet_faces, *flow),
            bound(momentum.local_forces, *flow, drive),
            bound(momentum.neighbour_forces, *flow),
            bound(momentum.straighten_inflow, *flow),
            bound(momentum.sweep_until_settled, grid, physics, guess),
            _then(bound(surface.renew_matrix, *flow, self._surface), bound(factorise, matrix)),
            bound(surface.gather_inflow, *flow, self._surface, drive),
            bound(solve, matrix, self._surface.rise),
            bound(surface.correct, *flow, self._surface),
            bound(move_water, grid, self._graph, physics, water, self._volume, drive),
        ]

    def _carrying(self, drive: Drive) -> list[Call]:
        if self._processes is None:
            return []
        grid, graph, physics, water = self.grid, self._graph, self.physics, self.water
        bound = self._bind
        calls: list[Call] = [
            bound(advection.set_open_values, grid, graph, water, self.cargo, drive),
            bound(advection.advect, grid, graph, physics, water, self.cargo, self._carrier, drive),
        ]
        if mixer := self._mixer:
            renew = bound(dispersion.renew_matrix, grid, physics, water, mixer)
            calls += [
                _then(renew, bound(factorise, mixer.matrix)),
                bound(dispersion.gather_amounts, self.cargo, mixer),
                bound(solve, mixer.matrix, mixer.mixed),
                bound(dispersion.mix, water, self.cargo, mixer),
            ]
        return calls

    def _exchanging(self, drive: Drive) -> list[Call]:
        if self._processes is None:
            return []
        *_, is_warmed, mud, breathing = self._processes
        here, bound = (self.grid, self.physics, self.water, self.cargo), self._bind
        calls: list[Call] = []
        if is_warmed:
            calls.append(bound(exchange.warm, *here, drive))
        if mud or breathing:
            calls.append(bound(exchange.stir, self.grid, self.water, self._stirring))
        if mud:
            calls.append(bound(exchange.settle_and_erode, *here, mud, self._stirring))
        if breathing:
            calls.append(bound(exchange.breathe, *here, breathing, self._stirring, drive))
        return calls


def _then(condition: Call, action: Call) -> Call:
    def call() -> None:
        if condition():
            action()

    call.__name__ = action.__name__
    return call


@kernel
def add_to_sums(water: Water, cargo: Cargo, sums: Sums, carries: bool) -> bool:
    for node in range(len(water.column)):
        sums.column[node] += water.column[node]
    if carries:
        for node in range(len(water.column)):
            add(sums.values, node, load(cargo.values, node))
    is_stable = True
    for face in range(len(water.u)):
        sums.u[face] += water.u[face]
        sums.v[face] += water.v[face]
        is_stable &= abs(water.u[face]) + abs(water.v[face]) < FASTEST_M_S
    return is_stable
