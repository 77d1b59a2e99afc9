"""Compiled factors of A + z M for several z at once, with one z in each lane.

The order and the fill are found once, so a new length of step costs about as much as a few solves.
Rows are never swapped. That is stable since a multiple of the matrix has a definite Hermitian part.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graphpde import limits
from graphpde.algebra.system import factorise
from graphpde.arrays import Complexes, Ints, Mask, offsets
from graphpde.secular.matrix.ordering import trace_fill
from graphpde.simd.compiler import kernel
from graphpde.simd.lanes import fma
from graphpde.simd.memory import batched, item, load, storage, store
from graphpde.simd.registers import WIDTH


@dataclass(frozen=True, eq=False)
class Fill:
    """Unknown i is eliminated at `place[i]`. Column j of L has the rows[starts[j]:starts[j+1]].

    The factors' slots hold the pivots, then L, and then Uᵀ, unless the matrix is symmetric.
    """

    place: Ints
    starts: Ints
    rows: Ints
    is_symmetric: bool

    @classmethod
    def of(cls, pattern: sparse.csr_array, is_symmetric: bool) -> Fill:
        """For matrices within a symmetric pattern of ones."""
        n = pattern.shape[0]
        dominant = pattern + sparse.diags_array(np.diff(pattern.indptr) + 1.0)
        place = factorise(dominant, pivoting=0).perm_c.astype(np.int64)
        u, v = (place[index] for index in sparse.tril(pattern, -1).coords)
        starts = offsets(trace_fill(n, u, v, np.full(n, -1), np.empty(0, np.int64))[1])
        limits.FACTOR.check(starts[-1], "the graph is too interlinked")
        trace_fill(n, u, v, starts[:-1].copy(), rows := np.empty(starts[-1], np.int64))
        return cls(place, starts, rows, is_symmetric)

    @property
    def upper(self) -> int:
        """How many slots after L's entries those of Uᵀ lie."""
        return 0 if self.is_symmetric else len(self.rows)

    @property
    def size(self) -> int:
        return len(self.place) + len(self.rows) + self.upper

    def gathering(self, rows: Ints, columns: Ints) -> sparse.csc_array:
        """The matrix that sums entries at these positions into their slots."""
        n, i, j = len(self.place), self.place[rows], self.place[columns]
        keys = np.arange(n).repeat(np.diff(self.starts)) * n + self.rows
        link = np.searchsorted(keys, np.minimum(i, j) * n + np.maximum(i, j))
        slots = np.where(i == j, i, n + link + self.upper * (i < j))
        counted = 1.0 * (i >= j) if self.is_symmetric else np.ones(len(i))
        return sparse.csc_array((counted, slots, np.arange(len(i) + 1)), (self.size, len(i)))

    def slots(self, matrix: sparse.sparray) -> Complexes:
        entries = sparse.coo_array(matrix)
        return self.gathering(*entries.coords) @ entries.data


class Factors:
    """(1 + L) D (1 + U) for `count` shifts. They are overwritten by each `factorise`."""

    def __init__(self, fill: Fill, count: int) -> None:
        self.fill = fill
        self._batches = [storage(fill.size, False, True) for _ in range(0, count, WIDTH)]
        self._work = storage(len(fill.place), False, True)

    def factorise(self, matrix: Complexes, mass: Complexes, shifts: Complexes) -> None:
        """The two matrices are given by their slots."""
        fill, matrix, mass = self.fill, matrix.astype(complex), mass.astype(complex)
        for factors, z in zip(self._batches, batched(shifts.astype(complex)), strict=True):
            _factorise(fill.starts, fill.rows, fill.upper, matrix, mass, z[None], factors)

    def are_positive(self) -> Mask:
        """For each lane with a real shift, whether its pivots are, and so its eigenvalues."""
        n = len(self.fill.place)
        return np.concatenate([(lanes["real"][:n] > 0).all(axis=0) for lanes in self._batches])

    def solve(self, block: Complexes) -> Complexes:
        """Each column of the block (unknown, shift) with its shift. It may have fewer."""
        fill, block = self.fill, np.ascontiguousarray(block, complex)
        solved, parts = np.empty_like(block), self._work.view(float).reshape(-1, 2, WIDTH)
        for factors, first in zip(self._batches, range(0, block.shape[1], WIDTH), strict=False):
            _scatter(fill.place, block, first, parts)
            _substitute(fill.starts, fill.rows, fill.upper, factors, self._work)
            _gather(fill.place, parts, first, solved)
        return solved


@kernel
def _factorise(
    starts: Ints,
    rows: Ints,
    upper: int,
    matrix: Complexes,
    mass: Complexes,
    shifts: Complexes,
    factors: np.ndarray,
) -> None:
    """Leaves the reciprocals of the pivots in their slots."""
    n, z = len(starts) - 1, load(shifts, 0)
    for slot in range(len(matrix)):
        store(factors, slot, fma(z, item(mass, slot), item(matrix, slot)))
    for j in range(n):
        reciprocal = 1.0 / load(factors, j)
        store(factors, j, reciprocal)
        for a in range(item(starts, j), item(starts, j + 1)):
            left = load(factors, n + a) * reciprocal
            right = load(factors, n + upper + a) * reciprocal
            k = item(rows, a)
            store(factors, k, fma(-right, load(factors, n + a), load(factors, k)))
            target = item(starts, k)
            for b in range(a + 1, item(starts, j + 1)):
                while item(rows, target) != item(rows, b):
                    target += 1
                slot = n + target
                store(factors, slot, fma(-right, load(factors, n + b), load(factors, slot)))
                if upper:
                    slot, entry = slot + upper, load(factors, n + upper + b)
                    store(factors, slot, fma(-left, entry, load(factors, slot)))
            store(factors, n + a, left)
            store(factors, n + upper + a, right)


@kernel
def _substitute(starts: Ints, rows: Ints, upper: int, factors: np.ndarray, u: np.ndarray) -> None:
    """Turn the load u into the solution."""
    n = len(starts) - 1
    for j in range(n):
        known = -load(u, j)
        for a in range(item(starts, j), item(starts, j + 1)):
            store(u, item(rows, a), fma(load(factors, n + a), known, load(u, item(rows, a))))
    for j in range(n - 1, -1, -1):
        value = load(u, j) * load(factors, j)
        # The nearest row was solved last, so it is the one to wait for.
        for a in range(item(starts, j + 1) - 1, item(starts, j) - 1, -1):
            value = fma(-load(factors, n + upper + a), load(u, item(rows, a)), value)
        store(u, j, value)


@kernel
def _scatter(place: Ints, block: Complexes, first: int, parts: np.ndarray) -> None:
    for i in range(len(place)):
        for lane in range(WIDTH):
            value = block[i, first + lane] if first + lane < block.shape[1] else 0j
            parts[place[i], 0, lane], parts[place[i], 1, lane] = value.real, value.imag


@kernel
def _gather(place: Ints, parts: np.ndarray, first: int, block: Complexes) -> None:
    for i in range(len(place)):
        for lane in range(min(WIDTH, block.shape[1] - first)):
            block[i, first + lane] = complex(parts[place[i], 0, lane], parts[place[i], 1, lane])
