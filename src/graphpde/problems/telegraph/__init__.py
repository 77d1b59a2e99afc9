"""The telegrapher's equation α u_tt + β u_t + H u + γ u = F, which includes waves and heat."""

from graphpde.problems.telegraph.result import Evolution
from graphpde.problems.telegraph.solve import evolve

__all__ = ["Evolution", "evolve"]
