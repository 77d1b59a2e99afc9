"""An operator as the count takes it: edges cut into pieces on which V is nearly constant."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphpde.arrays import Floats, Ints, Mask
from graphpde.graph import MetricGraph


@dataclass(frozen=True, eq=False)
class Pieces:
    """Intervals [left, right] that cover the graph, ordered by edge and then along it.

    `potential` (pieces, terms) is the Legendre series of V on each, and `magnetic` is each edge's
    phase, or None.
    """

    graph: MetricGraph
    edge: Ints
    left: Floats
    right: Floats
    potential: Floats
    magnetic: Floats | None = None

    @classmethod
    def whole(cls, graph: MetricGraph, constants: Floats, magnetic: Floats | None) -> "Pieces":
        """The edges themselves, with a constant V on each."""
        edges = len(graph.edges)
        left, potential = np.zeros(edges), constants[:, None]
        return cls(graph, np.arange(edges), left, graph.lengths, potential, magnetic)

    def __len__(self) -> int:
        return len(self.edge)

    @cached_property
    def times(self) -> Floats:
        """Per piece, its travel time h."""
        return self.cut.travel_times

    @cached_property
    def varies(self) -> Mask:
        return self.spread > 0

    @cached_property
    def spread(self) -> Floats:
        """Per piece, a bound on the distance of V from its mean."""
        return np.abs(self.potential[:, 1:]).sum(axis=1)

    @cached_property
    def origin(self) -> float:
        """What a positive V adds to every eigenvalue. The kernels measure V and λ from it."""
        return max(float((self.potential[:, 0] - self.spread).min()), 0.0)

    @cached_property
    def means(self) -> Floats:
        """Per piece, the mean of V above the origin."""
        return self.potential[:, 0] - self.origin

    @cached_property
    def unit(self) -> float:
        """π / L with Weyl's L: the mean spacing in k, and the scale of eigenvalues near 0."""
        return float(np.pi / self.graph.travel_times.sum())

    @cached_property
    def cut(self) -> MetricGraph:
        """The graph whose edges are the pieces. Their joints are its last vertices."""
        graph, edge = self.graph, self.edge
        if not (joints := len(self) - len(graph.edges)):
            return graph
        last = np.diff(edge, append=-1) != 0
        after = len(graph.vertices) + np.arange(len(self)) - edge
        return MetricGraph(
            vertices=tuple(map(str, range(len(graph.vertices) + joints))),
            edges=tuple(map(str, range(len(self)))),
            source=np.where(np.roll(last, 1), graph.source[edge], after - 1),
            target=np.where(last, graph.target[edge], after),
            lengths=self.right - self.left,
            speed=graph.speed[edge],
            weight=graph.weight[edge],
            sigma=np.append(graph.sigma, np.zeros(joints)),
        )

    @cached_property
    def phases(self) -> Floats:
        """Per piece, its share of its edge's phase."""
        if self.magnetic is None:
            return np.zeros(len(self))
        return self.magnetic[self.edge] * (self.cut.lengths / self.graph.lengths[self.edge])

    def locate(self, edge: Ints, x: Floats) -> Ints:
        """The piece that each point lies in."""
        if len(self) == len(self.graph.edges):
            return edge
        return np.searchsorted(self.edge + 1j * self.left, edge + 1j * x, side="right") - 1
