"""From the nodes and cells that a file lists to a sound mesh, or to the reason it is not one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, listing
from spatfall.formats.gis.projection import Projection
from spatfall.hydro.mesh.mesh import Mesh, signed_areas

_NO_DATA = (-999, -9999, 9999)


@dataclass
class Listed:
    """A mesh as a file lists it: in the file's coordinates, and by the file's node numbers."""

    path: Path
    numbers: Ints
    x: Floats
    y: Floats
    bed: Floats | None
    cells: list[Sequence[int]]
    positive: str
    """Which way `bed` counts: down or up."""
    crs: str | None = None
    materials: list[int] | None = None
    """By cell."""
    marked: Mapping[str, Sequence[Sequence[int]]] = field(default_factory=dict)
    """Lines that might be open boundaries, by name: each whole, or as pairs of nodes."""
    open_boundaries: list[Sequence[int]] = field(default_factory=list)
    marks_boundaries: bool = False
    """Whether the file says which boundaries are open, even if none is."""
    notes: list[str] = field(default_factory=list)


def assemble(listed: Listed, crs: str) -> Mesh:
    """Depths that the file lacks are NaN."""
    if not listed.cells or not len(listed.x) or min(map(len, listed.cells)) < 3:
        cause = "the mesh has no cells or no nodes, or a cell with under three corners"
        raise InputError(cause, "Export it again.", listed.path)
    if not (np.abs([listed.x, listed.y]) < 1e9).all():
        raise InputError("a node's position is missing", "Fill it in.", listed.path)
    projection = Projection.suited_to(crs, listed.x, listed.y)
    x, y = projection.from_crs(crs, listed.x, listed.y)
    faces, cells = _triangles(listed, x, y)
    clockwise = signed_areas(x, y, faces) < 0
    faces[clockwise] = faces[clockwise, ::-1]
    bed = np.full(len(x), np.nan) if listed.bed is None else listed.bed
    bed = np.where((bed < -11_000) | (bed > 11_000) | np.isin(bed, _NO_DATA), np.nan, bed)
    mesh = Mesh(
        x,
        y,
        depth=-bed if listed.positive == "up" else bed,
        faces=faces,
        open_boundaries=tuple(positions(listed, nodes) for nodes in listed.open_boundaries),
        projection=projection,
        notes=tuple(listed.notes),
        numbers=listed.numbers,
        materials=None if listed.materials is None else np.array(listed.materials)[cells],
    )
    _check(mesh, listed.path)
    return mesh


def positions(listed: Listed, wanted: Sequence[object]) -> Ints:
    """Where the nodes with these numbers stand in the file's list."""
    numbers = np.array(wanted)
    order = np.argsort(listed.numbers, kind="stable")
    ranked = listed.numbers[order]
    if len(twice := ranked[1:][np.diff(ranked) == 0]):
        raise InputError(f"node {twice[0]} is listed twice", "Renumber the mesh.", listed.path)
    found = order[np.searchsorted(ranked, numbers).clip(max=len(order) - 1)]
    if len(unknown := numbers[listed.numbers[found] != numbers]):
        cause = f"node {unknown[0]} is used but never listed"
        raise InputError(cause, "Export the mesh again.", listed.path)
    return found


def _triangles(listed: Listed, x: Floats, y: Floats) -> tuple[Ints, Ints]:
    """Each larger cell becomes the fan whose smallest triangle is largest. Also each one's cell."""
    parts, owners = [], []
    for size in sorted({len(cell) for cell in listed.cells}):
        chosen = [at for at, cell in enumerate(listed.cells) if len(cell) == size]
        cells = positions(listed, [listed.cells[at] for at in chosen])
        owners.append(np.repeat(chosen, size - 2))
        fan = np.array([[0, corner, corner + 1] for corner in range(1, size - 1)])
        fans = np.stack([cells[:, (fan + hub) % size] for hub in range(size if size > 3 else 1)])
        areas = signed_areas(x, y, fans.reshape(-1, 3)).reshape(fans.shape[:3])
        best = (areas * np.sign(areas.sum(axis=2, keepdims=True))).min(axis=2).argmax(axis=0)
        parts.append(fans[best, np.arange(len(cells))].reshape(-1, 3))
    return np.concatenate(parts), np.concatenate(owners)


def check_open_boundaries(mesh: Mesh, path: Path) -> None:
    on_rim = np.zeros(len(mesh.x), dtype=bool)
    on_rim[mesh.sides[mesh.neighbours < 0]] = True
    if len(inland := np.flatnonzero(mesh.is_open & ~on_rim)):
        raise _fault(mesh, path, inland[:1], "an open boundary leaves the mesh's rim", "Redraw it.")


def _fault(mesh: Mesh, path: Path, nodes: Ints, fault: str, remedy: str) -> InputError:
    place = f"nodes {listing(mesh.node_numbers[nodes])} ({mesh.spell(nodes[0])})"
    return InputError(f"{fault} at {place}", remedy, path)


def _check(mesh: Mesh, path: Path) -> None:
    refuse = partial(_fault, mesh, path)
    width = max(np.ptp(mesh.x), np.ptp(mesh.y))
    if len(flat := np.flatnonzero(mesh.areas <= 1e-18 * width**2)):
        raise refuse(mesh.faces[flat[0]], "a cell has no area", "Remove it or move a node.")
    sides, counts = np.unique(mesh.sides.reshape(-1, 2), axis=0, return_counts=True)
    if counts.max() > 1:
        raise refuse(sides[counts.argmax()], "cells overlap", "Remove or untangle them.")
    if mesh.projection.crs is None and np.median(mesh.areas) < 1e-3 and np.abs(mesh.y).max() <= 90:
        raise InputError(
            "cells are only centimetres wide if these coordinates are metres",
            "If they are degrees, set crs to EPSG:4326.",
            path,
        )
