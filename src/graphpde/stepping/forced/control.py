"""Choosing the steps, and telling why there is no step to take."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil

import numpy as np

from graphpde.algebra.system import ROUNDING
from graphpde.errors import InputError, SolverError
from graphpde.stepping.forced import growth
from graphpde.stepping.forced.equation import Equation, largest
from graphpde.stepping.forced.radau import Radau
from graphpde.stepping.forced.shifted import Shifted
from graphpde.stepping.forced.step import GOOD_CONTRACTION, State, Step
from graphpde.stepping.forced.tolerance import Tolerance

_HUGE = 1e100  # a cube of it still has a value
_SUDDEN = 1e10  # a rate of growth times the age of the solution
_FEWEST_STEPS = 8
_SAFETY, _WORTH_SHRINKING, _WORTH_GROWING, _MOST_GROWTH = 0.85, 0.92, 1.25, 4.0
_MOST_FORCED = 12  # steps in a row that are too short to shorten, as at a jump in the data


class BlowUp(SolverError):
    """The solution becomes infinite at `time`."""

    def __init__(self, message: str, time: float = np.nan) -> None:
        super().__init__(message)
        self.time = time


class Stepper:
    """Takes steps from a state at time 0. `worst` is the largest error that one has made.

    Instability has raised the peak of |u| by the factor e^`e_folds`.
    """

    def __init__(
        self, equation: Equation, scheme: Radau, state: State, tolerance: Tolerance, longest: float
    ) -> None:
        self.equation, self.scheme, self.state, self.tolerance = equation, scheme, state, tolerance
        self.taken, self.longest_taken, self.worst = 0, 0.0, 0.0
        self.e_folds = self._rate = 0.0
        duration = float(tolerance.times[-1]) or 1.0
        self._wanted = self._longest = min(longest, duration / _FEWEST_STEPS)
        self._shifted = Shifted(equation, scheme, not np.iscomplexobj(state.u), self._longest)
        self._growth = growth.Growth(self._shifted, 1 / duration)

    def steps(self, first: float, last: float) -> Iterator[tuple[Step, float]]:
        """Each step between two breaks, and the time that it reaches."""
        margin = min(4 * np.spacing(last), (last - first) / 2)
        window = first + margin, last - margin
        # A clock that starts at the break can follow what a jump sets off in a tiny cell.
        elapsed, span, forced = 0.0, last - first, 0
        step: Step | None = None
        while elapsed < span:
            t, left = first + elapsed, span - elapsed
            step, is_forced = self._step(
                t, left, max(16 * np.spacing(elapsed), 1e-30 * span), window, step
            )
            forced = forced + 1 if is_forced else 0
            if forced > _MOST_FORCED or step.size > _HUGE:
                raise self._failure(t, step, None)
            elapsed = span if step.dt > 0.75 * left else elapsed + step.dt
            self.state, self.taken = step.end(), self.taken + 1
            self.longest_taken = max(self.longest_taken, step.dt)
            reached = last if elapsed == span else first + elapsed
            if step.size > self.tolerance.peak:
                self._note_growth(step, reached)
            self.tolerance.keep_pace(self.taken, t)
            yield step, reached

    def _note_growth(self, step: Step, t: float) -> None:
        """A run that ends right at a blow-up would return a number that rounding has chosen."""
        e_folds = min(self._rate * step.dt, np.log(step.size) - np.log(self.tolerance.peak))
        self.e_folds, self.tolerance.peak = self.e_folds + e_folds, step.size
        if t == self.tolerance.times[-1] and e_folds * t > _SUDDEN * step.dt:
            raise BlowUp(
                f"the solution blows up at t = {t:.6g}, where |u| passes {step.size:.2g}", t
            )

    def _step(
        self,
        t: float,
        left: float,
        shortest: float,
        window: tuple[float, float],
        previous: Step | None,
    ) -> tuple[Step, bool]:
        """The next step, and whether it misses the tolerance since none is shorter."""
        slope = growth.slope(self.equation, max(t, window[0]), self.state.u)
        self._wanted = min(self._wanted, self._longest)
        reach = 0.8 * self.scheme.reach(self.tolerance.tol)
        self._rate = self._growth.rate(slope, harmless=reach / self._wanted)
        if self._rate:
            self._wanted = min(self._wanted, reach / self._rate)
        retried = False
        while True:
            # Equal steps fill what is left, so that they can share their factors.
            dt = left / ceil(left / max(self._wanted, shortest) * (1 - 1e-9))
            is_shortest, refusal = min(self._wanted, dt) <= shortest, None
            self._shifted.prepare(dt, slope)
            step = Step(self._shifted, self.state, t, window, previous)
            try:
                judged = self.tolerance.judge(step, self._shifted.lag(slope))
            except (InputError, ArithmeticError) as error:  # F has no value where this trial went
                judged, refusal = None, error
            if judged is None:
                if is_shortest:
                    raise self._failure(t, previous, refusal)
                self._wanted, retried = dt / 3, True
                continue
            excess, size = judged
            factor = _SAFETY * max(excess, 1e-30) ** (-1 / (self.scheme.stages + 1))
            if excess <= 1 or is_shortest:
                self.worst = max(self.worst, size, step.remainder)
                self._adjust(step, min(factor, 1 if retried else _MOST_GROWTH))
                return step, excess > 1
            # Twice too long means that the error does not yet fall with the scheme's order.
            self._wanted, retried = dt * (min(factor, 0.4) if retried else factor), True

    def _adjust(self, step: Step, factor: float) -> None:
        """Change the length of the next step by this factor, if the rounds can keep up."""
        factor = min(factor, max(GOOD_CONTRACTION / max(step.contraction, 1e-9), 1))
        if factor > _WORTH_GROWING:
            self._wanted = max(self._wanted, step.dt * factor)
        elif factor < _WORTH_SHRINKING:
            self._wanted = step.dt * factor

    def _failure(self, t: float, last: Step | None, refusal: Exception | None) -> Exception:
        """u blows up if it is larger than ever, and would double in a millionth of its age."""
        if last and last.size > _HUGE:
            return BlowUp(f"the solution grows without bound: |u| passes 1e100 at t = {t:.6g}", t)
        if last and last.size >= self.tolerance.peak:
            rate = (last.size - largest(last.values[:, 0])) / last.dt
            if rate * t > 1e6 * last.size:
                passes = f"where |u| passes {last.size:.2g}"
                return BlowUp(f"the solution blows up at t = {t:.6g}, {passes}", t)
        if self._shifted.rounding > 1 and not refusal:
            return SolverError(ROUNDING)
        return refusal or SolverError(
            f"no step gets past t = {t:.6g}, though u stays finite: the forcing is singular there"
        )
