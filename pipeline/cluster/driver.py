"""Working through the graph: hand out the tasks of each step that is ready, and finish it after.

Workers only ever write into scratch. This process alone, which holds the run folder's lock, moves
results into place.
"""

import queue
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spatfall.core.errors import RunError
from spatfall.pipeline.cluster.crews import Crew
from spatfall.pipeline.cluster.ticket import Place, Ticket
from spatfall.pipeline.engine.graph import FORCED, Graph, variants_for
from spatfall.pipeline.engine.steps import Step
from spatfall.pipeline.engine.task_files import Scratch
from spatfall.pipeline.progress import Bars, announce
from spatfall.pipeline.stages.work import Arrays, Job
from spatfall.pipeline.study.variants import in_variant

if TYPE_CHECKING:
    from spatfall.pipeline.stages.inputs import Inputs

_LOOK_EVERY_S = 0.25


@dataclass
class _Begun:
    reasons: list[str]
    scratch: Scratch
    job: Job
    began: float
    total: int
    left: int


class Driver:
    """It adds each step that it finishes to `ran`.

    With a `part`, such as (2, 5), it does every fifth task from the second, and finishes nothing.
    """

    def __init__(
        self,
        graph: Graph,
        inputs: Callable[[Step], "Inputs"],
        crew: Crew,
        permit: Path,
        bars: Bars,
        ran: list[Step],
        part: tuple[int, int] | None = None,
    ) -> None:
        self._graph, self._inputs, self._crew, self._permit = graph, inputs, crew, permit
        self._bars, self._part, self._places = bars, part, count()
        self._begun: dict[Step, _Begun] = {}
        self._futures: dict[tuple[Step, int], Any] = {}
        self._ended: queue.SimpleQueue[tuple[Step, int]] = queue.SimpleQueue()
        self._ran = ran

    def work_through(self, due: dict[Step, list[str]]) -> None:
        waiting = dict(due)
        while waiting or self._begun:
            for step in list(waiting):
                if len(self._futures) >= 2 * self._crew.size:  # or every job would sit in memory
                    break
                if not any(each in waiting or each in self._begun for each in step.after.values()):
                    with in_variant(step.variant.label, step.variant.setting):
                        self._begin(step, waiting.pop(step) is FORCED)
            if self._futures:
                self._wait()
            for step in [step for step, begun in self._begun.items() if not begun.left]:
                with in_variant(step.variant.label, step.variant.setting):
                    self._finish(step, self._begun.pop(step))

    def _begin(self, step: Step, is_forced: bool) -> None:
        scratch = Scratch(step.variant.folder.path, step.work_name)
        # An earlier step may have run and written just what it had before.
        if not (reasons := FORCED if is_forced else step.reasons()):
            return
        if not self._part:
            scratch.tidy()
            if is_forced:
                scratch.drop()
            elif scratch.record and self._adopt(step, scratch):
                return
        doing = "going on from where it stopped" if scratch.is_begun else "running"
        announce(f"{step.name}: {doing} ({'; '.join(reasons)})")
        self._bars.begin(step.name)
        began, job = time.perf_counter(), step.stage.module.job(self._inputs(step), scratch.work)
        numbers, done = list(range(len(job.tasks))), scratch.done
        if self._part:
            numbers = [
                n for n in numbers if next(self._places) % self._part[1] == self._part[0] - 1
            ]
        left = [number for number in numbers if number not in done]
        if len(left) < len(numbers):
            announce(f"{step.name}: {len(numbers) - len(left)} of {len(numbers)} tasks are done")
        others = {v.label: Place.of(v) for v in variants_for(step.stage, self._graph.variants)}
        place, code = Place.of(step.variant), step.prints["code"]
        ticket = Ticket(step.stage, code, place, others, scratch, self._permit)
        self._begun[step] = _Begun(reasons, scratch, job, began, len(numbers), len(left))
        for number in left:
            future = self._crew.start(job, ticket, number)
            self._futures[step, number] = future
            future.add_done_callback(partial(self._note_end, step, number))

    def _note_end(self, step: Step, number: int, _: Any) -> None:
        self._ended.put((step, number))

    def _wait(self) -> None:
        with suppress(queue.Empty):
            step, number = self._ended.get(timeout=_LOOK_EVERY_S)
            with in_variant(step.variant.label, step.variant.setting):
                _raise_its_error(self._futures.pop((step, number)), step)
            self._begun[step].left -= 1
        if self._ended.empty():
            self._crew.tend()
            for step, begun in self._begun.items():
                under_way = 0 if self._part else begun.scratch.running_share
                done = begun.total - begun.left + min(under_way, begun.left)
                self._bars.show(step.name, done / max(begun.total, 1))

    def _finish(self, step: Step, begun: _Begun) -> None:
        if not self._part:
            scratch, results = begun.scratch, begun.scratch.work.folder
            outcome = begun.job.finish(_Results(begun.job, scratch, self._permit))
            seconds = round(time.perf_counter() - begun.began, 2)
            record = {"status": "ran", "seconds": seconds, "because": begun.reasons}
            scratch.keep(record | outcome._asdict() | step.provenance(results))
            if not self._adopt(step, scratch):
                raise RunError(f"The files of {step.name} changed as they were moved. Run again.")
        self._bars.end(step.name)

    def _adopt(self, step: Step, scratch: Scratch) -> bool:
        """Whether all of its files arrived."""
        assert scratch.record
        step.variant.folder.adopt(step.stage.name, scratch.work.folder, scratch.record)
        scratch.drop()
        if step.reasons():
            return False
        self._ran.append(step)
        return True


class _Results(Sequence[Arrays]):
    """Each is read when it is asked for."""

    def __init__(self, job: Job, scratch: Scratch, permit: Path) -> None:
        self._tasks, self._scratch, self._permit = job.tasks, scratch, permit

    def __len__(self) -> int:
        return len(self._tasks)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(number := range(len(self))[place], range):
            return [self[each] for each in number]
        return self._scratch.result(self._tasks[number], number, self._permit)


def _raise_its_error(future: Any, step: Step) -> None:
    try:
        future.result()
    except Exception as error:
        if type(error).__name__ == "KilledWorker":
            cause = (
                f"Every worker that took a task of {step.name} died, perhaps for want of memory."
            )
            raise RunError(f"{cause} Give them more, or use fewer.") from None
        raise
