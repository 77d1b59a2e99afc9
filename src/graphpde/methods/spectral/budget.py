"""How many eigenfunctions a tolerance may spend, and in which steps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphpde.functions.interpolant import Interpolant
from graphpde.methods.operator import Operator
from graphpde.methods.spectral.fourier import estimated_modes, weyl_count

# The most modes, and modes × edges. A few seconds go to a blind search, and up to about a minute
# and 2 GB to a number that is known to serve.
_BLIND, _PROMISED = (40_000, 4_000_000), (150_000, 100_000_000)
_BY_QUADRATURE = (4096, 1_000_000), (16_000, 20_000_000)  # its cost is the square of the modes
_FEWEST = 16
_BULK, _DETAIL = 0.3, 1e-3  # the residuals left by the main features of data, and by the finer ones
_SMOOTH = 6  # smooth data need at most so many times more modes for their detail than their bulk
_PATIENCE = 4096  # modes to try before concluding that convergence is too slow


@dataclass(frozen=True)
class Budget:
    """Numbers of modes to try for `tol`: from `first`, doubling up to `last`.

    It does not give up below `least`.
    """

    tol: float
    first: int
    last: int
    least: float

    @classmethod
    def of(
        cls, operator: Operator, data: Sequence[Interpolant], tol: float, cutoff: float
    ) -> "Budget":
        """From the Fourier estimate. After t = 0, damping leaves no mode above k = `cutoff`."""
        graph = operator.graph
        blind_cost, promised_cost = (_BLIND, _PROMISED) if operator.is_laplacian else _BY_QUADRATURE
        fewest, edges = _FEWEST + graph.components, len(graph.edges)

        def affordable(modes: int, amplitudes: int) -> int:
            return max(min(modes, amplitudes // edges), 2 * fewest)

        blind, most = affordable(*blind_cost), affordable(*promised_cost)

        def needed(residual: float) -> float:
            return fewest + 1.1 * max(estimated_modes(item, residual) for item in data)

        first = needed(tol)
        last = 1.5 * first if first <= most else 0
        # A transform that falls slowly comes from rough data, on which the estimate is poor.
        if first > min(most, 2 * needed(10 * tol)):
            bulk, detail = needed(_BULK), needed(_DETAIL)
            first = 2 * detail if detail <= min(_SMOOTH * bulk, most) else min(bulk, blind)
        # The count lags behind Weyl's law by at most one mode per edge.
        undamped = weyl_count(graph, cutoff) + edges + 1
        undamped = undamped if undamped <= most else 0
        least = max(min(_PATIENCE, blind / 4), undamped)
        last = max(first, last, blind, undamped)
        return cls(tol, int(min(first, most)), int(min(last, most)), least)

    def after(self, count: int, residuals: Sequence[float]) -> int | None:
        """The number to try after `count`, given the residuals so far; None to stop."""
        if residuals[-1] <= self.tol or count == self.last:
            return None
        if count >= self.least and self._too_slow(residuals, self.last / count):
            return None
        return 2 * count if 3 * count < self.last else self.last

    def _too_slow(self, residuals: Sequence[float], factor: float) -> bool:
        """Whether doublings gain steadily, as on rough data, too little for `factor` times more."""
        if len(residuals) < 3:
            return False
        before, last = -np.diff(np.log(residuals[-3:]))
        steady = residuals[-1] < 0.5 and last < 1.3 * before + 0.05
        return steady and residuals[-1] * np.exp(-last * np.log2(factor)) > self.tol
