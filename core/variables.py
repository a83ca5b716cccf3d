"""Every physical variable, declared once for readers, checks, NetCDF files and the report."""

from typing import Literal, NamedTuple, get_args

Constituent = Literal["salinity", "temperature", "tss", "oxygen"]
CONSTITUENTS: tuple[str, ...] = get_args(Constituent)
"""The tracers that the water can carry, in the order in which compiled code stores them."""


class Variable(NamedTuple):
    """A physical variable's names, unit and plausible range."""

    long_name: str
    units: str
    """The unit as the CF conventions spell it."""
    symbol: str
    """The unit as people write it."""
    plausible: tuple[float, float]
    """The least and greatest value that an input may hold."""
    standard_name: str = ""

    @property
    def attributes(self) -> dict[str, str]:
        """The variable's CF attributes, for a NetCDF file."""
        named = {"standard_name": self.standard_name} if self.standard_name else {}
        return {"long_name": self.long_name, "units": self.units, **named}


VARIABLES = {
    "depth": Variable("depth of the bed below the datum", "m", "m", (-9000, 11000)),
    "water_level": Variable("water level above the datum", "m", "m", (-500, 9000)),
    "u": Variable(
        "depth-mean eastward current", "m s-1", "m/s", (-20, 20), "eastward_sea_water_velocity"
    ),
    "v": Variable(
        "depth-mean northward current", "m s-1", "m/s", (-20, 20), "northward_sea_water_velocity"
    ),
    "salinity": Variable("salinity", "1", "psu", (0, 70), "sea_water_practical_salinity"),
    "temperature": Variable("temperature", "degC", "°C", (-3, 42), "sea_water_temperature"),
    "tss": Variable("suspended solids", "mg L-1", "mg/L", (0, 20000)),
    "oxygen": Variable("dissolved oxygen", "mg L-1", "mg/L", (0, 30)),
    "chlorophyll": Variable("chlorophyll a", "ug L-1", "µg/L", (0, 1000)),
    "food": Variable("food", "mg L-1", "mg/L", (0, 100)),
    "exposure": Variable("time out of the water", "1", "of the time", (0, 1)),
    "discharge": Variable("river discharge", "m3 s-1", "m³/s", (0, 400_000)),
    "wind_speed": Variable("wind speed at 10 m", "m s-1", "m/s", (0, 80), "wind_speed"),
    "wind_direction": Variable("wind direction", "degree", "°", (0, 360), "wind_from_direction"),
    "air_temperature": Variable("air temperature", "degC", "°C", (-60, 55), "air_temperature"),
    "dew_point": Variable("dew point", "degC", "°C", (-70, 36), "dew_point_temperature"),
    "relative_humidity": Variable("relative humidity", "percent", "%", (1, 105)),
    "cloud_cover": Variable("cloud cover", "1", "of the sky", (0, 1), "cloud_area_fraction"),
    "sunlight": Variable("sunlight", "W m-2", "W/m²", (-20, 1500)),
    "rain": Variable("rain", "mm day-1", "mm/day", (0, 5000)),
    "evaporation": Variable("evaporation", "mm day-1", "mm/day", (-10, 50)),
}
