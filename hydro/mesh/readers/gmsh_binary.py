"""Binary Gmsh meshes, versions 2 and 4.1, rewritten as the text that Gmsh would have saved."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from spatfall.core.errors import InputError
from spatfall.formats.text.compression import head, read_bytes

_START = re.compile(rb"\$MeshFormat\r?\n([\d.]+) 1 ([48])\r?\n(\x01\0\0\0|\0\0\0\x01)")
# By element type: points, lines, triangles and quadrangles of the first three orders.
_NODES = {15: 1, 1: 2, 8: 3, 26: 4, 2: 3, 9: 6, 20: 9, 21: 10, 3: 4, 16: 8, 10: 9, 36: 16}
_REMEDY = "Save a two-dimensional mesh from Gmsh again, as version 4.1 or 2.2."


def is_binary_gmsh(path: Path) -> bool:
    """Return whether a file is a binary Gmsh mesh."""
    return bool(_START.match(head(path, 64)))


def as_text(path: Path) -> str:
    """Return a binary Gmsh mesh as the text that the text reader takes."""
    stream = _Stream(path)
    lines = ["$MeshFormat", f"{stream.version} 0 8"]
    if names := re.search(rb"\$PhysicalNames.*?\$End", stream.raw, re.DOTALL):
        lines += names[0].decode(errors="replace").splitlines()
    sections = {}  # the text reader refuses any other version
    if stream.version.startswith("2"):
        sections = {"Nodes": _nodes_2, "Elements": _elements_2}
    elif stream.version == "4.1":
        sections = {"Entities": _entities, "Nodes": _nodes_4, "Elements": _elements_4}
    for name, rows in sections.items():
        if stream.go_to(name):
            lines += [f"${name}", *(" ".join(map(str, row)) for row in rows(stream))]
    return "\n".join(lines)


class _Stream:
    """The bytes of a binary Gmsh mesh, read in order."""

    def __init__(self, path: Path) -> None:
        self._path, self.raw = path, read_bytes(path)
        start = _START.match(self.raw)
        assert start
        self.version, self._offset = start[1].decode(), start.end()
        order = "<" if start[3][0] else ">"
        self.int, self.real, self.size = f"{order}i4", f"{order}f8", f"{order}u{start[2].decode()}"

    def go_to(self, section: str) -> bool:
        """Move to the next section of that name, and return whether there is one."""
        found = re.compile(rb"\n\$%b\r?\n" % section.encode()).search(self.raw, self._offset)
        self._offset = found.end() if found else self._offset
        return bool(found)

    def count_in_text(self) -> int:
        """Read a count that is written as a line of text, as version 2 has it."""
        if not (line := re.compile(rb"(\d{1,12})\r?\n").match(self.raw, self._offset)):
            raise self.damaged()
        self._offset = line.end()
        return int(line[1])

    def take(self, kind: str, count: int) -> list:
        """Read `count` values of a numpy type."""
        size = np.dtype(kind).itemsize * count
        if not 0 <= size <= len(self.raw) - self._offset:
            raise self.damaged()
        self._offset += size
        return np.frombuffer(self.raw, kind, count, self._offset - size).tolist()

    def rows(self, kind: str, count: int, width: int) -> list[list]:
        """Read `count` rows of `width` values of a numpy type."""
        values = self.take(kind, count * width)
        return [values[first : first + width] for first in range(0, len(values), width)]

    def counted_integers(self) -> list[int]:
        """Read a count and that many integers, and return them all."""
        (count,) = self.take(self.size, 1)
        return [count, *self.take(self.int, count)]

    def nodes_of(self, kind: int) -> int:
        """Return the number of nodes of an element type, refusing any solid."""
        if kind not in _NODES:
            cause = f"an element of type {kind} is no line, triangle or quadrangle"
            raise InputError(cause, _REMEDY, self._path)
        return _NODES[kind]

    def damaged(self) -> InputError:
        """Return the error for a file that cannot be read at the present offset."""
        cause = f"this binary Gmsh mesh is damaged or cut short near byte {self._offset:,}"
        return InputError(cause, _REMEDY, self._path)


def _nodes_2(stream: _Stream) -> Iterator[list]:
    yield [count := stream.count_in_text()]
    yield from stream.take(",".join([stream.int, *[stream.real] * 3]), count)


def _elements_2(stream: _Stream) -> Iterator[list]:
    yield [left := stream.count_in_text()]
    while left > 0:
        kind, count, tags = stream.take(stream.int, 3)
        if count < 1 or tags < 0:
            raise stream.damaged()
        for number, *rest in stream.rows(stream.int, count, 1 + tags + stream.nodes_of(kind)):
            yield [number, kind, tags, *rest]
        left -= count


def _entities(stream: _Stream) -> Iterator[list]:
    yield (counts := stream.take(stream.size, 4))
    for dimension, count in enumerate(counts):
        for _ in range(count):
            entity = stream.take(stream.int, 1) + stream.take(stream.real, 6 if dimension else 3)
            yield (
                entity
                + stream.counted_integers()
                + (stream.counted_integers() if dimension else [])
            )


def _nodes_4(stream: _Stream) -> Iterator[list]:
    yield (counts := stream.take(stream.size, 4))
    for _ in range(counts[0]):
        yield (block := stream.take(stream.int, 3) + stream.take(stream.size, 1))
        dimension, _, is_parametric, count = block
        if dimension not in range(4):
            raise stream.damaged()
        yield from stream.rows(stream.size, count, 1)
        yield from stream.rows(stream.real, count, 3 + dimension if is_parametric else 3)


def _elements_4(stream: _Stream) -> Iterator[list]:
    yield (counts := stream.take(stream.size, 4))
    for _ in range(counts[0]):
        yield (block := stream.take(stream.int, 3) + stream.take(stream.size, 1))
        yield from stream.rows(stream.size, block[3], 1 + stream.nodes_of(block[2]))
