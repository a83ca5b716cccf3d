"""Where the larvae live, whatever their behaviour: the mesh, its hard bottoms and its mixing."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import Faults, InputError, as_one_error, listing, suggestion, under_key
from spatfall.formats.gis.reefs import read_reefs
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.mesh.mesh import LAND, OPEN
from spatfall.hydro.mesh.reefs import Reefs, place_reefs
from spatfall.hydro.mesh.spatial import by_node
from spatfall.particles.settings import ParticleSettings
from spatfall.particles.tracker.geometry import BOTTOM_PIECE, FACE, OPEN_BOUNDARY, SHORE, Geometry
from spatfall.particles.tracker.larva import MET_DRY, Larvae

_DIFFUSIVITIES_M2_S = (0, 10_000)


class Habitat:
    """The reefs, other hard bottom and horizontal diffusivity that every behaviour shares."""

    def __init__(self, settings: ParticleSettings, reefs: Reefs) -> None:
        self.reefs, self.mesh = reefs, reefs.mesh
        self.hard_bottom: Reefs | None = None
        self.notes: list[str] = []
        with Faults() as faults:
            if settings.settling.hard_bottom:
                with faults.gathering(), under_key("settling.hard_bottom"):
                    self.hard_bottom = _load_hard_bottom(reefs, settings.settling.hard_bottom)
                    self.notes += [f"Hard bottom: {note}" for note in self.hard_bottom.notes]
            with faults.gathering(), under_key("horizontal_diffusivity_m2_s"):
                given = settings.horizontal_diffusivity_m2_s
                self.diffusivity = by_node(given, self.mesh, _DIFFUSIVITIES_M2_S)
                """The horizontal diffusivity by node, in m²/s."""
            with under_key("spawning"):
                self.spawning = _spawning_shares(settings.spawning, reefs)
        self.geometry = _build_geometry([reefs, self.hard_bottom] if self.hard_bottom else [reefs])
        self.face_rank = np.argsort(KDTree(self.mesh.centres).indices).astype(np.int32)
        """A rank for each face, such that faces of like rank lie near one another."""

    def refloat(self, larvae: Larvae, indices: Ints, depth: Floats, dry_depth_m: float) -> None:
        """Move the larvae at `indices` that lie dry to the nearest wet node, by way of the mesh.

        `depth` is the total depth by node, in metres.
        """
        mesh, faces = self.mesh, larvae["face"][indices]
        weights = mesh.weights(faces, larvae["x"][indices], larvae["y"][indices])
        dry = indices[(weights * depth[mesh.faces[faces]]).sum(axis=1) <= dry_depth_m]
        if not len(dry):
            return
        larvae["encounters"][dry] |= MET_DRY
        wet_faces = np.flatnonzero((depth[mesh.faces] > dry_depth_m).all(axis=1))
        face_at = np.full(len(mesh.x), -1)
        face_at[mesh.faces[wet_faces]] = wet_faces[:, None]
        if not len(wet_faces):
            return
        wet = np.flatnonzero(face_at >= 0)
        to_water_m, _, nearest = dijkstra(mesh.distances, False, wet, True, min_only=True)
        starts = mesh.faces[larvae["face"][dry]]
        routes_m = to_water_m[starts] + np.hypot(
            mesh.x[starts] - larvae["x"][dry, None], mesh.y[starts] - larvae["y"][dry, None]
        )
        nodes = nearest[starts[np.arange(len(dry)), routes_m.argmin(axis=1)]]
        dry, nodes = dry[nodes >= 0], nodes[nodes >= 0]
        larvae["face"][dry] = face_at[nodes]
        # A little way into the face, since a node lies on the sides of several.
        for axis, (name, coordinates) in enumerate({"x": mesh.x, "y": mesh.y}.items()):
            larvae[name][dry] = 0.9 * coordinates[nodes] + 0.1 * mesh.centres[face_at[nodes], axis]


def _build_geometry(bottoms: Sequence[Reefs]) -> Geometry:
    """Pack the mesh and the bottoms for the kernels, numbering bottoms through the sets in turn."""
    mesh = bottoms[0].mesh
    offsets = np.cumsum([0, *(len(each.names) for each in bottoms[:-1])])
    patch_bottom = np.concatenate(
        [each.patch_reef + offset for each, offset in zip(bottoms, offsets, strict=True)]
    )
    patch_face = np.concatenate([each.patch_face for each in bottoms])
    order = np.lexsort([patch_bottom, patch_face])
    corners = np.ascontiguousarray(np.concatenate([each.patch_corners for each in bottoms])[order])
    pairs, starts, counts = np.unique(
        np.c_[patch_face, patch_bottom][order], axis=0, return_index=True, return_counts=True
    )
    piece_face, piece_bottom = pairs.T

    pieces = np.zeros(len(starts), BOTTOM_PIECE)
    pieces["bottom"] = piece_bottom
    pieces["first_patch"], pieces["end_patch"] = starts, starts + counts
    pieces["low"] = np.minimum.reduceat(corners.min(axis=1), starts)
    pieces["high"] = np.maximum.reduceat(corners.max(axis=1), starts)

    faces = np.zeros(len(mesh.faces), FACE)
    faces["x"], faces["y"] = mesh.x[mesh.faces[:, 2]], mesh.y[mesh.faces[:, 2]]
    faces["gradients"], faces["corners"] = mesh.gradients, mesh.faces
    boundaries = [mesh.neighbours == LAND, mesh.neighbours == OPEN]
    faces["neighbours"] = np.select(boundaries, [SHORE, OPEN_BOUNDARY], mesh.neighbours)
    bounds = np.searchsorted(piece_face, np.arange(len(faces) + 1))
    faces["first_piece"], faces["end_piece"] = bounds[:-1], bounds[1:]
    return Geometry(faces, pieces, corners)


def _load_hard_bottom(reefs: Reefs, settings: ReefSettings) -> Reefs:
    """Place the other hard bottom on the mesh, less whatever is reef already."""
    reef_ground = shapely.union_all(list(reefs.outlines.values()))
    rest = {
        name: part
        for name, outline in read_reefs(settings, reefs.mesh.projection).items()
        if (part := outline - reef_ground).area > 1e-6 * outline.area
    }
    if not rest:
        raise InputError("all of it lies under the reefs", "Remove it.", settings.file)
    try:
        return place_reefs(rest, reefs.mesh, settings.outside_mesh, settings.parts_outside_mesh)
    except InputError as error:
        error.file, error.remedy = settings.file, error.remedy.replace("reefs.outside", "outside")
        raise


def _spawning_shares(spawning: str | dict[str, float], reefs: Reefs) -> Floats:
    """Return each reef's share of all spawning."""
    if isinstance(spawning, str):
        weights = reefs.areas_m2 if spawning == "area" else np.ones(len(reefs.names))
        return weights / weights.sum()
    if unknown := [name for name in spawning if name not in (*reefs.names, *reefs.dropped)]:
        raise as_one_error(
            InputError(f"no reef is called '{name}'", suggestion(name, reefs.names), key=name)
            for name in unknown
        )
    if missing := [name for name in reefs.names if name not in spawning]:
        raise InputError(f"there is no weight for {listing(missing)}", "Give every reef one, or 0.")
    weights = np.array([spawning[name] for name in reefs.names])
    if not weights.any():
        raise InputError("only dropped reefs spawn", "Give another a weight.")
    return weights / weights.sum()
