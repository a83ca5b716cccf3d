"""What the stages share, each part read at most once and only when asked for."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import under_key
from spatfall.core.variables import CONSTITUENTS
from spatfall.formats.gis.reefs import reef_notes
from spatfall.formats.output.netcdf import open_result, read_dataset, stored_times
from spatfall.hydro.flow import Flow, reef_water
from spatfall.hydro.mesh.files import load_mesh, read_mesh
from spatfall.hydro.mesh.generation.build import build_mesh
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.reefs import Reefs, load_reefs
from spatfall.hydro.run.output import record_times
from spatfall.hydro.settings import HydroSettings
from spatfall.pipeline.stages.readings import Reading, read_once
from spatfall.pipeline.study.study import Study

if TYPE_CHECKING:
    from spatfall.hydro.importing.imported import ImportedRun
    from spatfall.hydro.run.simulation import Simulation
    from spatfall.hydro.run.stations import StationSet
    from spatfall.particles.settings import ParticleSettings
    from spatfall.pipeline.run_folder import Record, RunFolder


class Inputs:
    """A study, and what its stages read: users' files and the earlier stages' results.

    `folders` says where each stage's files are, since a variant shares some with other variants.
    Until the water is current, the mesh and the times of its records come from the study.
    """

    def __init__(
        self,
        study: Study,
        folders: Mapping[str, "RunFolder"],
        hydro_is_current: bool = True,
        variants: Mapping[str, Callable[[], "Inputs"]] | None = None,
        meshes: dict[str, Reading[Mesh]] | None = None,
    ) -> None:
        self.study, self.variants = study, variants or {}
        self.hydro_is_current = hydro_is_current
        """Whether the stored water can be read, or has yet to be computed."""
        self.baseline: Callable[[], Inputs] | None = None
        """For a variant's oysters, the inputs of the study as written, if they need those."""
        self._folders = folders
        self._meshes = {} if meshes is None else meshes

    def with_oysters_of(self, study: Study) -> "Inputs":
        """Return inputs for a study with the same water and larvae, which are not read again."""
        other = copy(self)
        other.study = study
        return other

    def path(self, name: str) -> Path:
        """Return the path of an earlier stage's file, such as particles/connectivity.nc."""
        return self._folders[name.split("/")[0]].path / name

    def record(self, stage: str) -> "Record":
        """Return the manifest's record of an earlier stage."""
        return self._folders[stage].stages[stage]

    @property
    def hydro(self) -> HydroSettings:
        """The `hydro` section, in a study that has one."""
        assert self.study.hydro
        return self.study.hydro

    @property
    def particles(self) -> "ParticleSettings":
        """The `particles` section, in a study that has one."""
        assert self.study.particles
        return self.study.particles

    @read_once
    def mesh(self) -> Mesh:
        """The mesh: that of the stored water, or else read, imported or built."""
        source = self.hydro.mesh
        if self.hydro_is_current:
            return read_mesh(self.hydro_files("daily")[0])
        if source is None:
            return self.imported.mesh
        if source.build:
            key = repr((source.build, self.study.reefs))
            if key not in self._meshes:  # variants need not each wait for the mesher
                self._meshes[key] = Reading(self._build_mesh)
            return self._meshes[key].use()
        with under_key("hydro.mesh"):
            return load_mesh(source, has_sea=bool(self.hydro.seas))

    @read_once
    def simulation(self) -> "Simulation":
        """The solver's run, with all of its forcing read and checked."""
        from spatfall.hydro.run.simulation import Simulation  # heavy: later stages do without it

        mesh = self.mesh
        with under_key("hydro"):
            return Simulation(self.hydro, mesh, self.study.period)

    @read_once
    def imported(self) -> "ImportedRun":
        """The output of another model, read and checked."""
        from spatfall.hydro.importing.imported import ImportedRun

        assert self.hydro.imported
        with under_key("hydro.import"):
            return ImportedRun(self.hydro.imported, self.study.period)

    @read_once
    def stations(self) -> "StationSet | None":
        """The places at which the water is to be recorded."""
        from spatfall.hydro.run.stations import StationSet

        hydro = self.hydro
        if not hydro.output.stations:
            return None
        # Not the simulation's own, so that a fault in its forcing hides none in the observations.
        dry_depth_m = self.imported.source.dry_depth_m if hydro.imported else hydro.dry_depth_m
        mesh = self.imported.mesh if hydro.imported else self.mesh
        with under_key("hydro.output.stations"):
            return StationSet(hydro.output.stations, mesh, dry_depth_m)

    @read_once
    def reefs(self) -> Reefs:
        """The reefs, laid on the mesh."""
        assert self.study.reefs
        mesh = self.mesh
        with under_key("reefs"):
            reefs = load_reefs(self.study.reefs, mesh)
            return replace(reefs, notes=(*reef_notes(self.study.reefs), *reefs.notes))

    @read_once
    def record_times(self) -> Floats:
        """The times of the stored currents, in seconds; known before they are computed."""
        if not self.hydro.imported:
            return record_times(self.hydro.output, self.study.period)
        if not self.hydro_is_current:
            return self.imported.record_times
        return np.concatenate([stored_times(path) for path in sorted(self.hydro_files("currents"))])

    @read_once
    def carried(self) -> list[str]:
        """The constituents that the daily files have, or will have."""
        if not self.hydro.imported:
            return self.hydro.carried
        if not self.hydro_is_current:
            return self.imported.carried
        with open_result(self.hydro_files("daily")[0]) as daily:
            return [name for name in CONSTITUENTS if name in daily]

    @read_once
    def flow(self) -> Flow:
        """The stored currents and daily water."""
        return Flow(self.hydro_files("currents"), self.hydro_files("daily"))

    @read_once
    def reef_water(self) -> xr.Dataset:
        """The daily water, by time and reef."""
        return reef_water(self.hydro_files("daily"), self.reefs)

    @read_once
    def at_stations(self) -> xr.Dataset:
        """The water that was recorded at the stations."""
        return read_dataset(self.hydro_files("stations")[0])

    @property
    def station_names(self) -> list[str]:
        """The names of the stations, whether or not the water has been computed."""
        if self.hydro_is_current:
            return self.at_stations["station"].values.tolist()
        assert self.stations
        return self.stations.names

    def _build_mesh(self) -> Mesh:
        assert self.hydro.mesh and self.hydro.mesh.build
        with under_key("hydro.mesh.build"):
            return build_mesh(self.hydro.mesh.build, self.study.reefs)

    def hydro_files(self, kind: str) -> list[Path]:
        """List the water's stored files of one kind: currents, daily or stations."""
        return [
            path for path in self._folders["hydro"].files("hydro") if path.name.startswith(kind)
        ]
