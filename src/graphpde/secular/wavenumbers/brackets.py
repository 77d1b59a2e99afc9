"""Intervals of k that are known, by counting, to hold certain modes.

The intervals come from a fixed tree that depends on the graph alone. A mode is therefore found by
the same arithmetic whatever else is asked for, and windows join to the last bit.
"""

import math

import numpy as np

from graphpde.arrays import Floats, Ints, ragged_range
from graphpde.errors import SolverError
from graphpde.secular.wavenumbers.samples import SAMPLE, Sampler
from graphpde.simd.registers import WIDTH

SAME = 1e-13  # wavenumbers within this relative distance count as one multiple wavenumber

# The modes first ≤ q < stop lie between two samples.
BRACKET = np.dtype([("low", SAMPLE), ("high", SAMPLE), ("first", np.int64), ("stop", np.int64)])


def octaves(count: Sampler, wanted: range) -> np.ndarray:
    """The intervals [k, 2k) that hold the wanted nonzero modes."""
    counter = count.counter
    base = (
        counter.spacing / math.e
    )  # in no rational ratio to π / l, where symmetric graphs have modes
    top = math.frexp(wanted.stop + counter.deficit + 1)[1] + 2  # by Weyl's lower bound
    samples = np.empty(0, SAMPLE)
    while not len(samples) or samples["count"][0] > wanted.start:
        k = np.ldexp(base, top - len(samples) - np.arange(WIDTH)[::-1])
        if k[0] < 1e-100 * base:
            raise SolverError(f"mode {wanted.start} is too near k = 0 to be told from a zero mode")
        samples = np.concatenate([count(k), samples])
    if samples["count"][0] < counter.zero_modes or samples["count"][-1] < wanted.stop:
        raise SolverError("the count of modes contradicts Weyl's bounds")
    counts = np.maximum.accumulate(samples["count"])
    return holding(between(samples[:-1], samples[1:], counts[:-1], counts[1:]), wanted)


def between(low: np.ndarray, high: np.ndarray, first: Ints, stop: Ints) -> np.ndarray:
    brackets = np.empty(len(low), BRACKET)
    brackets["low"], brackets["high"], brackets["first"], brackets["stop"] = low, high, first, stop
    return brackets


def holding(brackets: np.ndarray, wanted: range) -> np.ndarray:
    """The brackets that hold a wanted mode."""
    first, stop = brackets["first"], brackets["stop"]
    return brackets.compress(np.maximum(first, wanted.start) < np.minimum(stop, wanted.stop))


def divided(brackets: np.ndarray, cuts: Ints, samples: np.ndarray, wanted: range) -> np.ndarray:
    """The parts of ascending brackets, each cut at its number of `cuts` of the ascending samples.

    A count that rounding has put out of order is moved into order, so that each mode goes to just
    one part. Whoever finishes a bracket checks it afresh.
    """
    owner = np.repeat(np.arange(len(brackets)), cuts)
    counts = samples["count"].clip(brackets["first"][owner], brackets["stop"][owner])
    counts = np.maximum.accumulate(counts)
    parts = brackets.repeat(cuts + 1)
    left = np.arange(len(samples)) + owner
    parts["high"].put(left, samples)
    parts["low"].put(left + 1, samples)
    parts["stop"][left] = parts["first"][left + 1] = counts
    return holding(parts, wanted)


def evenly_divided(count: Sampler, brackets: np.ndarray, parts: Ints, wanted: range) -> np.ndarray:
    low, high = brackets["low"]["k"], brackets["high"]["k"]
    owner, cut = ragged_range(parts - 1)
    k = low[owner] + (cut + 1) * ((high - low) / parts)[owner]
    return divided(brackets, parts - 1, count(k), wanted)


def isolated(count: Sampler, brackets: np.ndarray, wanted: range) -> tuple[np.ndarray, np.ndarray]:
    """Divide down to brackets of one mode, and clusters too tight for double precision."""
    singles, clusters, longest = [], [], count.counter.longest
    while len(brackets):
        low, high = brackets["low"]["k"], brackets["high"]["k"]
        modes = brackets["stop"] - brackets["first"]
        tight = high - low < np.maximum(1e-6 * resolution(high, longest), 1e-12 * high)
        clusters.append(brackets.compress(tight))
        singles.append(brackets.compress(~tight & (modes == 1)))
        crowded = ~tight & (modes > 1)
        if not crowded.any():
            break
        parts = np.minimum(modes[crowded], WIDTH)
        brackets = evenly_divided(count, brackets.compress(crowded), parts, wanted)
    return np.concatenate(singles), np.concatenate(clusters)


def resolution(k: Floats, longest: float) -> Floats:
    """The change in k that turns the longest edge's phase by a radian, or k itself if less."""
    return np.minimum(k, 1 / longest)
