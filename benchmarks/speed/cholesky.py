"""Our sparse Cholesky against qdldl's, on the two matrices of a step in the benchmark's estuary."""

import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import sparse

from spatfall.core.compiled.jit import KernelBinder
from spatfall.core.compiled.simd import aligned_zeros
from spatfall.hydro.solver.linalg.cholesky import Matrix, factorise, solve
from speed.estuary import estuary, four_constituents
from validation import ROOT, Figure
from validation.basins import simulation

_PEER_PYTHON = ROOT / "build/peers/bin/python"
_ROUNDS, _CALLS = 5, 50


def figures(out: Path) -> Iterator[Figure]:
    """Time factorising and solving for the free surface, and for four constituents' dispersion."""
    mesh = estuary()
    model = simulation(mesh, 1, **four_constituents(mesh, 600)).model
    start, nodes = model.period.seconds[0], len(model.solver_mesh.x)
    solver = model.solver(start)
    assert all(solver.advance(model.step_forcing(start, 72, start)))
    yield from compare("surface", solver.surface_system.matrix, np.zeros(nodes), out)
    yield from compare("dispersion", solver.dispersion_system.matrix, aligned_zeros(nodes), out)


def compare(name: str, matrix: Matrix, x: np.ndarray, out: Path) -> Iterator[Figure]:
    """Give medians over rounds that time both sides. `x` has the right-hand side's shape."""
    free = np.setdiff1d(np.arange(len(x)), matrix.graph.open_nodes)
    rhs = np.zeros_like(x)
    rhs[free] = np.random.default_rng(0).normal(size=x[free].shape)
    out.mkdir(parents=True, exist_ok=True)
    sparse.save_npz(out / "matrix.npz", sparse.triu(as_scipy(matrix)[free][:, free], format="csc"))
    np.save(out / "rhs.npy", rhs[free])

    bind = KernelBinder()
    factorise_ours, solve_in_place = bind(factorise, matrix), bind(solve, matrix, x)

    def solve_ours() -> None:
        x[:] = rhs
        solve_in_place()

    command = [_PEER_PYTHON, "-P", Path(__file__).with_name("qdldl_peer.py"), str(_CALLS)]
    ours, theirs = [], []
    for _ in range(_ROUNDS):
        ours.append([seconds_per_call(factorise_ours), seconds_per_call(solve_ours)])
        theirs.append([float(word) for word in subprocess.check_output(command, cwd=out).split()])

    difference = abs(np.load(out / "solution.npy") - x[free]).max() / abs(x).max()
    yield Figure(f"{name}, {len(free):,} unknowns: solutions differ by", difference, "", 1e-9)
    seconds, ratios = np.median(ours, axis=0), np.median(np.divide(theirs, ours), axis=0)
    for task, taken, ratio in zip(("factorise", "solve"), seconds, ratios, strict=True):
        yield Figure(f"{name}: {task}", 1e6 * taken, "µs")
        yield Figure(f"{name}: {task}, qdldl's time over ours", ratio, "times")


def as_scipy(matrix: Matrix) -> sparse.csr_array:
    """Assemble the matrix over all nodes, those of the open boundary included."""
    size, graph = len(matrix.mass), matrix.graph
    couplings = sparse.csr_array((matrix.coupling, (graph.first, graph.second)), (size, size))
    couplings += couplings.T
    return sparse.csr_array(sparse.diags_array(matrix.mass + couplings.sum(axis=1)) - couplings)


def seconds_per_call(call: Callable[[], None]) -> float:
    """Return the mean CPU time of a call."""
    began = time.process_time()
    for _ in range(_CALLS):
        call()
    return (time.process_time() - began) / _CALLS
