"""Solving one case, and measuring it against its reference."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from graphpde.errors import GraphpdeWarning, InputError, SolverError
from graphpde.graph import MetricGraph
from graphpde.study.cases import Case, ReferenceSpec
from graphpde.study.results import Result, failed
from graphpde.study.solve import evolution, spectra, static

_CASES: dict[str, Callable[..., Result]] = {
    "eigen": spectra.eigen_case,
    "rcond": spectra.rcond_case,
    "poisson": static.poisson_case,
    "expansion": static.expansion_case,
    "telegraph": evolution.telegraph_case,
}
_REFERENCES: dict[str, Callable[..., Any]] = {
    "eigen": spectra.exact_wavenumbers,
    "rcond": spectra.exact_wavenumbers,
    "poisson": static.solve_poisson,
    "telegraph": evolution.spectral_solution,
}


@dataclass(frozen=True)
class Reference:
    """An exact solution with the doubts about it, or the reason why there is none."""

    solution: Any
    doubts: tuple[str, ...]
    failure: str | None


def compute_reference(spec: ReferenceSpec, graph: MetricGraph) -> Reference:
    return Reference(*_attempt(lambda: _REFERENCES[spec.problem](graph, spec.settings)))


def solve_case(case: Case, graph: MetricGraph, reference: Reference | None = None) -> Result:
    """The case's result. A failure and any warnings are in its `status` and `message`.

    A reference that the case needs and is not given is computed here.
    """
    if reference is None and (spec := case.reference):
        reference = compute_reference(spec, graph)
    if reference and reference.failure:
        return failed(f"{reference.failure} (in the reference solution)")

    def solve() -> Result:
        spectra.load_solver()
        result = _CASES[case.family](case, graph, reference and reference.solution)
        return result if "gap" in result else result | {"gap": spectra.gap(graph)}

    result, doubts, failure = _attempt(solve)
    if failure:
        return failed(failure)
    for doubt in reference.doubts if reference else ():
        doubts += (f"the error is uncertain, since the reference is unresolved: {doubt}",)
    doubts += tuple(note for note in graph.notes if note.startswith("warning: "))
    return result | {
        "status": "ok",
        "message": "; ".join(doubts),
        "travel_time": float(graph.travel_times.sum()),
        "edge_count": len(graph.edges),
        "vertex_count": len(graph.vertices),
    }


def _attempt(work: Callable[[], Any]) -> tuple[Any, tuple[str, ...], str | None]:
    """What the work returns, what it warns of, and why it fails if it does."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", GraphpdeWarning)
        try:
            value = work()
        except (InputError, SolverError) as error:
            return None, (), str(error)
        except Exception as error:  # one case must not end its batch
            return None, (), f"{type(error).__name__}: {error}"
    return value, tuple(dict.fromkeys(str(warning.message) for warning in caught)), None
