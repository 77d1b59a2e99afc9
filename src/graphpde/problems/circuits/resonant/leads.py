"""Leads: lines that end in their own admittance, and so carry a wave away for good.

Far to the left, f is what remains when such admittances cancel, which may be one part in
e^(2 |Re θ|). A mismatch of one rounding would add resonances there that nobody meant. So what is
matched or balanced to rounding is taken to be so exactly.
"""

from dataclasses import replace
from decimal import Decimal, localcontext
from functools import partial
from typing import NamedTuple

import numpy as np

from graphpde.arrays import Complexes, Floats, Ints, Mask
from graphpde.secular.driven.lines import Immittance, Lines, Wiring, propagation

_MATCHED = 4e-15  # admittances that agree to this are meant to be equal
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
    """The wiring with a tiny shunt more wherever leads and shunts all but balance lossless lines."""
    graph, (series, parallel, shunts) = wiring.graph, wiring.lines(s)
    is_lossless = _is_reactive(series) & _is_reactive(parallel)
    inductance, capacitance = (
        np.where(is_lossless, part.slope.real, np.nan) for part in (series, parallel)
    )
    vertex, line = np.append(graph.source, graph.target), np.tile(np.arange(len(inductance)), 2)
    sign = np.ones(len(line), np.int64)
    for lead in leads:
        sign[lead.line + len(inductance) * (graph.target[lead.line] == lead.inner)] = -1

    values = shunts.at(s)
    is_steady = (abs(values - values[0].real) <= _MATCHED * abs(values)).all(axis=0)
    load, admittance = (
        np.where(is_steady, values[0].real, np.nan),
        np.sqrt(capacitance / inductance)[line],
    )
    excess = np.bincount(np.append(vertex, wiring.shunted), np.append(sign * admittance, -load))
    is_balanced = abs(excess) < _MATCHED * np.bincount(vertex, admittance)
    if not is_balanced.any():
        return wiring

    rest = dict.fromkeys(np.flatnonzero(is_balanced).tolist(), Decimal(0))
    is_fixed = is_balanced[wiring.shunted]
    with localcontext(prec=50):
        for end in np.flatnonzero(is_balanced[vertex]):
            ratio = Decimal(capacitance[line[end]]) / Decimal(inductance[line[end]])
            rest[vertex[end]] += int(sign[end]) * ratio.sqrt()
        for at in np.flatnonzero(is_fixed):
            rest[wiring.shunted[at]] -= Decimal(load[at])
    constant = np.append(np.where(is_fixed, load, shunts.constant), [*map(float, rest.values())])
    row = np.pad(shunts.row * ~is_fixed, (0, len(rest)))
    lines = partial(_with_shunts, wiring, constant, row)
    return replace(wiring, shunted=np.append(wiring.shunted, list(rest)), lines=lines)


def _is_reactive(part: Immittance) -> Mask:
    """Whether each is just s times a positive number."""
    return (part.row == 0) & (part.constant == 0) & (part.slope.imag == 0) & (part.slope.real > 0)


def _with_shunts(wiring: Wiring, constant: Complexes, row: Ints, s: Complexes) -> Lines:
    series, parallel, shunts = wiring.lines(s)
    return Lines(series, parallel, Immittance(constant, np.zeros_like(constant), row, shunts.table))
