"""What the variation of V adds to a piece's transfer matrix: Ixaru's constant perturbation method.

On 0 ≤ s ≤ 1 let y″ = (Z + δ(s)) y, where Z = (mean V − λ) h². Every solution is a series
Σ C_m(s) s^(2m+1) η_m(Z s²), with η₋₁ = cosh √Z, η₀ = sinh √Z / √Z and η_(m+1) = 2 dη_m/dZ, whose
polynomials do not depend on Z:

    2 (s C_m′ + m C_m) = δ C_(m−1) − C_(m−1)″

No η_m grows as λ does, so one series serves every mode, and the high ones best.
"""

from math import comb, prod

import numpy as np

from graphpde.arrays import Floats
from graphpde.simd.compiler import inlined, kernel
from graphpde.simd.lanes import fma, like
from graphpde.simd.memory import batched, load, storage, store
from graphpde.simd.registers import WIDTH

POWERS = 16  # the terms of δ
TERMS = 14  # η₋₁ to η₁₂
ETA_AT_ZERO = np.array([1 / prod(range(2 * m + 1, 0, -2)) for m in range(-1, TERMS)])
_LENGTH = 42  # the terms of each C_m

_TO_POWERS = np.array(
    [[(-1) ** (n + j) * comb(n, j) * comb(n + j, j) for j in range(POWERS)] for n in range(POWERS)],
    float,
)


def variation(potential: Floats, times: Floats, mirrored: bool = False) -> Floats:
    """δ in powers of s (pieces, POWERS), from Legendre series of V. Mirrored, it is δ(1 − s)."""
    degrees = np.arange(1, potential.shape[1])
    series = potential[:, 1:] * (-1.0 if mirrored else 1.0) ** degrees
    return series @ _TO_POWERS[degrees] * times[:, None] ** 2


def corrections(powers: Floats) -> Floats:
    """The coefficients (pieces, 4, TERMS) of the η_m in what δ adds to u, v, u′ and v′ at s = 1.

    u starts with value 1 and slope 0, and v with value 0 and slope 1.
    """
    if not len(powers):
        return np.zeros((0, 4, TERMS))
    lanes = batched(powers.T).transpose(1, 0, 2).reshape(-1, WIDTH).copy()
    sums = np.zeros((len(lanes) // POWERS * 4 * TERMS, WIDTH))
    _correct(lanes, storage(_LENGTH + 2, wide=False), storage(_LENGTH + 2, wide=False), sums)
    by_piece = sums.reshape(-1, 4, TERMS, WIDTH).transpose(0, 3, 1, 2)
    return by_piece.reshape(-1, 4, TERMS)[: len(powers)].copy()


def truncation(powers: Floats) -> Floats:
    """Per piece, about what the series leave out: their last terms, and the Wronskian's error."""
    terms = corrections(powers) * ETA_AT_ZERO[:TERMS]
    a, b, c, d = terms.sum(axis=2).T
    return np.maximum(abs(terms[:, :, -1]).max(axis=1), abs(a + d + a * d - (1 + b) * c))


@kernel
def _correct(powers: Floats, old: Floats, new: Floats, sums: Floats) -> None:
    for batch in range(len(powers) // POWERS):
        for solution in range(2):
            # u starts from C₋₁ = s, and v from C₀ = 1.
            for j in range(_LENGTH):
                store(old, j, 1.0 if j == 1 - solution else 0.0)
            values = (4 * batch + solution) * TERMS
            slopes = values + 2 * TERMS
            for m in range(solution, TERMS - 1):
                _next_polynomial(powers, batch * POWERS, m, old, new)
                value = slope = like(0.0, load(new, 0))
                for j in range(_LENGTH - 1, -1, -1):
                    store(old, j, load(new, j))
                    value, slope = value + load(new, j), fma(load(new, j), float(j), slope)
                store(sums, values + m + 1, value)
                store(sums, slopes + m + 1, slope)
                store(sums, slopes + m, load(sums, slopes + m) + value)


@inlined
def _next_polynomial(powers: Floats, first: int, m: int, old: Floats, new: Floats) -> None:
    for j in range(_LENGTH):
        total = load(old, j + 2) * float(-(j + 2) * (j + 1))
        for n in range(min(j + 1, POWERS)):
            total = fma(load(powers, first + n), load(old, j - n), total)
        store(new, j, total * (0.5 / (j + m) if j + m else 0.0))
