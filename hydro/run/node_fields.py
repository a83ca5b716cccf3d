"""The solver's arrays as fields on the user's nodes, with currents east and north."""

from typing import Any

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.compiled.jit import kernel
from spatfall.hydro.mesh.boundary import shore_directions
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.run.stations import Fields
from spatfall.hydro.solver.grid import indices


class NodeFields:
    """Turns the solver's arrays into output fields.

    `nodes` says where each node of `solver_mesh` stands in the user's `mesh`.
    """

    def __init__(self, mesh: Mesh, solver_mesh: Mesh, nodes: Ints, dry_depth_m: float) -> None:
        self._mesh, self._nodes, self._dry_depth_m = mesh, nodes, dry_depth_m
        self._corners, self._areas = indices(solver_mesh.faces), solver_mesh.areas
        self._shore, self._along_shore = shore_directions(solver_mesh)
        self._to_compass = np.exp(-1j * solver_mesh.east)

    def __call__(self, total_depth: Floats, u: Floats, v: Floats, **constituents: Floats) -> Fields:
        """Return the fields. A dry node has the level of its bed and film, and no current."""
        current = np.empty(len(total_depth), complex)
        _average(
            self._corners, self._areas, total_depth, u, v, np.zeros((len(total_depth), 3)), current
        )
        # Averaging leaves some flow towards the shore, which would drive larvae onto it.
        along = self._along_shore
        current[self._shore] = along * (current[self._shore] * along.conj()).real
        current *= self._to_compass * (total_depth > self._dry_depth_m)
        by_solver_node = {
            "water_level": total_depth,
            "u": current.real,
            "v": current.imag,
            **constituents,
        }
        fields = {}
        for name, values in by_solver_node.items():
            fields[name] = np.full(len(self._mesh.x), np.nan if name in constituents else 0.0)
            fields[name][self._nodes] = values
        fields["water_level"] -= self._mesh.depth
        return fields


@kernel
def _average(
    corners: Ints,
    areas: Floats,
    total_depth: Floats,
    u: Floats,
    v: Floats,
    sums: Floats,
    current: Any,
) -> None:
    """Average the faces' currents around each node, weighted by their volumes."""
    for face in range(len(areas)):
        a, b, c = corners[face, 0], corners[face, 1], corners[face, 2]
        volume = areas[face] * (total_depth[a] + total_depth[b] + total_depth[c])
        for node in (a, b, c):
            sums[node, 0] += volume * u[face]
            sums[node, 1] += volume * v[face]
            sums[node, 2] += volume
    for node in range(len(total_depth)):
        per_volume = 1.0 / max(sums[node, 2], 1e-300)
        current[node] = complex(sums[node, 0] * per_volume, sums[node, 1] * per_volume)
