"""Dask's workers as jobs of a queue, through dask-jobqueue."""

import shlex
import sys
import time
from pathlib import Path
from typing import Any

from distributed import Status

from spatfall.core.errors import InputError, RunError
from spatfall.pipeline.cluster import queues
from spatfall.pipeline.progress import announce
from spatfall.pipeline.study.sections.cluster import ClusterSettings

LOOPBACK = "127.0.0.1"
_ASK_QUEUE_EVERY_S, _PATIENCE_S = 10, 60


def job_cluster(settings: ClusterSettings, logs: Path, refusals: list[str]) -> Any:
    """What the queue says of a job that it will not take is added to `refusals`."""
    try:
        import cryptography  # noqa: F401
        import dask_jobqueue
    except ImportError:
        remedy = "Install them with: pip install 'spatfall[cluster]'"
        raise InputError("this needs more packages", remedy, key="cluster.kind") from None
    kind = dask_jobqueue.SLURMCluster if settings.kind == "slurm" else dask_jobqueue.PBSCluster

    class Job(kind.job_cls):  # type: ignore[name-defined]
        def job_script(self) -> str:
            """dask-jobqueue quotes no path, and the keys lie among the logs."""
            return str(super().job_script()).replace(f" {logs}", f" {shlex.quote(str(logs))}")

        async def start(self) -> None:
            try:
                await super().start()
            except RuntimeError as error:  # dask would only log it
                refusals.append(str(error).partition("stderr:")[2] or str(error))
                self.status = Status.running

        async def close(self) -> None:
            await super().close()
            self.status = Status.closed  # dask insists on it, and dask-jobqueue forgets

    try:
        return kind(
            job_cls=Job,
            python=f"{shlex.quote(sys.executable)} -P",
            cores=settings.cores,
            processes=settings.cores,
            memory=f"{queues.memory_mb(settings)}MiB",
            walltime=queues.clock(settings.hours or 1),
            queue=settings.queue,
            account=settings.account,
            job_name="spatfall",
            # Its own log_directory cannot hold a space.
            job_extra_directives=[*queues.of(settings).logging_to(logs), *settings.directives],
            job_directives_skip=settings.skip_directives,
            job_script_prologue=[
                *settings.setup,
                *(f"export {name}=1" for name in queues.THREAD_LIMITS),
            ],
            interface=settings.interface,
            worker_extra_args=["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"],
            scheduler_options={"dashboard_address": f"{LOOPBACK}:0"},
            security=True,
            shared_temp_directory=str(logs),
        )
    except ValueError as error:
        raise InputError(str(error).rstrip("."), "Correct it.", key="cluster") from None


class QueueWatch:
    """Keeps the jobs up to their number, and gives up on workers that never join."""

    def __init__(
        self, cluster: Any, queue: queues.Queue, jobs: int, logs: Path, refusals: list[str]
    ) -> None:
        self._cluster, self._queue, self._jobs, self._logs = cluster, queue, jobs, logs
        self._refusals = refusals
        self._asked = self._began = time.monotonic()
        self._false_starts, self._joined = 0, set[str]()
        self._fill()

    def tend(self) -> None:
        cluster = self._cluster
        present = [str(worker.name) for worker in list(cluster.scheduler.workers.values())]
        jobs = {str(name): job.job_id for name, job in list(cluster.workers.items())}
        self._joined |= {jobs[n] for n in jobs for w in present if w == n or w.startswith(f"{n}-")}
        if time.monotonic() - self._asked < _ASK_QUEUE_EVERY_S:
            return
        self._asked, active = time.monotonic(), self._queue.active(jobs.values())
        ended = {name: job for name, job in jobs.items() if job not in active}
        self._false_starts += len(set(ended.values()) - self._joined)
        if not self._joined and self._false_starts >= self._jobs:
            raise RunError(
                f"The jobs ended without reaching the scheduler at {cluster.scheduler_address}. "
                f"See their logs in {self._logs}; set cluster.interface, or use `spatfall submit`."
            )
        if not self._joined and self._asked - self._began > _PATIENCE_S:
            self._began = float("inf")
            announce(f"No worker has joined yet. The jobs are {', '.join(jobs.values())}.")
        for name in ended:
            cluster.worker_spec.pop(name, None)
        self._fill()

    def _fill(self) -> None:
        self._cluster.sync(self._cluster._correct_state)  # or a new job takes an ended one's name
        self._cluster.scale(jobs=self._jobs)
        self._cluster.sync(self._cluster._correct_state)  # waits until they are submitted
        if self._refusals:
            raise queues.refused(self._refusals[0])
