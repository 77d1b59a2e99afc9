"""A problem in a space: the ordinary differential equations that an integrator sees."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.errors import InputError
from graphpde.methods import Method
from graphpde.methods.discrete import DiscreteSpace
from graphpde.methods.drive import Drive
from graphpde.methods.interface import Basis
from graphpde.problems.forced.problem import InitialValueProblem
from graphpde.stepping.forced.equation import Equation, Pointwise

_CLEARLY = 1e-13  # of an edge's length


@dataclass(frozen=True, eq=False)
class OnMesh:
    """The unknowns are those of the `space`, and start from `start`: u, and u_t or None."""

    problem: InitialValueProblem
    space: DiscreteSpace
    start: tuple[np.ndarray, np.ndarray | None]

    @classmethod
    def of(cls, problem: InitialValueProblem, method: Method) -> OnMesh:
        projected = method.project(problem.operator, problem.data)
        space = projected.space
        assert isinstance(space, DiscreteSpace)
        if space.unstable:
            raise InputError(space.unstable)
        return cls(problem, space, problem.start(projected.coefficients))

    @property
    def mesh(self) -> OnMesh:
        """Where integrals are taken."""
        return self

    @cached_property
    def drive(self) -> Drive:
        places = self.problem.places
        return self.space.drive(places.loads.vertices, places.fixed.vertices)

    @cached_property
    def points(self) -> tuple[Ints, Floats]:
        """The quadrature's, but clearly inside their cells, which end at F's jumps to rounding."""
        cells, edge, x = self.space.basis.mesh, self.space.quadrature.edge, self.space.quadrature.x
        cell = cells.locate(edge, x)[0]
        margin = np.minimum(_CLEARLY * cells.graph.lengths[edge], cells.width[cell] / 4)
        return edge, np.clip(x, cells.left[cell] + margin, cells.right[cell] - margin)

    @cached_property
    def equation(self) -> Equation:
        problem, quadrature, signals = self.problem, self.space.quadrature, self.problem.signals
        load = offset = None
        if signals:
            load = signals.through(self.drive.load @ signals.spread)
            offset = signals.through(self.drive.at_points @ signals.spread)
        force = problem.force_at(*self.points)
        points = Pointwise(quadrature.values, quadrature.weights, force, offset)
        coefficients = problem.alpha, problem.beta, problem.gamma
        return Equation(self.space.system, *coefficients, points, load, problem.breaks)

    @property
    def basis(self) -> Basis:
        """That of the whole solution, fixed values included."""
        return self.drive.basis if self.problem.signals else self.space.basis

    @property
    def cost(self) -> int:
        """Of a step, in unknowns of a mesh."""
        return self.space.system.size

    def coefficients(self, u: np.ndarray, d: Floats) -> np.ndarray:
        """In `basis`, from the unknowns u (..., unknown) and the signals d (..., signal)."""
        signals = self.problem.signals
        return self.drive.coefficients(u, d[..., signals.places]) if signals else u

    def on_mesh(self, u: np.ndarray, d: Floats) -> np.ndarray:
        """The unknowns of `mesh`."""
        return u
