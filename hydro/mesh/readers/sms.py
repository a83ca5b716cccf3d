"""SMS .2dm meshes, and AdH's .3dm, which has the same cards. Values are elevations."""

import numpy as np

from spatfall.hydro.mesh.assembly import RawMesh
from spatfall.hydro.mesh.readers.lines import LineReader, leading_numbers

# Card: how many nodes it lists, and which are corners. Mid-side nodes alternate with corners.
_CELLS = {
    "E3T": (3, slice(0, 3)),
    "E4Q": (4, slice(0, 4)),
    "E6T": (6, slice(0, 6, 2)),
    "E8Q": (8, slice(0, 8, 2)),
    "E9Q": (9, slice(0, 8, 2)),
}
_SOLIDS = ("E4T", "E5P", "E6W", "E8H", "TET")


def is_sms(lines: LineReader) -> bool:
    """Return whether these lines are an SMS or AdH mesh."""
    return any(_card(line) in ("MESH2D", "MESH3D", "ND", *_CELLS) for line in lines.text[:5])


def read_sms(lines: LineReader) -> RawMesh:
    """Read an SMS or AdH mesh, with its materials, and its nodestrings as marked lines."""
    lines.remedy = "Give a whole SMS or AdH mesh (.2dm, .3dm)."
    nodes, cells, materials = [], [], []
    nodestrings: dict[str, list[int]] = {}
    nodestring: list[int] = []
    line_cells = 0
    for line in lines.text:
        lines.skip()
        card, rest = _card(line), " ".join(line.split()[1:])
        values = leading_numbers(rest)
        if card == "ND":
            if len(values) < 4:
                raise lines.error("expected a node's number, x, y and elevation")
            nodes.append([*lines.whole(values[:1], "a node's number"), *values[1:4]])
        elif card in _CELLS:
            size, corners = _CELLS[card]
            if len(values) <= size:
                raise lines.error(f"expected a cell's number and its {size} nodes")
            cells.append(lines.whole(values[1 : size + 1], "a cell's nodes")[corners])
            material = values[size + 1] if len(values) > size + 1 else 0
            materials.append(int(material) if abs(material) < 2**31 else 0)
        elif card == "NS":  # it runs over several lines, up to a negative node and perhaps a name
            last = next((index for index, value in enumerate(values) if value < 0), len(values))
            nodestring += lines.whole([abs(value) for value in values[: last + 1]], "a nodestring")
            if last < len(values):
                name = " ".join(rest.split()[last + 1 :]).strip('"')
                nodestrings[name or str(len(nodestrings) + 1)], nodestring = nodestring, []
        elif card in _SOLIDS:
            raise lines.error("this mesh is three-dimensional")
        line_cells += card in ("E2L", "E3L")
    numbers, x, y, elevation = np.array(nodes, dtype=float).reshape(-1, 4).T.copy()
    raw_mesh = RawMesh(lines.path, numbers.astype(np.int64), x, y, elevation, [*cells], "up")
    raw_mesh.materials = materials if any(materials) else None
    raw_mesh.marked_lines = {name: [nodes] for name, nodes in nodestrings.items()}
    if line_cells:
        raw_mesh.notes.append(f"The {line_cells} line elements of {lines.path.name} are left out.")
    return raw_mesh


def _card(line: str) -> str:
    return next(iter(line.split(maxsplit=1)), "").upper()
