"""What each solve of a refinement is planned to achieve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graphpde.problems.forced.elements import FIRST_AIM, ROUNDING
from graphpde.problems.forced.passes import Pass
from graphpde.problems.forced.problem import InitialValueProblem
from graphpde.stepping.forced.march import MOST_STEPS

_FEW_STEPS, _MOST_RUN_OUTS = 500, 2
_BOLDEST = 1e-6  # the most that one refinement is asked to gain


@dataclass(frozen=True)
class Targets:
    """Relative errors: `aim` for the elements, and `step_tol` for each of at most so many `steps`.

    Rough data would take any number of steps, so a solve gets only several times as many as the
    one before. `goal` is an aim that should meet the tolerance, and `roughness` is what the last
    elements achieved. It `has_stalled` if that hardly falls, though the steps have run out.
    """

    goal: float
    aim: float
    step_tol: float
    steps: int
    roughness: float = np.inf
    run_outs: int = 0
    has_stalled: bool = False

    @classmethod
    def first(cls, problem: InitialValueProblem, tol: float) -> Targets:
        # Unitary steps damp nothing, so roughness costs them dearly from the start.
        steps = _FEW_STEPS if problem.is_schrodinger and problem.is_free else MOST_STEPS
        return cls(tol / 8, FIRST_AIM, FIRST_AIM / 3, steps)

    @property
    def noise(self) -> float:
        """The size of oscillations that the steps need not follow."""
        return 2 * max(self.aim, self.step_tol)

    def after(self, roughness: float, solve: Pass | None) -> Targets:
        """The next targets, after a solve with these, or after a blow-up."""
        has_served = self.aim <= self.goal and roughness <= 8 * self.goal
        goal = self.goal / 10 if has_served else self.goal
        # A solution that has not got smoother on a finer mesh will not do so on the next.
        progress = roughness / (self.roughness or 1)
        aim = max(goal, roughness * max(_BOLDEST, min(progress, 1) ** 2 / 10), ROUNDING)
        # Two solves with nearly the same steps would share their error, and hide it.
        step_tol = aim if aim > 10 * self.step_tol else min(self.step_tol / 3, aim)
        steps = MOST_STEPS
        if solve and solve.ran_out:
            step_tol, steps = min(solve.solution.error, FIRST_AIM) / 5, 8 * solve.solution.steps
            aim = max(aim, min(step_tol, roughness) / 10)
        elif solve:
            steps = max(self.steps if self.run_outs else _FEW_STEPS, 12 * solve.solution.steps)
        run_outs = self.run_outs + bool(solve and solve.ran_out)
        is_level = 0.1 < progress < 3 and roughness > 100 * ROUNDING
        has_stalled = run_outs > _MOST_RUN_OUTS or (run_outs > 0 and is_level)
        steps = min(steps, MOST_STEPS)
        return Targets(goal, aim, step_tol, steps, roughness, run_outs, has_stalled)
