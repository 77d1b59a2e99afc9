"""A profile's expansion in eigenfunctions, and how many of them it needs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from graphpde.arrays import Floats
from graphpde.checks import positive
from graphpde.errors import InputError
from graphpde.functions.interpolant import interpolate
from graphpde.functions.profile import ProfileLike
from graphpde.graph import MetricGraph
from graphpde.methods import Spectral
from graphpde.methods.operator import Operator
from graphpde.methods.spectral import DEFAULT_TOL
from graphpde.methods.spectral.fourier import estimated_modes, transform
from graphpde.problems.field import Field, check_arguments

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Expansion(Field):
    """The sum Σ a v over the modes of wavenumbers `k`.

    `transform` is the profile's one-dimensional Fourier transform at those k, as the modulus
    √(Σ w |∫ f e^(−ikx/c) dx|²). `residuals[q]` is the relative L2 residual of modes 0 to q.
    `modes_estimated` is the number that the transform alone predicts for `tol`, if any. Both `k`
    and `transform` are NaN for a negative eigenvalue.
    """

    k: Floats
    transform: Floats
    residuals: Floats
    tol: float
    modes_estimated: int | None

    @property
    def amplitudes(self) -> Floats:
        return self.coefficients

    @property
    def residual(self) -> float:
        return float(self.residuals[-1])

    @property
    def modes_needed(self) -> int | None:
        """The fewest modes that meet `tol`, or None if these do not."""
        return int(np.argmax(self.residuals <= self.tol)) + 1 if self.residual <= self.tol else None

    def to_xarray(self) -> xr.Dataset:
        """The amplitudes, transform and residuals over `mode`, and the sum `u` over `point`."""
        variables = {
            "k": ("mode", self.k),
            "amplitude": ("mode", self.amplitudes),
            "transform": ("mode", self.transform),
            "residual": ("mode", self.residuals),
        }
        attrs = {name: getattr(self, name) for name in ("tol", "modes_needed", "modes_estimated")}
        return self._dataset(variables, {}, attrs, u=())


def expansion(
    graph: MetricGraph,
    profile: ProfileLike,
    *,
    method: Spectral | None = None,
    tol: float | None = None,
) -> Expansion:
    """Expand a profile in the modes of `method`, by default as many as `tol` needs."""
    check_arguments(graph, method)
    if not isinstance(method := method or Spectral(tol=tol), Spectral):
        raise InputError(f"an expansion needs the spectral method, not {method!r}")
    tol = (method.tol or DEFAULT_TOL) if tol is None else positive(tol, "tol")
    data = interpolate(graph, profile, "the profile")
    space, (expanded,) = method.expand(Operator(graph), [data])
    # Adding up from the last mode avoids the cancellation in Parseval's identity.
    later = np.append(expanded.amplitudes[1:], expanded.missed)
    residuals = np.sqrt(np.cumsum(later[::-1] ** 2)[::-1]) / (expanded.norm or 1)
    estimate, k = estimated_modes(data, tol), space.modes.k
    return Expansion(
        method=method,
        basis=space,
        coefficients=expanded.amplitudes,
        k=k,
        transform=transform(data, k) if expanded.transform is None else expanded.transform,
        residuals=residuals,
        tol=tol,
        modes_estimated=int(estimate) if np.isfinite(estimate) else None,
    )
