"""Records in a model's text output, which may be far too large to read at once."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.formats.text.compression import decompressed

_REMEDY = "Give the whole file, as the model wrote it."
_BARE_EXPONENT = re.compile(rb"(?<=\d)(?=[+-]\d{3})")  # Fortran drops the E of 1.0E-100


class LineBlock(NamedTuple):
    """Some lines of numbers in a file, and the byte at which they start."""

    path: Path
    offset: int
    first_line: int
    lines: int

    def read(self, columns: int) -> Floats:
        """Read the numbers as (line, column). Any further columns are passed over."""
        with decompressed(self.path) as plain, plain.open("rb") as file:
            file.seek(self.offset)
            lines = list(islice(file, self.lines))
        if not lines:
            return np.zeros((0, columns))
        try:
            table = np.loadtxt(lines, ndmin=2, comments=None)
            if len(table) == self.lines and table.shape[1] >= columns:
                return table[:, :columns]
        except ValueError:
            pass
        numbered = enumerate(lines, self.first_line)
        return np.array([self._numbers(line, number, columns) for number, line in numbered])

    def _numbers(self, line: bytes, number: int, columns: int) -> list[float]:
        words = line.lower().replace(b"d", b"e").split()[:columns]
        try:
            if len(words) == columns:
                return [float(_BARE_EXPONENT.sub(b"e", word)) for word in words]
        except ValueError:
            pass
        cause = f"expected {columns} numbers, found '{line.decode('latin-1').strip()[:60]}'"
        raise InputError(cause, _REMEDY, self.path, number)


class Scanner:
    """Reads a file's headings, and steps over the blocks between them."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self._path, self._file, self._line = path, file, 0

    def heading(self) -> str:
        """Read the next line that is not blank. At the end of the file it is empty."""
        for line in self._file:
            self._line += 1
            if text := line.removeprefix(b"\xef\xbb\xbf").decode("latin-1").strip(" \t\r\n\x1a"):
                return text
        return ""

    def block(self, lines: int) -> LineBlock:
        """Step over that many lines, and return where to find them."""
        block = LineBlock(self._path, self._file.tell(), self._line + 1, lines)
        found = sum(1 for _ in islice(self._file, lines))
        self._line += found
        if found < lines:
            raise self.error(f"the file ends {lines - found:,} lines short of a whole record")
        return block

    @property
    def bytes_read(self) -> int:
        """The number of bytes up to the present line's end."""
        return self._file.tell()

    def error(self, cause: str) -> InputError:
        """Return an error at the line last read."""
        return InputError(cause, _REMEDY, self._path, self._line)


@contextmanager
def scanning(path: Path) -> Iterator[Scanner]:
    """Open a text file, compressed or not, for a scan."""
    with decompressed(path) as plain, plain.open("rb") as file:
        yield Scanner(path, file)
