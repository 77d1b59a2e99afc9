"""Leads: lines that end in their own admittance, and so carry a wave away for good.

Far to the left, f is what remains when such admittances cancel, which may be one part in
e^(2 |Re θ|). A mismatch of one rounding would add resonances there that nobody meant. So what is
matched or balanced to rounding is taken to be so exactly.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphpde.arrays import Complexes, Floats, Ints
from graphpde.secular.driven.admittances import wave_admittances
from graphpde.secular.driven.lines import Immittance, Lines, Wiring, propagation

_MATCHED = 4e-15  # admittances that agree to this are meant to be equal
_EXACT = 1e-29
_STUB = 0.1  # the |θ| that a lead keeps


class Lead(NamedTuple):
    line: int
    inner: int  # vertices
    outer: int


def find_leads(wiring: Wiring, s: Complexes) -> list[Lead]:
    """Those that are matched at all of these s, outermost first: one may end in another."""
    graph, (z, y, shunts), leads = wiring.graph, wiring.elements(s), []
    degree, ends = graph.degree.copy(), np.append(graph.source, graph.target)
    line_sum = np.zeros(len(degree), np.int64)  # at a leaf, this is its line
    np.add.at(line_sum, ends, np.tile(np.arange(len(graph.edges)), 2))
    waiting = np.flatnonzero((degree == 1) & shunts.any(axis=0)).tolist()
    while waiting:
        outer = waiting.pop()
        if degree[outer] != 1 or graph.dirichlet[outer]:
            continue
        line, load = int(line_sum[outer]), shunts[:, outer]
        with np.errstate(all="ignore"):
            if not (abs(load**2 / y[:, line] * z[:, line] - 1) < _MATCHED).all():
                continue
        inner = int(graph.source[line] + graph.target[line]) - outer
        leads.append(Lead(line, inner, outer))
        shunts[:, inner] += load
        line_sum[inner] -= line
        degree[[inner, outer]] -= 1
        waiting.append(inner)
    return leads


def shortened(wiring: Wiring, leads: list[Lead], s: Complexes) -> Floats:
    """The lengths with each lead cut down to a stub, which changes no resonance."""
    line, lengths = [lead.line for lead in leads], wiring.graph.lengths.copy()
    theta = propagation(*wiring.elements(s)[:2])[:, line]
    lengths[line] /= np.maximum(abs(theta).max(axis=0) / _STUB, 1)
    return lengths


def exactly_balanced(wiring: Wiring, leads: list[Lead], s: Complexes) -> Wiring:
    """The wiring with a tiny shunt more wherever leads and shunts all but balance the lines."""
    graph, edges = wiring.graph, len(wiring.graph.edges)
    if not len(wiring.shunted):
        return wiring
    sign = np.ones(2 * edges)
    for lead in leads:
        sign[lead.line + edges * (graph.target[lead.line] == lead.inner)] = -1
    everywhere = _Balance.at(np.arange(len(graph.vertices)), wiring, sign)
    excess, scale = everywhere.excess(wiring.lines(s), s)
    is_near = (abs(excess) < _MATCHED * scale).all(axis=1)
    is_inexact = (abs(excess) > _EXACT * scale).any(axis=1) | wiring.has_formulas
    if not len(vertices := np.flatnonzero(is_near & is_inexact)):
        return wiring
    lines = _Balance.at(vertices, wiring, sign).lines
    return replace(wiring, shunted=np.append(wiring.shunted, vertices), lines=lines)


@dataclass(frozen=True, eq=False)
class _Balance:
    """At some vertices, the lines' admittances less those of the leads and the shunts."""

    wiring: Wiring
    line: Ints  # of each line's end there
    sign: Floats
    shunt: Ints
    owners: sparse.csr_array  # (those vertices, the ends and then the shunts)

    @classmethod
    def at(cls, vertices: Ints, wiring: Wiring, sign: Floats) -> "_Balance":
        """The vertices ascend. `sign` is for the sources of all lines and then their targets."""
        ends = np.append(wiring.graph.source, wiring.graph.target)
        end, shunt = (np.flatnonzero(np.isin(at, vertices)) for at in (ends, wiring.shunted))
        owner = np.searchsorted(vertices, np.append(ends[end], wiring.shunted[shunt]))
        owners = sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
        return cls(wiring, end % len(wiring.graph.edges), sign[end], shunt, owners)

    def excess(self, lines: Lines, s: Complexes) -> tuple[Complexes, Floats]:
        """The sums (vertices, s), to 1e-29 of their terms' size; and that size."""
        series, parallel = (part.of(self.line) for part in lines[:2])
        high, low = self.sign[:, None] * wave_admittances(series, parallel, s)
        shunts = lines.shunts.of(self.shunt).at(s).T
        high, low = np.vstack([high, -shunts]), np.vstack([low, np.zeros_like(shunts)])
        with np.errstate(all="ignore"):
            scale = self.owners @ abs(high)
            # Rounded to one coarse grid, a vertex's terms add without error.
            grid = self.owners.T @ (2.0 ** np.ceil(np.log2(scale) - 50))
            coarse = np.round(high / grid) * grid
            return self.owners @ coarse + self.owners @ (high - coarse + low), scale

    def lines(self, s: Complexes) -> Lines:
        """The wiring's lines, with the excess as further shunts."""
        series, parallel, shunts = given = self.wiring.lines(s)
        excess, scale = self.excess(given, s)
        table = np.vstack([shunts.table, np.where(abs(excess) < 100 * _MATCHED * scale, excess, 0)])
        constant, slope = (np.pad(part, (0, len(excess))) for part in shunts[:2])
        row = np.append(shunts.row, np.arange(len(shunts.table), len(table)))
        return Lines(series, parallel, Immittance(constant, slope, row, table))
