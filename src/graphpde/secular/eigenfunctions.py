"""Orthonormal eigenfunctions for known wavenumbers, by Rayleigh quotient iteration.

Each mode iterates at its own k, and modes with nearly equal k are made orthonormal after each step.
The result is checked against the vertex conditions, which the iteration never uses directly.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.errors import SolverError
from graphpde.graph import MetricGraph
from graphpde.secular.brackets import resolution
from graphpde.secular.conditions import VertexConditions, vertex_conditions
from graphpde.secular.counting import Counter
from graphpde.secular.inverse_iteration import iterate
from graphpde.secular.waves import Waves
from graphpde.secular.work import progress

AIM, TOLERANCE = 1e-12, 1e-10
_OFFSET = 1e-14  # of the resolution: keeps the shift out of the rounding around a pole
_MOST_STEPS = 12
_BLOCK_VALUES = 2**17


def eigenfunctions(graph: MetricGraph, count: Counter, first: int, k: Floats) -> Waves:
    """The modes from number `first` on, whose wavenumbers are k."""
    waves = zero_modes(graph, first, k)
    conditions = vertex_conditions(graph)
    zeros = int((k == 0).sum())
    near = np.maximum(1e-6 * resolution(k, graph.travel_times.max()), 1e-13 * k)
    starts = zeros + np.flatnonzero(np.diff(k[zeros:], prepend=-np.inf) > near[zeros:])
    block = max(64, _BLOCK_VALUES // len(graph.edges))
    cuts = [*starts[np.diff(starts // block, prepend=-1) > 0], len(k)]
    with progress(len(k), "eigenfunctions") as advance:
        count = replace(count, progress=lambda steps: advance(steps / 2))
        for start, stop in pairwise(cuts):
            clusters = starts[slice(*np.searchsorted(starts, [start, stop]))]
            found = _converged(conditions, count, k[start:stop], np.diff(clusters, append=stop))
            waves.remainder[start:stop] = found.remainder
            waves.amplitudes[:, :, start:stop] = signed(found.amplitudes)
    return waves


def zero_modes(graph: MetricGraph, first: int, k: Floats) -> Waves:
    """Room for all the modes, with those at k = 0 filled in: a constant on one component each."""
    amplitudes = np.zeros((2, len(graph.edges), len(k)))
    component = graph.component[graph.source]
    chosen = np.flatnonzero(graph.floating)[first:][: (k == 0).sum()]
    mass = np.bincount(component, graph.weight * graph.lengths)[chosen]
    amplitudes[1, :, : len(chosen)] = (component[:, None] == chosen) / np.sqrt(mass)
    return Waves(graph, k, np.zeros(len(k)), amplitudes)


def signed(amplitudes: Floats) -> Floats:
    """Each mode with the first sizeable one of A₁, A₂, ..., B₁, B₂, ... made positive."""
    flat = amplitudes.reshape(-1, amplitudes.shape[-1])
    size = abs(flat)
    leading = (size > 1e-3 * size.max(axis=0)).argmax(axis=0)
    return amplitudes * np.sign(flat[leading, np.arange(len(leading))])


def _converged(conditions: VertexConditions, count: Counter, k: Floats, sizes: Ints) -> Waves:
    """The eigenfunctions of consecutive clusters of the given sizes."""
    graph = conditions.graph
    waves = Waves(graph, k, np.zeros(len(k)), _random_start(graph, sizes))
    unit = resolution(k, graph.travel_times.max())
    impurity = np.full(len(k), 1e3)  # a bound on what a mode holds of other clusters' modes
    error = np.full(len(sizes), np.inf)
    for step in range(_MOST_STEPS):
        unsettled = ~(error < AIM)
        if not unsettled.any():
            break
        active = np.flatnonzero(unsettled.repeat(sizes))
        shift = waves.remainder[active] + _OFFSET * unit[active]
        y, correction = iterate(graph, count, k[active], shift, waves.amplitudes[:, :, active])
        stepped = Waves(graph, k[active], shift + correction, y)
        independence = _orthonormalise(stepped, sizes[unsettled])
        waves.remainder[active], waves.amplitudes[:, :, active] = stepped.remainder, y
        impurity[active] *= abs(correction) / _gaps(k, sizes)[active] / independence**0.5
        if step:
            worst = np.maximum(
                conditions.violation(stepped.k, *stepped.at_ends()), impurity[active]
            )
            error[unsettled] = np.maximum.reduceat(
                worst, np.cumsum(sizes[unsettled]) - sizes[unsettled]
            )
    drift = abs(waves.remainder) / k
    if not (sound := (error.repeat(sizes) < TOLERANCE) & (drift < 2e-13)).all():
        raise SolverError(
            f"the eigenfunction at k = {k[sound.argmin()]:.16g} does not meet the vertex conditions "
            f"to {TOLERANCE:g}; the graph's lengths, speeds or weights may span too many decades"
        )
    return waves


def _random_start(graph: MetricGraph, sizes: Ints) -> Floats:
    """White noise: the same for the first mode of every cluster, for the second, and so on."""
    noise = np.random.default_rng(0).standard_normal((sizes.max(), len(graph.edges), 2)).T
    rank = np.arange(sizes.sum()) - (np.cumsum(sizes) - sizes).repeat(sizes)
    return noise[:, :, rank] / np.sqrt(graph.weight * graph.lengths)[:, None]


def _gaps(k: Floats, sizes: Ints) -> Floats:
    """Per mode, the distance from its cluster to the nearest other."""
    stops = np.cumsum(sizes)[:-1]
    between = np.concatenate([k[:1], k[stops] - k[stops - 1], k[-1:]])
    return np.minimum(between[:-1], between[1:]).repeat(sizes)


def _orthonormalise(waves: Waves, sizes: Ints) -> Floats:
    """Make each cluster orthonormal in place. Per mode, how independent its cluster was, to 1."""
    independence = np.ones(len(waves.k))
    for size in np.unique(sizes[sizes > 1]):
        modes = np.flatnonzero(sizes.repeat(sizes) == size)
        part = Waves(
            waves.graph, waves.k[modes], waves.remainder[modes], waves.amplitudes[:, :, modes]
        )
        amplitudes, least = part.orthonormalised(size)
        independence[modes] = least.repeat(size).clip(1e-14)
        for _ in range(3):  # a pass leaves an overlap of 1e-16 / least
            if least.min() < 0.01:
                amplitudes, least = replace(part, amplitudes=amplitudes).orthonormalised(size)
        waves.amplitudes[:, :, modes] = amplitudes
    return independence
