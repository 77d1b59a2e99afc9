"""Expansion in the graph's exact eigenfunctions."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from graphpde import limits
from graphpde.arrays import Floats, Ints
from graphpde.checks import one_of, positive, whole_number
from graphpde.errors import GraphpdeWarning, InputError
from graphpde.graph import MetricGraph
from graphpde.methods.data import Data
from graphpde.methods.fourier import Expanded, Waves, estimated_modes
from graphpde.methods.interface import Eigenpairs, Motion, Projection
from graphpde.methods.mesh import SAMPLE_GRID, batches, sample_grid
from graphpde.methods.telegrapher import Telegrapher

if TYPE_CHECKING:
    from graphpde.secular import ExactModes

DEFAULT_TOL = 1e-10
_LARGE_RESIDUAL = 1e-2
_BULK = 0.3  # the residual left by the main features of the data
# What `tol` may spend unasked: seconds, and well under a gigabyte.
_FEWEST_MODES, _MOST_MODES, _MOST_AMPLITUDES = 16, 40_000, 4_000_000
_PATIENCE = 4096  # modes to try before concluding that convergence is too slow


@dataclass(frozen=True)
class Spectral:
    """The lowest `modes` eigenfunctions, or enough to leave a relative L2 residual below `tol`.

    With neither, tol = 1e-10. `search` is "count", or the paper's "rcond" scan.
    """

    modes: int | None = None
    tol: float | None = None
    search: str = "count"

    def __post_init__(self) -> None:
        one_of(self.search, "search", ("count", "rcond"))
        if self.modes is None:
            tol = DEFAULT_TOL if self.tol is None else positive(self.tol, "tol")
            object.__setattr__(self, "tol", tol)
        elif self.tol is None:
            object.__setattr__(self, "modes", whole_number(self.modes, "modes"))
        else:
            raise InputError("give modes or tol, not both")

    def project(self, graph: MetricGraph, data: Sequence[Data]) -> Projection:
        space, expanded = self.expand(graph, data)
        amplitudes = np.array([item.amplitudes for item in expanded])
        return Projection(space, amplitudes, space.modes.k, _residual(expanded))

    def eigenpairs(
        self, graph: MetricGraph, modes: int | None, k_range: tuple[float, float] | None
    ) -> Eigenpairs:
        if self.modes and (k_range or modes not in (None, self.modes)):
            asked = f"k_range = {k_range}" if k_range else f"modes = {modes}"
            raise InputError(f"{asked} contradicts the method's modes = {self.modes}")
        if not (modes or self.modes or k_range):
            raise InputError("give modes or k_range")
        found = self._modes(graph, modes or self.modes, k_range)
        identity = sparse.eye_array(len(found.k), format="csr")
        return Eigenpairs(ModalSpace(found), identity, found.k, found.mode, found.multiplicity)

    def expand(self, graph: MetricGraph, data: Sequence[Data]) -> tuple[ModalSpace, list[Expanded]]:
        """The modes and the data in them, with a warning if they leave too much out."""
        if self.modes:
            space, expanded = self._expand(graph, data, self.modes)
        else:
            space, expanded = self._expand_to(graph, data, self.tol or DEFAULT_TOL)
        if (residual := _residual(expanded)) > (self.tol or _LARGE_RESIDUAL):
            name = data[[item.residual for item in expanded].index(residual)].name
            advice = (
                f", above tol = {self.tol}. It is too narrow, not smooth, or breaks the vertex "
                "conditions: set modes or a larger tol, or use DG"
            )
            warnings.warn(
                f"{name} is not resolved: {space.dofs} modes leave a relative residual of "
                f"{residual:.2e}{advice if self.tol else ''}",
                GraphpdeWarning,
                stacklevel=4,
            )
        return space, expanded

    def _expand_to(
        self, graph: MetricGraph, data: Sequence[Data], tol: float
    ) -> tuple[ModalSpace, list[Expanded]]:
        """Start from the Fourier estimate, and double while that can still reach `tol`."""
        fewest = _FEWEST_MODES + graph.components
        most = max(min(_MOST_MODES, _MOST_AMPLITUDES // len(graph.edges)), 2 * fewest)
        estimate = 1.1 * max(estimated_modes(item, tol) for item in data)
        if estimate > 2 * most:  # rough, or merely not periodic on its edges: start from its bulk
            estimate = max(estimated_modes(item, _BULK) for item in data)
        count, residuals = int(min(fewest + estimate, most)), []
        while True:
            space, expanded = self._expand(graph, data, count)
            residuals.append(_residual(expanded))
            hopeless = count >= min(_PATIENCE, most / 4) and _too_slow(residuals, tol, most / count)
            if residuals[-1] <= tol or count == most or hopeless:
                return space, expanded
            count = 2 * count if 3 * count < most else most

    def _expand(
        self, graph: MetricGraph, data: Sequence[Data], count: int
    ) -> tuple[ModalSpace, list[Expanded]]:
        limits.VALUES.check(2 * count * len(graph.edges), f"{count:,} eigenfunctions")
        modes = self._modes(graph, count, None)
        waves = Waves(graph, modes.k, *modes.amplitudes)
        return ModalSpace(modes), [waves.expand(item) for item in data]

    def _modes(
        self, graph: MetricGraph, modes: int | None, k_range: tuple[float, float] | None
    ) -> ExactModes:
        from graphpde.secular import exact_modes  # numba loads only when a spectrum is wanted

        return exact_modes(graph, modes=modes, k_range=k_range, search=self.search)


def _residual(expanded: Sequence[Expanded]) -> float:
    return max(item.residual for item in expanded)


def _too_slow(residuals: Sequence[float], tol: float, room: float) -> bool:
    """Whether doublings have a steady gain, as for rough data, too small for `room` times more."""
    if len(residuals) < 3 or residuals[-1] <= tol:
        return False
    before, last = -np.diff(np.log(residuals[-3:]))
    steady = residuals[-1] < 0.5 and last < 1.3 * before + 0.05
    return steady and residuals[-1] * np.exp(-last * np.log2(room)) > tol


@dataclass(frozen=True, eq=False)
class ModalSpace:
    """Orthonormal eigenfunctions: a basis in which M = 1 and K = k²."""

    modes: ExactModes

    grid = SAMPLE_GRID

    @property
    def basis(self) -> ModalSpace:
        return self

    @property
    def graph(self) -> MetricGraph:
        return self.modes.graph

    @property
    def dofs(self) -> int:
        return len(self.modes.k)

    @property
    def nodes(self) -> tuple[Ints, Floats]:
        return sample_grid(self.graph)

    def evaluate(self, coefficients: Floats, edge: Ints, x: Floats) -> Floats:
        values = np.empty((*coefficients.shape[:-1], len(x)))
        for part in batches(len(x), self.dofs):
            values[..., part] = coefficients @ self.modes.values(edge[part], x[part])
        return values

    def stiffness(self, u: Floats) -> float:
        return self.mass(self.modes.k * u)

    def mass(self, u: Floats) -> float:
        return float(u @ u)

    def solve(self, f: Floats) -> Floats:
        k = self.modes.k
        return np.divide(-f, k**2, out=np.zeros(len(k)), where=k > 0)

    def condition(self) -> float:
        k = self.modes.k[self.modes.k > 0]
        return float((k[-1] / k[0]) ** 2) if len(k) else 1.0

    def advance(self, equation: Telegrapher, u: Floats, v: Floats, times: Floats) -> Motion:
        states = (equation.amplitudes(self.modes.k, u, v, t) for t in times)
        return Motion("closed form", None, states)
