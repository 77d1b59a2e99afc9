"""Solving on ever finer elements, in ever finer steps, until two solves agree.

Their difference is the coarser one's error in space and time, with all that the equation has made
of it. So it bounds the error of the finer one, which is kept.
"""

from dataclasses import dataclass

import numpy as np

from graphpde.errors import SolverError
from graphpde.methods.lobatto import Lobatto
from graphpde.problems.forced.elements import FIRST_AIM, first_elements, refined, tails
from graphpde.problems.forced.passes import Pass, distance, run
from graphpde.problems.forced.problem import InitialValueProblem
from graphpde.problems.forced.semidiscrete import OnMesh
from graphpde.problems.forced.watching import Collapse, Progress, Watch
from graphpde.stepping.forced.march import BlowUp

MOST_WORK = 10**8  # steps × unknowns in one solve
MOST_UNKNOWNS, MOST_ROUNDS = 10**6, 14
_PATIENCE = 10**6  # the work from which on a solve must promise to reach tol
_BOLDEST = 1e-6  # the most that one round is asked to gain
_ROUNDING = 1e-14
_SAME_TIME, _COLLAPSED = 1e-4, 1e5  # two blow-ups' relative distance, and a collapse's growth of N


@dataclass(frozen=True, eq=False)
class Refined:
    """The finest solve, its relative error, and what kept that above the tolerance."""

    last: Pass
    error: float
    limit: str | None = None


def refine(problem: InitialValueProblem, tol: float, progress: Progress) -> Refined:
    elements, aim, goal = first_elements(problem), FIRST_AIM, tol / 8
    step_tol, roughness, scale = aim / 3, np.inf, problem.scale
    solves: list[Pass] = []
    errors: list[float] = []
    blown: BlowUp | None = None
    for _ in range(MOST_ROUNDS):
        space = OnMesh.of(problem, elements)
        watch = Watch(space, progress, scale, series=True)
        try:
            fine = run(space, step_tol, watch, verified=False, scale=_floor(solves), noise=2 * aim)
        except BlowUp as blow_up:
            # The mesh's own error may have tipped the solution over.
            if _is_confirmed(blown, blow_up):
                raise _final(blow_up) from None
            blown, solves, errors = blow_up, [], []
        else:
            for t, u in zip(problem.times, fine.solution.u, strict=True):
                watch.note(t, u, float(t > 0))
            if solves:
                errors.append(max(float(distance(solves[-1], fine).max()), fine.solution.error))
            blown, solves, scale = None, [*solves[-1:], fine], fine.solution.largest
            if errors and (error := _estimate(errors)) <= tol:
                return Refined(fine, error)
        before, roughness = roughness, min(tails(elements, watch.sizes).max(), *errors[-1:], 1)
        # A solution that has not got smoother on a finer mesh will not do so on the next.
        gain = max(_BOLDEST, min(roughness / (before or 1), 1) ** 2 / 10)
        if aim <= goal and roughness <= 8 * goal:
            goal /= 20
        aim = max(goal, roughness * gain, _ROUNDING)
        step_tol = min(step_tol / 3, aim)
        elements = refined(elements, watch.sizes, aim)
        if limit := _obstacle(elements, solves, errors, tol, roughness):
            break
    else:
        limit = f"the limit of {MOST_ROUNDS} refinements"
    if blown:
        raise blown
    if not errors:
        raise SolverError(f"the error cannot be estimated within {limit}: give a method")
    return Refined(solves[-1], _estimate(errors), limit)


def _floor(solves: list[Pass]) -> float:
    """Steps need be no more accurate while u is still small."""
    return solves[-1].solution.largest if solves else 0.0


def _estimate(differences: list[float]) -> float:
    """The last difference, or if they fall slowly the sum of those still to come."""
    *earlier, last = differences
    ratio = min(last / earlier[-1], 0.8) if earlier and earlier[-1] else 0
    return max(last * max(1, ratio / (1 - ratio)), _ROUNDING)


def _obstacle(
    elements: Lobatto, solves: list[Pass], errors: list[float], tol: float, roughness: float
) -> str | None:
    """Why there is to be no solve on these elements, if there is a reason."""
    if (unknowns := np.sum(elements.degrees)) > MOST_UNKNOWNS:
        return f"the limit of {MOST_UNKNOWNS:,} unknowns"
    if not errors:
        return None
    coarse, fine = solves
    growth = unknowns / max(fine.space.cost, 1)
    if fine.work * growth**2 > MOST_WORK:
        return f"the limit of {MOST_WORK:,} steps × unknowns"
    if fine.solution.limit not in (None, "rounding"):
        return fine.solution.limit
    if len(errors) < 2:
        return None
    gain = errors[-1] / errors[-2]
    if gain > 0.2 and roughness < 100 * _ROUNDING:
        return "rounding, and what the equation makes of it"
    if (
        fine.work > _PATIENCE
        and len(errors) > 2
        and (gain := min(gain, errors[-2] / errors[-3])) > 0.05
    ):
        rounds = np.log(tol / errors[-1]) / np.log(min(gain, 0.99))
        if rounds * np.log(max(fine.work / coarse.work, 1.5)) > np.log(MOST_WORK / fine.work):
            return (
                "slow convergence, as when data have a jump or a kink, "
                "or do not meet the vertex conditions"
            )
    return None


def _is_confirmed(earlier: BlowUp | None, later: BlowUp) -> bool:
    if earlier is None or abs(later.time - earlier.time) > _SAME_TIME * later.time:
        return False
    return not isinstance(later, Collapse) or later.growth > _COLLAPSED


def _final(error: BlowUp) -> BlowUp:
    if not isinstance(error, Collapse):
        return error
    return BlowUp(
        f"the solution blows up at t = {error.time:.5g}, where it collapses to a point: "
        f"the nonlinearity has grown {error.growth:.0e} times",
        error.time,
    )
