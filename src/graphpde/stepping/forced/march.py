"""One pass through time, in steps as long as their own errors allow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from graphpde.arrays import Complexes, Floats
from graphpde.stepping.forced.control import BlowUp, Stepper
from graphpde.stepping.forced.equation import Equation, largest, sampled
from graphpde.stepping.forced.radau import Radau
from graphpde.stepping.forced.step import State
from graphpde.stepping.forced.tolerance import Tolerance

__all__ = ["BlowUp", "Solution", "march"]

MOST_STEPS = 20_000
_OUTPUTS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Solution:
    """u and u′ as (time, unknown), the number of steps, and the longest.

    `error` is relative to `largest`, the largest |P u + p| at the outputs. `limit` names what kept
    the tolerance out of reach, if anything did. Instability has raised |u| by e^`e_folds`.
    """

    u: Complexes
    v: Complexes | None
    steps: int
    dt: float
    scheme: str
    largest: float
    error: float
    limit: str | None
    e_folds: float = 0.0

    @property
    def scale(self) -> float:
        """The size that an error at the start is relative to, since it grows as u does."""
        return float(self.largest * np.exp(-self.e_folds))


def march(
    equation: Equation,
    u: Complexes,
    v: Complexes | None,
    times: Floats,
    tol: float,
    progress: Callable[[float, Complexes], object] | None = None,
    longest: float = np.inf,
    scale: float = 0.0,
    most_steps: int = MOST_STEPS,
    noise: float = 0.0,
    stages: int = 8,
) -> Solution:
    """From u and u′ = v at time 0 through ascending times, which cost no steps.

    Each step's error is below tol times the size of u, or times `scale` if that is larger. `error`
    is the worst of them, so it does not show how they add up or grow. `noise` is the data's own
    relative error: oscillations below it that are too fast for the steps may be damped away.
    `progress` is given t and u after each step.
    """
    end = float(times[-1])
    with np.errstate(all="ignore"):
        state = _initial_state(equation, u, v)
        tolerance = Tolerance(tol, noise, scale, times, most_steps)
        stepper = Stepper(equation, Radau.of(stages), state, tolerance, longest)
        kept = np.empty((1 if state.v is None else 2, len(times), len(u)), state.u.dtype)
        done, size = int(np.searchsorted(times, 0, "right")), 0.0
        if done:
            _keep(kept, slice(done), state)
            offset = sampled(equation.points.offset, times[:1])
            size = largest(equation.points.sample(state.u) + offset)
        breaks = np.asarray(equation.breaks, float)
        for first, last in pairwise(np.union1d([0, end], breaks[(breaks > 0) & (breaks < end)])):
            for step, reached in stepper.steps(first, last):
                due = int(np.searchsorted(times, reached, "right"))
                for start in range(done, due, _OUTPUTS_AT_ONCE):
                    part = slice(start, min(start + _OUTPUTS_AT_ONCE, due))
                    shares = np.clip((times[part] - step.t) / step.dt, 0, 1)
                    _keep(kept, part, outputs := step.at(shares))
                    size = max(size, largest(step.values_at(shares, outputs.u)))
                done, tolerance.scale = due, max(scale, size)
                if progress:
                    progress(reached, stepper.state.u[:, 0])
    return Solution(
        u=kept[0],
        v=None if state.v is None else kept[1],
        steps=stepper.taken,
        dt=stepper.longest_taken,
        scheme=f"Radau IIA of order {2 * stages - 1}",
        largest=size,
        # What was too fast to follow has been damped away over several steps.
        error=(10 if tolerance.loosenings else 1) * stepper.worst / size if size else 0.0,
        limit=tolerance.limit,
        e_folds=stepper.e_folds,
    )


def _initial_state(equation: Equation, u: Complexes, v: Complexes | None) -> State:
    """Complex if anything in the equation is."""
    points, zero = equation.points, np.zeros(1)
    values = points.sample(u[:, None]) + sampled(points.offset, zero)
    parts: list[Complexes | float] = [values, 0.0 if v is None else v, sampled(equation.load, zero)]
    if points.force:
        parts.append(points.force(0.0, values[:, 0]))
    kind = float if equation.is_real and not any(map(np.iscomplexobj, parts)) else complex
    if not equation.alpha:
        return State(u[:, None].astype(kind), None)
    return State(u[:, None].astype(kind), (0 * u if v is None else v)[:, None].astype(kind))


def _keep(kept: Complexes, part: slice, state: State) -> None:
    kept[0, part] = state.u.T
    if state.v is not None:
        kept[1, part] = state.v.T
