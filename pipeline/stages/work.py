"""What passes between the runner and a stage."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spatfall.core.tasks import Progress

Arrays = Mapping[str, Any]
"""What a task leaves for its stage: arrays of numbers or of text, by name."""

Task = Callable[[Progress], Arrays]
"""Reporting progress is also how it learns that the run has stopped: the call raises an error."""


class Estimate(NamedTuple):
    """Rough costs, from rates measured on one core of a 2.6 GHz AMD EPYC."""

    work: str
    cpu_seconds: float
    disk_bytes: float
    tasks: int = 0
    """About how many there are to hand out."""
    notes: list[str] = []
    holds_interpreter: bool = False
    """Whether they need processes for that, rather than threads."""


class Work(NamedTuple):
    folder: Path
    """Stands in for the run folder until the stage has finished."""
    checkpoints: Path
    """Both folders outlast an interruption, for a run with the same settings, inputs and code."""


class Outcome(NamedTuple):
    """Kept in the manifest, and shown whether the stage ran or was reused."""

    findings: list[str]
    notes: list[str] = []
    """Assumptions and anything filled in, moved or left out."""
    budgets: dict[str, Any] = {}
    figures: dict[str, Any] = {}
    warnings: list[str] = []
    """Those of the notes that put the result in doubt. The report prints them at the top."""


class Job(NamedTuple):
    """A stage's work. Any process can set it up anew, and do any of its tasks."""

    finish: Callable[[Sequence[Arrays]], Outcome]
    """From the tasks' results, in their order, it writes the stage's files."""
    tasks: Sequence[Task] = ()
    """Their number and results must not depend on how many workers there are."""
