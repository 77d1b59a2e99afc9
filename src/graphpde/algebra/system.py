"""Sparse stiffness and mass matrices, and solves that short cells do not spoil."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, SuperLU, eigsh, splu

from graphpde.arrays import Floats
from graphpde.errors import SolverError

ROUNDING = "rounding defeats the solve: the cells, weights or speeds differ by too many decades"


@dataclass(frozen=True, eq=False)
class System:
    """The Hermitian stiffness K = Gᴴ W G, and a mass M that is diagonal or tridiagonal.

    G, the `strain`, takes differences, and W holds the `moduli`. Assembling K rounds each row's
    sum by ε w c² / Δx, which acts as a false spring: on a tiny edge or a fine grid, a strong one.
    The product has no such error, so the assembled K serves only to make factorisations.

    The columns of `constants` are the zero modes: the function 1 on each floating component.
    """

    strain: sparse.csr_array
    moduli: sparse.csr_array
    mass: sparse.csr_array
    constants: sparse.csr_array

    def __post_init__(self) -> None:
        # Sums and products keep 32-bit indices, which saves a third of the memory.
        for matrix in self.strain, self.moduli, self.mass:
            matrix.indices, matrix.indptr = sparse.safely_cast_index_arrays(matrix)

    @property
    def size(self) -> int:
        return self.mass.shape[0]

    @property
    def zero_modes(self) -> int:
        return self.constants.shape[1]

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        return adjoint(self.strain).tocsr() @ (self.moduli @ self.strain)

    @cached_property
    def _strain_adjoint(self) -> sparse.csc_array:
        return adjoint(self.strain)

    def force(self, u: np.ndarray) -> np.ndarray:
        """K u."""
        return self._strain_adjoint @ (self.moduli @ (self.strain @ u))

    def stiffness_form(self, u: np.ndarray) -> np.ndarray:
        """uᴴ K u, for a vector or a block of columns."""
        strain = self.strain @ u
        return strain.conj().T @ (self.moduli @ strain)

    def shifted(self, shift: complex, accuracy: float = 1e-12) -> RefinedLU:
        """The solver of (K + shift M) u = b."""
        return RefinedLU(self, shift * self.mass, accuracy)

    @cached_property
    def averaging(self) -> sparse.csr_array:
        """The matrix that takes u to its mean on each floating component."""
        volumes = (self.mass.real @ self.constants).T
        return sparse.csr_array(sparse.diags_array(1 / volumes.sum(axis=1)) @ volumes)

    def without_means(self, u: Floats) -> Floats:
        return u - self.constants @ (self.averaging @ u)

    @cached_property
    def ground(self) -> sparse.dia_array:
        """One spring per floating component, at its stiffest unknown. It makes K regular.

        A balanced load leaves the springs slack, so they only choose the free constants.
        """
        unknown, component = self.constants.nonzero()
        strength = np.abs(self.stiffness.diagonal())
        strongest = np.zeros(self.zero_modes)
        np.maximum.at(strongest, component, strength[unknown])
        tied = strength[unknown] == strongest[component]
        held = unknown[tied][np.unique(component[tied], return_index=True)[1]]
        springs = np.zeros(self.size)
        springs[held] = np.where(strength[held] > 0, strength[held], 1)
        return sparse.diags_array(springs)

    def count_below(self, eigenvalue: float) -> int:
        """How many eigenvalues of K u = λ M u lie below this one, by Sylvester's law of inertia."""
        # The springs lift the zero modes, so that rounding cannot pass them off as negative.
        springs = self.ground if eigenvalue <= 0 else 0
        factors = factorise(self.stiffness - eigenvalue * self.mass + springs, pivoting=0)
        if (factors.perm_r != factors.perm_c).any():
            raise SolverError(ROUNDING)
        return int(np.count_nonzero(factors.U.diagonal().real < 0))

    def condition(self) -> float:
        """The largest |eigenvalue| of K over the smallest, apart from the zero modes."""
        if self.size == self.zero_modes:
            return 1.0
        solve, counts = RefinedLU(self, self.ground), self.constants.sum(axis=0)

        def centred(u: Floats) -> Floats:
            return u - self.constants @ (self.constants.T @ u / counts)

        inverse = _spectral_radius(lambda u: centred(solve(centred(u))), self.size)
        return _spectral_radius(self.force, self.size) * inverse


class RefinedLU:
    """Solves (K + added) u = b: a sparse LU, refined against the product form of K."""

    def __init__(self, system: System, added: sparse.sparray, accuracy: float = 1e-15) -> None:
        self._system, self._added = system, added
        self._is_real = np.result_type(system.stiffness.dtype, added.dtype).kind != "c"
        self._factors = factorise(system.stiffness + added, pivoting=1e-3)
        if not (contraction := self._contraction()) < 0.5:
            raise SolverError(ROUNDING)
        self._refinements = int(np.log(accuracy) / np.log(max(contraction, 1e-30)))

    def __call__(self, load: np.ndarray) -> np.ndarray:
        if self._is_real and np.iscomplexobj(load):
            return self(load.real) + 1j * self(load.imag)
        u = self._factors.solve(load)
        for _ in range(self._refinements):
            u += self._correction(load, u)
        return u

    def compile(self) -> None:
        """Make later solves faster, for the cost of a few."""
        from graphpde.algebra.triangular import CompiledFactors  # it loads numba

        if isinstance(self._factors, SuperLU):
            self._factors = CompiledFactors.of(self._factors)

    def _correction(self, load: np.ndarray | float, u: np.ndarray) -> np.ndarray:
        return self._factors.solve(load - self._system.force(u) - self._added @ u)

    def _contraction(self) -> float:
        """The factor by which a refinement shrinks the error: two steps of the power method."""
        error = np.random.default_rng(0).random(self._system.size)
        for _ in range(2):
            error = error / (np.abs(error).max(initial=0) or 1)
            error = error + self._correction(0, error)
        return float(np.abs(error).max(initial=0))


def adjoint(matrix: sparse.csr_array) -> sparse.csc_array:
    """The conjugate transpose, which for a real matrix is no copy."""
    return matrix.T.conj(copy=False)


def factorise(matrix: sparse.sparray, pivoting: float) -> SuperLU:
    """LU for a symmetric pattern. Rows swap only for a pivot below `pivoting` × its column."""
    matrix = sparse.csc_array(matrix)  # rebinding frees a temporary before the factors grow
    try:
        # Chains of cells have no dense blocks for supernodes to gain from.
        return splu(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=pivoting,
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise SolverError(f"the matrix is singular, or {ROUNDING}") from error


def _spectral_radius(apply: Callable[[Floats], Floats], size: int) -> float:
    if size <= 200:
        return float(np.linalg.norm([apply(column) for column in np.eye(size)], 2))
    start = np.random.default_rng(0).standard_normal(size)
    # ARPACK's tests are not scale-free.
    scale = np.linalg.norm(image := apply(start)) / np.linalg.norm(start)
    operator = LinearOperator((size, size), lambda u: apply(u) / scale, dtype=image.dtype)
    return float(scale * abs(eigsh(operator, 1, v0=start, tol=1e-4)[0][0]))
