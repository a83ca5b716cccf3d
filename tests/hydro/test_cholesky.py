"""Our sparse factors against SciPy's."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from spatfall.hydro.solver.grid import build_graph
from spatfall.hydro.solver.linalg import cholesky
from validation.basins import rectangle


@pytest.mark.parametrize(("cells", "open_ends"), [((1, 1), "we"), ((9, 7), "w"), ((70, 60), "")])
def test_the_factors_solve_what_scipy_solves(cells, open_ends):
    mesh, random = rectangle(900, 700, cells, 1, open_ends), np.random.default_rng(1)
    matrix, size = cholesky.empty_matrix(build_graph(mesh, mesh.edges)), len(mesh.x)
    matrix.mass[:] = random.uniform(1, 2, size)
    matrix.coupling[:] = random.uniform(0, 50, len(mesh.edges))
    links = sparse.csr_array((matrix.coupling, tuple(mesh.edges.T)), (size, size))
    links += links.T
    whole = sparse.diags_array(matrix.mass + links.sum(axis=1)) - links
    whole = sparse.diags_array(1.0 * ~mesh.is_open) @ whole + sparse.diags_array(1.0 * mesh.is_open)
    cholesky.factorise(matrix)
    for x in (random.normal(size=size), random.normal(size=(size, 4))):
        expected = spsolve(whole.tocsr(), x)
        cholesky.solve(matrix, x)
        np.testing.assert_allclose(x, expected, atol=1e-11)
