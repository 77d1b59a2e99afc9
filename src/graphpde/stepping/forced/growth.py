"""How long a step may be where small disturbances grow.

A step much longer than the time in which a mode grows would damp that mode. While it is still
below the tolerance no estimate would notice, though in the end it may be all that matters.
"""

import numpy as np

from graphpde.algebra.system import ROUNDING
from graphpde.arrays import Complexes, Floats
from graphpde.errors import InputError, SolverError
from graphpde.stepping.forced.equation import Equation, largest
from graphpde.stepping.forced.shifted import Shifted

_NUDGE = 1e-7  # of u, for a difference quotient


def slope(equation: Equation, t: float, u: Complexes) -> Complexes | None:
    """∂F/∂u at the points, along the real axis. The lesser of two quotients ignores a jump."""
    points = equation.points
    if not points.force:
        return None
    values = points.sample(u)[:, 0] + (points.offset(t) if points.offset else 0)
    nudge = _NUDGE * (np.abs(values).max(initial=0) or 1)
    nudges = np.where(values.real > 2 * nudge, -nudge, nudge)
    try:
        forces = points.forces(np.full(3, t), (values + np.outer([0, 1, 2], nudges)).T)
    except (InputError, ArithmeticError):  # u is at the edge of F's domain
        return None
    near, far = np.diff(forces.T, axis=0) / nudges
    return np.nan_to_num(np.where(np.abs(near) < 2 * np.abs(far), near, far), posinf=0, neginf=0)


class Growth:
    """Bounds on the rate s of the fastest disturbance e^(st), if it is above `slowest`."""

    def __init__(self, shifted: Shifted, slowest: float) -> None:
        self._shifted, self._equation = shifted, shifted.equation
        self._lowest = 0.0  # no eigenvalue of K that matters lies below it
        if not np.imag(self._equation.beta):
            rate = self._counted(None, slowest)
            self._lowest = -np.real(self._equation.shift(rate if rate > slowest else 0))

    def rate(self, slope: Complexes | None, harmless: float) -> float:
        """The largest F′ gives a bound. Unless that is about `harmless`, a sharper one is sought.

        F′ may be large in a wall or a steady state that is stable as a whole.
        """
        equation, push = self._equation, -self._lowest
        if slope is not None:
            push += largest(slope) if np.iscomplexobj(slope) else slope.max(initial=0)
        alpha, beta = equation.alpha, abs(equation.beta)
        if (excess := push if np.imag(equation.beta) else push - equation.gamma) <= 0:
            return 0.0
        rate = 2 * excess / (beta + np.sqrt(beta**2 + 4 * alpha * excess))
        if rate > 2 * harmless and self._shifted.has_whole_slope:
            return min(rate, self._counted(slope, harmless))
        return rate

    def _counted(self, slope: Floats | None, least: float) -> float:
        """The first of the rates `least`, twice that, and so on, above which no mode grows."""
        rates = least * 2.0 ** np.arange(len(self._shifted.poles))
        while rates[0] < np.inf:
            stable = self._shifted.is_positive(np.real(self._equation.shift(rates)), slope)
            if stable.any():
                return float(rates[stable.argmax()])
            rates *= 2.0 ** len(rates)
        raise SolverError(ROUNDING)
