"""One collocation step: its equations, their solution, and its error.

The equations are solved in rounds. Each takes their residual, and corrects it with the linear part
alone, which holds all the stiffness and falls apart into one sparse solve for each pole.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from graphpde.arrays import Complexes, Floats
from graphpde.stepping.forced.equation import largest, sampled
from graphpde.stepping.forced.shifted import Shifted

ROUNDING = 4e-15
GOOD_CONTRACTION = 0.25
_MOST_ROUNDS = 24
_SLOW = 0.6  # rounds that leave more than this of the error are given up
_START_WEIGHT = 0.25  # the defect at the start of a step is about four times that in its middle
_FILTERS = 3


@dataclass(frozen=True, eq=False)
class State:
    """u and u′ as columns (unknown, time). Without inertia there is no u′."""

    u: Complexes
    v: Complexes | None


class Step:
    """From a state at time `t`, as far as the factors say. Data are sampled within `window`.

    It holds the `changes` in u since the start and the `values` P u + p, both at the nodes. `size`
    is the largest of those values, and `remainder` the error that the rounds have left in them.
    """

    def __init__(
        self,
        shifted: Shifted,
        start: State,
        t: float,
        window: tuple[float, float],
        previous: Step | None,
    ) -> None:
        self.shifted, self.equation, self.scheme = shifted, shifted.equation, shifted.scheme
        self.start, self.t, self.dt, self.window = start, t, shifted.dt, window
        self.contraction, self.size, self.remainder = 0.0, 0.0, np.inf
        if previous:
            self.changes = previous.continued(self.dt)
        else:
            self.changes = np.zeros((len(start.u), self.scheme.stages), start.u.dtype)
        self.values = self.values_at(self.scheme.nodes, start.u + self.changes)

    def converge(self, tol: float, floor: float, lag: float) -> bool:
        """Whether rounds bring the remainder below tol × size, or below `floor`.

        A growing disturbance needs its rounds even while it is too small to be noticed. Each leaves
        the share `lag` of its error, and they must give half of its digits: the guess has the rest.
        """
        fewest = ceil(np.log(tol) / 2 / np.log(np.clip(lag, 1e-16, GOOD_CONTRACTION)))
        points, shifted, times = self.equation.points, self.shifted, self._times(self.scheme.nodes)
        loads, frozen = sampled(self.equation.load, times), np.reshape(shifted.frozen, (-1, 1))
        before, unseen, balanced = np.inf, np.inf, np.empty(0)
        for rounds in range(1, _MOST_ROUNDS + 1):
            forces = points.forces(times, self.values)
            if unseen > 0.1 * max(tol * self.size, floor):
                residual, unseen = loads + points.integrate(forces) - self._left_side(), 0.0
            else:
                residual = points.integrate(forces - balanced)
            correction = shifted.correction(residual)
            moved = points.sample(correction)
            self.changes += correction
            self.values += moved
            # The left side now equals these forces, but for the solves' rounding, which is unseen.
            balanced = forces + frozen * moved if shifted.is_real else forces
            distance, self.size = largest(moved), largest(self.values)
            if not np.isfinite(distance):
                return False
            unseen += shifted.rounding * distance
            allowed = max(tol * self.size, floor)
            ratio, before = distance / before if distance else 0, distance
            if distance <= max(ROUNDING * self.size, 1e-3 * allowed):
                self.remainder = distance
            elif rounds > 1 and ratio < _SLOW:
                self.contraction, self.remainder = ratio, distance * max(ratio / (1 - ratio), 0.1)
            elif rounds > 3:
                self.remainder = distance
                return distance <= allowed  # F's own rounding may be what is left
            elif not points.force:
                self.remainder = unseen
            if self.remainder <= allowed and rounds >= fewest:
                return True
        return False

    def _left_side(self) -> Complexes:
        """At the nodes."""
        equation, derivative = self.equation, self.scheme.derivative / self.dt
        u, rates = self.start.u + self.changes, self.changes @ derivative
        motion = equation.beta * rates
        if self.start.v is not None:
            motion += (rates - self.start.v) @ (equation.alpha * derivative)
        if equation.gamma:
            motion += equation.gamma * u
        return equation.mass(motion) + equation.stiffness(u)

    @cached_property
    def _velocity_changes(self) -> Complexes:
        assert self.start.v is not None
        return self.changes @ (self.scheme.derivative / self.dt) - self.start.v

    def at(self, shares: Floats) -> State:
        """The states at these shares of the step."""
        weights, start = self.scheme.values(shares), self.start
        v = None if start.v is None else start.v + self._velocity_changes @ weights
        return State(start.u + self.changes @ weights, v)

    def end(self) -> State:
        start = self.start
        v = None if start.v is None else start.v + self._velocity_changes[:, -1:]
        return State(start.u + self.changes[:, -1:], v)

    def values_at(self, shares: Floats, u: Complexes) -> Complexes:
        points = self.equation.points
        values = points.sample(u)
        return values + sampled(points.offset, self._times(shares)) if points.offset else values

    def errors(self) -> Complexes:
        """Two estimates of the polynomial's error, from its defect in the middle and at the start.

        In a slow mode the error is the defect's integral from one node to the next, and in a stiff
        one the defect over the stiffness. A solve with one of the poles gives both.
        """
        equation, points = self.equation, self.equation.points
        shares, poles = np.array([self.scheme.middle, 0]), self.shifted.poles[:2]
        state, times = self.at(shares), self._times(shares)
        derivative = self.scheme.rates(shares) / self.dt
        rates = self.changes @ derivative
        motion = equation.beta * rates + equation.gamma * state.u
        if state.v is not None:
            acceleration = self._velocity_changes @ derivative + poles * (rates - state.v)
            motion = motion + equation.alpha * acceleration
        forces = points.integrate(points.forces(times, self.values_at(shares, state.u)))
        defect = sampled(equation.load, times) + forces
        defect = defect - equation.mass(motion) - equation.stiffness(state.u)
        return self.shifted.solve(defect * [1, _START_WEIGHT])

    def slow_part(self, errors: Complexes) -> Complexes:
        """Without the modes that are much too fast for the step."""
        shifts = self.equation.shift(self.shifted.poles[:2])
        for _ in range(_FILTERS):
            errors = self.shifted.solve(self.equation.mass(errors) * shifts)
        return errors

    @cached_property
    def _terms(self) -> Floats:
        """The size of each term in the changes' Legendre series."""
        return np.abs(self.scheme.series.T @ self.changes.T).max(axis=1, initial=0)

    def continued(self, dt: float) -> Complexes:
        """A guess at the next step's changes. Far from its step, a series is best cut short."""
        ratio = dt / self.dt
        reach = 1 + 2 * ratio
        terms = self._terms * (reach + np.sqrt(reach**2 - 1)) ** np.arange(len(self._terms))
        degree = int(np.maximum(terms[1:], np.append(terms[2:], terms[-1])).argmin())
        return self.changes @ self.scheme.continued(degree + (degree > 0), ratio)

    def _times(self, shares: Floats) -> Floats:
        return np.clip(self.t + self.dt * shares, *self.window)
