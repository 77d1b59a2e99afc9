"""Finishing in double-double what double precision cannot: close, multiple and doubtful modes.

Near r modes that coincide |f|^(1/r) is linear in k, which predicts where they are. Counts just
either side of the prediction prove it or split the cluster, and one at the middle keeps up progress.
"""

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.errors import SolverError
from graphpde.secular.brackets import between, divided
from graphpde.secular.counting import Counter

FINAL_WIDTH = 2e-15
TOLERANCE = 2e-14  # a count that contradicts a bracket wider than this is an error


def cluster_roots(
    count: Counter, bounds: Floats, first: Ints, stop: Ints, wanted: range
) -> tuple[Ints, Floats]:
    """The wanted modes among first ≤ q < stop, which lie in or near `bounds`, and their k."""
    order = np.argsort(first)
    brackets = _enclosed(count, bounds[order], first[order], stop[order])
    modes, wavenumbers = [], []
    while len(brackets):
        low, high = brackets["low"]["k"], brackets["high"]["k"]
        _check(brackets.compress(high - low > TOLERANCE * high))
        root = _predicted(brackets)
        done = high - low <= FINAL_WIDTH * high
        starts = brackets["first"][done].clip(min=wanted.start)
        sizes = brackets["stop"][done].clip(max=wanted.stop) - starts
        modes.append(np.arange(sizes.sum()) + (starts - np.cumsum(sizes) + sizes).repeat(sizes))
        wavenumbers.append(root[done].repeat(sizes))
        if done.all():
            break
        brackets, low, high, root = (part[~done] for part in (brackets, low, high, root))
        margin = np.maximum((high - low) * np.sqrt((high - low) / high), FINAL_WIDTH / 3 * high)
        cuts = np.sort([root - margin, root + margin, (low + high) / 2], axis=0).clip(low, high)
        samples = count(cuts.T.ravel(), wide=True)
        brackets = divided(brackets, np.full(len(brackets), 3), samples, wanted)
    return np.concatenate(modes), np.concatenate(wavenumbers)


def _enclosed(count: Counter, bounds: Floats, first: Ints, stop: Ints) -> np.ndarray:
    """Brackets that truly hold their modes: the bounds, widened until the counts say so."""
    samples = count((bounds * [1 - 1e-13, 1 + 1e-13]).ravel(), wide=True).reshape(-1, 2)
    for widening in 1e-11, 1e-9, 1e-7, 1e-5, 1e-3, 0.1, 0.9:
        short = np.column_stack([samples["count"][:, 0] > first, samples["count"][:, 1] < stop])
        if not short.any():
            break
        samples[short] = count((bounds * [1 - widening, 1 + widening])[short], wide=True)
    brackets = between(samples[:, 0], samples[:, 1], first, stop)
    _check(brackets)
    return brackets


def _predicted(brackets: np.ndarray) -> Floats:
    low, high = brackets["low"], brackets["high"]
    order = np.maximum(high["count"] - low["count"], 1)
    ratio = np.exp2(((high["level"] - low["level"]) / order).clip(-200, 200))
    return low["k"] + (high["k"] - low["k"]) / (1 + ratio)


def _check(brackets: np.ndarray) -> None:
    low, high = brackets["low"], brackets["high"]
    sound = (low["count"] <= brackets["first"]) & (brackets["stop"] <= high["count"])
    if not sound.all():
        bad = brackets[sound.argmin()]
        raise SolverError(
            f"mode {bad['first']} disagrees with the count of modes near k = {bad['low']['k']:.16g}; "
            "the graph's lengths, speeds or weights may span too many decades"
        )
