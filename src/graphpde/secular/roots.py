"""Finding simple wavenumbers in double precision, and knowing when that is not enough.

Within a bracket f is close to (k − root) × an exponential. Three samples give the exponential
(Ridders' method); what is left is interpolated through the latest samples, which nearly doubles the
digits at each one. A root is accepted only when the counts on both sides of it, a relative MARGIN
away, are right, and those two samples, whose rounding errors are independent, agree on where it is.
"""

import math

import numpy as np

from graphpde.arrays import Floats
from graphpde.secular.compiler import inlined, kernel
from graphpde.secular.counting import Counter

MARGIN = 1.5e-14
AGREEMENT = 5e-15
_POINTS = 5
_MOST_ROUNDS = 40
_MOST_CLOSE_ROUNDS = 5
_SEARCHING, _FOUND, _DOUBTFUL = range(3)

SEARCH = np.dtype(
    [
        ("mode", np.int64),
        ("status", np.int64),
        ("k", float),  # the next sample to take, and in the end the root
        ("bounds", float, 2),
        ("verdicts", float, 2),  # where the sample at each bound puts the root
        ("centre", float),
        ("reach", float),  # half the first bracket: the unit of the interpolation
        ("level", float),  # the exponential is 2^(level + trend (k − centre) / reach)
        ("trend", float),
        ("nodes", float, _POINTS),  # the latest first
        ("differences", float, _POINTS),  # Newton's divided differences on them
        ("points", np.int64),
        ("slope", float),
        ("steps", float, 2),
        ("close_rounds", np.int64),
    ]
)


def simple_roots(count: Counter, brackets: np.ndarray) -> tuple[Floats, Floats]:
    """The wavenumber in each bracket, NaN where it is in doubt, and the bounds reached."""
    searches = np.zeros(len(brackets), SEARCH)
    active = np.arange(len(brackets))
    if len(brackets):
        _begin(searches, brackets, count((brackets["low"]["k"] + brackets["high"]["k"]) / 2))
    for _ in range(_MOST_ROUNDS):
        active = active[searches["status"][active] == _SEARCHING]
        if not len(active):
            break
        _advance(searches, active, count(searches["k"][active]))
    return np.where(searches["status"] == _FOUND, searches["k"], np.nan), searches["bounds"]


@kernel
def _begin(searches: np.ndarray, brackets: np.ndarray, middles: np.ndarray) -> None:
    """Fit (x − root) 2^(level + trend x) to the samples at x = −1, 0 and 1."""
    for i in range(len(searches)):
        search, low, middle, high = searches[i], brackets[i].low, middles[i], brackets[i].high
        search.mode = brackets[i].first
        search.centre, search.reach = middle.k, (high.k - low.k) / 2
        side = 1.0 if middle.count <= search.mode else -1.0
        excess = min(max(low.level + high.level - 2 * middle.level, -200.0), 200.0)
        distance = 1 / math.sqrt(1 + 2.0**excess)
        skew = excess + 2 * math.log2(distance / (1 + distance))
        search.trend = (high.level - low.level - side * skew) / 2
        search.level = middle.level - math.log2(distance)

        search.nodes[0], search.nodes[1], search.nodes[2] = middle.k, low.k, high.k
        search.differences[0], search.differences[1] = -side * distance, 1.0
        search.points, search.slope = 3, 1.0
        search.bounds[0] = middle.k if side > 0 else low.k
        search.bounds[1] = high.k if side > 0 else middle.k
        search.verdicts[0] = search.verdicts[1] = np.nan
        search.steps[0] = search.steps[1] = np.inf
        _aim(search, middle.k, middle.k + side * distance * search.reach)


@kernel
def _advance(searches: np.ndarray, active: np.ndarray, samples: np.ndarray) -> None:
    for i in range(len(active)):
        search, sample = searches[active[i]], samples[i]
        side = sample.count - search.mode
        if side != 0 and side != 1:
            search.status = _DOUBTFUL
            continue
        exponential = search.level + search.trend * (sample.k - search.centre) / search.reach
        value = (2 * side - 1) * 2.0 ** (sample.level - exponential)

        # A slope taken from samples this close together would be mostly rounding error.
        if abs(sample.k - search.nodes[0]) < max(1e-6 * search.reach, 8 * MARGIN * sample.k):
            search.close_rounds += 1
            step = value / search.slope
        else:
            step = _interpolate(search, sample.k, value)
        root = sample.k - step * search.reach
        search.bounds[side], search.verdicts[side] = sample.k, root

        if search.bounds[1] - search.bounds[0] <= 3 * MARGIN * sample.k:
            gap = search.verdicts[1] - search.verdicts[0]
            search.k = search.verdicts[0] + gap / 2
            agreed = search.close_rounds > 0 and abs(gap) <= AGREEMENT * sample.k
            search.status = _FOUND if agreed and search.slope > 0 else _DOUBTFUL
        elif search.close_rounds == _MOST_CLOSE_ROUNDS:
            search.status = _DOUBTFUL
        else:
            _aim(search, sample.k, root)


@inlined
def _interpolate(search: np.recarray, k: float, value: float) -> float:
    """Add a node to the interpolating polynomial, and return Halley's step back from it."""
    search.points = min(search.points + 1, _POINTS)
    node, difference = k, value
    slope, bend, product, product_slope = 0.0, 0.0, 1.0, 0.0
    for n in range(search.points):
        if n > 0:
            slope += difference * product
            bend += difference * product_slope
            offset = (k - node) / search.reach
            product, product_slope = product * offset, product_slope * offset + product
        old_node, old_difference = search.nodes[n], search.differences[n]
        search.nodes[n], search.differences[n] = node, difference
        node, difference = old_node, (difference - old_difference) * search.reach / (k - old_node)
    search.slope = slope
    return value / (slope - value * bend / slope)


@inlined
def _aim(search: np.recarray, last: float, root: float) -> None:
    """Sample next just beyond the root, towards the looser bound; or halve, if progress is poor."""
    low, high = search.bounds[0], search.bounds[1]
    k = root * (1 + MARGIN) if high - root > root - low else root * (1 - MARGIN)
    shrinking = abs(root - last) <= max(search.steps[1] / 2, 4 * MARGIN * last)
    search.k = k if low < k < high and shrinking else (low + high) / 2
    search.steps[0], search.steps[1] = abs(search.k - last), search.steps[0]
