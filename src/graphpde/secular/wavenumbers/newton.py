"""Proving a lone mode from a single double-double sample, taken just beside its estimate.

All the zeros of f are real, so log|f| is concave between them. If r is the only zero in a bracket
(a, b), then log|f(k) / (k − r)| is concave on all of it and lies above its chord, which gives

    |k − r| ≤ |f(k)| ((r − a) / |f(a)|)^s ((b − r) / |f(b)|)^(1 − s),    s = (b − k) / (b − a).

That bounds the sample's distance from the mode. Its count gives the mode's number and its side,
and Newton's step the last digits. The bracket's ends and the slope come from double precision, but
from far enough away that a few digits suffice, and each checks the other: the step must lie within
the bound. A mode that fails any check is left to `proof`.
"""

import numpy as np

from graphpde.arrays import Floats
from graphpde.secular.wavenumbers.proof import SINGLE_WIDTH, STRAIGHT
from graphpde.secular.wavenumbers.samples import Sampler

# Relative to k: where the sample is aimed, and how near a pole would cloud even double-double.
_OFFSET, _NEAREST = 1.2e-14, 4e-15
_ATTEMPTS = 2  # the first mends an estimate that rounding has spoilt


def confirmed(count: Sampler, singles: np.ndarray, guesses: Floats, slopes: Floats) -> Floats:
    """The wavenumber in each bracket of one mode, or NaN. `slopes` is log₂|f′| there, or NaN."""
    k, guesses = np.full(len(singles), np.nan), guesses.copy()
    waiting = np.flatnonzero(np.isfinite(slopes))
    for _ in range(_ATTEMPTS):
        if not len(waiting):
            break
        brackets, samples = singles.take(waiting), count(guesses[waiting] * (1 - _OFFSET), wide=True)
        at, passed = samples["k"], samples["count"] - brackets["first"]
        step = np.exp2((samples["level"] - slopes[waiting]).clip(max=np.log2(at) - 1))
        roots = at + np.where(passed > 0, -step, step)
        room = np.minimum(at - brackets["low"]["k"], brackets["high"]["k"] - at)
        near = ((passed == 0) | (passed == 1)) & (step < STRAIGHT * room)
        bound = distance_bound(brackets, samples)
        proved = near & (_NEAREST * at < step) & (step <= bound * (1 + STRAIGHT))
        proved &= bound < np.minimum(SINGLE_WIDTH * at, STRAIGHT * room)
        k[waiting[proved]], guesses[waiting] = roots[proved], roots
        # Another attempt would only repeat one that was well aimed.
        waiting = waiting[near & ~proved & (abs(roots / at - 1 - _OFFSET) > _OFFSET / 2)]
    return k


def distance_bound(brackets: np.ndarray, samples: np.ndarray) -> Floats:
    """The most that each sample is from its bracket's mode, if that is small beside the bracket."""
    low, high, k = brackets["low"], brackets["high"], samples["k"]
    share = (high["k"] - k) / (high["k"] - low["k"])
    with np.errstate(all="ignore"):  # a sample outside its bracket has no bound
        left = low["level"] - np.log2(k - low["k"])
        right = high["level"] - np.log2(high["k"] - k)
        return np.exp2(samples["level"] - right - share * (left - right))
