"""Independent tasks on dask. The kernels release the interpreter lock, so threads are enough."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

from spatfall.core.tasks import Progress, TaskMap


def task_map(workers: int | None, progress: Progress) -> TaskMap:
    """Return a function that maps tasks on dask's threads, keeping the tasks' order."""

    def map_tasks(function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        import dask
        from dask.callbacks import Callback

        finished = count(1)

        def run(index: int) -> Any:
            return function(tasks[index])

        delayed = [dask.delayed(run, name=f"task-{index}")(index) for index in range(len(tasks))]
        with Callback(posttask=lambda *_: progress(next(finished) / len(tasks))):
            return list(dask.compute(*delayed, scheduler="threads", num_workers=usable(workers)))

    return map_tasks


def usable(workers: int | None) -> int:
    """Return how many workers to use: those asked for, but at most one a core."""
    from dask.system import CPU_COUNT

    return min(workers or CPU_COUNT, CPU_COUNT)
