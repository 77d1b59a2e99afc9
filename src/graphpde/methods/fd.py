"""Second-order finite differences, with ghost points or one-sided stencils at the vertices."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from graphpde import limits
from graphpde.algebra.system import adjoint
from graphpde.arrays import Floats, Ints
from graphpde.checks import one_of, positive
from graphpde.errors import GraphpdeWarning, InputError
from graphpde.functions.interpolant import Interpolant
from graphpde.functions.magnetic import cell_phases
from graphpde.functions.mesh import Mesh, cell_counts, points_within
from graphpde.functions.nodal import NodalBasis
from graphpde.functions.polynomials import lobatto
from graphpde.graph import MetricGraph
from graphpde.methods.discrete import DiscreteSpace
from graphpde.methods.forms import Form, Forms, diagonal, floating, zero_modes
from graphpde.methods.interface import Eigenpairs, Projection
from graphpde.methods.operator import Operator
from graphpde.methods.quadrature import Quadrature, Rule

_LEAST_INTERVALS = {"ghost": 1, "two_point": 2, "three_point": 3}


@dataclass(frozen=True)
class FD:
    """Finite differences on round(l / h) intervals per edge.

    `vertex` is the paper's "ghost" point, or the one-sided "two_point" or "three_point" stencil.
    `dt` is leapfrog's step, or for heat the longest implicit step. By default it is chosen so that
    the time error stays below the spatial one.
    """

    h: float
    vertex: str = "ghost"
    dt: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "h", positive(self.h, "h"))
        one_of(self.vertex, "vertex", _LEAST_INTERVALS)
        if self.dt is not None:
            object.__setattr__(self, "dt", positive(self.dt, "dt"))

    def project(
        self, operator: Operator, data: Sequence[Interpolant], cutoff: float = np.inf
    ) -> Projection:
        space, basis = self._discretise(operator)
        return Projection(space, np.array([self._sample(basis, item) for item in data]))

    def eigenpairs(
        self, operator: Operator, modes: int | None, k_range: tuple[float, float] | None
    ) -> Eigenpairs:
        return self.space(operator).eigenpairs(modes, k_range)

    def forms(self, graph: MetricGraph) -> Forms:
        return _forms(self._mesh(graph), self.vertex, None)

    def space(self, operator: Operator) -> DiscreteSpace:
        return self._discretise(operator)[0]

    def _mesh(self, graph: MetricGraph) -> Mesh:
        # An edge between two Dirichlet vertices needs a node of its own to carry anything.
        pinned = graph.dirichlet[graph.source] & graph.dirichlet[graph.target]
        least = np.maximum(_LEAST_INTERVALS[self.vertex], 1 + pinned)
        return Mesh.uniform(graph, cell_counts(graph, self.h, least))

    def _discretise(self, operator: Operator) -> tuple[DiscreteSpace, NodalBasis]:
        mesh = self._mesh(graph := operator.graph)
        phases = cell_phases(mesh, operator.magnetic)
        forms = _forms(mesh, self.vertex, phases)
        basis, compliance = _free_nodes(forms, self.vertex, phases)
        component = np.empty(mesh.joint_count, np.int64)
        component[mesh.joints] = mesh.component[:, None]
        constants = zero_modes(graph, component[basis.unknowns], floating=floating(operator))
        potential = None
        if operator.potential is not None:
            potential = forms.mass.times(_at_masses(mesh, self.vertex, operator.potential))
        system, at_vertices = forms.assemble(basis.extension, constants, potential)
        space = DiscreteSpace(
            operator,
            basis,
            system,
            replace(at_vertices, compliance=compliance),
            volumes=basis.extension.real.T @ _trapezoid(mesh, 1.0),
            degrees=np.broadcast_to(1, len(mesh)),
            integrate=partial(_quadrature, basis),
            second_order=True,
            dt=self.dt,
        )
        return space, basis

    def _sample(self, basis: NodalBasis, data: Interpolant) -> Floats:
        """Values at the nodes. Where f jumps at one, as at a vertex, its sides count by volume."""
        mesh = basis.mesh
        values = data.sample(mesh.edge, points_within(mesh.left, mesh.right, np.array([0.0, 1.0])))
        seen, size = _trapezoid(mesh, np.abs(values)).sum(), data.size.sum()
        if size and not 0.1 < seen / size < 10:
            warnings.warn(
                f"h = {self.h:g} is too coarse for {data.name}: "
                f"the nodes see {seen / size:.2g} times the integral of its magnitude",
                GraphpdeWarning,
                stacklevel=5,
            )
        return (_trapezoid(mesh, values) / _trapezoid(mesh, 1.0))[basis.unknowns]


def _forms(mesh: Mesh, stencil: str, phases: Floats | None) -> Forms:
    """Each stencil in a symmetric form, which is what lets eigenvalues be counted."""
    joint = sparse.eye_array(mesh.joint_count, format="csr")
    # A value is carried back to the node before it by e^(−iAΔx), as in Peierls's substitution.
    back = np.ones(len(mesh)) if phases is None else np.exp(-1j * phases)
    signs, starts = np.column_stack([-np.ones(len(mesh)), back]), 2 * np.arange(len(mesh) + 1)
    difference = sparse.csr_array((signs.ravel(), mesh.joints.flatten(), starts))
    vertices, inner = len(mesh.graph.vertices), np.flatnonzero(~mesh.last)
    stiffness = [(difference, 1 / mesh.width, mesh.edge)]
    mass = [(joint[vertices:], mesh.width[inner], mesh.edge[inner])]
    # With a one-sided stencil a vertex's row is a constraint, which has no mass.
    if stencil == "ghost":
        cell, end = np.nonzero(mesh.joints < vertices)
        mass.append((joint[mesh.joints[cell, end]], mesh.width[cell] / 2, mesh.edge[cell]))
    if stencil == "three_point":
        # Multiplying the inner rows by the stencil (−½, 2, −½) gives these terms, and symmetry.
        second_difference = diagonal(back[inner]) @ difference[inner + 1] - difference[inner]
        stiffness.append((second_difference, 0.5 / mesh.width[inner], mesh.edge[inner]))
        inner_only = joint[:, vertices:] @ joint[vertices:]
        mass.append((difference @ inner_only, mesh.width / 2, mesh.edge))
    basis = NodalBasis(mesh, np.arange(mesh.joint_count), joint, phases)
    return Forms(basis, _sum_of_squares(stiffness), _sum_of_squares(mass))


def _at_masses(mesh: Mesh, stencil: str, potential: Interpolant) -> Floats:
    """V for each term of the mass. A node takes the mean under its hat: a jump costs no order."""
    mean, tilt = potential.project(mesh, 1).T
    at_ends, inner = np.column_stack([mean - tilt / 3, mean + tilt / 3]), np.flatnonzero(~mesh.last)
    others = {
        "ghost": at_ends[mesh.joints < len(mesh.graph.vertices)],
        "two_point": np.empty(0),
        "three_point": mean,
    }
    return np.append((at_ends[inner, 1] + at_ends[inner + 1, 0]) / 2, others[stencil])


def _quadrature(basis: NodalBasis) -> Quadrature:
    """The trapezoid rule on each interval."""
    mesh = basis.mesh
    rule = Rule.of(mesh, np.full(len(mesh), 2), lobatto)
    return Quadrature.at_nodes(rule, mesh.joints.ravel(), basis.extension, basis.unknowns)


def _sum_of_squares(parts: list[tuple[sparse.csr_array, Floats, Ints]]) -> Form:
    terms, weights, edges = zip(*parts, strict=True)
    return Form(
        sparse.vstack(terms, "csr"), diagonal(np.concatenate(weights)), np.concatenate(edges)
    )


def _free_nodes(forms: Forms, stencil: str, phases: Floats | None) -> tuple[NodalBasis, Floats]:
    """The nodes whose values the vertex conditions leave free, and each vertex's compliance."""
    mesh, graph = forms.basis.mesh, forms.basis.graph
    joint, vertices = sparse.eye_array(mesh.joint_count, format="csr"), len(graph.vertices)
    inner = np.arange(vertices, mesh.joint_count)
    if stencil == "ghost":
        unknowns = np.concatenate([np.flatnonzero(~graph.dirichlet), inner])
        return NodalBasis(mesh, unknowns, joint[:, unknowns], phases), np.zeros(vertices)
    # A vertex's row gives its value from its neighbours'.
    limits.MATRIX_ENTRIES.check(4.0 * (graph.degree**2).sum(), f"vertex = {stencil!r}")
    strain, moduli = forms.stiffness.terms, forms.stiffness.scaled(graph.weight * graph.speed**2)
    rows = (adjoint(strain[:, :vertices]) @ moduli @ strain).tocsr()
    if (is_lost := (own := rows.diagonal().real + graph.delta) <= 0).any():
        raise InputError(
            f"vertex {graph.vertices[is_lost.argmax()]!r} is so attractive that its bound state is "
            f"narrower than the stencil {stencil!r}: use a smaller h"
        )
    compliance = np.where(graph.dirichlet, 0, 1 / own)
    from_neighbours = diagonal(-compliance) @ rows[:, vertices:]
    extension = sparse.vstack([from_neighbours, joint[vertices:, vertices:]], "csr")
    return NodalBasis(mesh, inner, extension, phases), compliance


def _trapezoid(mesh: Mesh, values: Floats | float) -> Floats:
    """Per joint, ½ Σ w Δx f over the cells that meet there, from f (cells, 2) at their ends."""
    shares = np.broadcast_to(mesh.volume[:, None] / 2 * values, mesh.joints.shape)
    return np.bincount(mesh.joints.ravel(), shares.ravel()).astype(float)
