"""Proving a lone mode from a single double-double sample, taken just beside its estimate.

All the zeros of f are real, so log|f| is concave between them. If r is the only zero in a bracket
(a, b), then log|f(k) / (k − r)| is concave on all of it and lies above its chord, which gives

    |k − r| ≤ |f(k)| ((r − a) / |f(a)|)^s ((b − r) / |f(b)|)^(1 − s),    s = (b − k) / (b − a).

That bounds the sample's distance from the mode. Its count gives the mode's number and its side,
and Newton's step the last digits. The bracket's ends and the slope come from double precision.
A few digits suffice, but an end beside a mode may lack them, so each checks the other: the step
must lie within the bound. A mode that fails any check is left to `proof`.
"""

import numpy as np

from graphpde.arrays import Floats, Mask
from graphpde.secular.wavenumbers.proof import SINGLE_WIDTH, STRAIGHT, straight_reach
from graphpde.secular.wavenumbers.samples import AnyCounter, Sampler

# Relative to k: where the sample is aimed, and how near a pole would cloud even double-double.
_OFFSET, _NEAREST = 1.2e-14, 4e-15
_ATTEMPTS = 2  # the first mends an estimate that rounding has spoilt


def confirmed(
    count: Sampler, singles: np.ndarray, guesses: Floats, slopes: Floats
) -> tuple[Floats, Mask]:
    """Better guesses for brackets of one mode, and which of them are proved.

    `slopes` holds log₂|f′| at each mode, or NaN if that is not known.
    """
    k, proved = guesses.copy(), np.zeros(len(singles), bool)
    waiting = np.flatnonzero(np.isfinite(slopes))
    for _ in range(_ATTEMPTS):
        if not len(waiting):
            break
        brackets, at = singles.take(waiting), k[waiting] * (1 - _OFFSET)
        samples = count(at, wide=True)
        passed = samples["count"] - brackets["first"]
        step = np.exp2((samples["level"] - slopes[waiting]).clip(max=np.log2(at)))
        straight = straight_reach(brackets, at)
        near = ((passed == 0) | (passed == 1)) & (step < straight)
        k[waiting[near]] = (at + (1 - 2 * passed) * step)[near]

        bound = distance_bound(count.counter, brackets, samples)
        agreed = near & (_NEAREST * at < step) & (step <= bound * (1 + STRAIGHT))
        proved[waiting] = agreed & (bound < np.minimum(SINGLE_WIDTH * at, straight))
        badly_aimed = abs(k[waiting] / at - 1 - _OFFSET) > _OFFSET / 2
        waiting = waiting[near & badly_aimed & ~proved[waiting]]
    return k, proved


def distance_bound(counter: AnyCounter, brackets: np.ndarray, samples: np.ndarray) -> Floats:
    """The most that each sample is from its bracket's mode, if that is small beside the bracket."""
    low, high, k = brackets["low"], brackets["high"], samples["k"]
    below, above = -counter.distances(low["k"], k), counter.distances(high["k"], k)
    with np.errstate(all="ignore"):  # a sample outside its bracket has no bound
        left, right = low["level"] - np.log2(below), high["level"] - np.log2(above)
        return np.exp2(samples["level"] - right - above / (below + above) * (left - right))
