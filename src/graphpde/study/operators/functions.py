"""A case's formulas on edges, as functions on its graph."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.errors import InputError
from graphpde.formulas import Formula
from graphpde.functions.profile import Profile
from graphpde.graph import MetricGraph
from graphpde.study.language.edge_formulas import EdgeFormulas, by_edge, formulas_in

Modes = Callable[[int, Ints, Floats], np.ndarray]  # eigenfunction q at the points (edge, x)


class _Part(NamedTuple):
    """The `points` at which one formula holds, and what it is `given` there."""

    formula: Formula
    points: Ints | slice
    given: dict[str, Any]


@dataclass(frozen=True, eq=False)
class GraphFunction:
    """Formulas as a function of edge indices, x, and their further variables, such as t and u.

    Edges without a formula are zero.
    """

    graph: MetricGraph
    data: EdgeFormulas
    modes: Modes | None = None

    @property
    def profile(self) -> Profile:
        edges = [edge for edge in self._formulas if edge is not None]
        return Profile(self, sorted(edges) or None)

    def uses(self, name: str) -> bool:
        return any(name in formula.names for formula, _ in self._formulas.values())

    def __call__(self, edge: Ints, x: Floats, *further: Any) -> np.ndarray:
        """The values at points. Each further variable is one number, or has one for each point."""
        variables = dict(zip(self._variables, (x, *further), strict=True))
        parts = self._parts(edge)
        found = [self._evaluate(part, edge, variables) for part in parts]
        values = np.zeros(len(x), np.result_type(*found))
        for part, own in zip(parts, found, strict=True):
            values[part.points] = own
        return values

    @cached_property
    def _formulas(self) -> dict[int | None, tuple[Formula, Any]]:
        return by_edge(self.data, self.graph)

    @cached_property
    def _variables(self) -> list[str]:
        return [name for name in formulas_in(self.data)[0].variables if name != "l"]

    def _parts(self, edge: Ints) -> list[_Part]:
        """They are kept, since every step of an evolution asks for the same points."""
        known, parts = vars(self).get("_latest", (None, []))
        if known is not edge:
            parts = self._divide(edge)
            vars(self)["_latest"] = edge, parts
        return parts

    def _divide(self, edge: Ints) -> list[_Part]:
        lengths = self.graph.lengths
        if None in self._formulas:
            formula, given = self._formulas[None]
            return [_Part(formula, slice(None), _at(given | {"l": lengths}, edge))]
        order = np.argsort(edge, kind="stable")
        starts = np.searchsorted(edge[order], np.arange(len(lengths) + 1))
        return [
            _Part(formula, order[starts[index] : starts[index + 1]], given | {"l": lengths[index]})
            for index, (formula, given) in self._formulas.items()
            if index is not None
        ]

    def _evaluate(self, part: _Part, edges: Ints, everywhere: dict[str, Any]) -> np.ndarray:
        edge, variables = edges[part.points], _at(everywhere, part.points)

        def mode(q: Floats) -> np.ndarray:
            assert self.modes
            return self.modes(int(q), edge, variables["x"])

        values = part.formula(variables | {"mode": mode} | part.given)
        if not np.isfinite(values).all() and len(edge):
            values = np.broadcast_to(values, edge.shape)
            bad = int(np.argmin(np.isfinite(values)))
            where = ", ".join(f"{name} = {at:g}" for name, at in _at(variables, bad).items())
            raise InputError(
                f"the formula {part.formula.text!r} is {values[bad]} at {where} "
                f"on edge {self.graph.edges[edge[bad]]!r}"
            )
        return values


@dataclass(frozen=True, eq=False)
class SineModes:
    """The Laplacian's eigenfunctions, A sin(kx/c) + B cos(kx/c) on each edge."""

    speed: Floats
    k: Floats
    sines: Floats
    cosines: Floats

    def __call__(self, q: int, edge: Ints, x: Floats) -> Floats:
        phase = self.k[q] * x / self.speed[edge]
        return self.sines[q, edge] * np.sin(phase) + self.cosines[q, edge] * np.cos(phase)


def _at(values: dict[str, Any], points: Any) -> dict[str, Any]:
    return {name: value[points] if np.ndim(value) else value for name, value in values.items()}
