"""Polynomials whose coefficients are known exactly, for kernels in either precision."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from graphpde.arrays import Floats
from graphpde.simd.compiler import inlined
from graphpde.simd.lanes import Lanes, fma, like, narrow, small_fma
from graphpde.simd.memory import load, storage


def two_doubles(number: Fraction) -> tuple[float, float]:
    return float(number), float(number - Fraction(float(number)))


def series_table(coefficients: Sequence[Fraction], wide: bool) -> Floats:
    """The coefficients, lowest first, as `polynomial` loads them."""
    parts = np.array([two_doubles(coefficient) for coefficient in coefficients])
    table = storage(len(parts), wide)
    table[:] = parts[:, :, None] if wide else parts[:, :1]
    return table


@inlined
def polynomial(x: Lanes, series: Floats, terms: int, exact: int) -> Lanes:
    """Horner's rule. Only the first `exact` terms are taken in the precision of x.

    Each of those must outweigh the sum of the later ones.
    With `terms` and `exact` known when this is compiled, the loops unroll.
    """
    tail = narrow(load(series, terms - 1))
    for n in range(terms - 2, exact - 1, -1):
        tail = fma(tail, narrow(x), narrow(load(series, n)))
    total = like(tail, x)
    for n in range(exact - 1, -1, -1):
        total = small_fma(total, x, load(series, n))
    return total
