"""How a model hands out independent tasks and reports progress, without knowing who listens."""

from collections.abc import Callable, Sequence
from typing import Any

Progress = Callable[[float], None]
"""Called with the share of the work that is done, from 0 to 1."""

TaskMap = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]
"""Applies a function to every task and returns the results in the tasks' order."""


def one_by_one(function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
    return [function(task) for task in tasks]


def unwatched(share: float) -> None:
    """Progress that nobody is shown."""
