"""How long a step may be where small disturbances grow.

A step much longer than the time in which a mode grows would damp that mode. While it is still
below the tolerance no estimate would notice, though in the end it may be all that matters.
"""

import numpy as np

from graphpde.algebra.system import System
from graphpde.arrays import Complexes
from graphpde.errors import SolverError
from graphpde.stepping.forced.equation import Equation

_NUDGE = 1e-7  # of u, for a difference quotient


def slope(equation: Equation, t: float, values: Complexes) -> Complexes:
    """∂F/∂u at the points, along the real axis. The lesser of two quotients ignores a jump."""
    nudge = _NUDGE * (np.abs(values).max(initial=0) or 1)
    nudges = np.where(values.real > 2 * nudge, -nudge, nudge)
    forces = equation.points.forces(np.full(3, t), (values + np.outer([0, 1, 2], nudges)).T)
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


def growth_rate(equation: Equation, push: float) -> float:
    """The rate s at which u grows where α u″ + β u′ + γ u = push × u."""
    alpha, beta = equation.alpha, abs(equation.beta)
    excess = push if np.imag(equation.beta) else push - equation.gamma
    return 2 * excess / (beta + np.sqrt(beta**2 + 4 * alpha * excess)) if excess > 0 else 0.0
