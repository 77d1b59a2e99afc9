"""Sources and initial values, resolved to rounding level before any method sees them.

Integrals of the data therefore do not depend on a method's grid, however narrow or rough they are.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legval
from scipy import linalg

from graphpde.arrays import Floats, Ints, Mask
from graphpde.errors import GraphpdeWarning, InputError
from graphpde.graph import MetricGraph
from graphpde.methods.legendre import gauss, legendre
from graphpde.methods.mesh import Mesh, batches, points_within
from graphpde.methods.profile import Profile, ProfileLike, as_profile, real_numbers

DEGREE = 15
_EPS = np.finfo(float).eps
# Chebyshev's extreme points include a panel's ends, so no jump can hide between two panels.
_PLACES = (1 - np.cos(np.linspace(0, np.pi, DEGREE + 1))) / 2
_TO_SERIES = np.linalg.inv(legendre(_PLACES, DEGREE)).T
_FIRST_PANELS_PER_EDGE = 2048
_PANELS_PER_ROUND = 2**16
_ROUNDS = 120  # enough to close in on 1 / √x


@dataclass(frozen=True, eq=False)
class Sampler:
    """A profile's checked values, less a constant `offset` per edge."""

    graph: MetricGraph
    name: str
    profile: Profile
    offset: Floats

    @cached_property
    def _given(self) -> Mask:
        given = np.zeros(len(self.graph.edges), bool)
        support = self.profile.support
        given[slice(None) if support is None else np.asarray(support, np.int64)] = True
        return given

    @property
    def support(self) -> Mask:
        """Per edge, whether the values may differ from zero."""
        return self._given | (self.offset != 0)

    def __call__(self, edge: Ints, x: Floats) -> Floats:
        """Values at x (rows, points), where row i lies on `edge[i]`."""
        values = np.zeros(x.shape)
        if (rows := self._given[edge]).any():
            with np.errstate(all="ignore"):
                raw = self.profile.function(np.repeat(edge[rows], x.shape[1]), x[rows].ravel())
            flat = np.broadcast_to(real_numbers(raw, self.name), rows.sum() * x.shape[1])
            values[rows] = flat.reshape(-1, x.shape[1])
        if not np.isfinite(values).all():
            row, point = np.argwhere(~np.isfinite(values))[0]
            raise InputError(
                f"{self.name} is {values[row, point]} on edge {self.graph.edges[edge[row]]!r} "
                f"at x = {x[row, point]:.6g}"
            )
        return values - self.offset[edge, None]


@dataclass(frozen=True, eq=False)
class Data:
    """A function with its Legendre `series` (panels, DEGREE + 1) on `panels` that suit it.

    Per component, `size` is about Σ w ∫ |f| dx, and `error` the same for what the series miss.
    """

    sample: Sampler
    panels: Mesh
    series: Floats
    size: Floats
    error: Floats

    @property
    def name(self) -> str:
        return self.sample.name

    @property
    def integral(self) -> Floats:
        """Per component, Σ w ∫ f dx."""
        return self.panels.integrate(self.series[:, 0])

    @property
    def norm(self) -> float:
        """The L2 norm."""
        masses = self.panels.volume[:, None] / (2 * np.arange(DEGREE + 1) + 1)
        return float(linalg.norm((self.series * np.sqrt(masses)).ravel()))  # it cannot underflow

    def minus(self, constants: Floats) -> Data:
        """The function less one constant per component."""
        graph, series = self.panels.graph, self.series.copy()
        series[:, 0] -= constants[self.panels.component]
        offset = self.sample.offset + constants[graph.component[graph.source]]
        sample = replace(self.sample, offset=offset)
        return replace(self, sample=sample, series=series, size=_size(self.panels, series))

    def project(self, mesh: Mesh, degree: int) -> Floats:
        """Legendre coefficients (cells, degree + 1) of the L2 projection on another mesh."""
        moments = np.zeros((len(mesh), degree + 1))
        for cell, polynomials, weights, values in self._quadrature(mesh, degree):
            np.add.at(moments, cell, np.einsum("cq,cqm->cm", weights * values, polynomials))
        return moments * (2 * np.arange(degree + 1) + 1)

    def distance(self, mesh: Mesh, series: Floats) -> float:
        """The L2 distance from a projection that `project` made."""
        total, volume = 0.0, mesh.volume
        for cell, polynomials, weights, values in self._quadrature(mesh, series.shape[1] - 1):
            missed = values - np.einsum("cm,cqm->cq", series[cell], polynomials)
            total += volume[cell] @ (weights * missed**2).sum(axis=1)
        return float(np.sqrt(total))

    def _quadrature(self, mesh: Mesh, degree: int) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
        """Gauss rules on the pieces that the panels cut the cells into, a batch at a time.

        Gives each piece's cell, that cell's polynomials, weights that sum to 1 over it, and f.
        """
        pieces = self.panels.overlay(mesh)
        places, weights = gauss(max(degree, DEGREE) + 1)
        wanted = np.flatnonzero(self.sample.support[pieces.edge])
        for part in batches(len(wanted), len(places) * (degree + 1)):
            piece = wanted[part]
            edge, left, width = pieces.edge[piece], pieces.left[piece], pieces.width[piece]
            panel, on_panel, _ = _within(self.panels, edge, left, width, places)
            cell, on_cell, share = _within(mesh, edge, left, width, places)
            values = legval(2 * on_panel - 1, self.series[panel].T[..., None], tensor=False)
            yield cell, legendre(on_cell, degree), share * weights, np.asarray(values, float)


