"""Sparse Cholesky factors for the solver's symmetric systems."""
