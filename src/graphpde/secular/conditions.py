"""The paper's secular matrix M(k), which is singular exactly at the wavenumbers.

Its 2m columns are A₁, B₁, A₂, B₂, ... of A sin(kx/c) + B cos(kx/c) on each edge. A vertex of degree d
has d rows: d − 1 for continuity and one for Σ ± w c (A cos θ − B sin θ) = (σ/k) u, with + and θ = 0 at
a source, − and θ = kl/c at a target, divided by the vertex's largest w c. At a Dirichlet vertex all d
rows say u = 0.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graphpde.arrays import Floats
from graphpde.graph import MetricGraph


@dataclass(frozen=True)
class VertexConditions:
    """The rows of M as maps from the edges' ends: all the sources, then all the targets."""

    graph: MetricGraph
    continuity: sparse.coo_array  # on values
    drain: sparse.coo_array  # on values / k
    flux: sparse.coo_array  # on slopes along x, in units of k/c

    def matrix(self, k: float) -> Floats:
        """M(k), dense and in LAPACK's order."""
        theta = np.concatenate([0 * self.graph.lengths, k * self.graph.travel_times])
        sin, cos = np.sin(theta), np.cos(theta)
        matrix = np.zeros((len(theta), len(theta)), order="F")
        for rows, a, b in (
            (self.continuity, sin, cos),
            (self.drain, -sin / k, -cos / k),
            (self.flux, cos, -sin),
        ):
            column = 2 * (rows.col % len(self.graph.edges))
            np.add.at(matrix, (rows.row, column), rows.data * a[rows.col])
            np.add.at(matrix, (rows.row, column + 1), rows.data * b[rows.col])
        return matrix

    def violation(self, k: Floats, values: Floats, slopes: Floats) -> Floats:
        """Per mode, the worst row against the largest amplitude, from (ends, modes) arrays."""
        rows = self.continuity @ values + self.flux @ slopes
        if self.drain.nnz:
            rows = (rows - self.drain @ values / k) / (1 + self.drain.sum(axis=1)[:, None] / k)
        return abs(rows).max(axis=0) / np.maximum(abs(values).max(axis=0), abs(slopes).max(axis=0))


def vertex_conditions(graph: MetricGraph) -> VertexConditions:
    vertex = np.concatenate([graph.source, graph.target])
    end = np.arange(len(vertex))
    leader = np.unique(vertex, return_index=True)[1][vertex]  # its row is the vertex's flux row
    free = ~graph.dirichlet[vertex]
    follows = free & (end != leader)
    impedance = np.tile(graph.weight * graph.speed, 2)
    largest = np.zeros(len(graph.vertices))
    np.maximum.at(largest, vertex, impedance)
    outward = np.repeat([1, -1], len(graph.edges)) * impedance / largest[vertex]

    def rows(data: Floats, row: np.ndarray, column: np.ndarray) -> sparse.coo_array:
        used = data != 0
        return sparse.coo_array((data[used], (row[used], column[used])), (len(end), len(end)))

    return VertexConditions(
        graph,
        continuity=(
            rows(1.0 * (follows | ~free), end, end) - rows(1.0 * follows, end, leader)
        ).tocoo(),
        drain=rows((graph.delta / largest)[vertex] * (end == leader), end, end),
        flux=rows(outward * free, leader, end),
    )
