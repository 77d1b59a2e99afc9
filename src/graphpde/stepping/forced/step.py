"""One collocation step: its equations, their solution, and its error.

The stages' equations are solved by iteration. Each round takes their residual, and corrects it
with the linear part alone, which falls apart into one sparse solve for each pole. That part holds
all the stiffness of K. If F is real, its slope at the start of some earlier step joins it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphpde.arrays import Complexes, Floats
from graphpde.stepping.forced.equation import Equation, sampled
from graphpde.stepping.forced.radau import Radau

ROUNDING = 4e-15
_MOST_ROUNDS = 24
_SLOW = 0.6  # an iteration that gains less than this in a round is given up
_START_WEIGHT = 0.25  # the defect at the start of a step is about four times that in its middle
_FILTERS = 3


@dataclass(frozen=True, eq=False)
class State:
    """u and u′ as columns (unknown, 1). Without inertia there is no u′."""

    u: Complexes
    v: Complexes | None


class Step:
    """A step of length `dt` from a state at time `t`. Data are sampled only within `window`."""

    def __init__(
        self,
        equation: Equation,
        scheme: Radau,
        start: State,
        t: float,
        dt: float,
        window: tuple[float, float],
        solve: Callable[[Complexes], Complexes],
    ) -> None:
        self.equation, self.scheme, self.start, self.solve = equation, scheme, start, solve
        self.t, self.dt, self.window = t, dt, window
        self.is_real = not np.iscomplexobj(start.u)
        self.times = self._times(scheme.nodes)
        self.loads = sampled(equation.load, self.times)
        self.contraction, self.size, self.remainder = 0.0, 0.0, 0.0

    def converge(self, guess: Complexes, tol: float, floor: float, fewest: int) -> bool:
        """Iterate on the changes in u, until their error is below tol × |u| or below `floor`."""
        points = self.equation.points
        _, into, back = self.scheme.diagonalised(self.is_real)
        self.changes = guess
        self.values = points.sample(self.start.u + guess) + sampled(points.offset, self.times)
        before = np.inf
        for rounds in range(1, _MOST_ROUNDS + 1):
            residual = self.loads - self._left_side()
            if points.force:
                residual += points.integrate(points.forces(self.times, self.values))
            if self.is_real:
                solved = self.solve((residual @ into.view(float)).view(complex))
                correction = solved.view(float) @ back.conj().T.copy().view(float).T
            else:
                correction = self.solve(residual @ into) @ back
            self.changes = self.changes + correction
            moved = points.sample(correction)
            self.values += moved
            distance, self.size = largest(moved), largest(self.values)
            if not np.isfinite(distance):
                return False
            allowed = max(tol * self.size, floor)
            ratio, before = distance / before if distance else 0, distance
            if distance <= max(ROUNDING * self.size, 1e-3 * allowed):
                self.remainder = distance
            elif rounds > 1 and ratio < _SLOW:
                self.contraction, self.remainder = ratio, distance * max(ratio / (1 - ratio), 0.1)
            elif rounds > 3:
                return distance <= allowed  # F's own rounding may be what is left
            else:
                continue
            if self.remainder <= allowed and rounds >= fewest:
                return True
        return False

    def _left_side(self) -> Complexes:
        """At the nodes."""
        equation, derivative = self.equation, self.scheme.derivative / self.dt
        u, rates = self.start.u + self.changes, self.changes @ derivative
        motion = equation.beta * rates
        if equation.alpha:
            motion += (rates - self.start.v) @ (equation.alpha * derivative)
        if equation.gamma:
            motion += equation.gamma * u
        return equation.mass(motion) + equation.stiffness(u)

    @cached_property
    def _velocity_changes(self) -> Complexes:
        return self.changes @ (self.scheme.derivative / self.dt) - self.start.v

    def at(self, shares: Floats) -> State:
        """The states at these shares of the step, as columns."""
        weights, start = self.scheme.values(shares), self.start
        v = None if start.v is None else start.v + self._velocity_changes @ weights
        return State(start.u + self.changes @ weights, v)

    def end(self) -> State:
        start = self.start
        v = None if start.v is None else start.v + self._velocity_changes[:, -1:]
        return State(start.u + self.changes[:, -1:], v)

    def values_at(self, shares: Floats, u: Complexes) -> Complexes:
        points = self.equation.points
        return points.sample(u) + sampled(points.offset, self._times(shares))

    def errors(self, shares: Floats) -> Complexes:
        """Estimates of the polynomial's error (unknown, 2), from its defect at two shares.

        In a slow mode the error is the defect's integral from one node to the next, and in a stiff
        one the defect over the stiffness. A solve with one of the poles gives both.
        """
        equation, points, times = self.equation, self.equation.points, self._times(shares)
        state, rates = self.at(shares), self.scheme.rates(shares) / self.dt
        motion = equation.beta * (self.changes @ rates) + equation.gamma * state.u
        if state.v is not None:
            slip = self.changes @ rates - state.v
            motion = motion + equation.alpha * (self._velocity_changes @ rates + self._poles * slip)
        defect = sampled(equation.load, times) - equation.mass(motion) - equation.stiffness(state.u)
        if points.force:
            defect += points.integrate(points.forces(times, self.values_at(shares, state.u)))
        return self.solve(defect * np.where(shares == 0, _START_WEIGHT, 1))

    def slow_part(self, errors: Complexes) -> Complexes:
        """Without the modes that are much too fast for the step."""
        shifts = self.equation.shift(self._poles)
        for _ in range(_FILTERS):
            errors = self.solve(self.equation.mass(errors) * shifts)
        return errors

    @property
    def _poles(self) -> Complexes:
        return self.scheme.diagonalised(self.is_real)[0][:2] / self.dt

    def continued(self, dt: float) -> Complexes:
        """A guess at the next step's changes. Far from its step, a series is best cut short."""
        scheme, ratio = self.scheme, dt / self.dt
        terms = np.abs(self.changes @ scheme.series).max(axis=0, initial=0)
        reach = 1 + 2 * ratio
        terms *= (reach + np.sqrt(reach**2 - 1)) ** np.arange(len(terms))
        degree = int(np.maximum(terms[1:], np.append(terms[2:], terms[-1])).argmin())
        return self.changes @ scheme.continued(degree + (degree > 0), ratio)

    def _times(self, shares: Floats) -> Floats:
        return np.clip(self.t + self.dt * shares, *self.window)


def largest(block: Complexes) -> float:
    return float(np.abs(block).max(initial=0))
