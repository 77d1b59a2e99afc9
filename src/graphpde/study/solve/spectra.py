"""The problems eigen and rcond."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.graph import MetricGraph, interval
from graphpde.problems import spectrum
from graphpde.secular import exact_modes, rcond
from graphpde.study.cases import Case
from graphpde.study.results import Result
from graphpde.study.solve.measuring import method_of, sample_points, timed

Wavenumbers = tuple[Ints, Floats]  # places in the whole spectrum, and their k


@cache
def load_solver() -> None:
    """Load the compiled kernels, so that the first case is not charged with that."""
    exact_modes(interval(), modes=2).values(0, 0.0)


@lru_cache(maxsize=2)
def gap(graph: MetricGraph) -> float:
    """The first nonzero k."""
    return float(exact_modes(graph, first=int(graph.floating.sum()), modes=1).k[0])


def exact_wavenumbers(graph: MetricGraph, settings: Mapping[str, Any]) -> Wavenumbers:
    modes = exact_modes(graph, **_extent(settings))
    return modes.mode, modes.k


def eigen_case(case: Case, graph: MetricGraph, reference: Wavenumbers | None) -> Result:
    found, result = _roots(case, graph, reference)
    count = min(case.settings["eigenfunctions"], len(found.k))
    if count == 0:
        return result
    if case.is_reference and count < len(found.k):
        found = replace(found, k=found.k[:count])  # the other eigenfunctions are not computed
    result |= {"shape_mode": found.mode[:count], "shape_k": found.k[:count]}
    if case.method == "spectral":
        sines, cosines = found.amplitudes
        shapes = {"coefficient_sin": sines[:count], "coefficient_cos": cosines[:count]}
        return result | shapes | {"edge": np.array(graph.edges)}
    _, points = sample_points(case, found)
    values = found.values(points["point_edge"], points["x"])
    return result | points | {"eigenfunction": values[:count].copy()}


def rcond_case(case: Case, graph: MetricGraph, reference: Wavenumbers | None) -> Result:
    _, result = _roots(case, graph, reference)
    low, high = case.settings["k_range"]
    k = np.linspace(low, high, case.settings["samples"])
    scan, seconds = timed(lambda: rcond(graph, k))
    return result | {"scan_k": k, "rcond": scan, "seconds": result["seconds"] + seconds}


def _extent(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: settings[key] for key in ("modes", "k_range", "first") if key in settings}


def _roots(case: Case, graph: MetricGraph, reference: Wavenumbers | None) -> tuple[Any, Result]:
    """The case's spectrum, and its errors."""
    extent = _extent(case.settings)
    found: Any
    if reference is None:
        found, seconds = timed(lambda: exact_modes(graph, **extent))
        exact = found.k
        result: Result = {"dofs": len(exact)}
    else:
        found, seconds = timed(lambda: spectrum(graph, **extent, method=method_of(case)))
        exact = _exact_at(found.mode, graph, reference)
        result = {"dofs": found.dofs, "k_exact": exact}
    nonzero = exact > 0
    relative = np.abs(found.k - exact)[nonzero] / exact[nonzero]
    if (first_nonzero := exact[found.mode == graph.floating.sum()]).size:
        result["gap"] = float(first_nonzero[0])
    return found, result | {
        "seconds": seconds,
        "mode": found.mode,
        "k": found.k,
        "multiplicity": found.multiplicity,
        "eigenvalue_error": np.abs(found.k - exact) * (found.k + exact),
        "error": float(relative.max()) if relative.size else np.nan,
    }


def _exact_at(modes: Ints, graph: MetricGraph, reference: Wavenumbers) -> Floats:
    """The exact k of some modes. A method's error can move others into a window of k."""
    known, k = reference
    if np.isin(modes, known).all():
        return k[np.searchsorted(known, modes)]
    first = int(modes[0])
    return exact_modes(graph, first=first, modes=int(modes[-1]) - first + 1).k[modes - first]
