"""Fourier sums along the edges: how data become amplitudes, and amplitudes values."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np
from scipy import sparse

from graphpde.arrays import Floats, Ints, batches
from graphpde.functions.interpolant import Interpolant
from graphpde.functions.mesh import Mesh
from graphpde.functions.polynomials import gauss, legendre
from graphpde.graph import MetricGraph

POINTS = 32
PHASE = 16  # radians across a cell: a polynomial through the points matches such a wave to 1e-16


@dataclass(frozen=True)
class Expanded:
    """Data in orthonormal modes: `amplitudes`, and the modulus of the 1-D Fourier `transform`.

    `norm` and `missed` are the L2 norms of the data and of what the modes leave of it. Only the
    Laplacian's modes give a transform.
    """

    amplitudes: Floats
    transform: Floats | None
    norm: float
    missed: float

    @property
    def residual(self) -> float:
        return self.missed / self.norm if self.norm else 0.0


@dataclass(frozen=True, eq=False)
class Carriers:
    """Wavenumbers `k` from whose e^(ikx/c) the modes' own follow by `interpolation`.

    A network's wavenumbers lie far closer together than one of its edges can tell apart, so a few
    carriers stand for many modes.
    """

    k: Floats
    interpolation: sparse.csr_array

    @classmethod
    def of(cls, k: Floats, cells: int) -> "Carriers":
        """For edges of at most so many cells. The wave is as smooth in k as in x: cut it alike."""
        if len(k) <= 2 * POINTS * cells or not k[-1]:
            return cls(k, sparse.eye_array(len(k), format="csr"))
        places, width = gauss(POINTS)[0], k[-1] / cells
        cell = np.minimum(k // width, cells - 1).astype(np.int64)
        to_series = np.linalg.inv(legendre(places, POINTS - 1))
        entries = legendre(k / width - cell, POINTS - 1) @ to_series
        columns = POINTS * cell[:, None] + np.arange(POINTS)
        rows = entries.ravel(), columns.ravel(), POINTS * np.arange(len(k) + 1)
        return cls(width * (np.arange(cells)[:, None] + places).ravel(), sparse.csr_array(rows))


@dataclass(frozen=True, eq=False)
class ModalTransform:
    """Modes A sin(kx/c) + B cos(kx/c), on Gauss points that resolve the highest on every edge."""

    graph: MetricGraph
    k: Floats
    sines: Floats
    cosines: Floats

    @cached_property
    def _counts(self) -> Ints:
        return 1 + (self.k.max(initial=0) * self.graph.travel_times / PHASE).astype(np.int64)

    def expand(self, data: Interpolant) -> Expanded:
        """The residual comes from the values at the points: Parseval's sum would stall at 1e-8."""
        amplitudes, power = np.zeros((2, len(self.k)))
        if not (norm := data.norm):
            return Expanded(amplitudes, power, 0.0, 0.0)
        mesh, (places, weights) = Mesh.uniform(self.graph, self._counts), gauss(POINTS)
        # The modes are polynomials on these cells, so they see only this projection of the data.
        series = data.project(mesh, POINTS - 1)
        values = series @ legendre(places, POINTS - 1).T
        weighted = values * weights * mesh.volume[:, None]
        for edges, carriers in self._groups(np.flatnonzero(data.sample.support)):
            carried = np.empty((len(carriers.k), len(edges)), complex)
            for rows, columns, cells, across, within in self._phases(edges, carriers.k):
                carried[rows, columns] = np.einsum("eqn,eqn->qe", across @ weighted[cells], within)
            transform = _product(carriers.interpolation, carried)
            amplitudes += (self._phasors(edges) * transform).real.sum(axis=1)
            power += np.abs(transform) ** 2 @ (1 / self.graph.weight[edges])
        for edges, carriers in self._groups(np.arange(len(self.graph.edges))):
            carried = _product(carriers.interpolation.T, amplitudes[:, None] * self._phasors(edges))
            for rows, columns, cells, across, within in self._phases(edges, carriers.k):
                values[cells] -= (across.mT @ (carried[rows, columns].T[..., None] * within)).real
        missed = np.hypot(np.sqrt(mesh.volume @ values**2 @ weights), data.distance(mesh, series))
        return Expanded(amplitudes, np.sqrt(power), norm, float(missed))

    def _phasors(self, edges: Ints) -> np.ndarray:
        """The z (mode, edge) with v = Re z e^(ikx/c)."""
        return self.cosines[:, edges] - 1j * self.sines[:, edges]

    def _groups(self, edges: Ints) -> Iterator[tuple[Ints, Carriers]]:
        """Batches of edges whose travel times are alike, with the carriers that suit them."""
        octave = np.ceil(np.log2(self._counts[edges]))
        for alike in (edges[octave == number] for number in np.unique(octave)):
            carriers = Carriers.of(self.k, self._counts[alike].max())
            yield from ((alike[part], carriers) for part in batches(len(alike), len(self.k)))

    def _phases(
        self, edges: Ints, k: Floats
    ) -> Iterator[tuple[slice, Ints, Ints, np.ndarray, np.ndarray]]:
        """e^(ikx/c) in blocks, as a product of two factors, so that sums are matrix products.

        Gives a block's places in `k` and in `edges`, its cells, and the factors for their centres
        (edge, k, cell) and for the points about those (edge, k, point).
        """
        counts, offsets = self._counts, gauss(POINTS)[0][POINTS // 2 :] - 0.5
        first, crossing = np.cumsum(counts) - counts, self.graph.travel_times / counts
        for count in np.unique(counts[edges]):
            alike, cost = np.flatnonzero(counts[edges] == count), count + POINTS
            for rows in batches(len(k), cost):
                for part in batches(len(alike), cost * len(k[rows])):
                    block = edges[alike[part]]
                    phase = crossing[block, None, None] * k[rows, None]
                    ahead = np.exp(1j * phase * offsets)
                    within = np.concatenate([ahead[..., ::-1].conj(), ahead], axis=-1)
                    cells = first[block, None] + np.arange(count)
                    yield rows, alike[part], cells, _at_centres(phase, count), within


def _product(real: sparse.sparray, block: np.ndarray) -> np.ndarray:
    """A real matrix times a complex block, in real arithmetic."""
    return (real @ np.ascontiguousarray(block).view(float)).view(complex)


def _at_centres(phase: Floats, count: int) -> np.ndarray:
    """e^(i phase (j + ½)) for j < count, from only about 2 √count exponentials."""
    stride = isqrt(count)
    coarse = np.exp(1j * phase * np.arange(0.5, count, stride))
    fine = np.exp(1j * phase * np.arange(stride))
    return (coarse[..., None] * fine[..., None, :]).reshape(*phase.shape[:2], -1)[..., :count]


def transform(data: Interpolant, k: Floats) -> Floats:
    """The modulus of the 1-D Fourier transform at each k that is not NaN."""
    graph, real, moduli = data.panels.graph, ~np.isnan(k), np.full(len(k), np.nan)
    if real.any():
        no_waves = np.zeros((real.sum(), len(graph.edges)))
        moduli[real] = ModalTransform(graph, k[real], no_waves, no_waves).expand(data).transform
    return moduli


def bandwidth(data: Interpolant, tol: float) -> float:
    """The paper's estimate: the k beyond which the 1-D Fourier transform holds less than `tol`.

    Each edge is taken as one period. Infinite if the transform does not fall so low.
    """
    if not data.norm or tol >= 1:
        return 0.0
    edges = np.flatnonzero(data.sample.support)
    samples = 2 ** int(np.clip(np.log2(2**19 / len(edges)), 3, 14))
    k = _sampled_bandwidth(data, edges, samples, tol)
    if np.isinf(k) and len(edges) * samples <= 2**19:
        return _sampled_bandwidth(data, edges, 8 * samples, tol)
    return k


def _sampled_bandwidth(data: Interpolant, edges: Ints, samples: int, tol: float) -> float:
    graph = data.panels.graph
    values = data.sample(edges, np.outer(graph.lengths[edges], np.arange(0.5, samples) / samples))
    power = np.abs(np.fft.rfft(values) / samples) ** 2 * (graph.weight * graph.lengths)[edges, None]
    power[:, 1:] *= 2
    allowed = tol**2 * power.sum()
    if power[:, samples // 4 :].sum() >= allowed:
        return np.inf
    k = np.outer(2 * np.pi / graph.travel_times[edges], np.arange(power.shape[1])).ravel()
    order = np.argsort(-k)
    return float(k[order][np.argmax(np.cumsum(power.ravel()[order]) > allowed)])


def estimated_modes(data: Interpolant, tol: float) -> float:
    """How many modes lie below the bandwidth."""
    return weyl_count(data.panels.graph, bandwidth(data, tol))


def weyl_count(graph: MetricGraph, k: float) -> float:
    """About how many modes lie below k, by Weyl's law."""
    return np.ceil(k * graph.travel_times.sum() / np.pi) + 1
