"""Where the larvae live, whatever their behaviour: the mesh, its hard bottoms and its mixing."""

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, about, listing, suggestion
from spatfall.formats.gis.reefs import read_reefs
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.mesh.reefs import Reefs, place_reefs
from spatfall.hydro.mesh.spatial import by_node
from spatfall.particles.settings import ParticleSettings
from spatfall.particles.tracker.larva import MET_DRY, Larvae
from spatfall.particles.tracker.terrain import build_terrain

_DIFFUSIVITIES_M2_S = (0, 10_000)


class Habitat:
    def __init__(self, settings: ParticleSettings, reefs: Reefs) -> None:
        self.reefs, self.mesh = reefs, reefs.mesh
        self.hard_bottom: Reefs | None = None
        self.notes: list[str] = []
        if settings.settling.hard_bottom:
            with about("settling.hard_bottom"):
                self.hard_bottom = _beside(reefs, settings.settling.hard_bottom)
            self.notes += [f"Hard bottom: {note}" for note in self.hard_bottom.notes]
        self.terrain = build_terrain([reefs, self.hard_bottom] if self.hard_bottom else [reefs])
        with about("horizontal_diffusivity_m2_s"):
            given = settings.horizontal_diffusivity_m2_s
            self.diffusivity = by_node(given, self.mesh, _DIFFUSIVITIES_M2_S)
        with about("spawning"):
            self.spawning = _spawning_shares(settings.spawning, reefs)
        self.face_rank = np.argsort(KDTree(self.mesh.centres).indices).astype(np.int32)
        """Faces of like rank lie near one another."""

    def refloat(self, larvae: Larvae, among: Ints, depth: Floats, dry_depth_m: float) -> None:
        """Move those that lie dry to the nearest wet node, by way of the mesh."""
        mesh, faces = self.mesh, larvae["face"][among]
        corners = mesh.weights(faces, larvae["x"][among], larvae["y"][among])
        dry = among[(corners * depth[mesh.faces[faces]]).sum(axis=1) <= dry_depth_m]
        if not len(dry):
            return
        larvae["met"][dry] |= MET_DRY
        wet_faces = np.flatnonzero((depth[mesh.faces] > dry_depth_m).all(axis=1))
        face_at = np.full(len(mesh.x), -1)
        face_at[mesh.faces[wet_faces]] = wet_faces[:, None]
        if not len(wet_faces):
            return
        wet = np.flatnonzero(face_at >= 0)
        metres, _, nearest = dijkstra(mesh.distances, False, wet, True, min_only=True)
        starts = mesh.faces[larvae["face"][dry]]
        ways = metres[starts] + np.hypot(
            mesh.x[starts] - larvae["x"][dry, None], mesh.y[starts] - larvae["y"][dry, None]
        )
        nodes = nearest[starts[np.arange(len(dry)), ways.argmin(axis=1)]]
        dry, nodes = dry[nodes >= 0], nodes[nodes >= 0]
        larvae["face"][dry] = face_at[nodes]
        for axis, (name, places) in enumerate({"x": mesh.x, "y": mesh.y}.items()):
            larvae[name][dry] = 0.9 * places[nodes] + 0.1 * mesh.centres[face_at[nodes], axis]


def _beside(reefs: Reefs, settings: ReefSettings) -> Reefs:
    """The ground that is not reef already."""
    taken = shapely.union_all(list(reefs.outlines.values()))
    rest = {
        name: part
        for name, outline in read_reefs(settings, reefs.mesh.projection).items()
        if (part := outline - taken).area > 1e-6 * outline.area
    }
    if not rest:
        raise InputError("all of it lies under the reefs", "Remove it.", settings.file)
    try:
        return place_reefs(rest, reefs.mesh, settings.outside_mesh)
    except InputError as error:
        error.file, error.remedy = settings.file, error.remedy.replace("reefs.outside", "outside")
        raise


def _spawning_shares(spawning: str | dict[str, float], reefs: Reefs) -> Floats:
    if isinstance(spawning, str):
        weights = reefs.areas_m2 if spawning == "area" else np.ones(len(reefs.names))
        return weights / weights.sum()
    for name in spawning:
        if name not in reefs.names and name not in reefs.dropped:
            raise InputError(f"no reef is called '{name}'", suggestion(name, reefs.names), key=name)
    if lacking := [name for name in reefs.names if name not in spawning]:
        raise InputError(f"there is no weight for {listing(lacking)}", "Give every reef one, or 0.")
    weights = np.array([spawning[name] for name in reefs.names])
    if not weights.any():
        raise InputError("only dropped reefs spawn", "Give another a weight.")
    return weights / weights.sum()
