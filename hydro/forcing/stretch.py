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


class Stretch(NamedTuple):
    mesh: Mesh
    places: slice
    """In the mesh's listing of open nodes."""
    latitude_deg: float

    def weights(self, positions: Sequence[Position]) -> Floats:
        """(station, node): linear between the stations' nearest points on the boundary.

        Beyond the last station its value holds. No positions stand for one station anywhere.
        """
        nodes = self.mesh.open_listing[self.places]
        if not positions:
            return np.ones((1, len(nodes)))
        if len(positions) > 1 and self._is_broken():
            raise InputError(
                f"the mesh has {len(self.mesh.open_boundaries)} separate open boundaries, and "
                "stations cannot be interpolated across the land between them",
                "Give each its own settings, as a list under hydro.open_boundaries.",
                key="stations",
            )
        points = np.c_[self.mesh.x[nodes], self.mesh.y[nodes]]
        line = shapely.LineString(np.vstack([points, points[-1:]]))
        stations = shapely.points(self.mesh.projection.place(positions))
        if (away := shapely.distance(stations, line)).max() > max(_FARTHEST_STATION_M, line.length):
            cause = f"the station is {away.max() / 1000:,.0f} km from the boundary"
            key = f"stations.{away.argmax()}.position"
            raise InputError(cause, "Check that longitude comes first.", key=key)
        along = shapely.line_locate_point(line, stations)
        order = np.argsort(along)
        if (np.diff(along[order]) == 0).any():
            cause = "two stations are nearest to the same point of the boundary"
            raise InputError(cause, "Remove one, or give it a position on it.", key="stations")
        reach = np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]
        return np.array([np.interp(reach, along[order], own[order]) for own in np.eye(len(along))])

    def _is_broken(self) -> bool:
        """Whether it takes in an open boundary that does not start where the one before ends."""
        listing = self.mesh.open_listing
        starts = np.cumsum([len(nodes) for nodes in self.mesh.open_boundaries])
        starts = starts[(starts > self.places.start) & (starts < self.places.stop)]
        return bool((listing[starts] != listing[starts - 1]).any())
