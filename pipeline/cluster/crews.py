"""Who does the tasks. Dask's own kinds of crew are in `dask_crews`."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Protocol

from spatfall.pipeline.cluster.ticket import Ticket
from spatfall.pipeline.stages.work import Job
from spatfall.pipeline.study.sections.cluster import ClusterSettings


class Crew(Protocol):
    size: int
    """How many tasks it can do at once."""

    def start(self, job: Job, ticket: Ticket, number: int) -> Future[Any]:
        """The task leaves its result in the ticket's scratch."""

    def tend(self) -> None:
        """Replace lost workers."""


class Threads:
    """The kernels release the interpreter lock, and threads share what the job has read."""

    def __init__(self, pool: ThreadPoolExecutor, size: int) -> None:
        self._pool, self.size = pool, size

    def start(self, job: Job, ticket: Ticket, number: int) -> Future[Any]:
        return self._pool.submit(ticket.scratch.do, job.tasks[number], number, ticket.permit)

    def tend(self) -> None:
        pass


def hire(
    settings: ClusterSettings, workers: int, folder: Path, wants_processes: bool
) -> AbstractContextManager[Crew]:
    is_auto = settings.kind == "auto" and not settings.address
    if settings.kind == "threads" or (is_auto and not (wants_processes and workers > 1)):
        return _threads(workers)

    from spatfall.pipeline.cluster import dask_crews  # heavy

    if settings.address:
        return dask_crews.at_address(settings.address)
    return dask_crews.queued(settings, folder) if settings.has_queue else dask_crews.local(workers)


@contextmanager
def _threads(workers: int) -> Iterator[Crew]:
    pool = ThreadPoolExecutor(workers)
    try:
        yield Threads(pool, workers)
    finally:
        pool.shutdown(cancel_futures=True)
