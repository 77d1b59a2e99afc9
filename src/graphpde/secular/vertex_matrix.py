"""Λ(k), the matrix that takes vertex values to the flux that they cause, as the kernels need it.

With θ = k l / c and z = w c, Λ is the Laplacian of a network of conductances: each edge links its
ends by z / sin θ and links each end to the ground by −z tan(θ/2); a delta vertex has σ / k to the
ground; Dirichlet vertices are the ground. Only links are stored, and a diagonal entry is the sum of
its row's links, so that the huge link of a short edge never cancels against itself.
"""

from typing import NamedTuple

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.graph import MetricGraph
from graphpde.secular.pattern import Pattern, analyse, elimination_order
from graphpde.secular.phases import half_turns


class VertexMatrix(NamedTuple):
    """Vertices are numbered in the order of elimination, and the ground comes last."""

    pattern: Pattern
    ends: Ints  # (edges, 2): source and target
    slots: Ints  # (edges, 3): the links source–target, source–ground and target–ground
    turns: Floats  # (edges, 2): l / (π c) in double-double
    impedance: Floats  # (edges,): z, in units of a typical z
    delta: Floats  # (edges, 2): each end's equal share of its vertex's σ, in the same units
    delta_edges: Ints  # the edges with such a share

    @property
    def free_vertices(self) -> int:
        return int(self.pattern.first[-1])

    @property
    def operations(self) -> float:
        """Roughly, the multiplications in assembling and eliminating for one k."""
        return self.pattern.operations + 40 * len(self.ends)


def vertex_matrix(graph: MetricGraph) -> VertexMatrix:
    free = ~graph.dirichlet
    ground = int(free.sum())
    number = np.where(free, np.cumsum(free) - 1, ground)
    order = elimination_order(ground, number[graph.source], number[graph.target])
    number = np.append(order, ground)[number]
    u, v = number[graph.source], number[graph.target]
    pattern = analyse(ground, u, v)
    grounded = pattern.slots(number, np.full_like(number, ground))

    unit = 2.0 ** np.round(np.log2(graph.impedance).mean())
    delta = (graph.delta / graph.degree / unit)[np.column_stack([graph.source, graph.target])]
    return VertexMatrix(
        pattern,
        ends=np.column_stack([u, v]),
        slots=np.column_stack(
            [pattern.slots(u, v), grounded[graph.source], grounded[graph.target]]
        ),
        turns=half_turns(graph.lengths, graph.speed),
        impedance=graph.impedance / unit,
        delta=delta,
        delta_edges=np.flatnonzero(delta.any(axis=1)),
    )
