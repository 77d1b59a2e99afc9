"""The exact eigen-solver. docs/eigensolver.md explains how its parts fit."""

from graphpde.secular.modes import ExactModes, count_below, exact_modes
from graphpde.secular.scan import rcond

__all__ = ["ExactModes", "count_below", "exact_modes", "rcond"]
