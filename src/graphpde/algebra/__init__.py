"""Sparse Hermitian systems: their solves and their eigenvalues."""
