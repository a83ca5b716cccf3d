"""Reefs laid on a mesh, cut into triangular patches that each lie in one face.

The patches serve every purpose alike: releasing larvae, catching them, and averaging the water.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, in_file, listing
from spatfall.formats.gis.reefs import Outlines, read_reefs
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.mesh.mesh import Mesh

_MISPLACED_M = 50_000
_WORTH_A_NOTE = 0.01  # of a reef's area


@dataclass(frozen=True, eq=False)
class Reefs:
    """Named reefs on a mesh, each cut into triangular patches."""

    mesh: Mesh
    outlines: Outlines
    patch_reef: Ints
    """The index of each patch's reef."""
    patch_face: Ints
    """The face in which each patch lies."""
    patch_corners: Floats
    """The corners of each patch as (patch, corner, xy), anticlockwise."""
    notes: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    """The names of the reefs that were left out for lying outside the mesh."""

    @property
    def names(self) -> list[str]:
        """The reefs' names, in their order."""
        return list(self.outlines)

    @property
    def areas_m2(self) -> Floats:
        """The area of each whole outline: oysters live also where a coarse mesh does not reach."""
        return shapely.area(list(self.outlines.values()))

    @cached_property
    def patch_areas(self) -> Floats:
        """The area of each patch, in m²."""
        return shapely.area(shapely.polygons(self.patch_corners))

    @cached_property
    def averaging(self) -> sparse.csr_array:
        """The matrix, (reef, node), that turns a field on the nodes into each reef's mean."""
        centres = self.patch_corners.mean(axis=1)
        shares = self.patch_areas / np.bincount(self.patch_reef, self.patch_areas)[self.patch_reef]
        weights = self.mesh.weights(self.patch_face, *centres.T) * shares[:, None]
        indices = (np.repeat(self.patch_reef, 3), self.mesh.faces[self.patch_face].ravel())
        shape = (len(self.outlines), len(self.mesh.x))
        return sparse.csr_array((weights.ravel(), indices), shape=shape)


def load_reefs(settings: ReefSettings, mesh: Mesh) -> Reefs:
    """Read the reefs that a study names, and place them on the mesh."""
    outlines = read_reefs(settings, mesh.projection)
    with in_file(settings.file):
        return place_reefs(outlines, mesh, settings.outside_mesh, settings.parts_outside_mesh)


def place_reefs(
    outlines: Outlines, mesh: Mesh, outside_mesh: str = "error", parts_outside_mesh: str = "keep"
) -> Reefs:
    """Cut outlines into patches.

    `outside_mesh` (error, move or drop) deals with a reef that is wholly outside the mesh, and
    `parts_outside_mesh` (keep, move or drop) with the separate parts of the others.
    """
    outside = [name for name, shape in outlines.items() if not len(_patches(shape, mesh)[0])]
    far = [name for name in outside if _distance_m(outlines[name], mesh) > _MISPLACED_M]
    if outside and (outside_mesh == "error" or (outside_mesh == "drop" and outside == [*outlines])):
        raise _outside_error(outside, outlines, mesh)
    if far and outside_mesh == "move":
        raise _outside_error(far, outlines, mesh)
    placed, notes, water = dict(outlines), [], _Water(mesh)
    for name in outside:
        if outside_mesh == "drop":
            del placed[name]
            notes.append(f"Reef {name} lies outside the mesh and was dropped.")
        else:
            placed[name] = water.moved_in(outlines[name])
            distance = placed[name].centroid.distance(outlines[name].centroid)
            notes.append(f"Reef {name} lies outside the mesh and was moved {distance:.0f} m.")
    if parts_outside_mesh != "keep":
        for name, outline in placed.items():
            placed[name], part_notes = _without_parts_outside(
                name, outline, water, parts_outside_mesh
            )
            notes += part_notes

    faces, corners = zip(*(_patches(shape, mesh) for shape in placed.values()), strict=True)
    for (name, shape), patches in zip(placed.items(), corners, strict=True):
        lost = 1 - shapely.area(shapely.polygons(patches)).sum() / shape.area
        if lost > _WORTH_A_NOTE:
            notes.append(f"{lost:.0%} of reef {name} is beyond the mesh; larvae use the rest.")
    patch_reef = np.repeat(np.arange(len(placed)), [len(part) for part in faces])
    notes += _overlap_notes(placed)
    dropped = tuple(name for name in outlines if name not in placed)
    return Reefs(
        mesh,
        placed,
        patch_reef,
        np.concatenate(faces),
        np.concatenate(corners),
        tuple(notes),
        dropped,
    )


