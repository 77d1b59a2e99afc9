"""Λ(λ) of an operator: each piece links its two ends, and each end to the ground.

With the transfer matrix [[u, v], [u′, v′]] and the stiffness z / (h v), the link is that stiffness
and the leaks are (u − 1) and (v′ − 1) times it. A flux ψ turns the link by e^(iψ), and the ends
then leak (1 − e^(±iψ)) times the link more. Every column still sums to zero, so a pivot is still a
sum of links, and neither a short edge nor a tiny flux cancels any digits.
"""

import math
from typing import NamedTuple

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.secular.matrix.elimination import Tally, Workspace, add, eliminate, tallied
from graphpde.secular.matrix.phases import PI_HIGH, WIDE_SERIES, half_angle
from graphpde.secular.matrix.vertex_matrix import VertexMatrix
from graphpde.secular.operators.perturbation import corrections, variation
from graphpde.secular.operators.pieces import Pieces
from graphpde.secular.operators.transfer import (
    Extent,
    Four,
    Tables,
    angle,
    corrected,
    extent,
    fill_eta,
    local_wavenumber,
    plain_matrix,
    unperturbed,
)
from graphpde.simd.compiler import inlined, kernel
from graphpde.simd.lanes import (
    Lanes,
    choose,
    fma,
    is_negative,
    like,
    make_complex,
    narrow,
    nearest_integer,
    settled,
    widen,
)
from graphpde.simd.memory import batched, item, load, storage, store

_LEAST_SINE = 1e-100  # stands in for an exact pole
_LOG2_E = math.log2(math.e)


class Coefficients(NamedTuple):
    """The pieces as the kernels take them, in the order of their vertex matrix."""

    turns: Floats  # (pieces, 2): h / π in double-double
    impedance: Floats
    potential: Floats  # the mean above the origin
    row: Ints  # in the corrections, or −1 where V is constant
    corrections: Floats

    @classmethod
    def of(cls, pieces: Pieces, matrix: VertexMatrix) -> "Coefficients":
        varies = pieces.varies[matrix.edge]
        varying = matrix.edge[varies]
        return cls(
            matrix.turns,
            matrix.impedance,
            pieces.means[matrix.edge],
            np.where(varies, np.cumsum(varies) - 1, -1),
            corrections(variation(pieces.potential[varying], pieces.times[varying])),
        )


def twists(flux: Floats) -> Floats:
    """1 − cos ψ and sin ψ in double-double, shape (pieces, 4).

    Beside a pole, a turn whose modulus were off by a rounding would upset the count.
    """
    turns = batched(flux / np.pi)
    both = storage(2 * len(turns), wide=True)
    _twist(turns, WIDE_SERIES, both)
    return both.reshape(len(turns), 4, -1).mT.reshape(-1, 4)[: len(flux)].copy()


@kernel
def _twist(turns: Floats, series: Floats, both: Floats) -> None:
    for batch in range(len(turns)):
        _, sin, cos = half_angle(widen(load(turns, batch), 0.0), series)
        store(both, 2 * batch, sin * sin * 2.0)
        store(both, 2 * batch + 1, sin * cos * 2.0)


def _links(
    pieces: Coefficients, eigenvalues: Floats, tables: Tables, links: Floats, tallies: Floats
) -> None:
    """Three links for each batch and piece, and per batch a tally of poles and of Π h v / z."""
    count = len(pieces.row)
    for batch in range(len(eigenvalues)):
        eigenvalue, (low, high) = load(eigenvalues, batch), extent(eigenvalues, batch)
        potential = item(pieces.potential, 0)
        root, below = local_wavenumber(eigenvalue, potential)
        growth = like(0.0, below)
        tally = growth, growth + 1.0, growth
        for n in range(count):
            if item(pieces.potential, n) != potential:
                potential = item(pieces.potential, n)
                root, below = local_wavenumber(eigenvalue, potential)
            turns = root * widen(item(pieces.turns, 2 * n), item(pieces.turns, 2 * n + 1))
            excess = low - potential, high - potential
            waves = unperturbed(turns, below, excess, tables)
            poles, scale, sin, left = waves
            right = left
            if item(pieces.row, n) >= 0:
                poles, (scale, sin, left, right) = _varying(
                    pieces, n, turns, below, excess, waves, tables
                )
            stiffness = like(root, sin) * item(pieces.impedance, n) / sin
            at = 3 * (batch * count + n)
            store(links, at, stiffness * scale)
            store(links, at + 1, stiffness * left)
            store(links, at + 2, stiffness * right)
            tally, growth = tallied(tally, poles, stiffness), fma(below, narrow(turns), growth)
        store(tallies, 3 * batch, tally[0])
        store(tallies, 3 * batch + 1, 1.0 / tally[1])
        store(tallies, 3 * batch + 2, growth * (PI_HIGH * _LOG2_E) - tally[2])


