"""Show a graph's size, length and columns, and every decision made in reading it."""

import argparse
import sys
import warnings

import numpy as np

from graphpde.arrays import Floats
from graphpde.commands import graph_options
from graphpde.errors import GraphpdeWarning
from graphpde.graph import MetricGraph
from graphpde.graph.log import listed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    graph_options.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with warnings.catch_warnings():
        if sys.stdout.isatty():  # the notes repeat the warnings, and once is enough on a screen
            warnings.simplefilter("ignore", GraphpdeWarning)
        graph = graph_options.load(arguments)
    facts = _facts(graph)
    print(*(f"{topic}: {fact}" for topic, fact in facts.items()), sep="\n")
    if decisions := [note for note in graph.notes if note.partition(":")[0] not in facts]:
        print("\nDecisions made in reading:", *decisions, sep="\n  ")
    return 0


def _facts(graph: MetricGraph) -> dict[str, object]:
    loops = graph.source == graph.target
    spans = np.sort([graph.source, graph.target], axis=0).T @ [len(graph.vertices), 1]
    return {
        "vertices": len(graph.vertices),
        "edges": len(graph.edges),
        "components": graph.components,
        "total length": f"{graph.total_length:.12g}",
        "edge lengths": _extent(graph.lengths),
        "speeds": _extent(graph.speed),
        "weights": _extent(graph.weight),
        "leaves": np.count_nonzero(graph.degree == 1),
        "loops": np.count_nonzero(loops),
        "parallel edges": np.count_nonzero(~loops) - len(np.unique(spans[~loops])),
        "dirichlet vertices": np.count_nonzero(graph.dirichlet),
        "delta vertices": np.count_nonzero(graph.delta),
        "delta strengths": _extent(graph.delta[graph.delta != 0]) if graph.delta.any() else "none",
        "first vertices": listed(graph.vertices),
        "first edges": listed(graph.edges),
        "edge columns": listed(graph.edge_data, 40) or "none",
        "vertex columns": listed(graph.vertex_data, 40) or "none",
        "selectors": ", ".join(["all", "leaves", *graph.groups]),
    }


def _extent(values: Floats) -> str:
    low, high = values.min(), values.max()
    return f"{low:.6g}" if low == high else f"{low:.6g} to {high:.6g}"
