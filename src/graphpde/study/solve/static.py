"""The problems poisson and expansion."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.graph import MetricGraph
from graphpde.problems import Solution, expansion, poisson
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


def solve_poisson(graph: MetricGraph, settings: Mapping[str, Any], method: Any = None) -> Solution:
    source = as_profile(functions_of(settings, graph)["source"])
    return poisson(graph, source, method=method, subtract_mean=settings["subtract_mean"])


def poisson_case(case: Case, graph: MetricGraph, reference: Solution | None) -> Result:
    u, seconds = timed(lambda: solve_poisson(graph, case.settings, method_of(case)))
    edge, x = u.nodes
    exact = values = finite(u.values(edge, x))
    if "exact" in case.settings:
        exact = functions_of(case.settings, graph)["exact"](edge, x)
    elif reference:
        exact = reference.values(edge, x)
    result = _sampled(case, u, values, _without_free_constants(values - exact, edge, graph))
    if case.method == "exact":
        del result["coefficients"]  # those of its quadrature panels: many, and of no use outside
    if u.k is not None:
        result["source_coefficients"] = u.source_amplitudes
    if case.settings["condition"]:
        result["condition_number"] = u.condition
    return result | {"seconds": seconds}


def expansion_case(case: Case, graph: MetricGraph, reference: None) -> Result:
    profile = functions_of(case.settings, graph)["profile"]
    series, seconds = timed(lambda: expansion(graph, as_profile(profile), method=method_of(case)))
    values = finite(series.values(*series.nodes))
    return _sampled(case, series, values, values - profile(*series.nodes)) | {
        "seconds": seconds,
        "fourier": series.transform,
        "residuals": series.residuals,
        "modes_needed": series.modes_needed or np.nan,
        "modes_estimate": series.modes_estimated or np.nan,
    }


def _sampled(case: Case, solution: Any, values: Floats, errors: Floats) -> Result:
    kept, points = sample_points(case, solution)
    samples = {"solution": values[kept], "pointwise_error": errors[kept]}
    return unknowns(solution) | points | samples | {"error": float(np.abs(errors).max())}


def _without_free_constants(difference: Floats, edge: Ints, graph: MetricGraph) -> Floats:
    """The difference less its least-squares constant, on each component with a zero mode."""
    component = graph.component[graph.source[edge]]
    means = np.bincount(component, difference) / np.bincount(component)
    return difference - np.where(graph.floating, means, 0)[component]
