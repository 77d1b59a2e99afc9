"""Poisson's equation Δu = f."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from graphpde.arrays import Floats
from graphpde.errors import InputError
from graphpde.functions.interpolant import Interpolant, interpolate
from graphpde.functions.profile import ProfileLike
from graphpde.graph import MetricGraph
from graphpde.methods import Exact, Method
from graphpde.methods.exact import invert_laplacian
from graphpde.methods.operator import Operator
from graphpde.problems.field import Field, check_arguments

if TYPE_CHECKING:
    import xarray as xr

_NEGLIGIBLE_MEAN = 1e-8  # relative to the mean of |f|: the cut tail of a Gaussian, say


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Field):
    """The solution u. Per component, `mean` is what was taken from the source.

    A spectral solution also has its modes' wavenumbers `k`, the `source_amplitudes`, and the
    source's relative L2 `residual`; otherwise these are None.
    """

    mean: Floats
    _condition: Callable[[], float]
    k: Floats | None = None
    source_amplitudes: Floats | None = None
    residual: float | None = None

    @property
    def amplitudes(self) -> Floats | None:
        """The solution's own amplitudes, if it is spectral."""
        return None if self.k is None else self.coefficients

    @cached_property
    def condition(self) -> float:
        """The 2-norm condition number of the stiffness matrix, apart from its zero modes."""
        return self._condition()

    def to_xarray(self) -> xr.Dataset:
        """`u` over `point`, and the amplitudes of a spectral solution over `mode`."""
        variables = {
            "k": ("mode", self.k),
            "amplitude": ("mode", self.amplitudes),
            "source_amplitude": ("mode", self.source_amplitudes),
        }
        return self._dataset(variables, {}, {"residual": self.residual}, u=())


def poisson(
    graph: MetricGraph,
    source: ProfileLike,
    method: Method | Exact | None = None,
    *,
    subtract_mean: bool = False,
) -> Solution:
    """Solve Δu = f, exactly edge by edge unless `method` is given.

    `source` is {edge: f(x)}, zero on the other edges, or one function or number for all. On a
    component with only Kirchhoff vertices u has zero mean, and so must f, unless `subtract_mean`.
    """
    check_arguments(graph, method)
    data = interpolate(graph, source, "the source")
    volumes = data.panels.integrate(1.0)
    mean = graph.floating * data.integral / volumes
    if not subtract_mean:
        _check_compatible(data, mean, volumes)
    if method is None or isinstance(method, Exact):
        basis, u, system = invert_laplacian(data.minus(mean))
        return Solution(method, basis, u, mean, system.condition)
    # Every method ignores a mean, but one as large as the source would distort its residual.
    projected = method.project(Operator(graph), [data.minus(mean) if subtract_mean else data])
    space, (f,), k = projected.space, projected.coefficients, projected.k
    spectral = () if k is None else (k, f, projected.residual)
    return Solution(method, space.basis, space.solve(f), mean, space.condition, *spectral)


def _check_compatible(source: Interpolant, mean: Floats, volumes: Floats) -> None:
    negligible = max(_NEGLIGIBLE_MEAN, 4 * source.sample.precision)
    unbalanced = np.abs(mean) * volumes > negligible * source.size + source.error
    if not unbalanced.any():
        return
    graph, component = source.panels.graph, unbalanced.argmax()
    vertex = graph.vertices[np.argmax(graph.component == component)]
    place = f" on the component of vertex {vertex!r}" if graph.components > 1 else ""
    raise InputError(
        f"the source has mean {mean[component]:.6g}{place}, but with only Kirchhoff vertices it "
        "must have mean 0: set subtract_mean, or give a vertex a Dirichlet or delta condition"
    )
