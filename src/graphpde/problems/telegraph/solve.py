"""Checking an initial value problem, and handing it to its method."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from graphpde import limits
from graphpde.arrays import Floats
from graphpde.checks import positive
from graphpde.errors import InputError
from graphpde.functions.interpolant import Interpolant, interpolate
from graphpde.functions.profile import ProfileLike
from graphpde.functions.signals import checked_times
from graphpde.graph import MetricGraph
from graphpde.methods import Exact, Method, Spectral
from graphpde.methods.discrete import DiscreteSpace
from graphpde.methods.operator import Operator
from graphpde.problems.field import check_arguments
from graphpde.problems.telegraph.data import InitialData
from graphpde.problems.telegraph.histories import ModalHistory, SteppedHistory
from graphpde.problems.telegraph.result import Evolution
from graphpde.stepping.integrate import Integration
from graphpde.stepping.oscillator import Oscillator
from graphpde.stepping.trajectory import Trajectory


def evolve(
    graph: MetricGraph,
    initial: ProfileLike | None,
    times: ArrayLike,
    velocity: ProfileLike | None = None,
    alpha: float = 1,
    beta: float = 0,
    gamma: float = 0,
    method: Method | None = None,
) -> Evolution:
    """Solve from u = `initial` and u_t = `velocity` at time 0; by default with `Spectral()`.

    Each is {edge: f(x)}, zero on the other edges, or one function or number for all, or None for
    zero. `times` may come in any order. The default is a wave; alpha=0, beta=1 is heat.
    """
    check_arguments(graph, method)
    equation, times = _equation(alpha, beta, gamma), checked_times(times)
    method = method or Spectral()
    if equation.alpha == 0 and velocity is not None:
        raise InputError("velocity cannot be given when alpha = 0: the initial value decides it")
    data = (
        interpolate(graph, initial, "the initial value"),
        interpolate(graph, velocity, "the velocity"),
    )
    if isinstance(method, Exact):
        return _exactly(data, equation, times)
    earliest = float(min(times[times > 0], default=0))
    projected = method.project(Operator(graph), data, equation.cutoff(earliest))
    space, (u, v) = projected.space, projected.coefficients
    limits.VALUES.check(len(times) * len(u), f"{len(times):,} times of {len(u):,} unknowns")

    distinct, basis = np.unique(times), space.basis
    if isinstance(space, DiscreteSpace):
        trajectory = Trajectory.of(
            Integration(space.system, equation, u, v, distinct, space.time_scales)
        )
        stepped = SteppedHistory(space.basis, trajectory)
        return Evolution(method, basis, equation, times, stepped, trajectory.scheme, trajectory.dt)
    k = projected.k
    assert k is not None
    modal = ModalHistory.of(basis, k, equation, projected.coefficients, distinct)
    return Evolution(
        method, basis, equation, times, modal, "closed form", k=k, residual=projected.residual
    )


def _exactly(data: Sequence[Interpolant], equation: Oscillator, times: Floats) -> Evolution:
    from graphpde.problems.telegraph.exact import ExactHistory, VertexBasis  # they load numba

    history = ExactHistory.planned(InitialData.of(data), equation, np.unique(times))
    basis = VertexBasis.of(history.data.graph)
    return Evolution(Exact(), basis, equation, times, history, history.scheme, error=history.error)


def _equation(alpha: float, beta: float, gamma: float) -> Oscillator:
    """In any space, the equation is α M u″ + β M u′ + (K + γ M) u = 0."""
    given = {"alpha": alpha, "beta": beta, "gamma": gamma}
    equation = Oscillator(*(positive(value, name, or_zero=True) for name, value in given.items()))
    if equation.alpha == equation.beta == 0:
        raise InputError("alpha and beta are both 0, which leaves no time derivative")
    return equation
