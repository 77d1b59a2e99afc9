"""What `evolve` returns."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.problems.field import Values
from graphpde.problems.integrals import integrals
from graphpde.problems.pointwise import Term, TermLike
from graphpde.problems.telegraph.histories import History
from graphpde.stepping.oscillator import Oscillator

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(Values):
    """u and its `energy` at the `times`. Calling it gives values (time, x).

    `scheme` names the time integrator and `dt` is its longest step. A spectral solution has no
    step unless it is forced, and has its modes' wavenumbers `k` and the data's relative L2
    `residual`. Unless the mesh or the modes are the user's, `error` estimates the relative error.
    """

    equation: Oscillator
    times: Floats
    history: History
    scheme: str
    dt: float | None = None
    k: Floats | None = None
    residual: float | None = None
    error: float | None = None

    @cached_property
    def coefficients(self) -> Floats:
        """As (time, dofs)."""
        return self._as_given(self.history.coefficients)

    @cached_property
    def energy(self) -> Floats:
        """½ Σ w ∫ (α u_t² + c² u_x² + (V + γ) u² − 2 ∫₀ᵘ F du) dx + ½ Σ σ u² at each time."""
        return self._as_given(self.history.energy)

    @property
    def amplitudes(self) -> Floats | None:
        """The amplitudes (time, mode), if the solution is spectral."""
        return None if self.k is None else self.coefficients[:, : len(self.k)]

    def integral(self, f: TermLike) -> np.ndarray:
        """Σ w ∫ f(x, t, u) dx at each time. `f` is written like a forcing, and may be complex."""
        term = Term.of(self.graph, f, "the integrand", may_be_complex=True)
        history, times = self.history, np.unique(self.times)
        return self._as_given(integrals(term, times, history.values, *history.cells))

    def to_xarray(self) -> xr.Dataset:
        """`u` over `time` and `point`, `energy`, and the amplitudes of a spectral solution."""
        variables = {
            "energy": ("time", self.energy),
            "k": ("mode", self.k),
            "amplitude": (("time", "mode"), self.amplitudes),
        }
        attrs = {name: getattr(self, name) for name in ("scheme", "dt", "residual", "error")}
        return self._dataset(
            variables, {"time": self.times}, asdict(self.equation) | attrs, u=("time",)
        )

    @property
    def _method(self) -> str:
        return "auto" if self.method is None else super()._method

    @property
    def _rows(self) -> tuple[int, ...]:
        return self.times.shape

    def _evaluate(self, edge: Ints, x: Floats) -> Floats:
        return self._as_given(self.history.values(edge, x))

    def _as_given(self, rows: Floats) -> Floats:
        """A row for each of the `times`, from one for each distinct time in ascending order."""
        distinct, rank = np.unique(self.times, return_inverse=True)
        return rows if np.array_equal(distinct, self.times) else rows[rank]
