"""How a model hands out independent tasks and reports progress, without knowing who listens."""

from collections.abc import Callable, Sequence
from typing import Any

Progress = Callable[[float], None]
"""A callback that takes the fraction of the work that is done, from 0 to 1."""

TaskMap = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]
"""A map that applies a function to every task, and returns the results in the tasks' order."""


def serial_map(function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
    """Apply a function to each task in turn, in this thread: the serial `TaskMap`."""
    return [function(task) for task in tasks]


def ignore_progress(share: float) -> None:
    """Ignore a report of progress: the `Progress` for work that nobody watches."""
