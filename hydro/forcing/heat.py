"""The surface heat budget, in W/m² into the water. Temperatures are in °C."""

import numpy as np
from numpy.polynomial import polynomial

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.sun import sun_height
from spatfall.formats.series.loading import Sources
from spatfall.hydro.settings.forcing import HeatExchange

HEAT_CAPACITY_J_M3_K = 4.1e6
_KELVIN, _STEFAN_BOLTZMANN, _HPA_PER_MM_HG = 273.15, 5.67e-8, 1.333
_WIND_AT_2_M = 0.8  # of that at 10 m, for a logarithmic profile with a roughness of 3 mm

_FITTED_C = np.linspace(-2, 40, 15)
_TO_CUBIC = np.linalg.pinv(polynomial.polyvander(_FITTED_C, 3)).T


def vapour_pressure_mm_hg(temperature: Floats) -> Floats:
    """At saturation, as in CE-QUAL-W2."""
    return 10 ** (7.5 * temperature / (temperature + 237.3) + 0.6609)


def long_wave(water: Floats, air: Floats, vapour_mm_hg: Floats, cloud: Floats) -> Floats:
    """Berliand's formula, as in ROMS."""
    kelvin = air + _KELVIN
    clearness = (0.39 - 0.05 * np.sqrt(_HPA_PER_MM_HG * vapour_mm_hg)) * (1 - 0.6823 * cloud**2)
    return -0.97 * _STEFAN_BOLTZMANN * (kelvin**4 * clearness + 4 * kelvin**3 * (water - air))


def evaporation_and_conduction(
    water: Floats, air: Floats, vapour_mm_hg: Floats, wind_m_s: Floats
) -> Floats:
    """As in CE-QUAL-W2. The wind function's coefficients are the customary ones, and assumed."""
    wind_function = 9.2 + 0.46 * (_WIND_AT_2_M * wind_m_s) ** 2
    return -wind_function * (vapour_pressure_mm_hg(water) - vapour_mm_hg + 0.47 * (water - air))


def sunlight(height: Floats, cloud: Floats) -> Floats:
    """Haurwitz's clear sky, dimmed by cloud as in CE-QUAL-W2."""
    height = np.maximum(height, 1e-6)
    return 1098 * height * np.exp(-0.059 / height) * (1 - 0.65 * cloud**2)


class Heat:
    def __init__(
        self, settings: HeatExchange, place: tuple[float, float] | None, sources: Sources
    ) -> None:
        self._settings, self._place = settings, place
        if settings.equilibrium_temperature:
            self._equilibrium = sources.load(settings, "equilibrium_temperature", "temperature")
            return
        self._air = sources.load(settings, "air_temperature", "air_temperature")
        moisture = "dew_point" if settings.dew_point else "relative_humidity"
        self._moisture = sources.load(settings, moisture, moisture)
        self._cloud = sources.load(settings, "cloud_cover", "cloud_cover")
        if "cloud_cover" not in settings.model_fields_set:
            sources.notes.append("Half of the sky is assumed to be cloudy.")
        if settings.sunlight_w_m2:
            self._sunlight = sources.load(settings, "sunlight_w_m2", "sunlight")
        elif place is None:
            remedy = "Set hydro.latitude_deg, or give sunlight_w_m2."
            raise InputError("sunlight cannot be computed on a local mesh", remedy)
        else:
            sources.notes.append("Sunlight is computed from the Sun's height and the cloud cover.")

    def warming(self, seconds: Floats, wind_m_s: Floats) -> Floats:
        """As `Drive.warming`."""
        flux = self.flux(_FITTED_C, seconds[:, None], wind_m_s[:, None])
        return flux @ _TO_CUBIC / HEAT_CAPACITY_J_M3_K

    def flux(self, water: Floats, seconds: Floats, wind_m_s: Floats) -> Floats:
        settings = self._settings
        if settings.equilibrium_temperature:
            return settings.coefficient_w_m2_k * (self._equilibrium.at(seconds) - water)
        air, moisture, cloud = (r.at(seconds) for r in (self._air, self._moisture, self._cloud))
        if settings.dew_point:
            vapour = vapour_pressure_mm_hg(np.minimum(moisture, air))
        else:
            vapour = vapour_pressure_mm_hg(air) * np.minimum(moisture / 100, 1)
        if self._place is None or settings.sunlight_w_m2:
            light = np.maximum(self._sunlight.at(seconds), 0)
        else:
            light = sunlight(sun_height(seconds, *self._place), cloud)
        return (
            (1 - settings.albedo) * light
            + long_wave(water, air, vapour, cloud)
            + settings.evaporation_scale * evaporation_and_conduction(water, air, vapour, wind_m_s)
        )
