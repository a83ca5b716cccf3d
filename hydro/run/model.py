"""Everything that a run is made from, read and checked before anything is computed."""

import numpy as np
import xarray as xr

from spatfall.core.errors import InputError, about
from spatfall.core.times import Period
from spatfall.hydro.forcing.drive import Forcing
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.quality import doubts
from spatfall.hydro.mesh.ugrid import mesh_dataset
from spatfall.hydro.run import parameters
from spatfall.hydro.run.fields import NodeFields
from spatfall.hydro.run.initial import Beginning, beginning
from spatfall.hydro.run.segments import plan_segments
from spatfall.hydro.run.stations import StationSet
from spatfall.hydro.settings import HydroSettings
from spatfall.hydro.solver.depth_averaged.state import Drive
from spatfall.hydro.solver.depth_averaged.stepping import Solver
from spatfall.hydro.solver.grid import renumbered


class Model:
    def __init__(self, settings: HydroSettings, mesh: Mesh, period: Period) -> None:
        if misfit := settings.misfit(period):
            raise InputError(" ".join(misfit), "Change it, or time_step_s.")
        self.settings, self.mesh, self.period = settings, mesh, period
        self.segments = plan_segments(settings.segments, period)
        self.inner, nodes = renumbered(mesh)
        self.on_nodes = NodeFields(mesh, self.inner, nodes, settings.dry_depth_m)
        self._physics = parameters.physics(settings, self.inner)
        self._processes = parameters.processes(settings, self.inner)
        self._forcing = Forcing(settings, self.inner, period)
        self.beginnings = {
            moment: beginning(settings, self.inner, moment, self._forcing.sea.mean_level(moment))
            for moment, _, _ in self.segments
        }
        self._check_wet(self.beginnings[period.seconds[0]])
        self.stations = None
        if settings.output.stations:
            with about("output.stations"):
                self.stations = StationSet(settings.output.stations, mesh, settings.dry_depth_m)

    @property
    def notes(self) -> list[str]:
        settings, mesh = self.settings, self.mesh
        level = float(np.median(self.beginnings[self.period.seconds[0]].level))
        notes = [*mesh.notes, *doubts(mesh, level), *self._forcing.notes]
        notes += [note for each in self.beginnings.values() for note in each.notes]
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

    def solver(self, begins_s: float) -> Solver:
        """With the water at rest."""
        solver, first = (
            Solver(self.inner, self._physics, self._processes),
            self.beginnings[begins_s],
        )
        solver.water.column[:] = np.maximum(self.inner.depth + first.level, 0)
        solver.cargo.values[:], solver.cargo.mud_g_m2[:] = first.values, first.mud_g_m2
        return solver

    def drive(self, start_s: float, steps: int, begins_s: float) -> Drive:
        """For a segment that begins at `begins_s`."""
        first_level = self.beginnings[begins_s].level[self.inner.open_nodes]
        return self._forcing.drive(start_s, steps, begins_s, first_level)

    def template(self, file_name: str) -> xr.Dataset:
        """What that file holds beside its records."""
        if self.stations and file_name.startswith("stations"):
            return self.stations.dataset()
        dataset = mesh_dataset(self.mesh, kind=file_name.split("_")[0])
        return dataset.assign_attrs(dry_depth_m=self.settings.dry_depth_m)

    def _check_wet(self, first: Beginning) -> None:
        is_dry = self.inner.depth + first.level <= 0
        sea = is_dry[self.inner.is_open]
        is_fed = self.settings.rivers or self.settings.rain_mm_day
        if (is_dry.all() and not is_fed) or (len(sea) and sea.all() and is_dry.mean() > 0.5):
            part = "whole mesh" if is_dry.all() else "open boundary, and most of the mesh,"
            raise InputError(
                f"the {part} is dry at the start, so the depths' sign looks reversed",
                "Set mesh.positive to the other of up and down, or set initial.water_level_m.",
                key="mesh",
            )
