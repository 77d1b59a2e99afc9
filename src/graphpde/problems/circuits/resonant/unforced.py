"""What the exact lines and a mesh share: a circuit without a drive, and its free motions."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from graphpde.arrays import Complexes, Floats, Ints, Mask, batches
from graphpde.errors import InputError
from graphpde.graph import MetricGraph
from graphpde.secular.driven.existence import grows
from graphpde.secular.driven.lines import Lines, Wiring
from graphpde.secular.driven.solver import LineSolver
from graphpde.simd.registers import WIDTH

_SHORT = 1e-22  # of the typical line's impedance; double-double still tells the flow through it
_NEARBY = 1e-6


class Unforced(Protocol):
    """A method's view of a circuit that nothing drives."""

    @property
    def lengths(self) -> Floats:
        """How much of each line takes part in the resonances."""

    def logarithm(self, s: Complexes, wide: bool) -> Complexes:
        """log f, where the zeros of f are the resonances."""

    def shapes(self, s: Complexes, rank: Ints) -> Complexes:
        """A row of coefficients for each, scaled so that u peaks at 1.

        `rank` tells apart the shapes of a multiple resonance.
        """

    def evaluate(self, s: Complexes, shapes: Complexes, edge: Ints, x: Floats) -> Complexes:
        """u (shapes, points)."""


def regular(wiring: Wiring, s: Complexes) -> Wiring:
    """The wiring with a tiny resistance for each short circuit, as judged at these s.

    A part with no way to ground is refused, since any constant u would be a mode at any s.
    """
    graph, (z, y, shunts) = wiring.graph, wiring.elements(s, zero=0)
    grounded = graph.dirichlet | shunts.any(axis=0)
    grounded[graph.source[y.any(axis=0)]] = True
    if (loose := ~np.isin(graph.component, graph.component[grounded])).any():
        raise InputError(
            f"every s is a resonance, as nothing leads from {graph.vertices[loose.argmax()]!r} to "
            "ground: give its lines a capacitance or a conductance, or add a shunt"
        )
    if not (is_short := ~z.any(axis=0)).any():
        return wiring
    typical = np.median(abs(z[:, ~is_short]).min(axis=0)) if not is_short.all() else 1.0
    resistance = is_short * _SHORT * typical / graph.lengths
    return replace(wiring, lines=partial(_with_resistance, wiring, resistance))


def _with_resistance(wiring: Wiring, resistance: Floats, s: Complexes) -> Lines:
    series, parallel, shunts = wiring.lines(s)
    return Lines(series._replace(constant=series.constant + resistance), parallel, shunts)


def numbered_graph(source: Ints, target: Ints, lengths: Floats, is_held: Mask) -> MetricGraph:
    """A graph that no user sees, with Dirichlet conditions at the held vertices."""
    vertices, edges = (tuple(map(str, range(len(items)))) for items in (is_held, lengths))
    ones = np.ones(len(lengths))
    return MetricGraph(
        vertices, edges, source, target, lengths, ones, ones, np.where(is_held, np.inf, 0)
    )


def free_motions(solver: LineSolver, s: Complexes, rank: Ints) -> Complexes:
    """The end values (s, 4, lines) of a mode at each s, by one step of inverse iteration.

    The drive is random, and another for each rank. At a resonance the mode swamps all else.
    """
    wiring, lines = solver.wiring, np.arange(len(solver.wiring.graph.edges))
    ranks, member = np.unique(rank, return_inverse=True)
    drives = [np.random.default_rng(seed).standard_normal(len(wiring.driven)) for seed in ranks]
    drive = np.array(drives, complex)[member, None]
    ends = solver.estimate(s, drive, lines, wide=True).ends

    # Where Z itself vanishes, a flow can circle with no u at all. No drive excites such a mode.
    z, nearby = (abs(wiring.elements(at).z) for at in (s, s * (1 + _NEARBY)))
    if len(at := np.flatnonzero((z < _NEARBY * nearby).any(axis=1))):
        apart = solver.estimate(s[at] * (1 + _NEARBY), drive[at], lines, wide=True).ends
        ends[at[~grows(ends[at], apart)[:, 0, 0]]] = 0
    return ends[:, 0]


def in_batches(count: int, lines: int) -> list[slice]:
    """Shapes to solve together: whole registers of them, in little memory."""
    return [
        slice(WIDTH * part.start, WIDTH * part.stop)
        for part in batches(-(-count // WIDTH), 4 * WIDTH * lines)
    ]
