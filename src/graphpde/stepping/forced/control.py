"""Choosing the steps, and telling why there is no step to take."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np

from graphpde.arrays import Complexes, Floats
from graphpde.errors import InputError, SolverError
from graphpde.stepping.forced import growth
from graphpde.stepping.forced.equation import Equation
from graphpde.stepping.forced.radau import Radau
from graphpde.stepping.forced.shifted import shifted
from graphpde.stepping.forced.step import ROUNDING, State, Step, largest

FINEST = 1e-13  # the least tolerance that rounding lets a step meet
_COARSEST = 1e-2
_HUGE = 1e100  # a cube of it still has a value
_FEWEST_STEPS = 8
_SAFETY, _WORTH_GROWING, _MOST_GROWTH = 0.85, 1.25, 4.0
_GOOD_CONTRACTION = 0.25
_ITERATION_SHARE = 0.3  # of the tolerance, for the iterations of all steps together
_MOST_FORCED = 12  # steps in a row that are too short to shorten, as at a jump in the data
_GRACE = 0.02  # the share of the limit of steps that may pass without progress


class BlowUp(SolverError):
    """The solution becomes infinite at `time`."""

    def __init__(self, message: str, time: float = np.nan) -> None:
        super().__init__(message)
        self.time = time


@dataclass
class Tolerance:
    """What a step may get wrong. It gives way where the steps would otherwise run out."""

    tol: float
    noise: float
    scale: float
    most_steps: int
    limit: str | None = None
    loosenings: int = 0

    def __post_init__(self) -> None:
        if self.tol < FINEST:
            self.tol, self.limit = FINEST, "rounding"

    def keep_pace(self, steps: int, t: float, end: float) -> None:
        if steps <= self.most_steps * (t / end + _GRACE * (self.loosenings + 1)) + 200:
            return
        self.limit = f"the limit of {self.most_steps:,} steps"
        if self.tol > _COARSEST:
            raise SolverError(
                f"at t = {t:.6g} the solution varies too fast to reach t = {end:g} "
                f"within {self.limit}"
            )
        self.tol, self.loosenings = 10 * self.tol, self.loosenings + 1


class Stepper:
    """Takes steps from a state at time 0 towards the last of the output `times`."""

    def __init__(
        self,
        equation: Equation,
        scheme: Radau,
        state: State,
        times: Floats,
        tolerance: Tolerance,
        longest: float,
    ) -> None:
        self.equation, self.scheme, self.state = equation, scheme, state
        self.times, self.tolerance, self.end = times, tolerance, float(times[-1])
        self.longest = min(longest, self.end / _FEWEST_STEPS)
        self.taken, self.longest_taken, self.worst, self.peak = 0, 0.0, 0.0, 0.0
        self._wanted, self._is_real = self.longest, not np.iscomplexobj(state.u)
        self._poles = scheme.diagonalised(self._is_real)[0]
        self._shifted = shifted(equation, len(self._poles), self._is_real)
        self._lowest = growth.lowest_eigenvalue(equation, self.end or 1)
        self._factorised = 0.0  # the length of step that the factors are for
        self._slope: Complexes | None = None  # F′ at the start of the step
        self._frozen: Floats | float = 0.0  # F′ as the factors have it
        weights = equation.points.weights
        self._extent = np.minimum(1, weights / weights.mean())[:, None] if len(weights) else 1

    def steps(self, first: float, last: float) -> Iterator[tuple[Step, float]]:
        """Each step between two breaks, and the time that it reaches."""
        margin = min(4 * np.spacing(last), (last - first) / 2)
        window = first + margin, last - margin
        # A clock that starts at the break can follow what a jump sets off in a tiny cell.
        elapsed, span, forced = 0.0, last - first, 0
        previous: Step | None = None
        while elapsed < span:
            shortest = max(16 * np.spacing(elapsed), 1e-30 * span)
            step, was_forced = self._step(
                first + elapsed, span - elapsed, shortest, window, previous
            )
            forced = forced + 1 if was_forced else 0
            if forced > _MOST_FORCED or step.size > _HUGE:
                raise self._failure(step.t, step, None)
            elapsed = span if step.dt > 0.75 * (span - elapsed) else elapsed + step.dt
            self.state, previous = step.end(), step
            self.taken, self.peak = self.taken + 1, max(self.peak, step.size)
            self.longest_taken = max(self.longest_taken, step.dt)
            self.tolerance.keep_pace(self.taken, step.t, self.end)
            yield step, last if elapsed == span else first + elapsed

    def _step(
        self,
        t: float,
        left: float,
        shortest: float,
        window: tuple[float, float],
        previous: Step | None,
    ) -> tuple[Step, bool]:
        """The next step, and whether it misses the tolerance since none is shorter."""
        self._slope = self._slope_at(max(t, window[0]))
        self._wanted = min(self._wanted, self._longest_for_growth())
        retried = False
        while True:
            dt = left / ceil(left / max(self._wanted, shortest) * (1 - 1e-9))
            is_shortest = min(self._wanted, dt) <= shortest
            step = Step(self.equation, self.scheme, self.state, t, dt, window, self._solver(dt))
            refusal = None
            try:
                judged = self._judge(step, previous)
            except (InputError, ArithmeticError) as error:  # F has no value where this trial went
                judged, refusal = None, error
            if judged is None:
                if is_shortest:
                    raise self._failure(t, previous, refusal)
                self._wanted, retried = dt / 3, True
                continue
            excess, error = judged
            factor = _SAFETY * max(excess, 1e-30) ** (-1 / (self.scheme.stages + 1))
            if excess > 1 and not is_shortest:
                # Twice too long means that the error does not yet fall with the scheme's order.
                self._wanted, retried = dt * (min(factor, 0.4) if retried else factor), True
                continue
            self.worst = max(self.worst, error, step.remainder)
            by_iteration = _GOOD_CONTRACTION / max(step.contraction, 1e-9)
            factor = min(factor, max(by_iteration, 1), 1 if retried else _MOST_GROWTH)
            if factor > _WORTH_GROWING:
                self._wanted = max(self._wanted, dt * factor)
            elif factor < 0.92:
                self._wanted = dt * factor
            return step, excess > 1

    def _judge(self, step: Step, previous: Step | None) -> tuple[float, float] | None:
        """The step's error over what is allowed, and the error. None if the iteration fails."""
        equation, tolerance, points = self.equation, self.tolerance, self.equation.points
        if previous:
            guess = previous.continued(step.dt)
        else:
            guess = np.zeros((len(self.state.u), self.scheme.stages), self.state.u.dtype)
        share = max(step.dt / self.end, 1e-3)
        if equation.alpha:  # an error in the velocity goes on moving u
            share *= max(share, 0.03)
        share = max(tolerance.tol * _ITERATION_SHARE * share, ROUNDING)
        # F may round as coarsely as it did when u was largest, as 1 − e^u does.
        peak = self.peak if points.force else 0
        floor = max(share * tolerance.scale, ROUNDING * peak)
        if not step.converge(guess, share, floor, self._fewest_rounds(step.dt, share)):
            return None
        size = max(step.size, tolerance.scale)
        # The data are sampled at rounded times, which matters where u is very fast.
        jitter = 4 * np.spacing(step.t) / step.dt * largest(step.values[:, -1] - step.values[:, 0])
        allowed = max(tolerance.tol * size, FINEST * peak, min(jitter, 1e-3 * size), 1e-290)
        errors = step.errors(np.array([self.scheme.middle, 0]))
        at_points = np.abs(points.sample(errors))
        if not np.isfinite(error := largest(at_points)):
            return None
        if error <= allowed:
            return error / allowed, error
        # What is wrong may be only modes that are much faster than the step, which damps them.
        first, last = np.searchsorted(self.times, [step.t, step.t + step.dt * 1.000001], "right")
        if first < last:
            fast = error
        else:
            fast = 0 if equation.is_diffusive else largest(at_points * self._extent)
        excess = fast / max(allowed, tolerance.noise * size)
        if excess > 1:
            return excess, error
        slow = largest(points.sample(step.slow_part(errors)))
        return max(excess * 0.1, slow / allowed), max(slow, fast)

    def _solver(self, dt: float) -> Callable[[Complexes], Complexes]:
        slope = self._slope if self._is_real else None
        if abs(self._factorised / dt - 1) > 1e-9 or (slope is not None and self._lag(dt) > 0.02):
            self._frozen = self._shifted.factorise(self.equation.shift(self._poles / dt), slope)
            self._factorised = dt
        return self._shifted.solve

    def _slope_at(self, t: float) -> Complexes | None:
        points = self.equation.points
        if not points.force:
            return None
        values = points.sample(self.state.u)[:, 0] + (points.offset(t) if points.offset else 0)
        try:
            return growth.slope(self.equation, t, values)
        except (InputError, ArithmeticError):  # u is at the edge of F's domain
            return None

    def _longest_for_growth(self) -> float:
        push, slope = -self._lowest, self._slope
        if slope is not None:
            push += largest(slope) if np.iscomplexobj(slope) else slope.max(initial=0)
        rate, reach = growth.growth_rate(self.equation, push), self.scheme.reach(self.tolerance.tol)
        return min(self.longest, 0.8 * reach / rate) if rate else self.longest

    def _lag(self, dt: float) -> float:
        """The share of a disturbance that a round misses, for the F′ that the factors lack."""
        if self._slope is None:
            return 0.0
        frozen = self._frozen
        inertia = abs(self.equation.shift(1.2 * self.scheme.stages / dt) - self.equation.gamma)
        return largest((self._slope - frozen) / (inertia + np.maximum(-frozen, 0)))

    def _fewest_rounds(self, dt: float, tol: float) -> int:
        """A growing disturbance needs its rounds even while it is too small to be noticed.

        Half of the digits are asked of them, since the guess has the others.
        """
        return ceil(np.log(tol) / 2 / np.log(np.clip(self._lag(dt), 1e-16, _GOOD_CONTRACTION)))

    def _failure(self, t: float, step: Step | None, refusal: Exception | None) -> Exception:
        if step and step.size >= self.peak:
            before = largest(step.values[:, 0])
            rate = (step.size - before) / step.dt
            if step.size > _HUGE:
                return BlowUp(
                    f"the solution grows without bound: |u| passes 1e100 at t = {t:.6g}", t
                )
            if rate * t > 1e6 * step.size:
                message = f"the solution blows up at t = {t:.6g}, where |u| passes {step.size:.2g}"
                return BlowUp(message, t)
        return refusal or SolverError(
            f"no step gets past t = {t:.6g}, though u stays finite: "
            "the forcing is singular or discontinuous there, or rounding defeats the solves"
        )
