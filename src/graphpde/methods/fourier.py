"""Fourier sums along the edges: how data become amplitudes, and amplitudes values."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.graph import MetricGraph
from graphpde.methods.data import Data
from graphpde.methods.legendre import gauss, legendre
from graphpde.methods.mesh import Mesh, batches

_POINTS = 32
_PHASE = 16  # radians across a cell: a polynomial through the points matches such a wave to 1e-16


@dataclass(frozen=True)
class Expanded:
    """Data in orthonormal modes: `amplitudes`, and the modulus of the 1-D Fourier `transform`.

    `norm` and `missed` are the L2 norms of the data and of what the modes leave of it.
    """

    amplitudes: Floats
    transform: Floats
    norm: float
    missed: float

    @property
    def residual(self) -> float:
        return self.missed / self.norm if self.norm else 0.0


@dataclass(frozen=True, eq=False)
class Waves:
    """Modes A sin(kx/c) + B cos(kx/c), on Gauss points that resolve the highest on every edge."""

    graph: MetricGraph
    k: Floats
    sines: Floats
    cosines: Floats

    @cached_property
    def _counts(self) -> Ints:
        return 1 + (self.k.max(initial=0) * self.graph.travel_times / _PHASE).astype(np.int64)

    def expand(self, data: Data) -> Expanded:
        """The residual comes from the values at the points: Parseval's sum would stall at 1e-8."""
        amplitudes, power = np.zeros((2, len(self.k)))
        if not (norm := data.norm):
            return Expanded(amplitudes, power, 0.0, 0.0)
        mesh, (places, weights) = Mesh.uniform(self.graph, self._counts), gauss(_POINTS)
        # The modes are polynomials on these cells, so they see only this projection of the data.
        series = data.project(mesh, _POINTS - 1)
        values = series @ legendre(places, _POINTS - 1).T
        weighted = values * weights * mesh.volume[:, None]
        for rows, edges, cells, across, within in self._phases(np.flatnonzero(data.sample.support)):
            transform = np.einsum("eqn,eqn->qe", across @ weighted[cells], within)
            amplitudes[rows] += (self._phasors(rows, edges) * transform).real.sum(axis=1)
            power[rows] += np.abs(transform) ** 2 @ (1 / self.graph.weight[edges])
        for rows, edges, cells, across, within in self._phases(np.arange(len(self.graph.edges))):
            phasors = amplitudes[rows] * self._phasors(rows, edges).T
            values[cells] -= (across.mT @ (phasors[..., None] * within)).real
        missed = np.hypot(np.sqrt(mesh.volume @ values**2 @ weights), data.distance(mesh, series))
        return Expanded(amplitudes, np.sqrt(power), norm, float(missed))

    def _phasors(self, rows: slice, edges: Ints) -> np.ndarray:
        """The z (mode, edge) with v = Re z e^(ikx/c)."""
        return self.cosines[rows, edges] - 1j * self.sines[rows, edges]

    def _phases(self, edges: Ints) -> Iterator[tuple[slice, Ints, Ints, np.ndarray, np.ndarray]]:
        """e^(ikx/c) in blocks of modes and edges, as a product, so that sums are matrix products.

        The factors are for the centres of the cells (edge, mode, cell) and for the points about
        them (edge, mode, point).
        """
        counts, offsets = self._counts, gauss(_POINTS)[0][_POINTS // 2 :] - 0.5
        first, crossing = np.cumsum(counts) - counts, self.graph.travel_times / counts
        for count in np.unique(counts[edges]):
            alike, cost = edges[counts[edges] == count], count + _POINTS
            for rows in batches(len(self.k), cost):
                for part in batches(len(alike), cost * len(self.k[rows])):
                    block = alike[part]
                    phase = crossing[block, None, None] * self.k[rows, None]
                    ahead = np.exp(1j * phase * offsets)
                    within = np.concatenate([ahead[..., ::-1].conj(), ahead], axis=-1)
                    cells = first[block, None] + np.arange(count)
                    yield rows, block, cells, _at_centres(phase, count), within


def _at_centres(phase: Floats, count: int) -> np.ndarray:
    """e^(i phase (j + ½)) for j < count, from only about 2 √count exponentials."""
    stride = isqrt(count)
    coarse = np.exp(1j * phase * np.arange(0.5, count, stride))
    fine = np.exp(1j * phase * np.arange(stride))
    return (coarse[..., None] * fine[..., None, :]).reshape(*phase.shape[:2], -1)[..., :count]


def bandwidth(data: Data, tol: float) -> float:
    """The paper's estimate: the k beyond which the 1-D Fourier transform holds less than `tol`.

    Each edge is taken as one period. Infinite if the transform does not fall so low.
    """
    graph, edges = data.panels.graph, np.flatnonzero(data.sample.support)
    if not data.norm:
        return 0.0
    samples = 2 ** int(np.clip(np.log2(2**19 / len(edges)), 3, 14))
    values = data.sample(edges, np.outer(graph.lengths[edges], np.arange(0.5, samples) / samples))
    power = np.abs(np.fft.rfft(values) / samples) ** 2 * (graph.weight * graph.lengths)[edges, None]
    power[:, 1:] *= 2
    allowed = tol**2 * power.sum()
    if power[:, samples // 4 :].sum() >= allowed:
        return np.inf
    k = np.outer(2 * np.pi / graph.travel_times[edges], np.arange(power.shape[1])).ravel()
    order = np.argsort(-k)
    return float(k[order][np.argmax(np.cumsum(power.ravel()[order]) > allowed)])


def estimated_modes(data: Data, tol: float) -> float:
    """How many modes lie below the bandwidth, by Weyl's law."""
    return np.ceil(bandwidth(data, tol) * data.panels.graph.travel_times.sum() / np.pi) + 1
