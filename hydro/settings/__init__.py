"""The `hydro` section of a study."""

from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from spatfall.core.settings.section import InputFile, Position, Section, refusal
from spatfall.core.times import DAY_S, Period
from spatfall.core.variables import CONSTITUENTS
from spatfall.formats.settings import Samples, Series
from spatfall.hydro.settings.forcing import HeatExchange, OpenBoundary, River, Wind
from spatfall.hydro.settings.importing import ImportSettings
from spatfall.hydro.settings.mesh import MeshSource, Spatial


class ShallowDrag(Section):
    """ADCIRC's hybrid law: the drag times (1 + (break depth / H)^theta)^(gamma / theta)."""

    break_depth_m: float = Field(1, gt=0)
    """The depth below which drag grows."""
    theta: float = Field(10, gt=0, le=30)
    """How sharply."""
    gamma: float = Field(1 / 3, ge=0, le=3)
    """How fast; a third matches Manning's law."""


class Friction(Section):
    """The bed's friction."""

    manning_n: Spatial | None = None
    """Manning's n, in s/m^(1/3)."""
    drag_coefficient: Spatial | None = None
    """Or a quadratic drag coefficient."""
    shallow: ShallowDrag | None = None
    """Lets that coefficient grow in shallow water."""

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        self.require_one_of("manning_n", "drag_coefficient")
        if self.manning_n is not None:
            self.forbid(["shallow"], "with manning_n")
        return self


class Sediment(Section):
    """Fine mud. The defaults are assumed, from the usual range for the Chesapeake."""

    settling_mm_s: float = Field(0.05, ge=0, le=100)
    deposition_stress_pa: float | None = Field(None, gt=0)
    """Mud settles only below this stress on the bed. By default, at any."""
    erosion_stress_pa: Spatial = Spatial(value=0.1)
    """The bed erodes above this stress."""
    erosion_g_m2_s: Spatial = Spatial(value=0.01)
    """How fast it erodes at twice that stress."""
    bed_g_m2: Spatial = Spatial(value=1000)
    """What can be eroded at the start. Whatever settles is added to it."""


class Oxygen(Section):
    """Oxygen's exchange with the air and the bed. The defaults are assumed."""

    bed_demand_g_m2_day: Spatial = Spatial(value=1)
    """At 20 °C."""
    demand_per_degree: float = Field(1.065, ge=1, le=1.12)
    """The factor by which it grows with each °C."""
    half_demand_mg_l: float = Field(1, gt=0)
    """The concentration at which it is halved."""
    reaeration_scale: float = Field(1, ge=0)
    """Multiplies the transfer by wind and current."""


class Reading(Section):
    """A value at a place."""

    position: Position
    value: float


class Start(Spatial):
    """A starting field: as any spatial value, or interpolated through the water from stations."""

    stations: list[Reading] | None = Field(None, min_length=1)
    samples: Samples | None = None
    """Measurements with lon and lat, interpolated in time to the start. Stations add to them."""
    within_days: float = Field(45, gt=0)
    """Samples further from the start are not used."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("value", "file", "samples" if self.samples else "stations")
        self.forbid([] if self.file else ["column"], "without a file")
        self.forbid([] if self.samples else ["within_days"], "without samples")
        return self


class Initial(Section):
    """The water at the start, at rest. A constituent is carried when it has a value here."""

    water_level_m: Start | None = None
    """By default, the open boundary's mean level."""
    salinity: Start | None = None
    temperature: Start | None = None
    """In °C."""
    tss: Start | None = None
    """Suspended solids, in mg/L."""
    oxygen: Start | None = None
    """In mg/L. It needs salinity and temperature."""


class Stations(Section):
    """Places at which the water is recorded: positions by name, or a file."""

    positions: dict[str, Position] = {}
    file: InputFile | None = None
    """A table of station, lon and lat. A file of samples will do."""
    crs: str | None = None
    """The file's coordinate system, if it has x and y."""
    only: list[str] | None = None
    """Those of the file's stations to take."""
    every_s: int | None = Field(None, gt=0)
    """By default, as often as the currents."""

    @model_validator(mode="after")
    def _has_some(self) -> Self:
        if not self.positions and not self.file:
            raise ValueError("names no station. Give positions, or a file")
        self.forbid([] if self.file else ["crs", "only"], "without a file")
        return self


class Segments(Section):
    """Cut a long run at the starts of months into parts that run side by side."""

    count: int = Field(ge=2)
    overlap_days: int = Field(60, ge=1)
    """Each starts this much early from the initial water, to forget it."""


class Output(Section):
    """What is stored beside the daily means."""

    currents_every_s: int = Field(3600, gt=0)
    """The spacing of the records that larvae ride."""
    currents_months: list[Annotated[int, Field(ge=1, le=12)]] | None = None
    """The months that have them. By default all, but May to October in a year or more."""
    stations: Stations | None = None

    @property
    def stations_every_s(self) -> int:
        return (self.stations and self.stations.every_s) or self.currents_every_s

    def months(self, period: Period) -> list[int]:
        if self.currents_months is not None:
            return self.currents_months
        return list(range(5, 11) if period.days >= 365 else range(1, 13))


