"""Speeds and weights, from numbers or from formulas over a file's columns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from graphpde.arrays import Floats
from graphpde.graph.links.conditions import Nodes, with_selected_conditions
from graphpde.graph.links.log import Log, counted, shown
from graphpde.graph.links.options import FOR_GRAPHS, Options
from graphpde.graph.links.table import Table
from graphpde.graph.metric import MetricGraph


def furnish(graph: MetricGraph, **given: Any) -> MetricGraph:
    """A finished graph with `speed`, `weight` and `conditions`, given as for a file."""
    options, log = Options.checked(given), Log(list(graph.notes))
    options.refuse_others(FOR_GRAPHS, "a finished graph")
    if all(getattr(options, name) is None for name in FOR_GRAPHS):
        return graph
    graph = with_edge_data(graph, Table.blank("edge", graph.edges), None, options, log)
    graph = with_selected_conditions(
        graph, Nodes.of(graph), options.conditions or {}, options.parameters or {}, log
    )
    return replace(graph, notes=tuple(log.notes))


def with_edge_data(
    graph: MetricGraph, edges: Table, mirrors: Table | None, options: Options, log: Log
) -> MetricGraph:
    """The graph with the speeds and weights asked for.

    `edges` has a row per edge. So has `mirrors`, with the other link of each two-way pair.
    """
    known: Mapping[str, Any] = {"l": graph.lengths, **(options.parameters or {})}
    changes: dict[str, Any] = {}
    for what in "speed", "weight":
        asked = getattr(options, what)
        if isinstance(asked, str):
            changes[what] = values = _positive(asked, what, edges, known)
            others = values if mirrors is None else _positive(asked, what, mirrors, known)
            if unequal := int((values != others).sum()):
                changes[what] = (values + others) / 2
                log.doubt(f"{what} differs by direction on {counted(unequal, 'edge')}: mean taken")
            log.note(what, asked)
        elif asked is not None:
            changes[what] = asked
            log.note(what, "as given")
        elif column := edges.find(what):
            log.note(
                what, f"1; the column {shown(column)} is used only if the option {what} names it"
            )
    return replace(graph, **changes) if changes else graph


def _positive(text: str, what: str, edges: Table, known: Mapping[str, Any]) -> Floats:
    values = edges.evaluate(text, what, known)
    bad = ~((values > 0) & (values < np.inf))
    edges.refuse_rows(bad, f"the {what} {text}", values, "not a positive number")
    return values