def _within(
    mesh: Mesh, edge: Ints, left: Floats, width: Floats, places: Floats
) -> tuple[Ints, Floats, Floats]:
    """The cell that holds each piece, the piece's places as the cell's, and its share of it."""
    cell, start = mesh.locate(edge, left)
    share = (width / mesh.width[cell])[:, None]
    return cell, start[:, None] + share * places, share


def resolve(graph: MetricGraph, given: ProfileLike | None, name: str) -> Data:
    """Check a function, and approximate it on panels. Warns if it cannot be integrated well."""
    sample = Sampler(graph, name, as_profile(graph, given, name), np.zeros(len(graph.edges)))
    # A dense start is the only way to find a narrow feature.
    count = np.clip(_PANELS_PER_ROUND // max(sample.support.sum(), 1), 1, _FIRST_PANELS_PER_EDGE)
    start = Mesh.uniform(graph, np.where(sample.support, count, 1))
    edge, left, right, series = map(np.concatenate, zip(*_refine(sample, start), strict=True))
    order = np.lexsort((left, edge))
    panels, series = Mesh(graph, edge[order], left[order], right[order]), series[order]
    size, error = _size(panels, series), panels.integrate(_tail(series))
    if error.sum() > 1e-9 * size.sum():
        worst = np.argmax(panels.volume * _tail(series))
        warnings.warn(
            f"{name} is singular, noisy or oscillates too fast on edge "
            f"{graph.edges[panels.edge[worst]]!r} near x = {panels.left[worst]:.6g}: "
            f"its integrals may be off by a relative {error.sum() / size.sum():.0e}",
            GraphpdeWarning,
            stacklevel=3,
        )
    return Data(sample, panels, series, size, error)


def _refine(sample: Sampler, mesh: Mesh) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
    """Halve panels until their series have converged; gives each round's finished ones."""
    graph, finished = mesh.graph, np.zeros(mesh.graph.components)
    allowance = 8 * (_PANELS_PER_ROUND + len(mesh))
    for remaining in reversed(range(_ROUNDS)):
        values = sample(mesh.edge, points_within(mesh.left, mesh.right, _PLACES))
        # Taking one value out first leaves a constant exactly constant.
        series = (values - values[:, :1]) @ _TO_SERIES
        series[:, 0] += values[:, 0]
        tail, component = _tail(series), mesh.component
        areas = np.abs(series[:, 0]) * mesh.width
        area = finished + np.bincount(component, areas, graph.components)
        # Rounding x alone moves f by ε x f′. At a jump, this ends the halving a few roundings wide.
        noise = np.abs(values).max(axis=1) + np.ptp(values, axis=1) * mesh.right / mesh.width
        done = (tail <= 16 * _EPS * noise) | (tail * mesh.width <= _EPS / 1024 * area[component])
        allowance -= 2 * int((~done).sum())
        if allowance < 0 or not remaining:
            done[:] = True
        yield mesh.edge[done], mesh.left[done], mesh.right[done], series[done]
        if done.all():
            return
        finished += np.bincount(component, areas * done, graph.components)
        edge, left, right = mesh.edge[~done], mesh.left[~done], mesh.right[~done]
        ends = np.column_stack([left, (left + right) / 2, right])
        mesh = Mesh(graph, np.repeat(edge, 2), ends[:, :2].ravel(), ends[:, 1:].ravel())


def _tail(series: Floats) -> Floats:
    return np.abs(series[:, -2:]).max(axis=1)


def _size(panels: Mesh, series: Floats) -> Floats:
    places, weights = gauss(4)
    return panels.integrate(np.abs(series @ legendre(places, DEGREE).T) @ weights)
