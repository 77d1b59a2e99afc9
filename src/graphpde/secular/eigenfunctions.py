"""Orthonormal eigenfunctions for known wavenumbers, by Rayleigh quotient iteration.

Each mode iterates at its own k; modes with nearly equal k form a cluster, which is made orthonormal
after each step. The result is checked against the vertex conditions, in separate arithmetic.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from graphpde.arrays import Floats, Ints, Mask
from graphpde.errors import SolverError
from graphpde.graph import MetricGraph
from graphpde.secular.brackets import resolution
from graphpde.secular.counting import Counter
from graphpde.secular.inverse_iteration import iterate
from graphpde.secular.ordering import runs
from graphpde.secular.proof import SINGLE_WIDTH
from graphpde.secular.subspaces import orthonormalised, ritz_vectors
from graphpde.secular.waves import Waves
from graphpde.secular.work import progress

AIM, TOLERANCE = 1e-12, 1e-10
_OFFSET = 1e-14  # of the resolution: keeps the shift out of the rounding around a pole
_MOST_STEPS = 12
_BLOCK_VALUES = 2**16


def eigenfunctions(graph: MetricGraph, count: Counter, first: int, k: Floats) -> Waves:
    """The modes from number `first` on, whose wavenumbers are k."""
    waves = zero_modes(graph, first, k)
    near = np.maximum(1e-6 * resolution(k, graph.travel_times.max()), 1e-13 * k)
    gaps = np.diff(k, prepend=0.0, append=2 * k[-1:])
    starts = np.flatnonzero(gaps[:-1] > near[: len(gaps) - 1])
    bounds = np.append(starts, len(k))
    block = max(32, _BLOCK_VALUES // len(graph.edges))
    cuts = [*np.flatnonzero(np.diff(starts // block, prepend=-1)), len(starts)]
    with progress(len(k), "eigenfunctions") as advance:
        count = replace(count, progress=lambda steps: advance(steps / 2))
        for start, stop in pairwise(cuts):
            edges = bounds[start : stop + 1]
            modes, apart = slice(edges[0], edges[-1]), np.minimum(gaps[edges[:-1]], gaps[edges[1:]])
            waves[modes] = signed(_converged(graph, count, k[modes], np.diff(edges), apart))
    return waves


def zero_modes(graph: MetricGraph, first: int, k: Floats) -> Waves:
    """Room for all the modes, with those at k = 0 filled in: a constant on one component each."""
    amplitudes = np.zeros((2, len(graph.edges), len(k)))
    component = graph.component[graph.source]
    chosen = np.flatnonzero(graph.floating)[first:][: (k == 0).sum()]
    mass = np.bincount(component, graph.weight * graph.lengths)[chosen]
    amplitudes[1, :, : len(chosen)] = (component[:, None] == chosen) / np.sqrt(mass)
    return Waves(graph, k, np.zeros(len(k)), amplitudes)


def signed(waves: Waves) -> Waves:
    """Each mode with the first sizeable one of A₁, A₂, ..., B₁, B₂, ... made positive."""
    flat = waves.amplitudes.reshape(-1, len(waves.k))
    size = abs(flat)
    leading = (size > 1e-3 * size.max(axis=0)).argmax(axis=0)
    return replace(waves, amplitudes=waves.amplitudes * np.sign(flat[leading, range(len(leading))]))


def _converged(graph: MetricGraph, count: Counter, k: Floats, sizes: Ints, apart: Floats) -> Waves:
    """The eigenfunctions of consecutive clusters, given their sizes and distances from others."""
    waves = Waves(graph, k, np.zeros(len(k)), _random_start(graph, sizes))
    unit, gap = resolution(k, graph.travel_times.max()), apart.repeat(sizes)
    impurity = np.full(len(k), 1e3)  # a bound on what a mode holds of other clusters' modes
    violation, error = np.zeros(len(k)), np.full(len(sizes), np.inf)
    for step in range(_MOST_STEPS):
        unsettled = ~(error < AIM)
        active = np.flatnonzero(unsettled.repeat(sizes))
        if not len(active):
            break
        if step:
            for size, modes in _clusters(sizes, unsettled):
                waves[modes] = ritz_vectors(waves[modes], size)
        waves.remainder[_strayed(waves)] = 0
        waves[active], corrections = iterate(count, waves[active], _OFFSET * unit[active])
        impurity[active] *= abs(corrections) / gap[active]
        for size, modes in _clusters(sizes, unsettled):
            waves[modes], growth = orthonormalised(waves[modes], size)
            impurity[modes] *= growth
        if step:
            # A mode is normalised at its shift, so a large correction spoils its norm.
            violation[active] = np.maximum(
                waves[active].violation(), abs(corrections) / unit[active]
            )
            worst = np.where(_strayed(waves), np.inf, np.maximum(violation, impurity))
            error = np.maximum.reduceat(worst, np.cumsum(sizes) - sizes)
    sound = error.repeat(sizes) < TOLERANCE
    if not sound.all():
        raise SolverError(
            f"no eigenfunction at k = {k[sound.argmin()]:.16g} meets the vertex conditions to "
            f"{TOLERANCE:g}; the graph's lengths, speeds or weights may span too many decades"
        )
    return waves


def _strayed(waves: Waves) -> Mask:
    """The modes that are heading for a wavenumber that can be told from their own."""
    unit = resolution(waves.k, waves.graph.travel_times.max())
    return abs(waves.remainder) > SINGLE_WIDTH * waves.k + 10 * AIM * unit


def _clusters(sizes: Ints, chosen: Mask) -> Iterator[tuple[int, Ints]]:
    """Each size above one, with the modes of the chosen clusters of that size."""
    for size in np.unique(sizes[chosen & (sizes > 1)]):
        yield size, np.flatnonzero((chosen & (sizes == size)).repeat(sizes))


def _random_start(graph: MetricGraph, sizes: Ints) -> Floats:
    """White noise: the same for the first mode of every cluster, for the second, and so on."""
    noise = np.random.default_rng(0).standard_normal((sizes.max(), len(graph.edges), 2)).T
    rank = runs(np.zeros_like(sizes), sizes)
    return (noise / np.sqrt(graph.weight * graph.lengths)[:, None]).take(rank, axis=2)
