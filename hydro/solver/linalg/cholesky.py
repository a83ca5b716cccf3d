"""Sparse L D Lᵀ factors of the one kind of matrix that the solver meets.

    (M x)ᵢ = massᵢ xᵢ + Σ over edges ij of couplingᵢⱼ (xᵢ − xⱼ),   x given on the open boundary.

It is written here because it is used in every step. It factorises and solves in place, allocating
nothing and without the interpreter's lock, and solves for four constituents in one pass. qdldl
frees the lock too, but takes each matrix as a scipy object and one right-hand side at a time, and
returns a new array. `make bench CASES=cholesky` times the two.
"""

from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, kernel
from spatfall.core.compiled.simd import WIDTH, add, lanes, load, load_slice, store, store_slice
from spatfall.hydro.solver.grid import Graph
from spatfall.hydro.solver.linalg.pattern import Pattern, find_pattern

_ROWS_AT_ONCE = 4 * WIDTH
_unsigned: Any = np.uint64  # an index that spares the test for negative ones


class Matrix(NamedTuple):
    """A matrix of that kind, with its factors and work space."""

    graph: Graph
    pattern: Pattern
    mass: Floats
    coupling: Floats
    factors: Floats
    """L's entries, with 1 / D on the diagonal."""
    weights: Floats
    sums: Floats


def empty_matrix(graph: Graph) -> Matrix:
    """Allocate a matrix of zeros on that graph. Fill `mass` and `coupling`, then factorise."""
    pattern = find_pattern(graph)
    longest = int(np.diff(pattern.column_start).max(initial=0)) + _ROWS_AT_ONCE
    return Matrix(
        graph,
        pattern,
        mass=np.zeros(len(graph.incidence_start) - 1),
        coupling=np.zeros(len(graph.first)),
        factors=np.zeros(len(pattern.entry_node) + _ROWS_AT_ONCE),
        weights=np.zeros(longest),
        sums=np.zeros(longest),
    )


@kernel
def factorise(matrix: Matrix) -> None:
    """Compute the factors: each panel is finished, then taken from the columns of its rows."""
    graph, pattern, factors, sums = matrix.graph, matrix.pattern, matrix.factors, matrix.sums
    for entry in range(len(factors)):
        factors[entry] = 0.0
    for node in range(len(matrix.mass)):
        factors[pattern.node_entry[node]] = matrix.mass[node]
    for edge in range(len(matrix.coupling)):
        factors[pattern.node_entry[graph.first[edge]]] += matrix.coupling[edge]
        factors[pattern.node_entry[graph.second[edge]]] += matrix.coupling[edge]
        factors[pattern.edge_entry[edge]] -= matrix.coupling[edge]

    starts, target, one = pattern.column_start, _unsigned(0), _unsigned(1)
    for panel in range(len(pattern.panel_start) - 1):
        first, end = pattern.panel_start[panel], pattern.panel_start[panel + 1]
        top, bottom = _unsigned(starts[first]), _unsigned(starts[first + one])
        if end == first + one:
            inverse = factors[top] = 1.0 / factors[top]
            for entry in range(top + one, bottom):
                weight = factors[entry] * inverse
                for other in range(entry, bottom):
                    factors[pattern.targets[target]] -= weight * factors[other]
                    target += one
                factors[entry] = weight
            continue
        width, height = _unsigned(end - first), bottom - top
        for row in range(height):
            _sum_columns(matrix, top, height, min(row, width), row)
            if row < width:
                start = _unsigned(starts[first + row])
                inverse = factors[start] = 1.0 / (factors[start] - sums[0])
                for offset in range(one, height - row):
                    factors[start + offset] = (factors[start + offset] - sums[offset]) * inverse
                matrix.weights[row] = 1.0 / inverse
            else:
                for offset in range(height - row):
                    factors[pattern.targets[target]] -= sums[offset]
                    target += one


@formula
def _sum_columns(matrix: Matrix, top: int, height: int, columns: int, row: int) -> None:
    """Sum L[row, k] D[k] L[row and below, k] over a panel's first columns k."""
    factors, one, run = matrix.factors, _unsigned(1), _unsigned(WIDTH)
    for offset in range(_unsigned(0), height - row, _unsigned(_ROWS_AT_ONCE)):
        a = b = c = d = lanes(0.0, 0.0, 0.0, 0.0)
        entry = top + row
        for column in range(columns):
            weight, start = factors[entry] * matrix.weights[column], entry + offset
            a = a + load_slice(factors, start) * weight
            b = b + load_slice(factors, start + run) * weight
            c = c + load_slice(factors, start + run + run) * weight
            d = d + load_slice(factors, start + run + run + run) * weight
            entry += height - column - one
        store_slice(matrix.sums, offset, a)
        store_slice(matrix.sums, offset + run, b)
        store_slice(matrix.sums, offset + run + run, c)
        store_slice(matrix.sums, offset + run + run + run, d)


@kernel
def solve(matrix: Matrix, x: Floats) -> None:
    """Turn the right-hand side `x`, with given values on the open boundary, into the solution."""
    graph, factors = matrix.graph, matrix.factors
    starts, nodes, one = matrix.pattern.column_start, matrix.pattern.entry_node, _unsigned(1)
    for node in graph.open_nodes:
        for incidence in range(graph.incidence_start[node], graph.incidence_start[node + one]):
            edge = graph.incident_edge[incidence]
            other = graph.first[edge] + graph.second[edge] - node
            if matrix.pattern.node_entry[other] < len(nodes):
                add(x, other, load(x, node) * matrix.coupling[edge])

    columns = _unsigned(len(starts) - 1)
    for column in range(columns):
        top, bottom = _unsigned(starts[column]), _unsigned(starts[column + one])
        value = load(x, nodes[top])
        store(x, nodes[top], value * factors[top])
        for entry in range(top + one, bottom):
            store(x, nodes[entry], load(x, nodes[entry]) - value * factors[entry])
    for count in range(columns):
        top, entry = _unsigned(starts[columns - count - one]), _unsigned(starts[columns - count])
        # Two sums do not wait for each other, and the rows just solved come last.
        value = load(x, nodes[top])
        rest = value * 0.0
        while entry > top + one + one:
            entry -= one + one
            rest = rest + load(x, nodes[entry + one]) * factors[entry + one]
            value = value - load(x, nodes[entry]) * factors[entry]
        if entry > top + one:
            rest = rest + load(x, nodes[top + one]) * factors[top + one]
        store(x, nodes[top], value - rest)
