"""The links along which constituents are mixed.

Linear elements give an edge a negative weight when the two angles opposite it add up to more than
180°. That would let values leave their bounds, and dropping the weight would mix too much. So such
edges are flipped, as for a Delaunay mesh, which keeps the weights both exact and positive.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.hydro.mesh.mesh import Mesh


class Links(NamedTuple):
    """The edges of the mesh after Delaunay flips."""

    ends: Ints
    """The two nodes of each link, (link, 2)."""
    weight: Floats
    """Each link's cotangent weight: its width over its length."""
    sill: Floats
    """The lowest bed elevation on the edges that a flipped link crosses; otherwise -inf."""


def mixing_links(mesh: Mesh) -> Links:
    """Flip the mesh's edges until no cotangent weight is negative."""
    points, beds = (mesh.x + 1j * mesh.y).tolist(), (-mesh.depth).tolist()
    sides = zip(*mesh.sides.reshape(-1, 2).T.tolist(), strict=True)
    apex = dict(zip(sides, mesh.faces.ravel().tolist(), strict=True))  # left of each side

    def half_cotangent(a: int, b: int) -> float:
        if (a, b) not in apex:
            return 0.0
        corner = (points[a] - points[apex[a, b]]).conjugate() * (points[b] - points[apex[a, b]])
        return corner.real / corner.imag / 2

    def weight(a: int, b: int) -> float:
        return half_cotangent(a, b) + half_cotangent(b, a)

    sills: dict[frozenset[int], float] = {}
    waiting = [(a, b) for a, b in mesh.edges.tolist()]
    while waiting:
        a, b = waiting.pop()
        if (a, b) in apex and (b, a) in apex and weight(a, b) < -1e-9:
            c, d = apex.pop((a, b)), apex.pop((b, a))
            apex |= {(a, d): c, (d, c): a, (c, a): d, (d, b): c, (b, c): d, (c, d): b}
            around = [(a, d), (d, b), (b, c), (c, a)]
            crossed = [sills.get(frozenset(side), -np.inf) for side in [(a, b), *around]]
            sills[frozenset((c, d))] = max(min(beds[a], beds[b]), *crossed)
            waiting += around

    weights = {frozenset(side): weight(*side) for side in apex}
    # An edge on the boundary has no flip. Gradients there lie along it, so its negative flux can go
    # round by the opposite corner instead.
    waiting = [(a, b) for a, b in apex if (b, a) not in apex]
    while waiting:
        a, b = waiting.pop()
        if half_cotangent(a, b) < 0 and (deficit := weights[frozenset((a, b))]) < 0:
            c, weights[frozenset((a, b))] = apex[a, b], 0.0
            share = ((points[c] - points[a]) / (points[b] - points[a])).real
            weights[frozenset((a, c))] += deficit / share
            weights[frozenset((b, c))] += deficit / (1 - share)
            waiting += [(a, c), (c, b)]
    ends = sorted(map(sorted, weights))
    return Links(
        np.array(ends),
        np.maximum([weights[frozenset(pair)] for pair in ends], 0),
        np.array([sills.get(frozenset(pair), -np.inf) for pair in ends]),
    )
