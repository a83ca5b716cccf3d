"""What a segment has done so far: its records, and the checkpoint from which it can go on.

The checkpoint is written last and lists the pieces that count, so a run may be killed at any
moment. Anything missing, damaged or of a newer format makes the segment start afresh.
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

from spatfall.core.atomic import atomic_write
from spatfall.core.errors import InputError
from spatfall.core.versions import VERSIONS, check_version
from spatfall.hydro.run.output import pack, piece_arrays
from spatfall.hydro.run.stations import Fields

SAVE_EVERY_S = 10.0
_MOST_WAITING_BYTES = 30e6

Pieces = dict[str, list[Path]]
"""The files of records that wait to be packed, by the name of the result file that they are for."""
NamedArrays = dict[str, np.ndarray]


class Checkpoint:
    """Keeps records and the solver's state in `folder`, for the files in `results`."""

    def __init__(self, folder: Path, results: Path) -> None:
        self._folder, self._results = folder, results
        self.pieces: Pieces = defaultdict(list)
        self._waiting: dict[str, list[tuple[float, float, Fields]]] = defaultdict(list)
        self._waiting_bytes, self._saved_at = 0, time.monotonic()

    def resume(self) -> tuple[float, NamedArrays] | None:
        """Return the time and arrays last saved, if all that they count on is whole.

        Otherwise empty the folder and return None.
        """
        try:
            with np.load(self._folder / "checkpoint.npz") as file:
                arrays = dict(file)
            header = json.loads(str(arrays.pop("about")))
            check_version("checkpoint", header["format"])
            listed = {name: [self._folder / p for p in ps] for name, ps in header["pieces"].items()}
            if all(self._is_whole(name, paths) for name, paths in listed.items()):
                self.pieces.update(listed)
                return header["seconds"], arrays
        except (InputError, OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            pass
        shutil.rmtree(self._folder, ignore_errors=True)
        return None

    def add(self, name: str, start_s: float, end_s: float, fields: Fields) -> None:
        """Keep a record for the result file `name`. Records are written out when they pile up."""
        self._waiting[name].append((start_s, end_s, fields))
        self._waiting_bytes += sum(field.nbytes for field in fields.values())
        if self._waiting_bytes > _MOST_WAITING_BYTES:
            self.write_pieces()

    @property
    def is_due(self) -> bool:
        """Whether the last save is SAVE_EVERY_S old or more."""
        return time.monotonic() - self._saved_at >= SAVE_EVERY_S

    def save(self, seconds: float, arrays: NamedArrays) -> None:
        """Write the waiting records, and then the arrays from which a run can go on."""
        self.write_pieces()
        listed = {name: [path.name for path in paths] for name, paths in self.pieces.items()}
        header = json.dumps(
            {"format": VERSIONS["checkpoint"], "seconds": seconds, "pieces": listed}
        )
        _write(self._folder / "checkpoint.npz", {"about": np.array(header), **arrays})
        self._saved_at = time.monotonic()

    def write_pieces(self) -> None:
        """Write the waiting records, as one new piece for each result file."""
        for name, records in self._waiting.items():
            self.pieces[name].append(self._folder / f"{name}.{len(self.pieces[name])}.npz")
            _write(self.pieces[name][-1], piece_arrays(name, records))
        self._waiting.clear()
        self._waiting_bytes = 0

    def _is_whole(self, name: str, paths: list[Path]) -> bool:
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


def _write(path: Path, arrays: NamedArrays) -> None:
    with atomic_write(path) as partial, partial.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)
