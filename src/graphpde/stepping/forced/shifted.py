"""The linear part of a step's equations: K − Pᴴ W F′ P + z M, with one z for each pole."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from graphpde.algebra.system import System
from graphpde.arrays import Complexes, Floats, Mask, ragged_range
from graphpde.stepping.forced.equation import Equation, Pointwise, largest
from graphpde.stepping.forced.radau import Radau

_STALE = 0.02  # the lag at which new factors cost less than the rounds that they save


class Shifted:
    """Factors for steps of length `dt`, with F′ `frozen` as it was at some recent time.

    Only a real equation takes F′, since a complex F may have none. A solve is wrong by up to the
    share `rounding`, which a tiny cell makes large.
    """

    def __init__(self, equation: Equation, scheme: Radau, is_real: bool, longest: float) -> None:
        self.equation, self.scheme, self.is_real = equation, scheme, is_real
        self.dt = longest
        self.frozen: Floats | float = 0.0
        self._is_linearised = is_real and equation.points.force is not None
        self._poles, into, back = scheme.diagonalised(is_real)
        self._matrix: _Sparse | _Modal
        if isinstance(system := equation.system, System):
            self._matrix = _Sparse(system, equation.points, len(self._poles), self._is_linearised)
        else:
            self._matrix = _Modal(system)
        self.solve = self._matrix.solve
        self._matrix.factorise(equation.shift(self.poles), None)
        self.rounding = 1e-15 * largest(into) * largest(back) + self._false_springs()

    @property
    def poles(self) -> Complexes:
        return self._poles / self.dt

    def prepare(self, dt: float, slope: Complexes | None) -> None:
        """Factorise for this length of step and this F′, unless the last factors will do."""
        slope = slope if self._is_linearised else None
        if abs(self.dt / dt - 1) > 1e-14 or self.lag(slope) > _STALE:
            self.dt = dt
            self.frozen = self._matrix.factorise(self.equation.shift(self.poles), slope)

    def is_positive(self, shifts: Floats, slope: Floats | None) -> Mask:
        """Whether the matrix is, for one real z in place of each pole. This spoils the factors."""
        self.dt = np.inf
        return self._matrix.is_positive(shifts, slope)

    @property
    def has_whole_slope(self) -> bool:
        return self._is_linearised and isinstance(self._matrix, _Sparse)

    def lag(self, slope: Complexes | None) -> float:
        """The share of a disturbance that a solve misses, for the F′ that the factors lack."""
        if slope is None:
            return 0.0
        inertia = abs(self.equation.shift(abs(self.poles[0])) - self.equation.gamma)
        return largest((slope - self.frozen) / (inertia + np.maximum(-self.frozen, 0)))

    def correction(self, residual: Complexes) -> Complexes:
        """The changes at the nodes that the linear part turns into this residual."""
        _, into, back = self.scheme.diagonalised(self.is_real)
        if not self.is_real:
            return self.solve(residual @ into) @ back
        # With complex numbers as pairs of columns, real products give all that is needed.
        solved = self.solve((residual @ into.view(float)).view(complex))
        return solved.view(float) @ back.conj().T.copy().view(float).T

    def _false_springs(self) -> float:
        """What the rounding of K's diagonal does to a solve. Shorter steps feel it less."""
        if not isinstance(system := self.equation.system, System):
            return 0.5 if self._is_linearised else 0.0  # the modes' Pᴴ W P need not be 1
        return 10 * largest(self.solve(np.spacing(np.abs(system.stiffness.diagonal()))[:, None]))


class _Modal:
    """Where K is diagonal. F′ would fill the matrix, so one number stands for it."""

    def __init__(self, eigenvalues: Floats) -> None:
        self._eigenvalues = eigenvalues[:, None]

    def factorise(self, shifts: Complexes, slope: Floats | None) -> Floats | float:
        """Returns F′ as the factors have it."""
        frozen = 0.0 if slope is None else (slope.min() + slope.max()) / 2
        self._reciprocals = 1 / (self._eigenvalues + shifts - frozen)
        return frozen

    def is_positive(self, shifts: Floats, slope: Floats | None) -> Mask:
        push = 0 if slope is None else slope.max()
        return self._eigenvalues.min(initial=np.inf) + shifts > push

    def solve(self, block: Complexes) -> Complexes:
        return block * self._reciprocals[:, : block.shape[1]]


class _Sparse:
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

    def is_positive(self, shifts: Floats, slope: Floats | None) -> Mask:
        self.factorise(shifts, slope)
        return self._factors.are_positive()[: len(shifts)]


def _ones(matrix: sparse.sparray) -> sparse.csr_array:
    rows = sparse.csr_array(matrix)
    return sparse.csr_array((np.ones(rows.nnz), rows.indices, rows.indptr), rows.shape)
