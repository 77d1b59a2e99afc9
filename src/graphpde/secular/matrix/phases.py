"""Sines and cosines of θ = k x / c, as accurate at k = 1e9 as at k = 1.

Phases are kept in half turns, θ/π, and in double-double, so that taking off whole turns is exact.
"""

from fractions import Fraction
from math import factorial

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.simd.compiler import inlined, kernel
from graphpde.simd.lanes import (
    Lanes,
    choose,
    fma,
    fraction,
    is_negative,
    like,
    nearest_integer,
    small_fma,
    square_root,
    times,
    widen,
)
from graphpde.simd.memory import batched, load, storage, store
from graphpde.simd.registers import WIDTH
from graphpde.simd.series import polynomial, series_table, two_doubles

_PI = Fraction("3.14159265358979323846264338327950288419716939937510")


def _series(terms: int, wide: bool) -> Floats:
    """Taylor coefficients of sin(πr/2) / r in r², enough for |r| ≤ 1/2."""
    exact = [(-1) ** n * (_PI / 2) ** (2 * n + 1) / factorial(2 * n + 1) for n in range(terms)]
    return series_table(exact, wide)


def _tangent(wide: bool) -> Floats:
    """P and Q in tan(πr/2) = r P(r²) / Q(r²), from Lambert's continued fraction."""
    before, last = np.zeros((2, 2, _TANGENT_TERMS), object)
    before[1, 0] = last[0, 0] = last[1, 0] = Fraction(1)
    for odd in range(3, 4 * _TANGENT_TERMS - 2, 2):
        before, last = last, odd * last - np.roll(before, 1, axis=1) * (_PI / 2) ** 2
    return np.stack([series_table(row / last[1, 0], wide) for row in (last[0] * _PI / 2, last[1])])


PI_HIGH, PI_LOW = two_doubles(_PI)
INVERSE_PI_HIGH, INVERSE_PI_LOW = two_doubles(1 / _PI)
_NARROW_TERMS, _WIDE_TERMS, _TANGENT_TERMS = 9, 14, 5
NARROW_TANGENT, WIDE_TANGENT = _tangent(wide=False), _tangent(wide=True)
NARROW_SERIES, WIDE_SERIES = _series(_NARROW_TERMS, wide=False), _series(_WIDE_TERMS, wide=True)


@inlined
def half_angle(turns: Lanes, series: Floats) -> tuple[Lanes, Lanes, Lanes]:
    """floor(θ/π), and sin(θ/2) and cos(θ/2) up to a common sign, from turns = θ/π."""
    terms, exact = (_WIDE_TERMS, 8) if series.ndim == 3 else (_NARROW_TERMS, 0)
    whole, rest = nearest_integer(turns), like(fraction(turns), load(series, 0))
    sin = polynomial(rest * rest, series, terms, exact) * rest
    cos = square_root(small_fma(-sin, sin, 1.0))
    odd = fraction(whole * 0.5)
    return whole - is_negative(rest), choose(odd, cos, sin), choose(odd, -sin, cos)


@inlined
def half_tangent(rest: Lanes, tangent: Floats) -> tuple[Lanes, Lanes]:
    """Two numbers in the ratio tan(πr/2) for |r| ≤ 1/2. If Wide, r is off by about 1e-18 r."""
    square, exact = times(rest, rest), 2 if tangent.ndim == 4 else 0
    above = polynomial(square, tangent[0], _TANGENT_TERMS, exact)
    return times(above, rest), polynomial(square, tangent[1], _TANGENT_TERMS, exact)


@inlined
def sin_cos(turns: Lanes, series: Floats) -> tuple[Lanes, Lanes]:
    """sin θ and cos θ, from turns = θ/π."""
    _, sin, cos = half_angle(turns, series)
    return sin * cos * 2.0, (cos - sin) * (cos + sin)


def half_turns(x: Floats, speed: Floats) -> Floats:
    """x / (π c) in double-double, shape (points, 2)."""
    x_lanes = batched(x)
    turns = storage(len(x_lanes), wide=True)
    _divide(x_lanes, batched(speed), turns)
    return turns.transpose(0, 2, 1).reshape(-1, 2)[: len(x)].copy()


@kernel
def _divide(x: Floats, speed: Floats, turns: Floats) -> None:
    for i in range(len(x)):
        store(turns, i, load(x, i) / (widen(PI_HIGH, PI_LOW) * load(speed, i)))


def wide_batches(k: Floats, remainder: Floats) -> Floats:
    """k + remainder as Wide values, shape (batches, 2, WIDTH)."""
    high = k + remainder
    return np.stack([batched(high), batched(remainder - (high - k))], axis=1)


def sinusoids(k: Floats, sines: Floats, cosines: Floats, edge: Ints, turns: Floats) -> Floats:
    """A sin θ + B cos θ, shape (points, modes).

    k is from `wide_batches`, A and B have shape (edges, modes), and each point has an edge and
    its `half_turns`.
    """
    modes = sines.shape[1]
    a, b = (batched(part).reshape(-1, WIDTH) for part in (sines, cosines))
    values = np.empty((len(edge) * len(k), WIDTH))
    _sinusoids(k, a, b, edge, turns, NARROW_SERIES, values)
    return values.reshape(len(edge), -1)[:, :modes]


@kernel
def _sinusoids(
    k: Floats, a: Floats, b: Floats, row: Ints, turns: Floats, series: Floats, values: Floats
) -> None:
    for point in range(len(row)):
        position = widen(turns[point, 0], turns[point, 1])
        for batch in range(len(k)):
            sin, cos = sin_cos(load(k, batch) * position, series)
            at = row[point] * len(k) + batch
            store(values, point * len(k) + batch, fma(load(a, at), sin, load(b, at) * cos))
