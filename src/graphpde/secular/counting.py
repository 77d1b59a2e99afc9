"""N(k), the number of wavenumbers below k, by the Wittrick–Williams theorem.

    N(k) = Σ floor(θ/π) + (the number of negative pivots of Λ(k))

The same pivots give f(k) = det Λ Π sin θ, which has no poles and vanishes at each wavenumber to
the order of its multiplicity. Double precision miscounts within about 1e-8 of a wavenumber that is
also a pole of Λ or of a pivot; double-double narrows that to 1e-16, at four times the cost.
"""

import math
import threading
from dataclasses import dataclass, field

import numpy as np

from graphpde.arrays import Floats
from graphpde.secular.compiler import inlined, kernel
from graphpde.secular.elimination import SCRATCH, factor
from graphpde.secular.lanes import batched, load, storage, store, widen
from graphpde.secular.phases import NARROW_SERIES, WIDE_SERIES
from graphpde.secular.registers import WIDTH
from graphpde.secular.vertex_matrix import VertexMatrix
from graphpde.secular.work import Progress, in_threads, pieces, silent

# What is known at one k: N(k), and log₂|f(k)| up to a smooth term.
SAMPLE = np.dtype([("k", float), ("count", np.int64), ("level", float)])
WIDE_COST = 4


@dataclass(frozen=True)
class Counter:
    """Samples N and f of one graph. `progress` hears of each sample taken."""

    matrix: VertexMatrix
    progress: Progress = silent
    _rooms: dict[tuple[int, bool], Floats] = field(default_factory=dict)

    def __call__(self, k: Floats, wide: bool = False) -> np.ndarray:
        """A SAMPLE for each k > 0. It depends on that k alone, not on its company or its thread."""
        lanes = batched(k)
        samples = np.empty(lanes.shape, SAMPLE)
        sample, series = (wide_samples, WIDE_SERIES) if wide else (narrow_samples, NARROW_SERIES)

        def work(piece: slice) -> None:
            scratch = np.empty((3, WIDTH))
            sample(self.matrix, lanes[piece], series, self.room(wide), scratch, samples[piece])
            self.progress(lanes[piece].size)

        in_threads(work, pieces(len(lanes), self.batch_cost(wide)))
        return samples.ravel()[: len(k)]

    def __reduce__(self) -> tuple[type, tuple[VertexMatrix]]:
        return Counter, (self.matrix,)

    def batch_cost(self, wide: bool) -> float:
        return WIDTH * self.matrix.operations * (WIDE_COST if wide else 1)

    def room(self, wide: bool) -> Floats:
        """This thread's room for a factorisation."""
        key = threading.get_ident(), wide
        if key not in self._rooms:
            self._rooms[key] = storage(self.matrix.pattern.size + SCRATCH, wide)
        return self._rooms[key]


@inlined
def _sample(
    matrix: VertexMatrix,
    k: Floats,
    series: Floats,
    values: Floats,
    scratch: Floats,
    out: np.ndarray,
) -> None:
    power = len(matrix.ends) - matrix.pattern.first[-1]  # f has about this power of k near 0
    for batch in range(len(k)):
        tally = factor(matrix, widen(load(k, batch), 0.0), series, values)
        store(scratch, 0, tally[0])
        store(scratch, 1, tally[1])
        store(scratch, 2, tally[2])
        for lane in range(WIDTH):
            sample = out[batch, lane]
            sample.k, sample.count = k[batch, lane], scratch[0, lane]
            sample.level = scratch[2, lane] - power * math.log2(sample.k)
            sample.level += math.log2(scratch[1, lane])


@kernel
def narrow_samples(
    matrix: VertexMatrix,
    k: Floats,
    series: Floats,
    values: Floats,
    scratch: Floats,
    out: np.ndarray,
) -> None:
    _sample(matrix, k, series, values, scratch, out)


@kernel
def wide_samples(
    matrix: VertexMatrix,
    k: Floats,
    series: Floats,
    values: Floats,
    scratch: Floats,
    out: np.ndarray,
) -> None:
    _sample(matrix, k, series, values, scratch, out)
