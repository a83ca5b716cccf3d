"""Everything that a run is made from, read and checked before anything is computed."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import Faults, InputError, under_key
from spatfall.core.times import Period
from spatfall.hydro.forcing.sampling import Forcing
from spatfall.hydro.mesh.channels import channel_notes, channel_warnings
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.quality import quality_warnings
from spatfall.hydro.run.initial import InitialConditions, initial_conditions
from spatfall.hydro.run.node_fields import NodeFields
from spatfall.hydro.run.output import file_template
from spatfall.hydro.run.parameters import flow_parameters, tracer_parameters
from spatfall.hydro.run.segments import plan_segments
from spatfall.hydro.run.stations import StationSet
from spatfall.hydro.settings import HydroSettings
from spatfall.hydro.solver.depth_averaged.state import StepForcing
from spatfall.hydro.solver.depth_averaged.stepping import Solver
from spatfall.hydro.solver.grid import renumbered


class Model:
    """The mesh, parameters, forcing and initial conditions of a run.

    `mesh` is the user's, and `solver_mesh` is the same renumbered for the solver.
    """

    def __init__(self, settings: HydroSettings, mesh: Mesh, period: Period) -> None:
        if misfit := settings.misfit(period):
            raise InputError(" ".join(misfit), "Change it, or time_step_s.")
        self.settings, self.mesh, self.period = settings, mesh, period
        self.segments = plan_segments(settings.segments, period)
        self.solver_mesh, self._nodes = renumbered(mesh)
        self.node_fields = NodeFields(mesh, self.solver_mesh, self._nodes, settings.dry_depth_m)
        self.initial: dict[float, InitialConditions] = {}
        """The water from which each segment is spun up, by the time at which that starts."""
        self.stations = None
        starts = [segment.spin_up_start for segment in self.segments]
        # These stand in if the forcing is at fault, so that the rest can still be checked.
        radiation: Floats = np.zeros(len(mesh.open_nodes))
        levels = dict.fromkeys(starts, 0.0)
        with Faults() as faults:
            with faults.gathering():
                self._forcing = Forcing(settings, self.solver_mesh, period)
                levels = {moment: self._forcing.boundaries.mean_level(moment) for moment in starts}
                radiation = self._forcing.boundaries.radiation_m2_s(period.seconds[0])
            with faults.gathering():
                self._flow_parameters = flow_parameters(settings, self.solver_mesh, radiation)
            with faults.gathering():
                self._tracer_parameters = tracer_parameters(settings, self.solver_mesh)
            with faults.gathering():
                for moment, level in levels.items():
                    initial = initial_conditions(settings, self.solver_mesh, moment, level)
                    self.initial[moment] = initial
            if stations := settings.output.stations:
                with under_key("output.stations"):
                    self.stations = StationSet(stations, mesh, settings.dry_depth_m)
        self._check_wet(self.initial[period.seconds[0]])

    @property
    def warnings(self) -> list[str]:
        """What puts the water in doubt: a suspect unit, and channels that low tide shuts."""
        return [*self._forcing.boundaries.warnings, *self._on_channels(channel_warnings)]

    @property
    def notes(self) -> list[str]:
        """What the user should know of the inputs, and of what was assumed."""
        settings, mesh = self.settings, self.mesh
        level = float(np.median(self.initial[self.period.seconds[0]].level))
        notes = [*mesh.notes, *quality_warnings(mesh, level), *self._forcing.notes]
        notes += [note for each in self.initial.values() for note in each.notes]
        notes += self._on_channels(channel_notes)
        notes += self.stations.notes if self.stations else []
        if settings.coriolis and mesh.projection.crs is None and settings.latitude_deg is None:
            notes.append(
                "The mesh is local and has no latitude_deg, so there is no Coriolis force."
            )
        if "tss" in settings.carried:
            notes.append(
                "Suspended solids are one class of mud, stirred by currents but not waves."
            )
        if "oxygen" in settings.carried:
            notes.append("Oxygen is exchanged with the air and the bed; no algae make or use it.")
        return list(dict.fromkeys(notes))

    def solver(self, spin_up_start_s: float) -> Solver:
        """Make a solver with the initial water, at rest, of the segment spun up from that time."""
        solver = Solver(self.solver_mesh, self._flow_parameters, self._tracer_parameters)
        initial = self.initial[spin_up_start_s]
        solver.water.total_depth[:] = np.maximum(self.solver_mesh.depth + initial.level, 0)
        solver.tracers.values[:], solver.tracers.mud_g_m2[:] = initial.values, initial.mud_g_m2
        return solver

    def step_forcing(self, start_s: float, steps: int, spin_up_start_s: float) -> StepForcing:
        """Sample the forcing for that many steps, in the segment spun up from that time."""
        initial_level = self.initial[spin_up_start_s].level[self.solver_mesh.open_nodes]
        return self._forcing.sample(start_s, steps, spin_up_start_s, initial_level)

    def sea_levels(self, seconds: Floats) -> Floats:
        """Return the levels that the open boundaries are given, (time, open node), in m."""
        return self._forcing.boundaries.levels(seconds)

    def template(self, file_name: str) -> xr.Dataset:
        """Return what that result file holds beside its records."""
        return file_template(file_name, self.mesh, self.settings.dry_depth_m, self.stations)

    def _on_channels(self, describe: Callable[..., list[str]]) -> list[str]:
        if not self.settings.seas:
            return []
        names = [river.name for river in self.settings.rivers]
        rivers = dict(zip(names, self._nodes[self._forcing.river_nodes], strict=True))
        tide = self._forcing.boundaries.tidal_range(self.period)
        return describe(self.mesh, tide, self.settings.dry_depth_m, rivers)

    def _check_wet(self, initial: InitialConditions) -> None:
        is_dry = self.solver_mesh.depth + initial.level <= 0
        sea = is_dry[self.solver_mesh.is_open]
        is_fed = self.settings.rivers or self.settings.rain_mm_day
        if (is_dry.all() and not is_fed) or (len(sea) and sea.all() and is_dry.mean() > 0.5):
            part = "whole mesh" if is_dry.all() else "open boundary, and most of the mesh,"
            raise InputError(
                f"the {part} is dry at the start, so the depths' sign looks reversed",
                "Set mesh.positive to the other of up and down, or set initial.water_level_m.",
                key="mesh",
            )
