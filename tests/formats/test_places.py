"""Projections keep distances and directions true."""

import numpy as np
import pytest
from pyproj import Geod, Transformer

from spatfall.core.errors import InputError
from spatfall.formats.gis.projection import Projection

LON, LAT = np.array([-76.4, -76.2]), np.array([37.8, 37.9])
PLANE = Projection.suited_to("EPSG:4326", LON, LAT)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32618", "EPSG:2284", "EPSG:3857"])
def test_distances_are_true_in_degrees_utm_feet_and_web_mercator(crs):
    given = np.array(Transformer.from_crs(4326, crs, always_xy=True).transform(LON, LAT))
    x, y = Projection.suited_to(crs, *given).from_crs(crs, *given)
    assert np.hypot(np.diff(x), np.diff(y))[0] == pytest.approx(
        Geod(ellps="WGS84").line_length(LON, LAT), rel=1e-3
    )


def test_longitudes_from_0_to_360_land_in_the_same_place():
    east = Projection.suited_to("EPSG:4326", LON + 360, LAT)
    np.testing.assert_allclose(
        east.from_crs("EPSG:4326", LON + 360, LAT), PLANE.from_crs("EPSG:4326", LON, LAT), atol=1e-6
    )


def test_east_turns_with_the_meridians():
    x, y = np.array(Transformer.from_crs(4326, 32618, always_xy=True).transform(LON, LAT))
    convergence = np.radians(LON + 75) * np.sin(np.radians(LAT))
    np.testing.assert_allclose(
        Projection.suited_to("EPSG:32618", x, y).east(x, y), convergence, rtol=1e-3
    )


def test_metres_called_degrees_are_refused():
    with pytest.raises(InputError, match="not longitude and latitude"):
        Projection.suited_to("EPSG:4326", LON * 1e4, LAT * 1e4)
