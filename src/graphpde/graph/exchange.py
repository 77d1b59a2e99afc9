"""To and from networkx."""

import json
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from graphpde.errors import InputError
from graphpde.graph.links.assemble import assemble
from graphpde.graph.links.attributed import MARK, attributed_network
from graphpde.graph.links.lines import Lines
from graphpde.graph.links.log import Log, shown
from graphpde.graph.links.options import FOR_LINKS, Options
from graphpde.graph.links.table import Table, as_names
from graphpde.graph.metric import MetricGraph


def from_networkx(network: nx.Graph, **given: Any) -> MetricGraph:
    """The metric graph of any networkx graph, whose attributes take the place of columns."""
    if not isinstance(network, nx.Graph):
        raise InputError(f"expected a networkx graph, not {type(network).__name__}")
    options, log = Options.checked(given), Log()
    options.refuse_others(FOR_LINKS, "a networkx graph")
    nodes = list(network)
    if network.is_multigraph():
        edges = [
            (u, v, {"key": k, **data}) for u, v, k, data in network.edges(keys=True, data=True)
        ]
    else:
        edges = list(network.edges(data=True))
    read = attributed_network(
        Table.from_records([edge[2] for edge in edges], lambda i: f"edge {shown(edges[i][:2])}"),
        as_names([edge[0] for edge in edges]),
        as_names([edge[1] for edge in edges]),
        Table.from_records(list(network.nodes.values()), lambda i: f"node {shown(nodes[i])}"),
        as_names(nodes),
        network.graph,
        log,
    )
    graph = assemble(replace(read, directed=network.is_directed()), options, log)
    log.raise_doubts("the networkx graph")
    return graph


def to_networkx(graph: MetricGraph) -> nx.MultiGraph:
    """A multigraph keyed by edge name, whose attributes are plain enough for GraphML and JSON.

    Edges have `name`, `length`, `speed`, `weight`, their place in the `order`, the vertex at their
    `start`, and `geometry` as well-known text if they bend. Nodes have `dirichlet`, `sigma`, and
    `x` and `y` if the graph has coordinates.
    """
    crs = "EPSG:4326" if graph.geographic else "plane"
    names = np.array(graph.vertices, object)
    groups = {name: names[members].tolist() for name, members in graph.groups.items()}
    mark = json.dumps({"aliases": dict(graph.aliases), "groups": groups})
    network = nx.MultiGraph(crs=crs, **{MARK: mark})
    at_vertices = {"dirichlet": graph.dirichlet, "sigma": graph.delta}
    if graph.coordinates is not None:
        at_vertices |= dict(zip("xy", graph.coordinates.T, strict=True))
    network.add_nodes_from(zip(graph.vertices, _records(at_vertices), strict=True))
    records = _records(
        {
            "name": np.array(graph.edges, object),
            "length": graph.lengths,
            "speed": graph.speed,
            "weight": graph.weight,
            "order": np.arange(len(graph.edges)),
            "start": names[graph.source],
        }
    )
    for edge, text in _well_known_text(graph).items():
        records[edge]["geometry"] = text
    ends = names[graph.source], names[graph.target]
    network.add_edges_from(zip(*ends, graph.edges, records, strict=True))
    return network


def _records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _well_known_text(graph: MetricGraph) -> dict[int, str]:
    """The course of each edge that bends."""
    if graph.coordinates is None or not len(graph.bends):
        return {}
    import shapely

    ends = graph.coordinates[np.column_stack([graph.source, graph.target])]
    lines = Lines.bent(ends, graph.bends, graph.bend_edge)
    texts = shapely.to_wkt(shapely.linestrings(lines.points, indices=lines.line), -1)
    return dict(zip(lines.link.tolist(), texts, strict=True))
