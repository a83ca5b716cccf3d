"""All that a worker is sent: settings and paths. It reads the arrays for itself."""

import threading
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from spatfall.core.errors import RunError, listing
from spatfall.pipeline.engine.fingerprint import code_of
from spatfall.pipeline.engine.steps import Variant
from spatfall.pipeline.engine.task_files import Scratch
from spatfall.pipeline.run_folder import RunFolder
from spatfall.pipeline.stages import Stage
from spatfall.pipeline.stages.work import Job
from spatfall.pipeline.study.study import Study

if TYPE_CHECKING:
    from spatfall.pipeline.stages.inputs import Inputs

_JOBS_KEPT = 2
_jobs: dict[tuple[Path, Path], Job] = {}
_setting_up = threading.Lock()


class Place(NamedTuple):
    """A variant's settings, and the run folder of each of its stages."""

    study: Study
    folders: dict[str, Path]

    @classmethod
    def of(cls, variant: Variant) -> "Place":
        steps = variant.steps.items()
        return cls(variant.study, {name: s.variant.folder.path.resolve() for name, s in steps})

    def inputs(self, others: dict[str, "Place"], hydro_is_current: bool = True) -> "Inputs":
        from spatfall.pipeline.stages.inputs import Inputs

        folders = {path: RunFolder(path) for path in set(self.folders.values())}
        by_stage = {name: folders[path] for name, path in self.folders.items()}
        variants = {label: partial(each.inputs, {}) for label, each in others.items()}
        return Inputs(self.study, by_stage, hydro_is_current, variants)


class Ticket(NamedTuple):
    stage: Stage
    code: dict[str, str]
    place: Place
    others: dict[str, Place]
    scratch: Scratch
    permit: Path


def do_task(ticket: Ticket, number: int) -> Path:
    """Returns the file of its result."""
    return ticket.scratch.do(_job(ticket).tasks[number], number, ticket.permit)


def _job(ticket: Ticket) -> Job:
    key = ticket.scratch.path, ticket.permit
    with _setting_up:
        if key not in _jobs:
            _check_worker(ticket)
            for old in list(_jobs)[: 1 - _JOBS_KEPT]:
                del _jobs[old]
            inputs = ticket.place.inputs(ticket.others, ticket.stage.name != "hydro")
            _jobs[key] = ticket.stage.module.job(inputs, ticket.scratch.work)
        return _jobs[key]


def _check_worker(ticket: Ticket) -> None:
    if not ticket.permit.exists():
        folder = ticket.permit.parents[1]
        raise RunError(f"A worker cannot see {folder}. Choose an --out that all machines share.")
    own = code_of(ticket.stage)
    if other := [name for name in own | ticket.code if own.get(name) != ticket.code.get(name)]:
        raise RunError(
            f"A worker has another version of spatfall ({listing(other, 3)}). Install the same "
            "one everywhere, and restart the workers."
        )
