"""The smallest pieces of work: build a graph, compute a reference, solve a case, join windows."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

from graphpde.errors import GraphpdeWarning, InputError
from graphpde.graph import MetricGraph
from graphpde.pipeline.sources import computing_hash
from graphpde.study import Case, GraphSpec, ReferenceSpec, failed, join_results
from graphpde.study.declaration import AUTO
from graphpde.study.estimates import Cost

Spec = GraphSpec | ReferenceSpec | Case
Action = Literal["build", "reference", "solve", "join"]


@dataclass(frozen=True, slots=True)
class Task:
    """`needs` are the keys of what the action takes: the graph and any reference, or windows.

    A case with no needs builds its graph for itself.
    """

    key: str
    action: Action
    spec: Any
    needs: tuple[str, ...]
    cost: Cost


def key_of(spec: Spec) -> str:
    """The hash of the code that computes it, then the id of what is computed."""
    if isinstance(spec, GraphSpec):
        return computing_hash(None, spec.file is not None) + spec.id
    method = spec.method if isinstance(spec, Case) else "spectral"
    if spec.kind.default_method(spec.settings) == AUTO:  # which the reference is solved by
        method = AUTO
    return computing_hash(method, spec.graph.file is not None) + spec.id


def code_of(key: str) -> str:
    return key[:16]


def perform(task: Task, needed: list[Any]) -> Any:
    """The task's value. A failure is a failed result, and passes on to whatever needs it."""
    if task.action == "solve" and not needed:
        needed = [_build(task.spec.graph)]
    if failure := next(filter(is_failure, needed), None):
        return failure
    if task.action == "join":
        return join_results(task.spec, needed)
    if task.action == "build":
        return _build(task.spec)
    from graphpde.study.solve import compute_reference, solve_case

    if task.action == "reference":
        reference = compute_reference(task.spec, needed[0])
        if reference.failure:
            return failed(f"{reference.failure} (in the reference solution)")
        return reference
    return solve_case(task.spec, needed[0], needed[1] if task.spec.reference else None)


def is_failure(value: object) -> bool:
    return isinstance(value, dict) and value["status"] == "failed"


def _build(spec: GraphSpec) -> MetricGraph | dict[str, Any]:
    try:
        with warnings.catch_warnings(action="ignore", category=GraphpdeWarning):
            return spec.build()  # planning has shown the warnings
    except InputError as error:
        return failed(str(error))
