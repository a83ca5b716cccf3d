"""What a user should know about a mesh before trusting a run on it."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from spatfall.core.errors import counted, listing
from spatfall.hydro.mesh.mesh import Mesh

_SLIVER_DEG = 10


def describe(mesh: Mesh) -> str:
    """Return a mesh's size, edge lengths, least angle and depths, in two sentences."""
    lengths = mesh.edge_lengths
    return (
        f"{len(mesh.faces):,} triangles and {len(mesh.x):,} nodes, {mesh.is_open.sum()} of them on "
        f"the open boundary, over {mesh.areas.sum() / 1e6:,.1f} km². Edges are {lengths.min():.0f} "
        f"to {lengths.max():.0f} m, the least angle is {mesh.least_angles_deg.min():.0f}°, and "
        f"depths are {mesh.depth.min():.1f} to {mesh.depth.max():.1f} m."
    )


def quality_warnings(mesh: Mesh, level_m: float) -> list[str]:
    """Return warnings of slivers, detached pieces, and depths that look upside down.

    `level_m` is the water level at the start of the run.
    """
    warnings = []
    angles = mesh.least_angles_deg
    if count := (angles < _SLIVER_DEG).sum():
        corners = mesh.faces[angles.argmin()]
        warnings.append(
            f"The mesh has {counted(count, 'sliver')}, with an angle under {_SLIVER_DEG}°. The "
            f"worst ({angles.min():.2g}°) joins nodes {listing(mesh.node_numbers[corners])} "
            f"at {mesh.format_position(corners[0])}. Currents there may be noisy."
        )

    pieces = connected_components(mesh.distances, directed=False)[1]
    areas = np.bincount(pieces, mesh.node_areas)
    detached = np.argsort(-areas, kind="stable")[1 : np.count_nonzero(areas)]
    if len(detached):
        first_nodes = np.unique(pieces, return_index=True)[1][detached]
        descriptions = (
            f"{areas[piece] / 1e4:,.3g} ha at node {mesh.node_numbers[node]} "
            f"({mesh.format_position(node)})"
            for piece, node in zip(detached, first_nodes, strict=True)
        )
        warnings.append(
            f"The mesh has {counted(len(detached), 'detached piece')}, which no water or larva "
            f"from the rest can reach: {listing(descriptions, 3)}."
        )

    dry = mesh.node_areas[mesh.depth + level_m <= 0].sum() / mesh.areas.sum()
    if dry > 0.5:
        warnings.append(
            f"{dry:.0%} of the mesh is dry at the start, so the depths' sign looks reversed. "
            "If it is, set hydro.mesh.positive to the other of up and down."
        )
    return warnings
