"""How long a step may be where small disturbances grow.

A step much longer than the time in which a mode grows would damp that mode. While it is still
below the tolerance no estimate would notice, though in the end it may be all that matters.
"""

import numpy as np

from graphpde.algebra.system import System
from graphpde.arrays import Complexes
from graphpde.errors import InputError, SolverError
from graphpde.stepping.forced.equation import Equation, largest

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


def lowest_eigenvalue(equation: Equation, duration: float) -> float:
    """A bound below K's eigenvalues. It is 0 if none makes a mode grow much in this time."""
    if np.imag(equation.beta):
        return 0.0
    if not isinstance(system := equation.system, System):
        return float(system.min(initial=0))
    bound = -abs(equation.shift(1 / duration) - equation.gamma)
    try:
        if not system.count_below(bound):
            return 0.0
        while system.count_below(bound):
            bound *= 4
    except SolverError:  # so near to 0, rounding hides the count
        return lowest_eigenvalue(equation, duration / 16)
    return bound


def rate(equation: Equation, lowest: float, slope: Complexes | None) -> float:
    """A bound on the rate at which a disturbance grows, given K's `lowest` eigenvalue and F′."""
    push = -lowest
    if slope is not None:
        push += largest(slope) if np.iscomplexobj(slope) else slope.max(initial=0)
    alpha, beta = equation.alpha, abs(equation.beta)
    excess = push if np.imag(equation.beta) else push - equation.gamma
    return 2 * excess / (beta + np.sqrt(beta**2 + 4 * alpha * excess)) if excess > 0 else 0.0
