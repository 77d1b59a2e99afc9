"""Vertex conditions for named vertices and for selectors, such as all leaves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.errors import InputError, suggestion
from graphpde.graph.entries import as_name, labelled, strength
from graphpde.graph.log import Log, counted, shown
from graphpde.graph.metric import Conditions, MetricGraph
from graphpde.graph.table import Table, as_text

# Where conditions overlap, the more specific one wins, so their order never matters.
_ALL, _LEAVES, _GROUP, _NAME = range(4)


@dataclass(frozen=True)
class Nodes:
    """A file's nodes: their columns and names, the vertex that each became or −1, their groups."""

    table: Table
    names: Sequence[str]
    vertex: Ints
    groups: Mapping[str, Ints]

    @classmethod
    def of(cls, graph: MetricGraph) -> Nodes:
        """The vertices of a finished graph."""
        names = graph.vertices
        table = Table.of_arrays("vertex", names, graph.vertex_data)
        return cls(table, names, np.arange(len(names)), graph.groups)

    @property
    def vertex_groups(self) -> dict[str, Ints]:
        return {name: np.setdiff1d(self.vertex[rows], -1) for name, rows in self.groups.items()}

    @cached_property
    def row(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names) if self.vertex[row] >= 0}


def apply_conditions(
    graph: MetricGraph, nodes: Nodes, given: Conditions, known: Mapping[str, Any], log: Log
) -> MetricGraph:
    """The graph with conditions at vertices or selectors. Formulas may use the `known` names."""
    if (conditions := labelled(given, "conditions")) is None:
        raise InputError(f"conditions must be a mapping from vertices, not {shown(given)}")
    if not conditions:
        return graph
    keys = list(conditions)
    selections = [select(as_name(key), graph, nodes) for key in keys]
    sigma = graph.sigma.copy()
    level = np.full(len(sigma), -1)  # per vertex, the rank of the key that has set it
    owner = np.full(len(sigma), -1)  # and the position of that key
    for at in sorted(range(len(keys)), key=lambda at: -selections[at][0]):
        rank, rows = selections[at]
        rows = rows[(nodes.vertex[rows] >= 0) & (level[nodes.vertex[rows]] <= rank)]
        condition, vertices = conditions[keys[at]], nodes.vertex[rows]
        values = _strengths(condition, keys[at], nodes.table.take(rows), known)
        earlier = np.where(level[vertices] == rank, sigma[vertices], values)
        sigma[vertices] = values
        if (clash := (earlier != values) | (sigma[vertices] != values)).any():
            vertex = vertices[clash.argmax()]
            other = keys[owner[vertex] if owner[vertex] >= 0 else at]
            raise InputError(
                f"vertex {shown(graph.vertices[vertex])} gets two conditions, "
                f"from {other!r} and from {keys[at]!r}"
            )
        level[vertices], owner[vertices] = rank, at
        if rank < _NAME:
            reached = counted(len(np.unique(vertices)), "vertex", "vertices")
            log.note("conditions", f"{condition} at {reached}, for {keys[at]!r}")
    return replace(graph, sigma=sigma)


def select(key: str, graph: MetricGraph, nodes: Nodes) -> tuple[int, Ints]:
    """How specific a key is, and the nodes that it stands for."""
    if (name := key if key in nodes.row else graph.aliases.get(key)) is not None:
        return _NAME, np.array([nodes.row[name]])
    word = " ".join(key.casefold().split()).removeprefix("all ")
    vertices, first_nodes = np.unique(nodes.vertex, return_index=True)
    first_nodes = first_nodes[vertices >= 0]
    if word in ("all", "vertices"):
        return _ALL, first_nodes
    if word == "leaves":
        return _LEAVES, first_nodes[graph.degree == 1]
    if word in nodes.groups:
        return _GROUP, nodes.groups[word]
    if "=" in key and nodes.table.headings:
        return _GROUP, _where(nodes.table, *map(as_text, key.split("=", 1)))
    selectors = ["all", "leaves", *nodes.groups]
    hint = suggestion(key, chain(selectors, nodes.row, graph.aliases))
    raise InputError(f"unknown vertex {key!r}; {hint} (selectors: {', '.join(selectors)})")


def _where(nodes: Table, column: str, value: str) -> Ints:
    text = nodes.text(nodes.require(column))
    if not len(rows := np.flatnonzero([cell.casefold() == value.casefold() for cell in text])):
        raise InputError(f"no vertex has {column} {value!r}; {suggestion(value, sorted({*text}))}")
    return rows


def _strengths(condition: object, key: object, nodes: Table, known: Mapping[str, Any]) -> Floats:
    """σ per node, from a named condition, a number, or a formula over the nodes' columns."""
    place = f"vertex {str(key)!r}"
    try:
        return np.full(nodes.size, strength(condition, place))
    except InputError:
        is_word = isinstance(condition, str) and condition.strip().isalpha()
        if not isinstance(condition, str) or (is_word and not nodes.knows(condition, known)):
            raise
    values = nodes.evaluate(condition, place, known)
    nodes.refuse_rows(~np.isfinite(values), f"the strength σ = {condition}", values, "not finite")
    return values
