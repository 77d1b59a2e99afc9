"""Functions that solve H y = λ y on every piece, and their values.

Two coefficients give one on a piece: its value and its slope in travel time at the left. But where
λ is deep below V, rounding would grow along the piece as e^θ, and they are its values at both ends.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphpde.arrays import Floats, Ints, batches
from graphpde.secular.matrix.phases import PI_HIGH, half_turns, wide_batches
from graphpde.secular.operators.perturbation import POWERS, TERMS, corrections, variation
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
from graphpde.simd.lanes import Lanes, choose, is_negative, narrow, widen
from graphpde.simd.memory import item, load, store
from graphpde.simd.registers import WIDTH

_DEEP = 1.3719  # of Z: about 1, and a number that no graph's mode has in any simple way
_LEAST_SHARE = 1e-40  # of a piece: stands in for a point at its very end


def depths(pieces: Pieces) -> Floats:
    """Per piece, the λ − origin below which it is deep."""
    return pieces.means - _DEEP / pieces.times**2


@dataclass(frozen=True, eq=False)
class Shapes:
    """Functions with λ − origin = above + remainder, by `coefficients` (2, pieces, modes).

    With a magnetic field, that is y in e^(i (start + A (x − left))) y.
    """

    pieces: Pieces
    start: Floats
    above: Floats
    remainder: Floats
    coefficients: np.ndarray

    def values(self, edge: Ints, x: Floats, derivative: bool = False) -> np.ndarray:
        """The values, or d/dx, at points; shape (points, modes)."""
        pieces, piece = self.pieces, self.pieces.locate(edge, x)
        values = self.on_pieces(piece, x)
        if derivative:
            slopes = self.on_pieces(piece, x, slope=True) / pieces.graph.speed[edge, None]
        if pieces.magnetic is None:
            return slopes if derivative else values
        field = (pieces.magnetic / pieces.graph.lengths)[edge]
        turn = np.exp(1j * (self.start[piece] + field * (x - pieces.left[piece])))[:, None]
        return turn * (slopes + 1j * field[:, None] * values if derivative else values)

    def on_pieces(self, piece: Ints, x: Floats, slope: bool = False) -> np.ndarray:
        """y, or its slope in travel time, at places x along the edges of these pieces."""
        modes, eigenvalues = len(self.above), wide_batches(self.above, self.remainder)
        values = np.empty((len(piece), modes), self.coefficients.dtype)
        for part in batches(len(piece) if modes else 0, 8 * max(modes, TERMS)):
            points = _Points.of(self.pieces, piece[part], x[part])
            basis = np.empty((2, len(points.row), len(eigenvalues) * WIDTH))
            _basis(points, eigenvalues, slope, Tables.of(False), basis.reshape(-1, WIDTH))
            first, second = self.coefficients[:, piece[part]] * basis[:, :, :modes]
            np.add(first, second, out=values[part])
        return values


class _Points(NamedTuple):
    """A point parts its piece in two: one from the left end, and one mirrored from the right."""

    turns: Floats  # (points, 2, 2): the parts' travel times over π, in double-double
    potential: Floats
    depth: Floats
    row: Ints  # of the left part in the corrections, with the right part next; or −1
    corrections: Floats

    @classmethod
    def of(cls, pieces: Pieces, piece: Ints, x: Floats) -> "_Points":
        width, varies = pieces.cut.lengths[piece, None], pieces.varies[piece]
        parts = np.column_stack([x - pieces.left[piece], pieces.right[piece] - x])
        parts = np.maximum(parts, _LEAST_SHARE * width)
        series, times = pieces.potential[piece[varies]], pieces.times[piece[varies]]
        powers = np.stack([variation(series, times), variation(series, times, True)], axis=1)
        powers *= (parts / width)[varies, :, None] ** np.arange(2, POWERS + 2)
        return cls(
            half_turns(parts.ravel(), pieces.cut.speed[piece].repeat(2)),
            pieces.means[piece],
            depths(pieces)[piece],
            np.where(varies, 2 * np.cumsum(varies) - 2, -1),
            corrections(powers.reshape(-1, POWERS)),
        )


@kernel
def _basis(points: _Points, eigenvalues: Floats, slope: bool, tables: Tables, out: Floats) -> None:
    """What each of the two coefficients is multiplied by, (2, points, batches)."""
    for batch in range(len(eigenvalues)):
        eigenvalue, bounds = load(eigenvalues, batch), extent(eigenvalues, batch)
        for point in range(len(points.row)):
            scale, (u, v, du, dv) = _part(points, point, 0, eigenvalue, bounds, tables)
            first, second = (du if slope else u) / scale, (dv if slope else v) / scale
            if bounds[0] < item(points.depth, point):
                other, (_, w, _, dw) = _part(points, point, 1, eigenvalue, bounds, tables)
                deep = is_negative(narrow(eigenvalue) - item(points.depth, point))
                wronskian = dv * w + dw * v
                first = choose(deep, (-dw if slope else w) * scale / wronskian, first)
                second = choose(deep, (dv if slope else v) * other / wronskian, second)
            at = point * len(eigenvalues) + batch
            store(out, at, first)
            store(out, at + len(out) // 2, second)


@inlined
def _part(
    points: _Points, point: int, side: int, eigenvalue: Lanes, bounds: Extent, tables: Tables
) -> tuple[Lanes, Four]:
    """E, and E times the transfer matrix of one part, in travel time."""
    potential, at = item(points.potential, point), 4 * point + 2 * side
    root, below = local_wavenumber(eigenvalue, potential)
    turns = root * widen(item(points.turns, at), item(points.turns, at + 1))
    excess, time = (bounds[0] - potential, bounds[1] - potential), PI_HIGH * item(points.turns, at)
    waves = unperturbed(turns, below, excess, tables)
    z, matrix = plain_matrix(angle(turns, tables), below, waves, tables)
    scale, row = waves[1], item(points.row, point)
    if row >= 0:
        fill_eta(z, (excess[0] * time**2, excess[1] * time**2), scale, tables)
        matrix = corrected(matrix, points.corrections, row + side, tables.eta, 0)
    return scale, (scale + matrix[0], matrix[1] * time, matrix[2] * (1 / time), scale + matrix[3])
