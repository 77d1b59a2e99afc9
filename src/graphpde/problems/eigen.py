"""The eigenproblem H v = λ v, where H = −c² (d/dx − iA)² + V and λ = k²."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from graphpde import limits
from graphpde.arrays import Floats, Ints
from graphpde.checks import whole_number
from graphpde.errors import GraphpdeWarning, InputError
from graphpde.functions.profile import ProfileLike
from graphpde.graph import MetricGraph
from graphpde.methods import Exact, Method, Spectral
from graphpde.methods.operator import Operator
from graphpde.methods.spectral import ModalSpace
from graphpde.problems.field import Field, check_arguments, split_complex

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Field):
    """Ascending `eigenvalues`, numbered by `mode` in the whole spectrum from 0.

    Their square roots `k` are NaN where they are negative. Calling it gives the orthonormal
    eigenfunctions, (mode, x). `spurious` counts the negative eigenvalues that the method has and
    the operator lacks, which are left out.
    """

    eigenvalues: Floats
    k: Floats
    mode: Ints
    multiplicity: Ints
    spurious: int
    is_laplacian: bool = True  # with no potential, no phase and no σ < 0

    @property
    def amplitudes(self) -> tuple[Floats, Floats] | None:
        """A and B (mode, edge) in v = A sin(kx/c) + B cos(kx/c); None unless that is its form."""
        return self.basis.modes.amplitudes if isinstance(self.basis, ModalSpace) else None

    def __len__(self) -> int:
        return len(self.k)

    def to_xarray(self, eigenfunctions: bool = False) -> xr.Dataset:
        """The spectrum over `mode`. Eigenfunctions are large, so `u` is there only on request."""
        columns = {"k": self.k, "eigenvalue": self.eigenvalues, "multiplicity": self.multiplicity}
        variables = {name: ("mode", column) for name, column in columns.items()}
        u = ("mode",) if eigenfunctions else None
        dataset = self._dataset(variables, {"mode": self.mode}, {"spurious": self.spurious}, u)
        return split_complex(dataset)

    def __repr__(self) -> str:
        name, values = ("λ", self.eigenvalues) if np.isnan(self.k).any() else ("k", self.k)
        shown = np.array2string(values, precision=6, threshold=6, max_line_width=200)
        return f"<Spectrum: {self._method}, {len(self)} modes, {name} = {shown}>"


def spectrum(
    graph: MetricGraph,
    modes: int | None = None,
    k_range: ArrayLike | None = None,
    *,
    method: Method | Exact | None = None,
    potential: ProfileLike | None = None,
    magnetic: Any = None,
) -> Spectrum:
    """The lowest `modes` eigenpairs, or those with a <= k < b. Exact unless `method` is given.

    `potential` is written like a source, and `magnetic` gives each edge's phase A l.
    """
    check_arguments(graph, method)
    if modes is not None:
        if k_range is not None:
            raise InputError("give modes or k_range, not both")
        limits.MODES.check(modes := whole_number(modes, "modes"), "modes")
    window = None if k_range is None else _window(k_range)
    solver = method if isinstance(method, Method) else Spectral()
    operator = Operator.of(graph, potential, magnetic)
    pairs = solver.eigenpairs(operator, modes, window)
    if pairs.spurious:
        warnings.warn(
            f"{method!r} has {pairs.spurious} spurious negative eigenvalues, which are left out",
            GraphpdeWarning,
            stacklevel=2,
        )
    return Spectrum(method=method, **vars(pairs), is_laplacian=operator.is_laplacian)


def count_below(
    graph: MetricGraph, k: ArrayLike, *, potential: ProfileLike | None = None, magnetic: Any = None
) -> Any:
    """N(k), the number of eigenvalues below k², negative ones too: an int, or an array for one."""
    from graphpde import secular  # numba loads only when it is needed
    from graphpde.secular.scan import checked_points

    points, operator = checked_points(graph, k), Operator.of(graph, potential, magnetic)
    if operator.is_laplacian:
        return secular.count_below(graph, points)
    from graphpde.secular.operators.modes import least_square

    return operator.count_below(least_square(points))


def _window(k_range: ArrayLike) -> tuple[float, float]:
    from graphpde.secular.modes import window_bounds  # numba loads only when it is needed

    return window_bounds(k_range)
