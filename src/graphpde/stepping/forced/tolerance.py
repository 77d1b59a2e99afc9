"""What a step may get wrong, and whether it does."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graphpde.arrays import Floats
from graphpde.errors import SolverError
from graphpde.stepping.forced.equation import largest
from graphpde.stepping.forced.step import ROUNDING, Step

FINEST = 1e-13  # the least tolerance that rounding lets a step meet
_COARSEST = 1e-2
_RINGING = 0.2
_ITERATION_SHARE = 0.3  # of the tolerance, for the remainders of all steps together
# The shares of the limit of steps that may pass without progress: at first, and after loosening.
_GRACE, _FURTHER_GRACE = 0.1, 0.02


@dataclass
class Tolerance:
    """A step may be wrong by `tol` times the size of u, or times `scale` if that is larger.

    Modes too fast for it may be wrong by `noise` instead. `peak` is the largest size so far.
    Where the steps to the output `times` would run out, `tol` gives way, and `limit` says so.
    """

    tol: float
    noise: float
    scale: float
    times: Floats
    most_steps: int
    peak: float = 0.0
    limit: str | None = None
    loosenings: int = 0

    def __post_init__(self) -> None:
        if self.tol < FINEST:
            self.tol, self.limit = FINEST, "rounding"

    def judge(self, step: Step, lag: float) -> tuple[float, float] | None:
        """Solve the step. Returns its error over what is allowed and its error, unless it fails."""
        equation, points = step.equation, step.equation.points
        share = max(step.dt / self.times[-1], 1e-3)
        if equation.alpha:  # an error in the velocity goes on moving u
            share *= max(share, 0.03)
        share = max(self.tol * _ITERATION_SHARE * share, ROUNDING)
        # F may round as coarsely as it did when u was largest, as 1 − e^u does.
        peak = self.peak if points.force else 0
        if not step.converge(share, max(share * self.scale, ROUNDING * peak), lag):
            return None

        size, change = max(step.size, self.scale), largest(step.values[:, -1] - step.values[:, 0])
        # The data are sampled at rounded times, which matters where u is very fast.
        jitter = min(4 * np.spacing(step.t) / step.dt * change, 1e-3 * size)
        allowed = max(self.tol * size, FINEST * peak, jitter, 1e-290)
        noise = max(allowed, self.noise * size)
        if equation.alpha and size:  # a step that is short for u's motion gets the velocity wrong
            brevity = 10 * (change / size + step.dt / self.times[-1])
            allowed = max(allowed * min(brevity, 1), 1e-15 * size, jitter)
        errors = step.errors()
        at_points = np.abs(points.sample(errors))
        if not np.isfinite(error := largest(at_points)):
            return None
        if error <= allowed:
            return error / allowed, error

        # What is wrong may be only modes that are much faster than the step, which damps them.
        fast = self._lasting(step, at_points)
        if (excess := fast / noise) > 1:
            return excess, error
        slow = largest(points.sample(step.slow_part(errors)))
        # The filter leaves some of a ringing mesh. Shorter steps would only uncover more of it.
        return max(excess / 10, slow / max(allowed, _RINGING * fast)), max(slow, fast)

    def _lasting(self, step: Step, errors: Floats) -> float:
        """How much these errors at the points would show at an output, if they are fast modes."""
        first, last = np.searchsorted(self.times, [step.t, step.t + step.dt * 1.000001], "right")
        if first < last:
            return largest(errors)
        if step.equation.is_diffusive:
            return 0.0
        # A tiny cell has modes of its own, which its neighbours feel only by its share of the mass.
        weights = step.equation.points.weights
        return largest(errors * np.minimum(1, weights / weights.mean())[:, None])

    def keep_pace(self, steps: int, t: float) -> None:
        end = self.times[-1]
        share = _GRACE + (1 - _GRACE) * t / end + _FURTHER_GRACE * self.loosenings
        if steps <= max(self.most_steps * share, min(self.most_steps, 500) + 20 * self.loosenings):
            return
        self.limit = f"the limit of {self.most_steps:,} steps"
        if self.tol > _COARSEST:
            raise SolverError(
                f"at t = {t:.6g} the solution varies too fast to reach t = {end:g} "
                f"within {self.limit}"
            )
        self.tol, self.loosenings = 10 * self.tol, self.loosenings + 1
