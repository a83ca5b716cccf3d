"""Tasks on dask: in processes here, on a running scheduler, or in jobs of a queue."""

import logging
import os
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import dask
from distributed import Client, LocalCluster

from spatfall.core.errors import InputError, RunError
from spatfall.pipeline.cluster import queues
from spatfall.pipeline.cluster.queued_workers import LOOPBACK, QueueWatch, job_cluster
from spatfall.pipeline.cluster.ticket import Ticket, do_task
from spatfall.pipeline.progress import announce
from spatfall.pipeline.stages.work import Job
from spatfall.pipeline.study.sections.cluster import ClusterSettings

_MOST_FALSE_STARTS, _ANSWER_WITHIN_S = 3, 10


class DaskCrew:
    def __init__(self, client: Client, size: int, tend: Callable[[], None]) -> None:
        self._client, self.size, self.tend = client, size, tend

    def start(self, job: Job, ticket: Ticket, number: int) -> Future[Any]:
        key, ended = (f"{ticket.stage.name}-{uuid.uuid4().hex}", number), Future[Any]()
        task = self._client.submit(_do_wrapped, _Wrapped(ticket), number, key=key)
        task.add_done_callback(partial(_pass_on, ended))
        return ended


def _pass_on(ended: Future[Any], task: Any) -> None:
    """The result is on disk. To ask dask for it would wait on a worker that may since have died."""
    if task.status == "error":
        ended.set_exception(task.exception())
    elif task.status == "cancelled":
        ended.set_exception(RunError("The scheduler dropped the tasks. Run again to go on."))
    else:
        ended.set_result(None)


class _Wrapped:
    """Dask would take a tuple apart in search of tasks."""

    def __init__(self, ticket: Ticket) -> None:
        self.ticket = ticket


def _do_wrapped(wrapped: _Wrapped, number: int) -> Path:
    return do_task(wrapped.ticket, number)


@contextmanager
def local(workers: int) -> Iterator[DaskCrew]:
    """The workers are commands, not forks, so a user's script needs no guard against them."""
    with (
        _configured(allowed_failures=3),
        tempfile.TemporaryDirectory() as room,
        LocalCluster(n_workers=0, host=LOOPBACK, dashboard_address=f"{LOOPBACK}:0") as cluster,
        Client(cluster, set_as_default=False) as client,
        (Path(room) / "log").open("w+") as log,
    ):
        command = [
            *(sys.executable, "-P", "-m", "distributed.cli.dask_worker", cluster.scheduler_address),
            *("--host", LOOPBACK, "--dashboard-address", f"{LOOPBACK}:0", "--no-dashboard"),
            *("--no-nanny", "--nthreads", "1", "--memory-limit", "0", "--death-timeout", "30"),
            *("--local-directory", room),
        ]
        quiet = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        environment, false_starts = os.environ | dict.fromkeys(queues.THREAD_LIMITS, "1"), 0

        def spawn() -> subprocess.Popen[bytes]:
            return subprocess.Popen(command, env=environment, **quiet)  # type: ignore[call-overload]

        def tend() -> None:
            nonlocal false_starts
            for at, process in enumerate(processes):
                if process.poll() is not None:
                    false_starts += (
                        not cluster.scheduler.transition_counter or process.returncode > 0
                    )
                    if false_starts > _MOST_FALSE_STARTS * workers:
                        log.seek(0)
                        raise RunError(f"The workers keep failing:\n{log.read()[-1000:]}")
                    announce("A worker was lost. Another goes on with its task.")
                    processes[at] = spawn()

        processes = [spawn() for _ in range(workers)]
        try:
            yield DaskCrew(client, workers, tend)
        finally:
            for process in processes:  # whatever they have finished is on disk
                process.kill()
                process.wait()


@contextmanager
def at_address(address: str) -> Iterator[DaskCrew]:
    with _configured():
        try:
            client = Client(address, timeout=_ANSWER_WITHIN_S, set_as_default=False)
        except (OSError, ValueError):
            remedy = "Start one with `dask scheduler`, and give the address that it prints."
            raise InputError(
                f"no scheduler answers at {address}", remedy, key="cluster.address"
            ) from None
        with client:

            def tend() -> None:
                if client.status != "running":
                    raise RunError(f"The scheduler at {address} is gone. Run again to go on.")

            if not (threads := sum(client.nthreads().values())):
                announce(f"Waiting for a worker to join {address}.")
            yield DaskCrew(client, max(threads, 16), tend)


@contextmanager
def queued(settings: ClusterSettings, folder: Path) -> Iterator[DaskCrew]:
    """The scheduler must listen beyond loopback, so it admits only workers with this run's keys."""
    queue, logs, refusals = queues.of(settings), queues.jobs_folder(folder), list[str]()
    with (
        _configured(allowed_failures=1000),  # a task may outlast many jobs' time limits
        job_cluster(settings, logs, refusals) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        watch = QueueWatch(cluster, queue, settings.jobs, logs, refusals)
        yield DaskCrew(client, settings.jobs * settings.cores, watch.tend)


@contextmanager
def _configured(allowed_failures: int = 3) -> Iterator[None]:
    """A long task may keep a worker from answering; and dask's log is of no use to a user."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado.application")]
    levels = [each.level for each in loggers]
    settings = {
        "distributed.scheduler.worker-ttl": None,
        "distributed.scheduler.allowed-failures": allowed_failures,
        "distributed.deploy.lost-worker-timeout": "365d",  # it would cancel our replacement job
    }
    with dask.config.set(settings):
        for each in loggers:
            each.setLevel(logging.CRITICAL + 1)
        try:
            yield
        finally:
            for each, level in zip(loggers, levels, strict=True):
                each.setLevel(level)
