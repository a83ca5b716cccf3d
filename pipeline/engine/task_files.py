"""A step's unfinished work, which outlasts any interruption.

Each task leaves one file when it is done, and holds a lock while it runs. It runs only as long as
its run's permit exists: removing a file is a signal that reaches any machine, even on a full disk.
"""

import json
import shutil
import time
import uuid
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import locket

from spatfall.core.atomic import replacing, write_text
from spatfall.pipeline.progress import announce
from spatfall.pipeline.run_folder import Record
from spatfall.pipeline.stages.work import Arrays, Task, Work

UNFINISHED = ".spatfall-partial"
_LOOK_EVERY_S = 0.25


class StoppedError(Exception):
    """The run that asked for the task is over."""


class Scratch:
    def __init__(self, run_folder: Path, work_name: str) -> None:
        self.path = run_folder.resolve() / UNFINISHED / work_name
        self.work = Work(self.path / "results", self.path / "checkpoints")
        self._tasks, self._record = self.path / "tasks", self.path / "finished.json"

    def tidy(self) -> None:
        """Drop other work of the same stage, and files that were being written."""
        for other in list(self.path.parent.glob(f"{self.path.name.split('-')[0]}-*")):
            if other != self.path:
                _drop(other)
        for stray in [*self.path.rglob(".*.partial"), *self._tasks.glob("*.share")]:
            stray.unlink()

    def drop(self) -> None:
        _drop(self.path)

    @property
    def is_begun(self) -> bool:
        return any(self.path.rglob("*.npz"))

    @property
    def done(self) -> set[int]:
        return {int(path.stem) for path in self._tasks.glob("*.npz")}

    @property
    def running_share(self) -> float:
        """How many tasks' worth the unfinished ones have done."""
        total = 0.0
        for path in self._tasks.glob("*.share"):
            with suppress(OSError, ValueError):  # it is being rewritten
                total += float(path.read_text())
        return total

    def do(self, task: Task, number: int, permit: Path) -> Path:
        """Returns the file of its result."""
        import numpy as np

        result, looked = self._tasks / f"{number}.npz", -np.inf

        def progress(share: float) -> None:
            nonlocal looked
            if time.monotonic() - looked >= _LOOK_EVERY_S:
                looked = time.monotonic()
                if not permit.exists():
                    raise StoppedError
                result.with_suffix(".share").write_text(f"{share:.4f}")

        if not permit.exists():
            raise StoppedError
        self._tasks.mkdir(parents=True, exist_ok=True)
        with locket.lock_file(result.with_suffix(".lock")):
            if not result.exists():
                progress(0)
                arrays = task(progress)
                with replacing(result) as partial, partial.open("wb") as file:
                    np.savez(file, allow_pickle=False, **arrays)
                result.with_suffix(".share").unlink(missing_ok=True)
        return result

    def result(self, task: Task, number: int, permit: Path) -> Arrays:
        """A damaged one is made again."""
        import numpy as np

        path = self._tasks / f"{number}.npz"
        with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as file:
            return dict(file)
        path.unlink(missing_ok=True)
        with np.load(self.do(task, number, permit)) as file:
            return dict(file)

    @property
    def record(self) -> Record | None:
        """Of a step whose files are written, and wait only to be moved into place."""
        try:
            return json.loads(self._record.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None

    def keep(self, record: Record) -> None:
        write_text(self._record, json.dumps(record))


@contextmanager
def permit_in(run_folder: Path) -> Iterator[Path]:
    path = run_folder.resolve() / UNFINISHED / f"permit.{uuid.uuid4().hex}"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    try:
        yield path
    finally:
        path.unlink(missing_ok=True)


def stop_orphans(run_folders: Iterable[Path]) -> None:
    """The workers of a run that was killed may still be at its tasks."""
    places = [folder / UNFINISHED for folder in run_folders]
    for permit in list(places[0].glob("permit.*")):
        permit.unlink(missing_ok=True)
    for place in places:
        for path in place.glob("*/tasks/*.lock"):
            try:
                with locket.lock_file(path, timeout=1):
                    continue
            except locket.LockError:
                announce("Waiting for a worker of an earlier run to stop.")
            with locket.lock_file(path):
                pass


def clear_away(run_folder: Path) -> None:
    place = run_folder / UNFINISHED
    for gone in place.glob("gone.*"):
        shutil.rmtree(gone, ignore_errors=True)
    with suppress(OSError):  # it holds unfinished work
        place.rmdir()


def _drop(folder: Path) -> None:
    """At a stroke: half of a step's work must never pass for all of it."""
    if folder.exists():
        shutil.rmtree(folder.rename(folder.with_name(f"gone.{uuid.uuid4().hex}")), True)
