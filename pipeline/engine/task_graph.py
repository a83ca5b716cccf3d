"""The steps that are due, as one dask graph.

    finish of each earlier step ──▶ begin ──▶ tasks, side by side ──▶ finish

Results pass through files, so dask moves only settings and paths. Dask repeats any node whose
worker it has lost, so each is safe to repeat, and quick when its work is on disk already.
"""

import itertools
import uuid
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from spatfall.pipeline.engine.graph import FORCED
from spatfall.pipeline.engine.step_run import RunContext, StepRun, TaskSpec, begin
from spatfall.pipeline.engine.steps import Step
from spatfall.pipeline.stages.work import Estimate


class Part(NamedTuple):
    """One batch job's part of the tasks: (2, 5) is every fifth task, from the second."""

    number: int
    total: int


class TaskGraph(NamedTuple):
    """A graph in dask's own form, and the keys of the nodes to wait for."""

    nodes: dict[Any, tuple[Any, ...]]
    ends: list[Any]


def task_graph(
    due: Mapping[Step, list[str]],
    estimates: Mapping[Step, Estimate],
    context: RunContext,
    part: Part | None = None,
) -> TaskGraph:
    """Return the graph of the steps that are `due`, which are given with their reasons."""
    run_id, places = uuid.uuid4().hex, itertools.count()  # a scheduler may be serving other runs
    nodes: dict[Any, tuple[Any, ...]] = {}
    finish_keys: dict[Step, Any] = {}
    last_to_begin: dict[tuple[Any, ...], Any] = {}
    for index, (step, reasons) in enumerate(due.items()):
        slot_count = max(estimates[step].tasks, 1)
        slots = list(range(slot_count))
        if part:
            slots = [slot for slot in slots if next(places) % part.total == part.number - 1]
        spec = TaskSpec(step, estimates[step], FORCED in reasons, slots, slot_count, bool(part))

        # Dask's dashboard groups the nodes by the first word of their keys.
        begin_key = (f"begin_{step.stage.name}-{run_id}", index)
        task_keys = {slot: (f"{step.stage.name}-{run_id}", index, slot) for slot in slots}
        finish_keys[step] = (f"finish_{step.stage.name}-{run_id}", index)

        earlier = [finish_keys[each] for each in step.after.values() if each in due]
        # Stages that become ready together begin in turn, or dask would interleave their tasks
        # and finish both late.
        siblings = (step.variant, *earlier)
        ahead = [last_to_begin[siblings]] if siblings in last_to_begin else []
        last_to_begin[siblings] = begin_key
        nodes[begin_key] = (partial(_begin, spec, context), [*earlier, *ahead])
        for slot, key in task_keys.items():
            nodes[key] = (partial(_run_tasks, slot), begin_key)
        nodes[finish_keys[step]] = (_finish, begin_key, list(task_keys.values()))
    return TaskGraph(nodes, list(finish_keys.values()))


def priority(key: tuple[Any, ...]) -> int:
    """Rank a node: set-ups first, then the steps in their order.

    So one step's finish, which takes a single core, runs beside the next one's tasks.
    """
    return 1 if key[0].startswith("begin_") else -int(key[1])


def _begin(spec: TaskSpec, context: RunContext, _earlier_steps: object) -> StepRun | None:
    return begin(spec, context)


def _run_tasks(slot: int, run: StepRun | None) -> None:
    if run:
        run.run_tasks(slot)


def _finish(run: StepRun | None, _tasks: object) -> None:
    if run:
        run.finish()
