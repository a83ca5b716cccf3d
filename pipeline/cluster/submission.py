"""Batch jobs. For each stage, an array shares the tasks, and then one job writes its files."""

import math
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from spatfall.core.atomic import write_text
from spatfall.core.errors import InputError, listing
from spatfall.pipeline.cluster import queues
from spatfall.pipeline.engine.graph import Graph
from spatfall.pipeline.engine.steps import Step
from spatfall.pipeline.engine.task_files import stop_orphans
from spatfall.pipeline.stages.work import Estimate
from spatfall.pipeline.study.sections.cluster import ClusterSettings, Resources

_MARGIN, _SPARE_HOURS = 3, 0.5


class BatchJob(NamedTuple):
    """One script to submit, as an array if it has several parts."""

    name: str
    parts: int
    script: str


def batch_jobs(
    graph: Graph, estimates: Mapping[Step, Estimate], study: Path, overrides: Sequence[str]
) -> list[BatchJob]:
    """Return the jobs for the steps in `estimates`, in order: each waits for the one before."""
    settings = graph.root.study.cluster
    queue, jobs = queues.queue_for(settings, must_be_here=False), []
    program = [sys.executable, "-P", "-m", "spatfall.pipeline.cli", "job", str(study.resolve())]
    options = ["--out", str(graph.root.folder.path.resolve()), "--expect", graph.identity]
    options += [word for each in overrides for word in ("--set", each)]

    def add(name: str, stage: str, parts: int, asked: Resources) -> None:
        command = shlex.join([*program, stage, *options, "--workers", str(asked.cores)])
        if parts > 1:
            command += f" --part {queue.array_index} --parts {parts}"
        ours = queue.directives(name, parts, asked, settings)
        jobs.append(BatchJob(name, parts, _script(queue.directive_prefix, ours, settings, command)))

    for stage in dict.fromkeys(step.stage.name for step in estimates):
        own = [each for step, each in estimates.items() if step.stage.name == stage]
        asked, tasks = settings.resources(stage), sum(each.tasks for each in own)
        parts = max(1, min(asked.jobs, math.ceil(tasks / asked.cores)))
        hours = sum(each.cpu_seconds for each in own) / 3600
        hours *= math.ceil(tasks / (parts * asked.cores)) / tasks if tasks else 1
        hours = math.ceil(60 * (_MARGIN * hours + _SPARE_HOURS)) / 60
        asked = asked.model_copy(update={"hours": asked.hours or hours})
        add(stage, stage, parts, asked)
        if parts > 1:
            add(f"{stage}-finish", stage, 1, asked.model_copy(update={"cores": 1}))
    return jobs


def submit_jobs(jobs: list[BatchJob], graph: Graph) -> list[str]:
    """Submit the jobs and return their ids. If the queue refuses one, cancel those before it."""
    queue, ids = queues.queue_for(graph.root.study.cluster), list[str]()
    folder = queues.jobs_folder(graph.root.folder.path)
    record = folder / "submitted.txt"
    if record.exists() and (active := queue.active(record.read_text().split())):
        cause = f"jobs {listing(sorted(active))} are still queued or running for this folder"
        raise InputError(cause, "Wait for them, or cancel them.", graph.root.folder.path)
    with graph.root.folder.locked():
        stop_orphans([variant.folder.path for variant in graph.variants])
    try:
        for job in jobs:
            write_text(folder / f"{job.name}.sh", job.script)
            command = queue.submission(f"{job.name}.sh", ids[-1] if ids else None)
            ids.append(queues.run_command(command, folder).split()[-1].split(";")[0])
            write_text(record, "\n".join(ids) + "\n")
    except BaseException:
        if ids:
            queues.run_command([queue.cancel_command, *ids])
        raise
    return ids


def _script(prefix: str, ours: list[str], settings: ClusterSettings, command: str) -> str:
    kept = [each for each in ours if not each.startswith(tuple(settings.skip_directives))]
    lines = ["#!/bin/bash -l" if settings.setup else "#!/bin/bash"]
    lines += [f"{prefix} {each}" for each in (*kept, *settings.directives)]
    threads = f"export {' '.join(f'{name}=1' for name in queues.THREAD_LIMITS)}"
    return "\n".join([*lines, "", "set -e", *settings.setup, threads, f"exec {command}", ""])
