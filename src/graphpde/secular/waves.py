"""Functions that are one sinusoid on each edge, and their inner products."""

from dataclasses import dataclass

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.graph import MetricGraph
from graphpde.secular.brackets import resolution
from graphpde.secular.phases import half_turns, sinusoids, wide_batches


@dataclass(frozen=True)
class Waves:
    """A sin(κx/c) + B cos(κx/c), where `amplitudes` is (A, B) with shape (2, edges, modes).

    κ = k + remainder. The remainder holds the digits that a double cannot: without them, the phase
    at the end of an edge would be off by 1e-10 at k = 1e6.
    """

    graph: MetricGraph
    k: Floats
    remainder: Floats
    amplitudes: Floats

    def values(self, edge: Ints, x: Floats, slope: bool = False) -> Floats:
        """The values at points, or the slopes in units of k/c; shape (points, modes)."""
        if not (len(edge) and len(self.k)):
            return np.zeros((len(edge), len(self.k)))
        used, row = np.unique(edge, return_inverse=True)
        a, b = self.amplitudes[:, used]
        turns = half_turns(x, self.graph.speed[edge])
        k = wide_batches(self.k, self.remainder)
        return sinusoids(k, -b, a, row, turns) if slope else sinusoids(k, a, b, row, turns)

    def across(self, fraction: float) -> tuple[Floats, Floats]:
        """The values and slopes at this fraction of every edge."""
        edge, x = np.arange(len(self.graph.edges)), fraction * self.graph.lengths
        return self.values(edge, x), self.values(edge, x, slope=True)

    def at_ends(self) -> tuple[Floats, Floats]:
        """The values and slopes at all the sources, then all the targets."""
        values, slopes = self.across(1.0)
        return np.vstack([self.amplitudes[1], values]), np.vstack([self.amplitudes[0], slopes])

    def orthonormalised(self, size: int) -> tuple[Floats, Floats]:
        """Amplitudes that are orthonormal within each run of `size` modes, changed the least.

        Also, per run, the least eigenvalue of the Gram matrix: near 0 if the run was dependent.
        """
        eigenvalues, vectors = np.linalg.eigh(self._gram(size))
        scale = eigenvalues.clip(1e-14 * eigenvalues[:, -1:]) ** -0.5
        inverse_root = (vectors * scale[:, None]) @ vectors.mT
        runs = self.amplitudes.reshape(-1, len(self.k) // size, size).transpose(1, 0, 2)
        mixed = (runs @ inverse_root).transpose(1, 0, 2)
        return mixed.reshape(self.amplitudes.shape), eigenvalues[:, 0]

    def _gram(self, size: int) -> Floats:
        """Inner products within runs of nearly equal k, to second order in their differences.

        About an edge's middle a wave is P cos + Q sin, whose two parts are orthogonal there.
        """
        graph = self.graph
        middle = np.stack(self.across(0.5))
        sinc = np.sinc(np.outer(graph.travel_times, self.k) / np.pi)
        weighted = middle * [1 + sinc, 1 - sinc] * (graph.weight * graph.lengths / 2)[:, None]
        left, right = (
            part.reshape(-1, len(self.k) // size, size).transpose(1, 0, 2)
            for part in (weighted, middle)
        )
        gram = np.ascontiguousarray(left).mT @ np.ascontiguousarray(right)
        # Farther apart than this, the formula errs by more than the modes overlap.
        k, rest = self.k.reshape(-1, size, 1), self.remainder.reshape(-1, size, 1)
        near = abs(k - k.mT + (rest - rest.mT)) < 1e-5 * resolution(k, graph.travel_times.max())
        return (gram + gram.mT) / 2 * near
