"""Batch jobs. For each stage, an array shares the tasks, and then one job writes its files."""

import math
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from spatfall.core.atomic import write_text
from spatfall.core.errors import InputError, listing
from spatfall.pipeline.cluster import queues
from spatfall.pipeline.engine.task_files import stop_orphans
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.sections.cluster import ClusterSettings, Resources

_MARGIN, _SPARE_HOURS = 3, 0.5


class BatchJob(NamedTuple):
    name: str
    parts: int
    script: str


def batch_jobs(
    runner: Runner, study: Path, overrides: Sequence[str], until: str | None
) -> list[BatchJob]:
    """In order: each waits for the one before."""
    settings = runner.graph.root.study.cluster
    queue, jobs = queues.of(settings, must_be_here=False), []
    estimates = runner.check(runner.due(None, until, force=False))
    program = [sys.executable, "-P", "-m", "spatfall.pipeline.cli", "job", str(study.resolve())]
    options = ["--out", str(runner.folder.path.resolve()), "--expect", runner.graph.identity]
    options += [word for each in overrides for word in ("--set", each)]

    def add(name: str, stage: str, parts: int, asked: Resources) -> None:
        command = shlex.join([*program, stage, *options, "--workers", str(asked.cores)])
        command += f" --part {queue.part} --parts {parts}" * (parts > 1)
        ours = queue.directives(name, parts, asked, settings)
        jobs.append(BatchJob(name, parts, _script(queue.mark, ours, settings, command)))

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


def send(jobs: list[BatchJob], runner: Runner) -> list[str]:
    """Returns their ids. If the queue refuses one, those before it are withdrawn."""
    queue, ids = queues.of(runner.graph.root.study.cluster), list[str]()
    folder = queues.jobs_folder(runner.folder.path)
    record = folder / "submitted.txt"
    if record.exists() and (active := queue.active(record.read_text().split())):
        cause = f"jobs {listing(sorted(active))} are still queued or running for this folder"
        raise InputError(cause, "Wait for them, or cancel them.", runner.folder.path)
    with runner.folder.locked():
        stop_orphans(variant.folder.path for variant in runner.graph.variants)
    try:
        for job in jobs:
            write_text(folder / f"{job.name}.sh", job.script)
            command = queue.submission(f"{job.name}.sh", ids[-1] if ids else None)
            ids.append(queues.ask(command, folder).split()[-1].split(";")[0])
            write_text(record, "\n".join(ids) + "\n")
    except BaseException:
        if ids:
            queues.ask([queue.withdraw, *ids])
        raise
    return ids


def _script(mark: str, ours: list[str], settings: ClusterSettings, command: str) -> str:
    kept = [each for each in ours if not each.startswith(tuple(settings.skip_directives))]
    lines = ["#!/bin/bash -l" if settings.setup else "#!/bin/bash"]
    lines += [f"{mark} {each}" for each in (*kept, *settings.directives)]
    threads = f"export {' '.join(f'{name}=1' for name in queues.THREAD_LIMITS)}"
    return "\n".join([*lines, "", "set -e", *settings.setup, threads, f"exec {command}", ""])
