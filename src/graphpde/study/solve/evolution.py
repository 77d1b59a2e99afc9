"""The problems telegraph, wave and heat."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphpde.arrays import Floats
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


def spectral_solution(graph: MetricGraph, settings: Mapping[str, Any]) -> Evolution:
    return _evolve(graph, settings, Spectral(tol=settings["reference_tol"]))


def telegraph_case(case: Case, graph: MetricGraph, reference: Evolution | None) -> Result:
    u, seconds = timed(lambda: _evolve(graph, case.settings, method_of(case)))
    outputs = slice(-len(case.settings["times"]), None)
    values = finite(u.values(*u.nodes))
    errors = _errors(case, u, values, reference)[outputs]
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
        "error": float(np.fmax.reduce(errors)),
        "energy_drift": _drift(u.energy) if case.settings["beta"] == 0 else np.nan,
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
        for i, t in enumerate(u.times):
            errors[i] = np.abs(values[i] - data["exact"](*u.nodes, t)).max()
    elif "initial" in data:
        errors[0] = np.abs(values[0] - data["initial"](*u.nodes)).max()
    return errors


def _drift(energy: Floats) -> float:
    return float(np.abs(energy - energy[0]).max() / energy[0]) if energy[0] > 0 else np.nan
