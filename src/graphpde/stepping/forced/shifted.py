"""Solves with K − Pᴴ W F′ P + z M, for one z in each column of a block."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from graphpde.algebra.system import System, factorise
from graphpde.arrays import Complexes, Floats
from graphpde.stepping.forced.equation import Equation

Solve = Callable[[Complexes], Complexes]


class Shifted:
    def __init__(self, equation: Equation) -> None:
        self.equation = equation

    def usable(self, slope: Floats) -> Floats:
        """F′ at the points. Where it would make the matrix dense, one number stands for it."""
        if isinstance(self.equation.system, System) and sparse.issparse(
            self.equation.points.values
        ):
            return slope
        return np.array((slope.min() + slope.max()) / 2)

    def factorised(self, shifts: Complexes, slope: Floats | None) -> Solve:
        """A block with fewer columns takes the first shifts. `slope` must be `usable`."""
        system, points = self.equation.system, self.equation.points
        if slope is not None and not slope.ndim:
            shifts, slope = shifts - slope, None
        if not isinstance(system, System):
            reciprocals = 1 / (system[:, None] + shifts)
            return lambda block: block * reciprocals[:, : block.shape[1]]
        matrix = system.stiffness
        if slope is not None:
            weights = sparse.diags_array(points.weights * slope)
            matrix = matrix - points.values.T @ weights @ points.values
        factors = [factorise((matrix + z * system.mass).T, pivoting=1e-3) for z in shifts]
        return lambda block: np.stack(
            [lu.solve(column) for lu, column in zip(factors, block.T + 0j, strict=False)], axis=1
        )
