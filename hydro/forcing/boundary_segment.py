"""The nodes that one set of boundary settings drives, and interpolation along them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.settings.section import Position
from spatfall.hydro.mesh.mesh import Mesh

_FARTHEST_STATION_M = 100_000


class BoundarySegment(NamedTuple):
    """The open-boundary nodes that one entry of the settings drives."""

    mesh: Mesh
    listed: slice
    """Where those nodes lie in the mesh's listing of open nodes."""
    latitude_deg: float

    def weights(self, positions: Sequence[Position]) -> Floats:
        """Return the weights, (station, node), that interpolate stations along the boundary.

        They are linear between the stations' nearest points on it, and beyond the last station its
        value holds. No positions stand for one station anywhere.
        """
        nodes = self.mesh.open_boundary_nodes[self.listed]
        if not positions:
            return np.ones((1, len(nodes)))
        if len(positions) > 1 and self._has_gap():
            raise InputError(
                f"the mesh has {len(self.mesh.open_boundaries)} separate open boundaries, and "
                "stations cannot be interpolated across the land between them",
                "Give each its own settings, as a list under hydro.open_boundaries.",
                key="stations",
            )
        points = np.c_[self.mesh.x[nodes], self.mesh.y[nodes]]
        line = shapely.LineString(np.vstack([points, points[-1:]]))
        stations = shapely.points(self.mesh.projection.place(positions))
        if (distances := shapely.distance(stations, line)).max() > max(
            _FARTHEST_STATION_M, line.length
        ):
            cause = f"the station is {distances.max() / 1000:,.0f} km from the boundary"
            key = f"stations.{distances.argmax()}.position"
            raise InputError(cause, "Check that longitude comes first.", key=key)
        along = shapely.line_locate_point(line, stations)
        order = np.argsort(along)
        if (np.diff(along[order]) == 0).any():
            cause = "two stations are nearest to the same point of the boundary"
            raise InputError(cause, "Remove one, or give it a position on it.", key="stations")
        node_along = np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]
        return np.array(
            [np.interp(node_along, along[order], unit[order]) for unit in np.eye(len(along))]
        )

    def _has_gap(self) -> bool:
        """Tell whether it takes in a boundary that does not start where the one before ends."""
        listing = self.mesh.open_boundary_nodes
        starts = np.cumsum([len(nodes) for nodes in self.mesh.open_boundaries])
        starts = starts[(starts > self.listed.start) & (starts < self.listed.stop)]
        return bool((listing[starts] != listing[starts - 1]).any())