@inlined
def _varying(
    pieces: Coefficients,
    n: int,
    turns: Lanes,
    below: Lanes,
    excess: Extent,
    waves: Four,
    tables: Tables,
) -> tuple[Lanes, Four]:
    """The poles below λ, and E (1, θ v, u − 1, v′ − 1)."""
    poles, scale, plain_sin, _ = waves
    theta, square = angle(turns, tables), (PI_HIGH * item(pieces.turns, 2 * n)) ** 2
    z, plain = plain_matrix(theta, below, waves, tables)
    fill_eta(z, (excess[0] * square, excess[1] * square), scale, tables)
    a, b, c, d = corrected(plain, pieces.corrections, item(pieces.row, n), tables.eta, 0)
    # Beside a pole the links magnify any error in the determinant, so the matrix is scaled to 1.
    error = settled(fma(scale, a + d, fma(a, d, -(b * c)))) * scale * 0.5
    # δ is too small to move a pole by half their spacing: at most the nearest has crossed λ.
    sin = choose(b, b * theta, _LEAST_SINE)
    crossed = is_negative(sin) - is_negative(plain_sin)
    poles = choose(crossed, nearest_integer(turns) * 2.0 - poles - 1.0, poles)
    return poles, (scale + error, sin, a - error, d - error)


narrow_links, wide_links = kernel(_links), kernel(_links)


@inlined
def twist_of(twists: Floats, n: int) -> tuple[Lanes, Lanes]:
    versine = widen(item(twists, 4 * n), item(twists, 4 * n + 1))
    return versine, widen(item(twists, 4 * n + 2), item(twists, 4 * n + 3))


@inlined
def _add_piece(
    matrix: VertexMatrix, twists: Floats, n: int, links: Floats, at: int, values: Floats
) -> None:
    link, source, target = load(links, at), load(links, at + 1), load(links, at + 2)
    if item(matrix.delta, 2 * n) or item(matrix.delta, 2 * n + 1):
        source, target = source + item(matrix.delta, 2 * n), target + item(matrix.delta, 2 * n + 1)
    slot = item(matrix.slots, 3 * n), item(matrix.slots, 3 * n + 1), item(matrix.slots, 3 * n + 2)
    if values.ndim == 1:  # complex
        versine, sin = twist_of(twists, n)
        lost, across = link * like(versine, link), link * like(sin, link)
        forward = item(matrix.ends, 2 * n) < item(matrix.ends, 2 * n + 1)
        add(values, slot[0], make_complex(link - lost, across if forward else -across))
        add(values, slot[1], make_complex(source + lost, -across))
        add(values, slot[2], make_complex(target + lost, across))
    else:
        add(values, slot[0], link)
        add(values, slot[1], source)
        add(values, slot[2], target)


@inlined
def factor(
    matrix: VertexMatrix,
    twists: Floats,
    links: Floats,
    batch: int,
    workspace: Workspace,
    tally: Tally,
) -> Tally:
    """Factor one batch's Λ, and add its pivots to the tally."""
    pattern, n, kept = matrix.pattern, 0, 0
    for panel in range(len(matrix.edge_stop)):
        while n < item(matrix.edge_stop, panel):
            at = 3 * (batch * len(matrix.edge) + n)
            _add_piece(matrix, twists, n, links, at, workspace.values)
            n += 1
        kept = eliminate(pattern, panel, workspace, kept)
        for j in range(item(pattern.first, panel + 1) - item(pattern.first, panel)):
            pivot = load(workspace.pivots, j)
            tally = tallied(tally, is_negative(pivot), pivot)
    return tally
