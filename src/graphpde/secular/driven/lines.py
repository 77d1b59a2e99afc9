"""Transmission lines at complex frequencies s: u_x = −Z j and j_x = −Y u.

A line of length l has z = Z l, y = Y l and θ = sqrt(z y). All that follows is even in θ, so no
branch of the root is preferred, and s may lie anywhere. Taking Re θ >= 0 keeps e^(−θ) in range.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphpde.arrays import Complexes, Ints
from graphpde.graph import MetricGraph

# Stands for s = 0 in the limit s → 0⁺. Terms up to s³ and 1/s³ are still within range.
VANISHING = 1e-100
ZERO, INFINITE = 1e-250, 1e280  # stand for a Z or a Y that is 0, and for a shunt that is infinite


class Immittance(NamedTuple):
    """Impedances or admittances at some s: item i has constant[i] + slope[i] s + table[row[i]].

    Items share the rows of the table, so plain constants cost no memory for each s. A table of one
    row is zero.
    """

    constant: Complexes
    slope: Complexes
    row: Ints
    table: Complexes  # (rows, s), in C's order

    def of(self, items: Ints) -> "Immittance":
        return Immittance(self.constant[items], self.slope[items], self.row[items], self.table)

    def at(self, s: Complexes) -> Complexes:
        """The values (s, items), at the s of the table."""
        return self.constant + self.slope * s[:, None] + self.table[self.row].T


class Lines(NamedTuple):
    """A circuit at some s: Z and Y for each edge, and the admittance of each shunt."""

    series: Immittance
    parallel: Immittance
    shunts: Immittance


class Elements(NamedTuple):
    """A circuit at some s: z and y (s, edges), none of them 0, and the shunts (s, vertices)."""

    z: Complexes
    y: Complexes
    shunts: Complexes


@dataclass(frozen=True, eq=False)
class Wiring:
    """A circuit as solvers take it: the vertices that have shunts or are driven, by index.

    The drive at a Dirichlet vertex is its value, and at any other an inflow. A vertex may be listed
    more than once. `lines` gives the constants at any s but 0.
    """

    graph: MetricGraph
    shunted: Ints
    driven: Ints
    lines: Callable[[Complexes], Lines]

    def at(self, s: Complexes) -> Lines:
        """What `lines` gives, at less cost if there are no formulas."""
        if self.has_formulas:
            return self.lines(s)
        table = np.zeros((1, len(s)), complex)
        return Lines(*(Immittance(*part[:3], table) for part in self.outline))

    def elements(self, s: Complexes, zero: float = ZERO) -> Elements:
        """Where Z or Y is 0 it is the limit of one small value for all such edges."""
        lengths, points = self.graph.lengths, off_zero(s)
        series, parallel, shunts = (part.at(points) for part in self.lines(points))
        z, y = (np.where(part == 0, zero, part) * lengths for part in (series, parallel))
        return Elements(z, y, self.at_vertices(self.shunted, shunts))

    def at_vertices(self, vertices: Ints, values: Complexes) -> Complexes:
        """The sums (..., all vertices) of values (..., these vertices)."""
        total = np.zeros((*values.shape[:-1], len(self.graph.vertices)), complex)
        np.add.at(total.T, vertices, values.T)
        return total

    @cached_property
    def outline(self) -> Lines:
        """The lines at no s at all: their constants, and the rows of their tables."""
        return self.lines(np.empty(0, complex))

    @cached_property
    def has_formulas(self) -> bool:
        """Whether anything is read from a table, as matched ends and delta vertices are too."""
        return any(len(part.table) > 1 for part in self.outline)

    @property
    def table_rows(self) -> int:
        """How many values the circuit's formulas take at each s."""
        return sum(len(part.table) for part in self.outline)


def off_zero(s: Complexes) -> Complexes:
    """The frequencies at which to evaluate a circuit: 0 becomes VANISHING."""
    return np.where(s == 0, VANISHING, s).astype(complex)


def propagation(z: Complexes, y: Complexes) -> Complexes:
    """θ, with Re θ >= 0."""
    theta = np.sqrt(z) * np.sqrt(y)
    return np.where(theta.real < 0, -theta, theta)


def pi_network(z: Complexes, y: Complexes) -> tuple[Complexes, Complexes]:
    """What a line is between its ends, θ / (z sinh θ), and from each to ground, y tanh(θ/2) / θ."""
    theta = propagation(z, y)
    decay, loss = np.exp(-theta), -np.expm1(-theta)
    ratio = np.divide(loss, theta, out=np.ones_like(theta), where=abs(theta) > 1e-100)
    return 2 * decay / ((1 + decay) * ratio * z), y * ratio / (1 + decay)
