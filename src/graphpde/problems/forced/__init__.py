"""Problems in time with a potential, a forcing, loads or fixed values, in any method's space."""

from graphpde.problems.forced.problem import InitialValueProblem
from graphpde.problems.forced.signals import vertex_signals
from graphpde.problems.forced.solving import checked_tol, solve

__all__ = ["InitialValueProblem", "checked_tol", "solve", "vertex_signals"]
