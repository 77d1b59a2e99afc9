"""A method's own rule for integrals, and for terms that act point by point."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graphpde.algebra.system import adjoint
from graphpde.arrays import Floats, Ints, ragged_range
from graphpde.functions.mesh import Mesh, points_within
from graphpde.functions.polynomials import legendre
from graphpde.methods.forms import diagonal


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Σ w ∫ f dx = `weights` @ f(`edge`, `x`). The points are ordered by edge, then along it.

    `values` takes coefficients to u at the points, and `projection` takes any values there to
    coefficients. `node` is the node of each point, if the method has nodes.
    """

    edge: Ints
    x: Floats
    weights: Floats
    values: sparse.csr_array
    projection: sparse.csr_array
    node: Ints | None = None

    @classmethod
    def at_nodes(
        cls, rule: Rule, node: Ints, extension: sparse.csr_array, free: Ints
    ) -> Quadrature:
        """Collocation. Where cells meet, the projection weighs their values by volume."""
        weights = rule.volumes
        shares = weights / np.bincount(node, weights)[node]
        means = sparse.csr_array((shares, (node, np.arange(len(node)))))
        return cls(rule.edge, rule.x, weights, extension[node], means[free], node)

    @classmethod
    def of_basis(cls, rule: Rule, values: sparse.csr_array, masses: Floats) -> Quadrature:
        """For an orthogonal basis with these values at the points."""
        projection = diagonal(1 / masses) @ adjoint(values).tocsr() @ diagonal(rule.volumes)
        return cls(rule.edge, rule.x, rule.volumes, values, projection)


@dataclass(frozen=True, eq=False)
class Rule:
    """Points, each at a `place` in [0, 1] of its `cell`, and with a `share` of that cell."""

    mesh: Mesh
    cell: Ints
    place: Floats
    share: Floats

    @classmethod
    def of(cls, mesh: Mesh, counts: Ints, family: Callable[[int], tuple[Floats, Floats]]) -> Rule:
        """So many points on each cell, from a family such as Gauss's."""
        table = np.zeros((2, counts.max() + 1, counts.max()))
        for count in np.unique(counts).tolist():
            table[:, count, :count] = family(count)
        cell, point = ragged_range(counts)
        return cls(mesh, cell, *table[:, counts[cell], point])

    @property
    def edge(self) -> Ints:
        return self.mesh.edge[self.cell]

    @property
    def x(self) -> Floats:
        """A point at an end lies just inside its cell, so it sees that side of a jump."""
        left, right = self.mesh.left[self.cell], self.mesh.right[self.cell]
        return points_within(left, right, self.place[:, None])[:, 0]

    @property
    def widths(self) -> Floats:
        """The weights for ∫ dx."""
        return self.mesh.width[self.cell] * self.share

    @property
    def volumes(self) -> Floats:
        """The weights for w ∫ dx."""
        return self.mesh.volume[self.cell] * self.share

    def turns(self, phases: Floats | None) -> np.ndarray:
        """e^(iA(x − left)) at the points, from each cell's A Δx."""
        if phases is None:
            return np.ones(len(self.cell))
        return np.exp(1j * phases[self.cell] * self.place)

    def polynomials(self, degrees: Ints) -> sparse.csr_array:
        """The matrix that takes a Legendre series on each cell to its values at the points."""
        point, order = ragged_range(degrees[self.cell] + 1)
        places, same = np.unique(self.place, return_inverse=True)
        first = np.cumsum(degrees + 1) - degrees - 1
        entries = legendre(places, int(degrees.max()))[same[point], order]
        return sparse.csr_array((entries, (point, first[self.cell[point]] + order)))