def _patches(outline: shapely.Geometry, mesh: Mesh) -> tuple[Ints, Floats]:
    """Return the faces and corners of one reef's patches."""
    faces = np.sort(mesh.triangles.query(outline, predicate="intersects"))
    overlaps = shapely.intersection(mesh.triangles.geometries[faces], outline)
    pieces, overlap = shapely.get_parts(overlaps, return_index=True)
    solid = shapely.area(pieces) > 1e-9 * outline.area
    triangles = shapely.constrained_delaunay_triangles(pieces[solid])
    patches, piece = shapely.get_parts(triangles, return_index=True)
    corners = shapely.get_coordinates(shapely.orient_polygons(patches)).reshape(-1, 4, 2)[:, :3]
    return faces[overlap[solid][piece]], corners


def _outside_error(outside: list[str], outlines: Outlines, mesh: Mesh) -> InputError:
    metres = {name: _distance_m(outlines[name], mesh) for name in outside}
    if (outside == list(outlines) and len(outside) > 1) or min(metres.values()) > _MISPLACED_M:
        remedy = (
            "Check the crs of the reefs and of the mesh, and that longitude comes first "
            "and is negative west of Greenwich."
        )
    else:
        remedy = "Correct the outline, extend the mesh, or set reefs.outside_mesh to move or drop."
    reefs = "reef {} lies" if len(outside) == 1 else "reefs {} lie"
    names = listing(f"{name} ({distance:,.0f} m away)" for name, distance in metres.items())
    return InputError(f"{reefs.format(names)} outside the mesh", remedy)


def _distance_m(outline: shapely.Geometry, mesh: Mesh) -> float:
    return float(mesh.triangles.query_nearest(outline, return_distance=True)[1][0])


class _Water:
    """The water below the datum, into which outlines are moved."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh

    @cached_property
    def _outline(self) -> shapely.Geometry:
        submerged = self.mesh.face_depths > 0
        triangles = self.mesh.triangles.geometries
        return shapely.coverage_union_all(triangles[submerged] if submerged.any() else triangles)

    def moved_in(self, outline: shapely.Geometry, is_part: bool = False) -> shapely.Geometry:
        """Shift an outline to the nearest water, clear of the shore if it can be."""
        water, anchor = self._outline, outline.representative_point()
        radius = shapely.hausdorff_distance(anchor, outline)
        shift = shapely.shortest_line(anchor, water)
        reach = shift.length + 3 * radius
        if is_part:  # there may be hundreds, and a whole bay is slow to shrink
            water = water.intersection(anchor.buffer(reach + 2 * radius))
        for clearance in (radius, radius / 2, radius / 8):
            clear_water = water.buffer(-clearance)
            if not clear_water.is_empty and anchor.distance(clear_water) < reach:
                shift = shapely.shortest_line(anchor, clear_water)
                break
        start, end = shapely.get_coordinates(shift)
        return shapely.transform(outline, lambda points: points + end - start)


def _without_parts_outside(
    name: str, outline: shapely.Geometry, water: _Water, action: str
) -> tuple[shapely.Geometry, list[str]]:
    """Move or drop the parts of one reef that lie wholly outside the mesh, with a note of it."""
    parts, mesh = shapely.get_parts(outline), water.mesh
    is_outside = np.array([not len(_patches(part, mesh)[0]) for part in parts])
    if not is_outside.any():
        return outline, []
    outside = parts[is_outside]
    subject = f"Reef {name} has {len(outside)} of its {len(parts)} parts outside the mesh"
    if action == "drop":
        share = shapely.area(outside).sum() / outline.area
        note = f"{subject}: dropped, with {share:.0%} of its area."
        return shapely.union_all(parts[~is_outside]), [note]
    if (farthest_m := max(_distance_m(part, mesh) for part in outside)) > _MISPLACED_M:
        remedy = "Correct its position, or set parts_outside_mesh to drop."
        raise InputError(f"a part of reef {name} lies {farthest_m:,.0f} m from the mesh", remedy)
    moved = [water.moved_in(part, is_part=True) for part in outside]
    longest_m = shapely.distance(shapely.centroid(outside), shapely.centroid(moved)).max()
    joined = shapely.union_all([*parts[~is_outside], *moved])
    note = f"{subject}: moved, by up to {longest_m:,.0f} m."
    if (lost := 1 - joined.area / outline.area) > _WORTH_A_NOTE:
        note += f" They overlap its other ground, so it loses {lost:.0%} of its area."
    return joined, [note]


def _overlap_notes(outlines: Outlines) -> list[str]:
    names, shapes = list(outlines), np.array(list(outlines.values()))
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    return [
        f"Reefs {names[a]} and {names[b]} overlap; larvae that settle there count for {names[a]}."
        for a, b in zip(first, second, strict=True)
        if a < b
        and shapes[a].intersection(shapes[b]).area
        > _WORTH_A_NOTE * shapely.area(shapes[[a, b]]).min()
    ]
