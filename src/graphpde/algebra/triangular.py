"""Compiled substitution with the factors of a sparse matrix.

SuperLU's own is made for dense blocks. On chains of cells, which have none, it is several times
slower.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU

from graphpde.simd.compiler import kernel

Entries = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns and values, column by column


@dataclass(frozen=True, eq=False)
class CompiledFactors:
    """The matrix as (1 + L) D (1 + U), with its rows and columns moved to these `positions`.

    `lower` holds the entries of L, `upper` those of Uᵀ, and `reciprocals` the inverse of D.
    """

    positions: tuple[np.ndarray, np.ndarray]
    lower: Entries
    upper: Entries
    reciprocals: np.ndarray

    @classmethod
    def of(cls, factors: SuperLU) -> CompiledFactors:
        reciprocals = 1 / factors.U.diagonal()
        rows, columns, values = _below_diagonal(factors.U.T)
        positions = factors.perm_r.astype(np.uint32), factors.perm_c.astype(np.uint32)
        upper = rows, columns, values * reciprocals[columns]
        return cls(positions, _below_diagonal(factors.L), upper, reciprocals)

    def solve(self, load: np.ndarray) -> np.ndarray:
        if load.ndim == 2:
            return np.column_stack([self.solve(column) for column in load.T])
        u = load.astype(self.reciprocals.dtype)
        substitute = _KERNELS[u.dtype.kind]
        substitute(self.positions, self.lower, self.upper, self.reciprocals, u, np.empty_like(u))
        return u


def _below_diagonal(matrix: sparse.sparray) -> Entries:
    lower = sparse.tril(matrix, -1, "csc").tocoo()
    # Compiled code need not check unsigned indices for a sign.
    return lower.row.astype(np.uint32), lower.col.astype(np.uint32), lower.data


def _substitute(
    positions: tuple[np.ndarray, np.ndarray],
    lower: Entries,
    upper: Entries,
    reciprocals: np.ndarray,
    u: np.ndarray,
    moved: np.ndarray,
) -> None:
    """Turn the load u into the solution."""
    row_position, column_position = positions
    for i in range(len(u)):
        moved[row_position[i]] = u[i]
    rows, columns, values = lower
    for i in range(len(values)):
        moved[rows[i]] -= values[i] * moved[columns[i]]
    for i in range(len(u)):
        moved[i] *= reciprocals[i]
    rows, columns, values = upper
    for i in range(len(values) - 1, -1, -1):
        moved[columns[i]] -= values[i] * moved[rows[i]]
    for i in range(len(u)):
        u[i] = moved[column_position[i]]


_KERNELS = {kind: kernel(_substitute) for kind in "fc"}  # a kernel serves one type: real or complex
