"""An imported run: read and checked when it is made, before anything is converted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, about, listing
from spatfall.core.times import DAY_S, Period
from spatfall.core.variables import CONSTITUENTS
from spatfall.formats.gis.projection import LON_LAT, Projection, parse_crs
from spatfall.hydro.importing import boundaries
from spatfall.hydro.importing.coverage import needed_records
from spatfall.hydro.importing.fields import Field, Timeline
from spatfall.hydro.importing.nodes import NodeWater
from spatfall.hydro.importing.readers import read_source
from spatfall.hydro.importing.source import Source, could_be_degrees
from spatfall.hydro.importing.units import LENGTH, conversion
from spatfall.hydro.mesh.assembly import assemble, check_open_boundaries
from spatfall.hydro.mesh.boundary import with_open_boundaries
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.settings.importing import ImportSettings

_NEEDED = {
    "depth": "depth of the bed",
    "water_level": "water level",
    "u": "currents",
    "v": "currents",
}
_SAMPLED_RECORDS = 24
_GOLDEN_SHARE = 0.618034
_LONGEST_TIDAL_STEP_S = 3 * 3600


def faults(source: Source) -> list[InputError]:
    """Why these files cannot drive larvae as they are, the gravest first."""
    catalogue, found = source.catalogue, list(source.refusals)
    if source.listed is None:
        remedy = "Add the file that has it, such as fort.14, a .3dm, out2d or the grid file."
        found.append(InputError("the files hold no mesh", remedy))
    if lacking := [name for name in _NEEDED if name not in source.fields]:
        said = " and no ".join(dict.fromkeys(_NEEDED[name] for name in lacking))
        remedy = f"Add the files with that, or name the variables under names ({listing(lacking)})."
        cause = f"these {source.format} files cannot drive larvae: they have no {said}"
        found.append(InputError(cause, f"{catalogue.holdings} {remedy}"))
    elif len(source.fields["u"].seconds) < 2:
        cause = (
            f"these {source.format} files cannot drive larvae: their currents have only one time"
        )
        found.append(InputError(cause, f"{catalogue.holdings} Give a run through time."))
    return [*dict.fromkeys(found + catalogue.faults)]


class Imported:
    def __init__(self, settings: ImportSettings, period: Period) -> None:
        self.settings, self.period = settings, period
        self.source = source = read_source(settings)
        if found := faults(source):
            raise found[0]
        self.carried = [name for name in CONSTITUENTS if name in source.fields | source.daily]
        self.notes, self.warnings = list(source.catalogue.notes), list(source.catalogue.warnings)
        mesh, self._to_compass = self._mesh()
        self.stretches, notes = needed_records(
            _timelines([source.fields["u"], *source.fields.values(), *source.dry]),
            period,
            settings.allow_gaps,
            source.is_seasonal,
        )
        """The times of the records to convert, in runs without a gap."""
        self.notes += notes
        self.record_times = np.concatenate(self.stretches)
        self.days = self._given_days()
        self.mesh = self._with_open_boundaries(mesh)
        self._try_records()

    def water(self) -> NodeWater:
        return NodeWater(self.source, self.mesh, self._to_compass)

    def _mesh(self) -> tuple[Mesh, np.ndarray]:
        source, listed, depth = self.source, self.source.listed, self.source.fields["depth"]
        assert listed
        if not (crs := self.settings.crs or listed.crs):
            raise InputError(
                "the files do not state their coordinate system",
                "Set crs: EPSG:4326 for degrees, another EPSG code, or local for plain metres.",
            )
        with about("crs"):
            system = parse_crs(crs)
            is_projected = system is not None and not system.is_geographic
            if is_projected and listed.crs == LON_LAT and could_be_degrees(listed.x, listed.y):
                cause = "the files' only coordinates are longitude and latitude"
                raise InputError(cause, "Remove crs, or set it to EPSG:4326.")
        if system is None:
            unit = self.settings.length_unit or source.coordinate_unit
            metres, _ = conversion(LENGTH, unit) or (1, 0)
            listed = replace(listed, x=listed.x * metres, y=listed.y * metres)
        mesh = assemble(listed, crs)
        depths = source.on_nodes(depth.at(0), depth.place)
        if len(lacking := np.flatnonzero(~(np.abs(depths) < 12_000) & (mesh.node_areas > 0))):
            cause = f"the depth is missing at node {listing(mesh.node_numbers[lacking], 5)}"
            raise InputError(cause, "Give files with the whole bed.", listed.path)
        turn: Floats = np.zeros(1)
        if is_projected and not source.is_eastward:
            turn = Projection(system).east(listed.x, listed.y)
        return replace(mesh, depth=np.nan_to_num(depths)), np.exp(-1j * turn)

    def _given_days(self) -> Floats:
        """The times of the daily means that come with the run, if any do."""
        if not self.source.daily:
            return np.zeros(0)
        timelines, (start, end) = _timelines(list(self.source.daily.values())), self.period.seconds
        daily = [Timeline(f"daily {name}", np.r_[at, at[-1] + DAY_S]) for name, at in timelines]
        needed_records(daily, self.period, self.settings.allow_gaps, is_seasonal=False)
        days = timelines[0].seconds
        return days[(days - days % DAY_S + DAY_S > start) & (days < end)]

    def _with_open_boundaries(self, mesh: Mesh) -> Mesh:
        source, parts = self.source, self.settings.open_boundaries
        assert source.listed
        if source.open_edges is not None:
            mesh = boundaries.with_open_edges(mesh, source.open_edges)
        is_found = not source.marks_boundaries
        if is_found and (parts is None or any(part.name for part in parts)):
            mesh = boundaries.with_crossed_rim_open(mesh, self._sample(mesh), source.may_open)
        if parts is not None:
            numbered = {str(at): nodes for at, nodes in enumerate(mesh.open_boundaries, 1)}
            mesh = with_open_boundaries(mesh, parts, numbered)
        check_open_boundaries(mesh, source.listed.path)

        said = "The whole rim is closed, so no larva can leave"
        if mesh.open_boundaries:
            said = f"The open boundaries, where larvae leave, are {boundaries.described(mesh)}"
        if parts is not None:
            self.notes.append(f"{said}, as hydro.import.open_boundaries has it.")
        elif is_found:
            self.warnings.append(
                f"{said}. The files mark no boundaries, so that is judged by where water crosses "
                "the rim. Check it on the report's map, and set hydro.import.open_boundaries."
            )
        else:
            self.notes.append(f"{said}, as the files have it; see hydro.import.open_boundaries.")
            self._warn_of_leaks(mesh)
        return mesh

    def _warn_of_leaks(self, mesh: Mesh) -> None:
        """A mesh cut from a larger one may keep its marks, and an outflow may be marked as land."""
        crossed = boundaries.with_crossed_rim_open(mesh, self._sample(mesh), self.source.may_open)
        for nodes in crossed.open_boundaries:
            if not mesh.is_open[nodes].any():
                self.warnings.append(
                    f"Water crosses the rim from {mesh.spell(nodes[0])} to {mesh.spell(nodes[-1])}"
                    ", which is closed to larvae. Unless a river enters there, list it under "
                    "hydro.import.open_boundaries."
                )

    def _sample(self, mesh: Mesh) -> Iterator[tuple[Floats, np.ndarray]]:
        """Records from all through the study, spaced so as not to keep step with any tide."""
        water, times = NodeWater(self.source, mesh, self._to_compass), self.record_times
        shares = np.arange(_SAMPLED_RECORDS) * _GOLDEN_SHARE % 1
        for seconds in times[np.unique((shares * len(times)).astype(int))]:
            yield water.flow(seconds)[:2]

    def _try_records(self) -> None:
        """A wrong unit or sign shows in any record, so it need not wait for the conversion."""
        water, times = self.water(), self.record_times
        records = [water(seconds) for seconds in times[[0, len(times) // 2, -1]]]
        if not any((each["water_level"] + self.mesh.depth).any() for each in records):
            raise InputError(
                f"no water is over {self.source.dry_depth_m:g} m deep at the start, middle or end",
                "Check the depths' sign, or lower dry_depth_m.",
            )
        if not any(each["u"].any() or each["v"].any() for each in records):
            self.warnings.append("The imported water is still at the start, middle and end.")
        if (step_s := np.median(np.diff(times))) > _LONGEST_TIDAL_STEP_S:
            self.warnings.append(
                f"The records are {step_s / 3600:.3g} hours apart, too far to follow a tide."
            )


def _timelines(fields: list[Field]) -> list[Timeline]:
    return list({each.name: each for field in fields for each in field.timelines}.values())
