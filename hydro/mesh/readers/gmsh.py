"""Gmsh text meshes, versions 2 and 4.1. z is taken for the elevation."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from spatfall.hydro.mesh.assembly import RawMesh
from spatfall.hydro.mesh.readers.lines import LineReader

# Element type: its dimension, and its corners, which come before any other nodes.
_TYPES = {
    15: (0, 1),
    **dict.fromkeys([1, 8, 26], (1, 2)),
    **dict.fromkeys([2, 9, 20, 21], (2, 3)),
    **dict.fromkeys([3, 10, 16, 36], (2, 4)),
}
_Element = tuple[int, list[int], list[int]]
"""An element's type, physical tags and nodes."""


def is_gmsh(lines: LineReader) -> bool:
    """Return whether these lines are a Gmsh mesh."""
    return any(line.strip() == "$MeshFormat" for line in lines.text[:50])


def read_gmsh(lines: LineReader) -> RawMesh:
    """Read a Gmsh mesh, with its physical surfaces as materials and its curves as marked lines."""
    lines.remedy = "Save the mesh from Gmsh as version 4.1 or 2.2."
    starts = {
        line.strip(): number for number, line in enumerate(lines.text, 1) if line.startswith("$")
    }

    def go_to(section: str) -> None:
        if section not in starts:
            raise lines.error(f"there is no {section} section")
        lines.number = starts[section]

    go_to("$MeshFormat")
    version = lines.numbers(2, "the format's version")[0]
    if not (2 <= version < 3 or version == 4.1):
        raise lines.error(f"version {version:g} is not read")
    names, groups = {}, {}
    if "$PhysicalNames" in starts:
        go_to("$PhysicalNames")
        names = _physical_names(lines)
    if "$Entities" in starts:
        go_to("$Entities")
        groups = _entity_groups(lines)
    go_to("$Nodes")
    nodes = list(_nodes_2(lines) if version < 3 else _nodes_4(lines))
    go_to("$Elements")

    numbers, x, y, z = np.array(nodes, dtype=float).reshape(-1, 4).T.copy()
    raw_mesh = RawMesh(lines.path, numbers.astype(np.int64), x, y, z if z.any() else None, [], "up")
    marked, materials, seen = defaultdict(list), [], set()
    for kind, tags, members in _elements_2(lines) if version < 3 else _elements_4(lines, groups):
        if kind not in _TYPES or len(members) < _TYPES[kind][1]:
            raise lines.error(f"this element, of type {kind}, is no line, triangle or quadrangle")
        dimension, corners = _TYPES[kind][0], members[: _TYPES[kind][1]]
        if dimension == 2 and tuple(corners) not in seen:  # version 2 repeats it for each group
            seen.add(tuple(corners))
            raw_mesh.cells.append(corners)
            materials.append(tags[0] if tags else 0)
        if dimension == 1:
            for tag in tags:
                marked[str(tag)].append(corners)
    raw_mesh.materials = materials if any(materials) else None
    raw_mesh.marked_lines = {
        **marked,
        **{names[tag]: marked[tag] for tag in names if tag in marked},
    }
    return raw_mesh


def _physical_names(lines: LineReader) -> dict[str, str]:
    """Read the names of the physical curves, by tag."""
    names = {}
    for _ in range(lines.integers(1, "the number of names")[0]):
        dimension, tag = lines.integers(2, "a dimension, a tag and a name")
        if dimension == 1:
            names[str(tag)] = lines.text[lines.number - 1].split(maxsplit=2)[-1].strip('" ')
    return names


def _entity_groups(lines: LineReader) -> dict[tuple[int, int], list[int]]:
    groups = {}
    for dimension, count in enumerate(lines.integers(4, "the numbers of entities")):
        box_length = 4 if dimension == 0 else 7
        for _ in range(count):
            values = lines.numbers(box_length + 1, "an entity and its physical tags")
            tag, *rest = lines.whole([values[0], *map(abs, values[box_length:])], "tags")
            groups[dimension, tag] = rest[1 : 1 + rest[0]]
    return groups


def _nodes_2(lines: LineReader) -> Iterator[list[float]]:
    for _ in range(lines.integers(1, "the number of nodes")[0]):
        values = lines.numbers(4, "a node's number, x, y and z")
        yield [*lines.whole(values[:1], "a node's number"), *values[1:4]]


def _nodes_4(lines: LineReader) -> Iterator[list[float]]:
    for _ in range(lines.integers(4, "the numbers of blocks and nodes")[0]):
        count = lines.integers(4, "a block of nodes")[3]
        for number in [lines.integers(1, "a node's number")[0] for _ in range(count)]:
            yield [number, *lines.numbers(3, "a node's x, y and z")[:3]]


def _elements_2(lines: LineReader) -> Iterator[_Element]:
    for _ in range(lines.integers(1, "the number of elements")[0]):
        values = lines.numbers(4, "an element's number, type, tags and nodes")
        _, kind, tags, *rest = lines.whole(list(map(abs, values)), "an element")
        yield kind, rest[:1] if tags and rest[0] else [], rest[tags:]


def _elements_4(lines: LineReader, groups: dict[tuple[int, int], list[int]]) -> Iterator[_Element]:
    for _ in range(lines.integers(4, "the numbers of blocks and elements")[0]):
        dimension, entity, kind, count = lines.integers(4, "a block of elements")
        for _ in range(count):
            members = lines.whole(lines.numbers(2, "an element and its nodes"), "an element")[1:]
            yield kind, groups.get((dimension, entity), []), members
