"""The paper's secular matrix M(k), which is singular exactly at the wavenumbers.

Its 2m columns are A₁, B₁, A₂, B₂, ... of A sin(kx/c) + B cos(kx/c) on each edge. A vertex of
degree d has d − 1 rows for continuity and one for Σ ± w c (A cos θ − B sin θ) = (σ/k) u, with + and
θ = 0 at a source, − and θ = kl/c at a target. At a Dirichlet vertex all d rows say u = 0.
"""

from collections.abc import Callable

import numpy as np

from graphpde import limits
from graphpde.arrays import Floats
from graphpde.graph import MetricGraph

SecularMatrix = Callable[[float], Floats]


def secular_matrix(graph: MetricGraph) -> SecularMatrix:
    """M as a function of k > 0, dense and in LAPACK's order. No coefficient exceeds 1."""
    m = len(graph.edges)
    limits.SCANNED_EDGES.check(m, "rcond")
    # One row per edge end: the sources, then the targets. A vertex's first end has its flux row.
    vertex, end = np.concatenate([graph.source, graph.target]), np.arange(2 * m)
    leader = np.unique(vertex, return_index=True)[1][vertex]
    free, leads = ~graph.dirichlet[vertex], end == leader
    outward = np.concatenate([graph.impedance, -graph.impedance]) * free
    largest = np.zeros(len(graph.vertices))
    np.maximum.at(largest, vertex, np.tile(graph.impedance, 2))
    times = np.concatenate([np.zeros(m), graph.travel_times])

    def at(k: float) -> Floats:
        sin, cos = np.sin(k * times), np.cos(k * times)
        value, slope = (sin, cos), (cos, -sin)
        drain = graph.delta[vertex] / k
        scale = np.maximum(largest[vertex], abs(drain))
        matrix = np.zeros((2 * m, 2 * m), order="F")
        for row, of, factor, part in (
            (end, end, np.where(leads & free, -drain / scale, 1), value),
            (end, leader, -1.0 * (free & ~leads), value),
            (leader, end, outward / scale, slope),
        ):
            for n in 0, 1:
                np.add.at(matrix, (row, 2 * (of % m) + n), factor * part[n][of])
        return matrix

    return at
