"""The map projection in which a study is computed, and conversion of coordinates into it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import CRSError

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError

LOCAL = "local"
LON_LAT = "EPSG:4326"
_GREATEST_DISTORTION = 0.002
_ANTARCTIC_DEG, _NORTHERNMOST_OYSTER_DEG = -63, 72


@dataclass(frozen=True)
class Projection:
    """A study's plane, in metres. `crs` is None for local ones, tied to no place on Earth."""

    crs: CRS | None

    @classmethod
    def suited_to(cls, source: str, x: Floats, y: Floats) -> "Projection":
        """Choose a projection for points in the system `source`.

        It is their own system if that is in metres and true to scale within 0.2%, and otherwise a
        transverse Mercator centred on them.
        """
        crs = parse_crs(source)
        if crs is None:
            return cls(None)
        lon, lat = _transform(crs, CRS(LON_LAT), x, y)
        if crs.is_projected and crs.axis_info[0].unit_name == "metre":
            scales = Proj(crs).get_factors(lon, lat)
            distortion = np.abs(np.array([scales.parallel_scale, scales.meridional_scale]) - 1)
            if distortion.max() < _GREATEST_DISTORTION:
                return cls(crs)
        middle = np.angle(np.exp(1j * np.radians(lon)).mean(), deg=True)
        return cls(
            CRS(proj="tmerc", lon_0=round(middle, 2), lat_0=round(lat.mean(), 2), datum="WGS84")
        )

    def from_crs(self, source: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Convert points from the system `source` to x and y in this plane (m)."""
        crs = parse_crs(source)
        if crs is None and self.crs is None:
            if not (np.abs([x, y]) < 1e9).all():
                raise InputError("a position is missing, or is beyond the Earth", "Correct it.")
            return np.asarray(x, float), np.asarray(y, float)
        if crs is None or self.crs is None:
            raise InputError(
                "local coordinates cannot be mixed with coordinates tied to the Earth",
                "Give the mesh and every other input a real crs, or make them all local.",
            )
        return _transform(crs, self.crs, x, y)

    def place(self, positions: Sequence[tuple[float, float]]) -> Floats:
        """Convert positions typed in a study to this plane, as (point, xy) in metres."""
        x, y = np.array(positions, dtype=float).T
        return np.column_stack(self.from_crs(LOCAL if self.crs is None else LON_LAT, x, y))

    def to_lon_lat(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Convert x and y in this plane to longitude and latitude in degrees."""
        assert self.crs is not None
        return _transform(self.crs, CRS(LON_LAT), x, y)

    def east(self, x: Floats, y: Floats) -> Floats:
        """Return the anticlockwise angle from the x axis to true east at each point (radians)."""
        if self.crs is None:
            return np.zeros(np.shape(x))
        lon, lat = self.to_lon_lat(x, y)
        x0, y0 = self.from_crs(LON_LAT, lon - 1e-4, lat)
        x1, y1 = self.from_crs(LON_LAT, lon + 1e-4, lat)
        return np.arctan2(y1 - y0, x1 - x0)

    def format_position(self, x: float, y: float) -> str:
        """Format a point for a message: as longitude and latitude, or x and y if local."""
        if self.crs is None:
            return f"x {x:.0f}, y {y:.0f}"
        lon, lat = self.to_lon_lat(np.array([x]), np.array([y]))
        return f"lon {lon[0]:.4f}, lat {lat[0]:.4f}"


def parse_crs(text: str) -> CRS | None:
    """Read a coordinate system, such as an EPSG code or WKT; None for `local`."""
    if text.strip().lower() == LOCAL:
        return None
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"'{text}' is not a known coordinate system",
            f"Set crs to an EPSG code such as {LON_LAT} (degrees), or to local for plain metres.",
        )
    return crs


def crs_code(crs: CRS | None) -> str:
    """Return the shortest text that `parse_crs` turns back into this system."""
    if crs is None:
        return LOCAL
    return ":".join(code) if (code := crs.to_authority()) else crs.to_wkt()


def _transform(source: CRS, target: CRS, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Transform points between systems, and refuse those that cannot be in `source`."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if source.is_geographic and _look_swapped(x, y):
        raise InputError(
            f"longitude {x.flat[0]:g}, latitude {y.flat[0]:g} looks as if the two were swapped",
            "Put longitude first. If these are not degrees, set crs to their system, or to local.",
        )
    if source.is_geographic and ((np.abs(y) > 90).any() or (np.abs(x) > 360).any()):
        raise InputError(
            f"coordinates reach {np.abs(x).max():g}, {np.abs(y).max():g}, which are not "
            "longitude and latitude",
            "Set crs to the system that they are in, or to local for plain metres.",
        )
    points = _transformer(source.srs, target.srs).transform(x.tolist(), y.tolist())
    if not np.isfinite(points).all():
        raise InputError(
            f"coordinates near {x.flat[0]:g}, {y.flat[0]:g} make no sense in {source.name} here",
            "Check crs, and that longitude or easting comes first.",
        )
    return np.array(points[0]), np.array(points[1])


@lru_cache(maxsize=16)  # making one takes far longer than a reef's outline does to convert
def _transformer(source: str, target: str) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def _look_swapped(x: Floats, y: Floats) -> bool:
    """Tell whether longitude and latitude look swapped.

    Swapped, the coasts of the Americas lie in Antarctica or past the pole, as do East Asia's.
    """
    is_beyond = ((y < _ANTARCTIC_DEG) & (y >= -180)) | ((y > 90) & (y <= 360))
    return bool(x.size and (is_beyond & (np.abs(x) < _NORTHERNMOST_OYSTER_DEG)).all())
