"""qdldl on matrix.npz and rhs.npy. Prints the CPU seconds to refactorise, and to solve.

It is given the upper triangle, and keeps its ordering, which is the fastest way to use it. It runs
in an environment of its own, so it imports nothing of ours.
"""

import sys
import time

import numpy as np
import qdldl
from scipy import sparse

calls = int(sys.argv[1])
upper, rhs = sparse.csc_matrix(sparse.load_npz("matrix.npz")), np.load("rhs.npy")
columns = np.ascontiguousarray(rhs.reshape(len(rhs), -1).T)
factors = qdldl.Solver(upper, upper=True)

began = time.process_time()
for _ in range(calls):
    factors.update(upper, upper=True)
factorised = time.process_time()
for _ in range(calls):
    solutions = [factors.solve(column) for column in columns]
solved = time.process_time()

np.save("solution.npy", np.transpose(solutions).reshape(rhs.shape))
print((factorised - began) / calls, (solved - factorised) / calls)
