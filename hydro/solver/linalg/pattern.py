"""Symbolic factorisation: where a matrix's factors have entries, and the order of elimination.

Neighbouring columns with the same rows form a panel (a supernode), factorised as a dense block.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from spatfall.core.arrays import Ints
from spatfall.hydro.solver.grid import Graph, indices

_NODES_IN_CACHE = 2048


class Pattern(NamedTuple):
    """The factors' sparsity pattern, by column in order of elimination, each diagonal first."""

    column_start: Ints
    entry_node: Ints
    """The node of each entry's row."""
    panel_start: Ints
    """Each panel's first column."""
    targets: Ints
    """Panel by panel, the entry that each product of two of its rows is taken from."""
    node_entry: Ints
    edge_entry: Ints
    """Where the matrix goes. Whatever touches the open boundary goes one past the last entry."""


def find_pattern(graph: Graph) -> Pattern:
    """Find the pattern of the factors of any matrix on that graph."""
    size = len(graph.incidence_start) - 1
    panels = _scheduled(_panels(graph, _minimum_degree_order(graph)))
    pivots = np.array([node for panel in panels for node in panel.pivots], dtype=np.int64)
    rank = np.full(size, -1)
    rank[pivots] = np.arange(len(pivots))

    ranks = rank.tolist()
    below = [sorted(ranks[node] for node in panel.below) for panel in panels]
    rows: list[Ints] = []
    lengths: list[int] = []
    for panel, rest in zip(panels, below, strict=True):
        first = ranks[panel.pivots[0]]
        whole = np.array([*range(first, first + len(panel.pivots)), *rest])
        rows += [whole[column:] for column in range(len(panel.pivots))]
        lengths += range(len(whole), len(rest), -1)
    row_of = np.concatenate([np.zeros(0, np.int64), *rows])
    keys = np.repeat(np.arange(len(pivots)), lengths) * size + row_of

    def entries(one: Ints, other: Ints) -> Ints:
        column, row = np.minimum(one, other), np.maximum(one, other)
        return indices(np.where(column < 0, len(keys), keys.searchsorted(column * size + row)))

    pairs = {count: np.triu_indices(count) for count in set(map(len, below))}
    wanted = [np.array(rest, np.int64)[np.array(pairs[len(rest)])] for rest in below]
    return Pattern(
        column_start=indices(np.r_[0, np.cumsum(lengths)]),
        entry_node=indices(pivots[row_of]),
        panel_start=indices(np.r_[0, np.cumsum([len(panel.pivots) for panel in panels])]),
        targets=entries(*np.hstack([np.zeros((2, 0), np.int64), *wanted])),
        node_entry=entries(rank, rank),
        edge_entry=entries(rank[graph.first], rank[graph.second]),
    )


class _Panel(NamedTuple):
    """A supernode of the elimination tree: columns that have the same rows below them."""

    pivots: list[int]
    below: list[int]
    """The nodes of its rows beyond its own pivots."""
    children: list["_Panel"]


def _minimum_degree_order(graph: Graph) -> Ints:
    """Order the nodes off the open boundary as SuperLU would eliminate them."""
    size = len(graph.incidence_start) - 1
    free = np.setdiff1d(np.arange(size), graph.open_nodes)
    if not len(free):
        return free
    links = sparse.csr_array((np.ones(len(graph.first)), (graph.first, graph.second)), (size, size))
    links = (links + links.T)[free][:, free]
    matrix = sparse.csc_array(sparse.diags_array(links.sum(axis=1) + 1) - links)
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return free[np.argsort(factors.perm_c)]


def _panels(graph: Graph, order: Ints) -> list[_Panel]:
    """Build the elimination tree of panels, and return its roots."""
    rank = np.full(len(graph.incidence_start) - 1, -1)
    rank[order] = np.arange(len(order))
    low, high = np.sort([rank[graph.first], rank[graph.second]], axis=0)
    later: list[set[int]] = [set() for _ in order]
    for column, row in zip(low[low >= 0].tolist(), high[low >= 0].tolist(), strict=True):
        later[column].add(row)

    nodes, roots = order.tolist(), []
    waiting: list[list[_Panel]] = [[] for _ in order]
    for column, node in enumerate(nodes):
        rows, children = later[column], waiting[column]
        panel = _Panel([node], [nodes[row] for row in rows], children)
        same_rows = next((c for c in children if len(c.below) == len(rows) + 1), None)
        if same_rows:
            others = [child for child in children if child is not same_rows]
            panel = _Panel([*same_rows.pivots, node], panel.below, same_rows.children + others)
        if rows:  # eliminating a node joins its neighbours
            parent = min(rows)
            later[parent] |= rows - {parent}
            waiting[parent].append(panel)
        else:
            roots.append(panel)
        later[column], waiting[column] = set(), []
    return roots


def _scheduled(roots: list[_Panel]) -> list[_Panel]:
    """List children before parents, and nearby panels of one shape together for even loops."""
    top_down, stack = [], list(roots)
    while stack:
        top_down.append(stack.pop())
        stack += top_down[-1].children
    heights: dict[int, int] = {}
    keyed, done = [], 0
    for panel in reversed(top_down):
        height = 1 + max((heights[child.pivots[0]] for child in panel.children), default=0)
        heights[panel.pivots[0]] = height
        done += len(panel.pivots)
        keyed.append(
            ((done // _NODES_IN_CACHE, height, len(panel.pivots), len(panel.below)), panel)
        )
    return [panel for _, panel in sorted(keyed, key=lambda pair: pair[0])]
