"""The settings of what drives the water: the sea, rivers and weather."""

from typing import Literal, Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import InputFile, Position, Section, Time, TimeZone, refusal
from spatfall.formats.settings import Series, StationSeries

GREATEST_AMPLITUDE_M = 8
"""The Bay of Fundy's M2, the greatest known, is under 6 m."""


class Harmonic(Section):
    amplitude_m: float = Field(ge=0, le=GREATEST_AMPLITUDE_M)
    """Half the range."""
    phase_deg: float
    """Greenwich phase lag, as NOAA publishes for UTC."""


class TideStation(Section):
    """Constants at one place on or near the boundary."""

    position: Position
    constituents: dict[str, Harmonic] | None = None
    file: InputFile | None = None
    """A station's constants, as JSON or a table."""
    unit: str | None = None
    """Of its amplitudes, such as `ft`, when the file does not say."""
    time_zone: TimeZone | None = None
    """Of its phases, `UTC` or an offset such as `-05:00`, when the file does not say."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("constituents", "file")
        if self.file is None:
            self.forbid(["unit", "time_zone"], "without a file")
        return self


class Tide(Section):
    """The astronomical tide."""

    constituents: dict[str, Harmonic] | None = None
    """Constants by name, such as M2. Nodal corrections are applied."""
    file: InputFile | None = None
    """A station's constants, as JSON or a table; or an ADCIRC fort.15, with those of each node."""
    unit: str | None = None
    """Of its amplitudes, such as `ft`, when the file does not say."""
    time_zone: TimeZone | None = None
    """Of its phases, `UTC` or an offset such as `-05:00`, when the file does not say."""
    stations: list[TideStation] | None = Field(None, min_length=1)
    """Or constants at several places, interpolated along the boundary."""
    time_zero: Time | None = None
    """For a fort.15: the time to which its equilibrium arguments refer."""
    scale: float = Field(1, ge=0)
    """Multiplies every amplitude."""
    delay_minutes: float = 0
    """How much later the tide comes here than at the station."""
    mean_level_m: float = 0
    """Mean sea level above the mesh's datum."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("constituents", "file", "stations")
        if self.file is None:
            self.forbid(["unit", "time_zone", "time_zero"], "without a file")
        return self


class Gauge(Section):
    """A measured level. Beside a tide, only its changes slower than a day are used."""

    level_m: Series
    datum_m: float
    """The height of the record's zero above the mesh's datum."""
    delay_minutes: float = 0
    """How much later the level comes here than at the gauge."""


class SeaSeries(Series):
    """A series for the whole boundary, or several that are interpolated along it."""

    stations: list[StationSeries] | None = Field(None, min_length=1)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("value", "monthly", "file", "stations")
        if self.stations:
            self.forbid(list(Series.model_fields), "beside stations, which each have their own")
        return self.without_stray_settings()


class OpenBoundary(Section):
    """The sea. It needs a value for every constituent that is carried."""

    tide: Tide | None = None
    gauge: Gauge | None = None
    salinity: SeaSeries | None = None
    temperature: SeaSeries | None = None
    """In °C."""
    tss: SeaSeries | None = None
    """In mg/L."""
    oxygen: SeaSeries | None = None
    """In mg/L."""

    @model_validator(mode="after")
    def _has_a_level(self) -> Self:
        if not self.tide and not self.gauge:
            raise ValueError("has no level. Give a tide, a gauge, or both")
        if self.tide and self.gauge and "mean_level_m" in self.tide.model_fields_set:
            raise refusal("tide.mean_level_m", "has no effect beside a gauge. Use its datum_m")
        return self


class River(Section):
    """Water that enters at the node nearest to a position."""

    name: str
    """For messages."""
    position: Position
    discharge_m3_s: Series
    """The flow, or a gauge's flow if the two drainage areas are given."""
    drainage_km2: float | None = Field(None, gt=0)
    """The land that drains here."""
    gauge_drainage_km2: float | None = Field(None, gt=0)
    """The land that drains to the gauge."""
    salinity: Series | None = None
    """Fresh by default."""
    temperature: Series | None = None
    """In °C. Needed when temperature is carried."""
    tss: Series | None = None
    """In mg/L. Clear by default."""
    oxygen: Series | None = None
    """In mg/L. Saturated by default."""

    @model_validator(mode="after")
    def _both_areas(self) -> Self:
        if (self.drainage_km2 is None) != (self.gauge_drainage_km2 is None):
            raise ValueError("give both drainage_km2 and gauge_drainage_km2, or neither")
        return self


class Wind(Section):
    """The wind at 10 m, the same everywhere."""

    speed_m_s: Series
    from_deg: Series
    """Where it comes from, clockwise from north."""
    drag: Literal["teeter", "hsu", "garratt"] = "teeter"
    """The law of its drag. Teeter's is for shallow water, and depends on the depth."""
    stress_scale: float = Field(1, ge=0)
    """Multiplies the stress, as for shelter by the land."""


class HeatExchange(Section):
    """Heat through the surface: a budget from the weather, or a pull towards an equilibrium."""

    air_temperature: Series | None = None
    """In °C, for a budget. It needs the wind, and one of the next two."""
    dew_point: Series | None = None
    """In °C."""
    relative_humidity: Series | None = None
    """In percent."""
    cloud_cover: Series = Series(value=0.5)
    """From 0 to 1. The default is assumed."""
    sunlight_w_m2: Series | None = None
    """At the surface. By default it is computed from the Sun's height and the cloud."""
    albedo: float = Field(0.06, ge=0, le=1)
    """The share of sunlight that is reflected. Assumed."""
    evaporation_scale: float = Field(1, ge=0)
    """Multiplies the wind function of evaporation and conduction."""
    equilibrium_temperature: Series | None = None
    """In °C, in place of a budget."""
    coefficient_w_m2_k: float = Field(30, gt=0)
    """The strength of the pull towards it. Assumed."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.require_one_of("air_temperature", "equilibrium_temperature")
        of_equilibrium = ["equilibrium_temperature", "coefficient_w_m2_k"]
        if self.air_temperature:
            self.require_one_of("dew_point", "relative_humidity")
            self.forbid(of_equilibrium, "in a budget")
        else:
            of_budget = [key for key in HeatExchange.model_fields if key not in of_equilibrium]
            self.forbid(of_budget, "beside equilibrium_temperature")
        return self