class HydroSettings(Section):
    """The water: a mesh, its forcing and the solver; or another model's output."""

    imported: ImportSettings | None = Field(None, alias="import")
    """With this, the only other key is `output.stations`."""
    mesh: MeshSource | None = None
    time_step_s: int = Field(600, gt=0)
    """It must divide the spacing of the currents' records, and a day."""
    theta: float = Field(0.55, ge=0.5, le=1)
    """Implicitness of the free surface. More damps waves, and fast flow raises it by itself."""
    ramp_hours: float = Field(12, ge=0)
    """The time over which the wind's stress rises, and the boundary leaves the initial level."""
    dry_depth_m: float = Field(0.05, gt=0, le=1)
    """Thinner water does not flow."""
    friction: Friction = Friction(manning_n=Spatial(value=0.02))
    viscosity_m2_s: float = Field(0.1, ge=0)
    """Horizontal viscosity, to which Smagorinsky's is added. Assumed."""
    smagorinsky: float = Field(0.15, ge=0, le=1)
    """The coefficient of the eddy viscosity that shear makes. Assumed."""
    schmidt_number: float = Field(1, gt=0)
    """That viscosity over the diffusivity that comes with it. Assumed."""
    dispersion_m2_s: Spatial = Spatial(value=10)
    """More mixing of constituents, for the circulation that a depth average loses. Assumed."""
    density_gradients: bool = True
    """Whether differences of salinity and temperature push the water."""
    coriolis: bool = True
    """Whether the Earth turns. A local mesh feels it only if latitude_deg is given."""
    latitude_deg: float | None = Field(None, ge=-90, le=90)
    """The latitude of a local mesh."""
    open_boundary: OpenBoundary | None = None
    """The same on all of the mesh's open boundaries."""
    open_boundaries: list[OpenBoundary] | None = None
    """Or one for each, in the mesh's order."""
    rivers: list[River] = []
    wind: Wind | None = None
    rain_mm_day: Series | None = None
    """On the whole mesh."""
    evaporation_mm_day: Series | None = None
    """The heat budget does not take water away; this does."""
    heat_exchange: HeatExchange | None = None
    """Without it, temperature is only carried and mixed."""
    sediment: Sediment = Sediment()
    oxygen: Oxygen = Oxygen()
    initial: Initial = Initial()
    output: Output = Output()
    segments: Segments | None = None

    @property
    def carried(self) -> list[str]:
        """By the solver."""
        return [name for name in CONSTITUENTS if getattr(self.initial, name) is not None]

    @property
    def seas(self) -> dict[str, OpenBoundary]:
        """By key."""
        if self.open_boundary:
            return {"open_boundary": self.open_boundary}
        return {f"open_boundaries.{at}": sea for at, sea in enumerate(self.open_boundaries or [])}

    def in_effect(self) -> dict[str, Any]:
        if self.imported:
            return {"import": self.imported, "output.stations": self.output.stations}
        return super().in_effect()

    @model_serializer(mode="wrap")
    def _without_idle_solver(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        dumped = dump(self)
        imported = dumped.pop("imported", None) or dumped.pop("import", None)
        if not imported:
            return dumped
        stations = dumped.get("output", {}).get("stations")
        return {"import": imported} | ({"output": {"stations": stations}} if stations else {})

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if not self.imported and not self.mesh:
            raise refusal("mesh", "this is missing. Add it, or import another model's output")
        if self.imported:
            output, stations = self.output, self.output.stations
            idle = sorted(self.model_fields_set - {"imported", "output"})
            idle += [f"output.{key}" for key in sorted(output.model_fields_set - {"stations"})]
            for key in idle + ["output.stations.every_s"] * bool(stations and stations.every_s):
                raise refusal(key, "has no effect beside import, which runs no solver. Remove it")
        return self

    @model_validator(mode="after")
    def _steps_fit(self) -> Self:
        output = self.output
        spacings = {"currents_every_s": output.currents_every_s}
        for key, every_s in (spacings | {"stations.every_s": output.stations_every_s}).items():
            if DAY_S % every_s:
                raise refusal(f"output.{key}", "does not divide a day. Try 3600 or 1800")
            if every_s % self.time_step_s:
                shorter = range(1, min(self.time_step_s, every_s) + 1)
                best = max(step_s for step_s in shorter if not every_s % step_s)
                raise refusal(
                    "time_step_s", f"does not divide output.{key} ({every_s}). Try {best}"
                )
        return self

    @model_validator(mode="after")
    def _sources_fit(self) -> Self:
        if self.open_boundary:
            self.forbid(["open_boundaries"], "beside open_boundary")
        rivers = {f"rivers.{at}": river for at, river in enumerate(self.rivers)}
        for name in CONSTITUENTS:
            for key, source in (rivers | self.seas).items():
                given, optional = getattr(source, name), name != "temperature" and key in rivers
                if given and name not in self.carried:
                    message = f"{name} is not carried. Set hydro.initial.{name}, or remove this"
                    raise refusal(f"{key}.{name}", message)
                if not given and not optional and name in self.carried:
                    raise refusal(key, f"needs {name}, since hydro.initial has it. Add it here")
        return self

    @model_validator(mode="after")
    def _processes_fit(self) -> Self:
        needs = {"heat_exchange": "temperature", "sediment": "tss", "oxygen": "oxygen"}
        for key, name in needs.items():
            self.forbid([] if name in self.carried else [key], f"without initial.{name}")
        if not self.carried:
            self.forbid(["schmidt_number", "dispersion_m2_s"], "when nothing is carried")
        if "oxygen" in self.carried and not {"salinity", "temperature"} <= set(self.carried):
            raise refusal("initial.oxygen", "depends on salinity and temperature. Carry them too")
        if self.heat_exchange and self.heat_exchange.air_temperature and not self.wind:
            raise refusal("heat_exchange", "a heat budget needs the wind. Add hydro.wind")
        return self

    def misfit(self, period: Period) -> tuple[str, str] | None:
        """The end of the period, if any, that falls between time steps, and what to do."""
        if self.imported:
            return None
        for key, moment in period._asdict().items():
            midnight = datetime(moment.year, moment.month, moment.day)
            if (moment - midnight).total_seconds() % self.time_step_s:
                return key, f"must be a whole number of {self.time_step_s} s steps after midnight"
        return None
