"""Solves with K − Pᴴ W F′ P + z M, for one z in each column of a block.

A block with fewer columns takes the first shifts.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from graphpde.algebra.system import System
from graphpde.arrays import Complexes, Floats, ragged_range
from graphpde.stepping.forced.equation import Equation, Pointwise


class Modal:
    """Where K is diagonal. F′ would fill the matrix, so one number stands for it."""

    def __init__(self, eigenvalues: Floats) -> None:
        self._eigenvalues = eigenvalues[:, None]

    def factorise(self, shifts: Complexes, slope: Floats | None) -> Floats | float:
        """Returns F′ as the factors have it."""
        frozen = 0.0 if slope is None else (slope.min() + slope.max()) / 2
        self._reciprocals = 1 / (self._eigenvalues + shifts - frozen)
        return frozen

    def solve(self, block: Complexes) -> Complexes:
        return block * self._reciprocals[:, : block.shape[1]]


class Sparse:
    def __init__(self, system: System, points: Pointwise, count: int, linearised: bool) -> None:
        from graphpde.stepping.forced.elimination import Factors, Fill  # it loads numba

        values = sparse.csr_array(points.values if linearised else (0, system.size))
        pattern = _ones(system.stiffness) + _ones(system.mass) + _ones(values).T @ _ones(values)
        is_symmetric = not (np.iscomplexobj(system.stiffness) or np.iscomplexobj(system.mass))
        fill = Fill.of(_ones(pattern + pattern.T), is_symmetric)
        self._stiffness, self._mass = fill.slots(system.stiffness), fill.slots(system.mass)
        self._factors = Factors(fill, count)
        self.solve = self._factors.solve

        # Each point couples every pair of the unknowns that it reads.
        sizes = np.diff(values.indptr)
        point, pair = ragged_range(sizes**2)
        i, j = (values.indptr[point] + index for index in np.divmod(pair, sizes[point]))
        products = points.weights[point] * values.data[i] * values.data[j]
        pairs = sparse.csr_array((products, (np.arange(len(i)), point)), (len(i), len(sizes)))
        self._jacobian = fill.gathering(values.indices[i], values.indices[j]) @ pairs

    def factorise(self, shifts: Complexes, slope: Floats | None) -> Floats | float:
        """Returns F′ as the factors have it."""
        matrix = self._stiffness if slope is None else self._stiffness - self._jacobian @ slope
        self._factors.factorise(matrix, self._mass, shifts)
        return 0.0 if slope is None else slope


def shifted(equation: Equation, count: int, is_real: bool) -> Modal | Sparse:
    """For `count` shifts. Only real equations take F′, since a complex F may have none."""
    if not isinstance(equation.system, System):
        return Modal(equation.system)
    return Sparse(equation.system, equation.points, count, is_real and bool(equation.points.force))


def _ones(matrix: sparse.sparray) -> sparse.csr_array:
    rows = sparse.csr_array(matrix)
    return sparse.csr_array((np.ones(rows.nnz), rows.indices, rows.indptr), rows.shape)
