"""What a segment has done so far: its records, and the checkpoint from which it can go on.

The checkpoint is written last and lists the pieces that count, so a run may be killed at any
moment. Anything missing or damaged makes the segment start afresh.
"""

import json
import shutil
import time
import zipfile
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr

from spatfall.core.atomic import replacing
from spatfall.hydro.run.fields import Fields
from spatfall.hydro.run.output import pack, piece
from spatfall.hydro.solver.depth_averaged.stepping import State

FORMAT_VERSION = 1
SAVE_EVERY_S = 10.0
_MOST_WAITING_BYTES = 30e6

Pieces = dict[str, list[Path]]
"""By the name of the file that they are for."""


class Journal:
    def __init__(self, folder: Path, results: Path) -> None:
        self._folder, self._results = folder, results
        self.pieces: Pieces = defaultdict(list)
        self._waiting: dict[str, list[tuple[float, float, Fields]]] = defaultdict(list)
        self._waiting_bytes, self._saved_at = 0, time.monotonic()

    def resume(self) -> tuple[float, State] | None:
        """The time and arrays of the last checkpoint, if all that it counts on is whole."""
        try:
            with np.load(self._folder / "checkpoint.npz") as file:
                state = dict(file)
            about = json.loads(str(state.pop("about")))
            listed = {name: [self._folder / p for p in ps] for name, ps in about["pieces"].items()}
            if about["format"] == FORMAT_VERSION and all(map(self._is_whole, listed.items())):
                self.pieces.update(listed)
                return about["seconds"], state
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            pass
        shutil.rmtree(self._folder, ignore_errors=True)
        return None

    def add(self, name: str, start_s: float, end_s: float, fields: Fields) -> None:
        self._waiting[name].append((start_s, end_s, fields))
        self._waiting_bytes += sum(field.nbytes for field in fields.values())
        if self._waiting_bytes > _MOST_WAITING_BYTES:
            self.write_pieces()

    @property
    def is_due(self) -> bool:
        return time.monotonic() - self._saved_at >= SAVE_EVERY_S

    def save(self, seconds: float, state: State) -> None:
        self.write_pieces()
        listed = {name: [path.name for path in paths] for name, paths in self.pieces.items()}
        about = json.dumps({"format": FORMAT_VERSION, "seconds": seconds, "pieces": listed})
        _write(self._folder / "checkpoint.npz", {"about": np.array(about), **state})
        self._saved_at = time.monotonic()

    def write_pieces(self) -> None:
        for name, records in self._waiting.items():
            self.pieces[name].append(self._folder / f"{name}.{len(self.pieces[name])}.npz")
            _write(self.pieces[name][-1], piece(name, records))
        self._waiting.clear()
        self._waiting_bytes = 0

    def _is_whole(self, listed: tuple[str, list[Path]]) -> bool:
        name, paths = listed
        if not all(path.exists() for path in paths):
            return (self._results / name).exists()
        return all(map(_is_undamaged, paths))


def finish_files(pieces: Pieces, results: Path, template: Callable[[str], xr.Dataset]) -> None:
    """Pack each file that is not packed yet. Its pieces go only once it is whole."""
    for name, paths in pieces.items():
        if all(path.exists() for path in paths):
            pack(results / name, template(name), paths)
        for path in paths:
            path.unlink(missing_ok=True)


def _is_undamaged(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return archive.testzip() is None


def _write(path: Path, arrays: State) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)
