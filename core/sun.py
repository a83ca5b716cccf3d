"""The Sun's position in the sky."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.times import DAY_S


def sin_solar_elevation(seconds: Floats, lon_deg: float, lat_deg: float) -> Floats:
    """Return the sine of the Sun's elevation at times in seconds since 1970 (UTC).

    It follows the Astronomical Almanac's low-precision formulae.
    """
    days = seconds / DAY_S - 10_957.5  # since noon on 1 January 2000
    mean_anomaly = np.radians(357.528 + 0.9856003 * days)
    mean_longitude_deg = 280.460 + 0.9856474 * days
    ecliptic_longitude = np.radians(
        mean_longitude_deg + 1.915 * np.sin(mean_anomaly) + 0.02 * np.sin(2 * mean_anomaly)
    )
    obliquity, lat = np.radians(23.439), np.radians(lat_deg)
    sidereal_time = np.radians(280.46062 + 360.98564737 * days + lon_deg)
    # The cosine of the declination times that of the hour angle.
    equatorial = np.cos(ecliptic_longitude) * np.cos(sidereal_time)
    equatorial += np.cos(obliquity) * np.sin(ecliptic_longitude) * np.sin(sidereal_time)
    return np.sin(lat) * np.sin(obliquity) * np.sin(ecliptic_longitude) + np.cos(lat) * equatorial
