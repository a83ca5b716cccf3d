"""Where the Sun stands."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.times import DAY_S


def sun_height(seconds: Floats, lon_deg: float, lat_deg: float) -> Floats:
    """The sine of the Sun's elevation, by the Astronomical Almanac's low-precision formulae."""
    days = seconds / DAY_S - 10_957.5  # since noon on 1 January 2000
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic = 280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly)
    ecliptic, tilt, lat = np.radians(ecliptic), np.radians(23.439), np.radians(lat_deg)
    sidereal = np.radians(280.46062 + 360.98564737 * days + lon_deg)
    overhead = np.cos(ecliptic) * np.cos(sidereal)
    overhead += np.cos(tilt) * np.sin(ecliptic) * np.sin(sidereal)
    return np.sin(lat) * np.sin(tilt) * np.sin(ecliptic) + np.cos(lat) * overhead
