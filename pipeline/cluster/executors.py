"""Choosing the dask scheduler that computes a run's graph."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Protocol

from spatfall.pipeline.engine.monitor import Notify
from spatfall.pipeline.engine.task_graph import TaskGraph
from spatfall.pipeline.study.sections.cluster import ClusterSettings


class Executor(Protocol):
    """A dask scheduler, with a way for its workers to report back."""

    @property
    def notify(self) -> Notify:
        """The function by which a node of the graph sends an event."""

    def compute(self, graph: TaskGraph) -> None:
        """Compute the whole graph, or raise the first error of any node."""


def make_executor(
    settings: ClusterSettings, workers: int, run_folder: Path, wants_processes: bool, notify: Notify
) -> AbstractContextManager[Executor]:
    """Start the scheduler that the `cluster` section asks for. Events go to `notify`."""
    is_auto = settings.kind == "auto" and not settings.address
    if settings.kind == "threads" or (is_auto and not (wants_processes and workers > 1)):
        return _in_process(workers, notify)
    from spatfall.pipeline.cluster import distributed  # heavy

    if settings.address:
        return distributed.at_address(settings.address, notify)
    if settings.has_queue:
        return distributed.in_queue(settings, run_folder, notify)
    return distributed.on_this_machine(workers, notify)


class InProcessExecutor:
    """Dask's scheduler for one process, which opens no socket.

    The kernels release the interpreter lock, and threads share all that a job has read.
    """

    def __init__(self, threads: ThreadPoolExecutor | None, notify: Notify) -> None:
        self._threads, self.notify = threads, notify

    def compute(self, graph: TaskGraph) -> None:
        """Compute the graph on the threads, or else in the calling thread."""
        import dask.threaded

        if self._threads:
            dask.threaded.get(graph.nodes, graph.ends, pool=self._threads)
        else:
            dask.get(graph.nodes, graph.ends)


@contextmanager
def _in_process(workers: int, notify: Notify) -> Iterator[Executor]:
    # Dask's default threads cannot be waited for, and would still be writing after an error.
    threads = ThreadPoolExecutor(workers)
    is_interrupted = False
    try:
        yield InProcessExecutor(threads if workers > 1 else None, notify)
    except KeyboardInterrupt:
        is_interrupted = True
        raise
    finally:
        threads.shutdown(wait=not is_interrupted)
