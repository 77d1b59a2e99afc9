"""The problems telegraph, wave and heat."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from graphpde.arrays import Floats
from graphpde.errors import GraphpdeWarning
from graphpde.graph import MetricGraph
from graphpde.methods import Spectral
from graphpde.problems import Evolution, evolve
from graphpde.study.cases import Case
from graphpde.study.results import Result
from graphpde.study.solve.measuring import (
    as_profile,
    finite,
    functions_of,
    method_of,
    sample_points,
    timed,
    unknowns,
)

_ROUNDING = 1e-13  # relative to the solution's largest value
_FLAT = 1e-11  # relative differences along an edge that rounding leaves in a constant
_MARGIN = 10  # an error must be so many times the reference's own to be trusted


def spectral_solution(graph: MetricGraph, settings: Mapping[str, Any]) -> Evolution:
    return _evolve(graph, settings, Spectral(tol=settings["reference_tol"]))


def telegraph_case(case: Case, graph: MetricGraph, reference: Evolution | None) -> Result:
    u, seconds = timed(lambda: _evolve(graph, case.settings, method_of(case)))
    outputs = slice(-len(case.settings["times"]), None)
    values = finite(u.values(*u.nodes))
    errors = _errors(case, u, values, reference)[outputs]
    error = float(np.fmax.reduce(errors))
    if reference:
        _doubt_reference(reference, case.settings, error, np.abs(values).max())
    kept, points = sample_points(case, u)
    result = unknowns(u) | points
    if u.dt:
        result["time_step"] = u.dt
    return result | {
        "seconds": seconds,
        "time": u.times[outputs],
        "solution": values[outputs, kept],
        "coefficients": result["coefficients"][outputs],
        "energy": u.energy[outputs],
        "time_error": errors,
        "error": error,
        "energy_drift": _drift(u, values[0]) if case.settings["beta"] == 0 else np.nan,
    }


def _evolve(graph: MetricGraph, settings: Mapping[str, Any], method: Any) -> Evolution:
    """The solution at the output times and at time 0, from which the energy's drift counts."""
    data = {key: as_profile(part) for key, part in functions_of(settings, graph).items()}
    return evolve(
        graph,
        data.get("initial"),
        np.union1d(0.0, settings["times"]),
        velocity=data.get("velocity"),
        method=method,
        **{key: settings[key] for key in ("alpha", "beta", "gamma")},
    )


def _errors(case: Case, u: Evolution, values: Floats, reference: Evolution | None) -> Floats:
    """The maximum error at each time. The reference's own is known at time 0 only."""
    if reference:
        return np.abs(values - reference.values(*u.nodes)).max(axis=1)
    data = functions_of(case.settings, u.graph)
    errors = np.full(len(u.times), np.nan)
    if "exact" in data:
        for i in np.searchsorted(u.times, case.settings["times"]):  # it may be singular at 0
            errors[i] = np.abs(values[i] - data["exact"](*u.nodes, u.times[i])).max()
    elif "initial" in data:
        errors[0] = np.abs(values[0] - data["initial"](*u.nodes)).max()
    return errors


def _doubt_reference(
    reference: Evolution, settings: Mapping[str, Any], error: float, peak: float
) -> None:
    """Warn of an error that may be the reference's own. An unresolved one has warned already."""
    assert reference.k is not None
    assert reference.residual is not None
    alpha, beta = settings["alpha"], settings["beta"]
    # The modes that the reference leaves out die at least this fast.
    rate = beta / (2 * alpha + (beta / reference.k[-1]) ** 2)
    missing = reference.residual * np.exp(-rate * min(settings["times"]))
    if _ROUNDING < missing <= settings["reference_tol"] and error < _MARGIN * missing * peak:
        warnings.warn(
            f"the error is uncertain, since the reference is itself off by about "
            f"{missing * peak:.0e}: lower reference_tol, or give exact",
            GraphpdeWarning,
            stacklevel=2,
        )


def _drift(u: Evolution, initial: Floats) -> float:
    """NaN if the energy is only rounding, as that of a constant is."""
    graph = u.graph
    of_unit_steps = np.sum(graph.weight * graph.speed**2 / graph.lengths)
    if u.energy[0] <= (_FLAT * np.abs(initial).max()) ** 2 * of_unit_steps:
        return np.nan
    return float(np.abs(u.energy - u.energy[0]).max() / u.energy[0])
