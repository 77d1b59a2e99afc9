"""Checking an initial value problem, and handing it to its method."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphpde import limits
from graphpde.arrays import Floats
from graphpde.checks import positive
from graphpde.errors import InputError, SolverError
from graphpde.functions.interpolant import Interpolant, interpolate
from graphpde.functions.profile import ProfileLike
from graphpde.functions.signals import SignalLike, checked_times
from graphpde.graph import MetricGraph
from graphpde.methods import Exact, Method, Spectral
from graphpde.methods.discrete import DiscreteSpace
from graphpde.methods.operator import Operator
from graphpde.methods.spectral.method import ModalSpace
from graphpde.problems.field import check_arguments
from graphpde.problems.forced import InitialValueProblem, checked_tol, solve, vertex_signals
from graphpde.problems.pointwise import Term, TermLike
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
    method: Method | Exact | None = None,
    *,
    potential: ProfileLike | None = None,
    forcing: TermLike | None = None,
    loads: Mapping[Any, SignalLike] | None = None,
    fixed: Mapping[Any, SignalLike] | None = None,
    tol: float | None = None,
) -> Evolution:
    """Solve α u_tt + β u_t + H u + γ u = F(x, t, u) from u = `initial` and u_t = `velocity`.

    Each is {edge: f(x)}, zero on the other edges, or one function or number for all, or None for
    zero. `times` may come in any order. The default is a wave; alpha=0, beta=1 is heat.

    `forcing` is F on arrays, or {edge: F}. `loads` and `fixed` map places to signals. With any of
    the keywords, or an attractive vertex, the default is to refine space and time until the
    relative error is below `tol`, 1e-8. Otherwise it is `Spectral()`.
    """
    check_arguments(graph, method)
    equation, times = _equation(alpha, beta, gamma), checked_times(times)
    if equation.alpha == 0 and velocity is not None:
        raise InputError("velocity cannot be given when alpha = 0: the initial value decides it")
    data = (
        interpolate(graph, initial, "the initial value"),
        interpolate(graph, velocity, "the velocity"),
    )
    given = {"potential": potential, "forcing": forcing, "loads": loads, "fixed": fixed, "tol": tol}
    extras = [name for name, value in given.items() if value is not None]
    if graph.sigma.min() < 0:
        extras.append(f"σ < 0 at vertex {graph.vertices[graph.sigma.argmin()]!r}")
    if isinstance(method, Exact):
        if extras:
            raise InputError(
                f"Exact() cannot evolve with {extras[0]}: leave the method out, "
                "or use Spectral, FD or DG"
            )
        return _exactly(data, equation, times)
    if not extras:
        return _freely(method or Spectral(), Operator(graph), data, equation, times)

    tol, operator = checked_tol(tol), Operator.of(graph, potential)
    places = vertex_signals(graph, loads, fixed, times)
    if isinstance(method, Spectral) and forcing is None and places.is_empty:
        return _freely(method, operator, data, equation, times)
    term = None if forcing is None else Term.of(graph, forcing, "the forcing")
    problem = InitialValueProblem.of(astuple(equation), places, operator, data, term, times)
    history, facts = solve(problem, method, tol)
    return Evolution(method, history.basis, equation, times, history, **facts)


def _freely(
    method: Method,
    operator: Operator,
    data: Sequence[Interpolant],
    equation: Oscillator,
    times: Floats,
) -> Evolution:
    """With no forcing: any operator on its modes in closed form, or the Laplacian on a mesh."""
    earliest = float(min(times[times > 0], default=0))
    cutoff = equation.cutoff(earliest) if operator.is_laplacian else np.inf
    projected = method.project(operator, data, cutoff)
    space, (u, v) = projected.space, projected.coefficients
    limits.VALUES.check(len(times) * len(u), f"{len(times):,} times of {len(u):,} unknowns")

    distinct, basis = np.unique(times), space.basis
    if isinstance(space, DiscreteSpace):
        trajectory = Trajectory.of(
            Integration(space.system, equation, u, v, distinct, space.time_scales)
        )
        stepped = SteppedHistory(space.basis, trajectory)
        return Evolution(method, basis, equation, times, stepped, trajectory.scheme, trajectory.dt)
    assert isinstance(space, ModalSpace)
    with np.errstate(over="ignore", invalid="ignore"):
        modal = ModalHistory.of(space, equation, projected.coefficients, distinct)
    if not operator.is_laplacian and (overflows := ~np.isfinite(modal.energy)).any():
        raise SolverError(
            f"the solution grows without bound: it overflows by t = {distinct[overflows][0]:.6g}"
        )
    k, residual = projected.k, projected.residual
    return Evolution(method, basis, equation, times, modal, "closed form", k=k, residual=residual)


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
