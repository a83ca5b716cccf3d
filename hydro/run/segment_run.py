"""One segment of a run, computed a day at a time."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import RunError
from spatfall.core.times import DAY_S, from_seconds, spell
from spatfall.core.variables import CONSTITUENTS
from spatfall.hydro.run.checkpoint import Journal, finish_files
from spatfall.hydro.run.fields import Fields
from spatfall.hydro.run.model import Model
from spatfall.hydro.run.output import currents_files, file_name
from spatfall.hydro.run.segments import Segment
from spatfall.hydro.solver.depth_averaged.stepping import FASTEST_M_S, State

_MOST_STEPS_AT_ONCE = 720
_AT_START = "at_start_"


class Passage:
    """`report` is told the time every few steps, and may stop the run by raising an error."""

    def __init__(
        self,
        model: Model,
        segment: Segment,
        results: Path,
        scratch: Path,
        report: Callable[[float], None],
    ) -> None:
        self._model, self._segment, self._results, self._report = model, segment, results, report
        self._solver, self.journal = model.solver(segment.begins), Journal(scratch, results)
        self._currents = currents_files(model.settings.output, model.period)
        self._now = segment.begins
        self.at_start: State = {}
        """The state at the segment's start, after its overlap."""
        if checkpoint := self.journal.resume():
            self._now, saved = checkpoint
            for name, array in self._solver.state.items():
                array[:] = saved[name]
                if _AT_START + name in saved:
                    self.at_start[name] = saved[_AT_START + name]

    @property
    def state(self) -> State:
        return self._solver.state

    def run(self) -> None:
        self._report(self._now)
        self._finish_currents()
        while self._now < self._segment.end:
            if self._now == self._segment.start:
                self.at_start = {name: array.copy() for name, array in self.state.items()}
                self._record(ends_a_step=False)
            self._run_day()
            is_last = self._now == self._segment.end
            ends_month = from_seconds(self._now).day == 1
            if is_last or ends_month or self.journal.is_due:
                at_start = {_AT_START + name: array for name, array in self.at_start.items()}
                self.journal.save(self._now, self.state | at_start)
                self._finish_currents()

    def _run_day(self) -> None:
        model, solver, step_s = self._model, self._solver, self._model.settings.time_step_s
        dawn, dusk = self._now, min(self._now - self._now % DAY_S + DAY_S, self._segment.end)
        is_kept = dawn >= self._segment.start
        solver.begin_day()
        while self._now < dusk:
            steps = min(round((dusk - self._now) / step_s), _MOST_STEPS_AT_ONCE)
            drive = model.drive(self._now, steps, self._segment.begins)
            *calls, is_stable = solver.step(drive)
            for drive.now[0] in range(steps):
                for call in calls:
                    call()
                self._now += step_s
                if not is_stable():
                    raise self._blown_up()
                if is_kept:
                    self._record(ends_a_step=True)
                self._report(self._now)
        if is_kept:
            means = (total * (step_s / (dusk - dawn)) for total in solver.sums)
            self.journal.add(file_name("daily", dawn), dawn, dusk, self._fields(*means))

    def _record(self, ends_a_step: bool) -> None:
        """The record at a seam is the later segment's, unless it closes a season of currents."""
        now, model, water = self._now, self._model, self._solver.water
        start, end = model.period.seconds
        is_mine = now < self._segment.end or now == end
        if now in self._currents:
            name, closes_season = self._currents[now]
            if ends_a_step if closes_season else is_mine:
                self.journal.add(name, now, now, self._currents_record())
        is_due = now == end or not (now - start) % model.settings.output.stations_every_s
        if model.stations and is_mine and is_due:
            fields = self._fields(water.column, water.u, water.v, self._solver.cargo.values)
            self.journal.add(file_name("stations", now), now, now, model.stations.sample(fields))

    def _currents_record(self) -> Fields:
        """With the salinity, since larvae respond to its change through a tide."""
        water, salt = self._solver.water, {}
        if "salinity" in self._model.settings.carried:
            salt["salinity"] = self._solver.cargo.values[:, CONSTITUENTS.index("salinity")]
        return self._model.on_nodes(water.column, water.u, water.v, **salt)

    def _fields(self, *arrays: Floats) -> Fields:
        column, u, v, values = arrays
        carried = {
            name: values[:, CONSTITUENTS.index(name)] for name in self._model.settings.carried
        }
        return self._model.on_nodes(column, u, v, **carried)

    def _finish_currents(self) -> None:
        """Pack the months that are over, which keeps the pieces from piling up."""
        is_over = self._now == self._segment.end
        # A season's closing record may fall a little after the turn of its last month.
        current = file_name("currents", self._now - self._model.settings.output.currents_every_s)
        whole = {
            name: paths
            for name, paths in self.journal.pieces.items()
            if name.startswith("currents") and (is_over or name < current)
        }
        finish_files(whole, self._results, self._model.template)

    def _blown_up(self) -> RunError:
        mesh, water = self._model.inner, self._solver.water
        face = np.nan_to_num(np.abs(water.u) + np.abs(water.v), nan=np.inf).argmax()
        node, lengths = mesh.faces[face, 0], mesh.edge_lengths[mesh.face_edges[face]]
        return RunError(
            f"The flow passed {FASTEST_M_S:g} m/s at {spell(self._now)}, near node "
            f"{mesh.node_numbers[node]} ({mesh.spell(node)}), where the bed is "
            f"{mesh.depth[node]:.3g} m deep and edges are {lengths.min():,.0f} to "
            f"{lengths.max():,.0f} m. Look at the depths and any river or boundary level there; or "
            "try a shorter hydro.time_step_s, a longer hydro.ramp_hours or more friction."
        )
