"""The wind's stress on the water, τ = ρ_air C_d W², for a wind W at 10 m."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.formats.series.loading import Sources
from spatfall.hydro.settings.forcing import Wind

AIR_DENSITY = 1.2  # kg/m³
VON_KARMAN = 0.4
_SPEEDS_M_S = (0.5, 30)  # drag levels off in a hurricane
_TEETER_DEPTHS_M = (0.3, 10)  # the upper limit is assumed: the law would grow without end


def wind_drag(law: str, speed_m_s: Floats) -> Floats:
    """In deep water: Teeter et al. (2001), Hsu (1988) or Garratt (1977)."""
    speed = np.clip(speed_m_s, *_SPEEDS_M_S)
    if law == "garratt":
        return (0.75 + 0.067 * speed) / 1000
    if law == "hsu":
        return (VON_KARMAN / (14.56 - 2 * np.log(speed))) ** 2
    return (VON_KARMAN / (16.11 - 0.5 * np.log(_TEETER_DEPTHS_M[1]) - 2.48 * np.log(speed))) ** 2


def shelter(wind: Wind | None, depth_m: Floats) -> Floats:
    """What shallow water adds to the denominator in Teeter's law, by its smaller waves."""
    shallowness = -0.5 * np.log(np.clip(depth_m, *_TEETER_DEPTHS_M) / _TEETER_DEPTHS_M[1])
    return shallowness * (wind is not None and wind.drag == "teeter")


class WindStress:
    def __init__(self, wind: Wind, sources: Sources) -> None:
        self._settings = wind
        self.speed = sources.load(wind, "speed_m_s", "wind_speed")
        # Directions are interpolated as vectors, so that 350° and 10° average to north.
        self._east, self._north = (
            sources.load(wind, "from_deg", "wind_direction", part)
            for part in (lambda d: -np.sin(np.radians(d)), lambda d: -np.cos(np.radians(d)))
        )

    def at(self, seconds: Floats, east_rad: float) -> Floats:
        """As `Drive.wind`, on a mesh where east lies at `east_rad` from the x axis."""
        speed = self.speed.at(seconds)
        heading = np.arctan2(self._north.at(seconds), self._east.at(seconds)) + east_rad
        drag = wind_drag(self._settings.drag, speed)
        stress = self._settings.stress_scale * AIR_DENSITY * drag * speed**2
        return np.c_[stress * np.cos(heading), stress * np.sin(heading), np.sqrt(drag) / VON_KARMAN]
