"""A run on dask.distributed: in processes here, on a running scheduler, or in a queue's jobs."""

import logging
import os
import sys
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from importlib.machinery import ModuleSpec
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import dask
from distributed import Client, KilledWorker, LocalCluster, get_worker

from spatfall.core.errors import InputError, RunError
from spatfall.pipeline.cluster import queues
from spatfall.pipeline.cluster.queued_workers import LOOPBACK, QueueWatch, job_cluster
from spatfall.pipeline.engine.monitor import Event, Notify
from spatfall.pipeline.engine.task_graph import TaskGraph, priority
from spatfall.pipeline.progress import announce
from spatfall.pipeline.study.sections.cluster import ClusterSettings

_CONNECT_WITHIN_S = 10
_WATCH_EVERY_S = 0.5
_SILENT = logging.CRITICAL + 1
# A terminal sends Ctrl-C to the workers too, and each would print a traceback.
_IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"


class DistributedExecutor:
    """A client of a dask scheduler. `watch` is called now and then while it waits."""

    def __init__(
        self, client: Client, notify: Notify, watch: Callable[[], None] = lambda: None
    ) -> None:
        self._client, self._watch = client, watch
        topic = f"spatfall-{uuid.uuid4().hex}"
        client.subscribe_topic(topic, lambda event: notify(Event(*event[1])))
        self.notify: Notify = partial(_send_event, topic)

    def compute(self, graph: TaskGraph) -> None:
        """Give the scheduler the graph, and wait for its ends."""
        ended: SimpleQueue[Any] = SimpleQueue()
        with dask.annotate(priority=priority):
            futures = self._client.get(graph.nodes, graph.ends, sync=False)
        self._client.subscribe_topic("all", _announce_lost_worker)
        try:
            for future in futures:
                future.add_done_callback(ended.put)
            for _ in futures:
                _raise_error_of(self._next_to_end(ended))
        finally:
            if self._client.status == "running":
                self._client.unsubscribe_topic("all")

    def _next_to_end(self, ended: "SimpleQueue[Any]") -> Any:
        while True:
            try:
                return ended.get(timeout=_WATCH_EVERY_S)
            except Empty:
                if self._client.status != "running":
                    raise _scheduler_gone() from None
                self._watch()


@contextmanager
def on_this_machine(workers: int, notify: Notify) -> Iterator[DistributedExecutor]:
    """Start a process for each worker, on loopback. Dask's nannies restart any that dies."""
    with (
        _configured(allowed_failures=3),
        _spawning_workers(),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            memory_limit=0,  # dask holds no data of ours, so it has nothing to spill
            host=LOOPBACK,
            dashboard_address=f"{LOOPBACK}:0",
            worker_dashboard_address=f"{LOOPBACK}:0",
            silence_logs=_SILENT,
            preload=[_IGNORE_CTRL_C],
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield DistributedExecutor(client, notify)


@contextmanager
def at_address(address: str, notify: Notify) -> Iterator[DistributedExecutor]:
    """Connect to a scheduler that is running already."""
    with _configured(allowed_failures=3):
        try:
            client = Client(address, timeout=_CONNECT_WITHIN_S, set_as_default=False)
        except (OSError, ValueError):
            remedy = "Start one with `dask scheduler`, and give the address that it prints."
            raise InputError(
                f"no scheduler answers at {address}", remedy, key="cluster.address"
            ) from None
        with client:
            if not client.nthreads():
                announce(f"Waiting for a worker to join {address}.")
            yield DistributedExecutor(client, notify)


@contextmanager
def in_queue(
    settings: ClusterSettings, run_folder: Path, notify: Notify
) -> Iterator[DistributedExecutor]:
    """Start workers as jobs. The scheduler must listen beyond loopback, so it demands TLS keys."""
    queue, logs = queues.queue_for(settings), queues.jobs_folder(run_folder)
    refusals: list[str] = []
    with (
        _configured(allowed_failures=1000),  # a task may outlast many jobs' time limits
        job_cluster(settings, logs, refusals) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        watch = QueueWatch(cluster, queue, settings.jobs, logs, refusals)
        yield DistributedExecutor(client, notify, watch.replace_ended_jobs)


def _send_event(topic: str, event: Event) -> None:
    get_worker().log_event(topic, list(event))


def _announce_lost_worker(event: tuple[float, Any]) -> None:
    _, message = event
    if message.get("action") == "remove-worker" and message.get("processing-tasks"):
        announce("A worker was lost. Another goes on with its task.")


def _raise_error_of(future: Any) -> None:
    """Raise a node's error, without fetching a result from a worker that may be gone."""
    try:
        if future.status in ("error", "cancelled"):
            future.result()
    except CancelledError:
        raise _scheduler_gone() from None
    except KilledWorker as error:
        stage = str(error.task[0]).rpartition("-")[0].removeprefix("begin_").removeprefix("finish_")
        cause = f"Every worker that took a task of {stage} died, perhaps for want of memory."
        raise RunError(f"{cause} Give them more, or use fewer.") from None


def _scheduler_gone() -> RunError:
    return RunError("The scheduler is gone, or has dropped the tasks. Run again to go on.")


@contextmanager
def _configured(allowed_failures: int) -> Iterator[None]:
    """Set dask up for long tasks, and silence its log, which is of no use to a user."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado.application")]
    levels = [each.level for each in loggers]
    settings = {
        "distributed.scheduler.worker-ttl": None,  # a long task may keep a worker from answering
        "distributed.scheduler.allowed-failures": allowed_failures,
        "distributed.deploy.lost-worker-timeout": "365d",  # it would cancel a replacement
        "distributed.worker.profile.enabled": False,  # it samples every task 100 times a second
        # Dask's own list makes malloc give memory back eagerly, which slows numpy.
        "distributed.nanny.pre-spawn-environ": dict.fromkeys(queues.THREAD_LIMITS, "1"),
    }
    with dask.config.set(settings):
        for each in loggers:
            each.setLevel(_SILENT)
        try:
            yield
        finally:
            for each, level in zip(loggers, levels, strict=True):
                each.setLevel(level)


@contextmanager
def _spawning_workers() -> Iterator[None]:
    """Shield the calling program from the processes that dask spawns.

    A spawned process runs its parent's script again, unless that is a module called `__main__`;
    so a user's script needs no guard. And dask sets the workers' environment by changing ours.
    """
    script = sys.modules["__main__"]
    own_spec, environment = getattr(script, "__spec__", None), dict(os.environ)
    script.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        script.__spec__ = own_spec
        for name in os.environ.keys() - environment.keys():
            del os.environ[name]
        os.environ.update(environment)
