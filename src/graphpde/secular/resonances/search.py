"""Every zero of an analytic function in a rectangle, with its multiplicity.

The argument principle counts them. A box with few is done once as many distinct zeros are found in
it as were counted. A box whose zeros huddle together shrinks onto them, and any other is cut in
two. Zeros that still share a box of 1e-12 |s| are one multiple zero.
"""

import numpy as np

from graphpde.arrays import Complexes, Floats, Mask
from graphpde.errors import SolverError
from graphpde.secular.resonances.boxes import SHARES, Boxes, Miscount, split, zoom
from graphpde.secular.resonances.contours import (
    BEND,
    counts,
    divided,
    power_sums,
    rectangles,
    resolved,
)
from graphpde.secular.resonances.polishing import (
    MOST_TOGETHER,
    Zeros,
    cluster_on_circle,
    simple_zeros,
)
from graphpde.secular.resonances.samples import EPSILON, Logarithm, Samples

_RESOLUTION = 4e-13  # the radius of a box that is not divided, relative to |s|
_HUDDLED = 0.04  # zeros whose spread is below this share of their box's radius
_ZOOM = 300  # the most that a box shrinks by at once
_WORST = 1e-4  # a cluster known less well than this, relative to |s|, is no answer
# Each attempt's share of the margin, its strictness, and whether it is all in double-double.
_ATTEMPTS = (1.0, 1, False), (0.7, 2, False), (0.45, 2, True)


class Blocked(SolverError):
    """A zero on a contour, or rounding, keeps f from being followed along it."""


def zeros_in(
    logarithm: Logarithm,
    lower: complex,
    upper: complex,
    margin: tuple[complex, complex],
    spacing: float,
) -> Zeros:
    """All zeros between these corners, and some within the `margin` below and above.

    Along an upright line, f goes through no cycle shorter than `spacing`.
    """
    failure: Exception
    for share, strictness, wide in _ATTEMPTS:
        samples, bend = Samples(logarithm, wide), BEND / strictness
        try:
            window = enclose(
                samples, lower - share * margin[0], upper + share * margin[1], spacing, bend
            )
            return _search(samples, window, spacing, bend)
        except (Blocked, Miscount) as error:
            failure = error
    if isinstance(failure, Blocked):
        raise failure
    raise SolverError(
        f"the resonances found between ω = {lower.imag:.6g} and {upper.imag:.6g} disagree with "
        "their count, so none is returned: try a slightly different window"
    )


def enclose(
    samples: Samples, lower: complex, upper: complex, spacing: float, bend: float = BEND
) -> Boxes:
    """The rectangle as one box. Nothing else checks its count, so each arc must pass twice."""
    corners = np.array([lower]), np.array([upper])
    arcs, blocked = resolved(samples, rectangles(samples, *corners, 1.2 * spacing), 1, 2 * bend)
    if not blocked[0]:
        arcs, blocked = resolved(samples, divided(samples, arcs), 1, bend)
    if blocked[0]:
        raise Blocked(f"near s = {samples.trouble:.6g}")
    count = counts(samples, arcs, 1)
    return Boxes(*corners, count, 0 * count, arcs)


def _search(samples: Samples, boxes: Boxes, spacing: float, bend: float) -> Zeros:
    if boxes.count[0] < 0:
        raise Miscount
    boxes, longest = boxes.where(boxes.count > 0), 0.7 * spacing
    found = [Zeros(np.empty(0, complex), np.empty(0, np.int64), np.empty(0), np.empty(0))]
    while len(boxes):
        sums = power_sums(samples, boxes.arcs, boxes.centre, boxes.radius, MOST_TOGETHER)
        mean, spread = _mean_and_spread(samples, boxes, sums)
        is_huddled = (spread < _HUDDLED * boxes.radius) & (boxes.depth(mean) > 0)
        is_open = np.ones(len(boxes), bool)

        if (few := (boxes.count <= MOST_TOGETHER) & (~is_huddled | (boxes.count == 1))).any():
            zeros, is_done = simple_zeros(samples, boxes.where(few), sums[few])
            found.append(zeros)
            is_open[few] = ~is_done
        if (least := is_open & (boxes.radius < _RESOLUTION * abs(mean))).any():
            error = np.maximum(spread, EPSILON * abs(mean))
            found.append(Zeros(mean, boxes.count, error, error).where(least))
            is_open &= ~least
        if (stuck := is_open & (boxes.attempts == len(SHARES))).any():
            found.append(_in_the_noise(samples.logarithm, boxes.where(stuck), mean[stuck]))
            is_open &= ~stuck

        smaller = boxes.where(np.zeros(len(boxes), bool))
        if (chosen := is_open & is_huddled).any():
            radius = np.maximum(3 * spread, boxes.radius / _ZOOM)
            radius = np.maximum(radius, 0.9 * _RESOLUTION * abs(mean))
            near, holds = zoom(
                samples, boxes.where(chosen), mean[chosen], radius[chosen], longest, bend
            )
            smaller, is_open[chosen] = near.where(holds), ~holds
        if is_open.any():
            smaller += split(samples, boxes.where(is_open), longest, bend)
        boxes = smaller
    return Zeros(*map(np.concatenate, zip(*found, strict=True)))


def _mean_and_spread(samples: Samples, boxes: Boxes, sums: Complexes) -> tuple[Complexes, Floats]:
    """The mean of each box's zeros, and the root of |Σ (s − mean)²|."""

    def about(
        centre: Complexes, radius: Floats, sums: Complexes, chosen: Mask | slice
    ) -> tuple[Complexes, Floats]:
        offset = sums[:, 0] / boxes.count[chosen]
        return centre + radius * offset, radius * np.sqrt(abs(sums[:, 1] - offset * sums[:, 0]))

    mean, spread = about(boxes.centre, boxes.radius, sums, slice(None))
    close = (spread < 0.3 * boxes.radius) & (boxes.count > 1) & (boxes.depth(mean) > 0)
    if close.any():
        some = boxes.where(close)
        for _ in range(2):
            sums = power_sums(samples, some.arcs, mean[close], some.radius, 2, some.count)
            mean[close], spread[close] = about(mean[close], some.radius, sums, close)
    return mean, spread


def _in_the_noise(logarithm: Logarithm, boxes: Boxes, mean: Complexes) -> Zeros:
    """The zeros of boxes that no cut can cross, each as one cluster."""
    is_small = (boxes.radius < _WORST * abs(mean)) & (boxes.depth(mean) > 0)
    if is_small.all():
        zeros = cluster_on_circle(logarithm, mean, boxes.radius, boxes.count)
        if (is_small := zeros.error < boxes.radius).all():
            return zeros
    raise Blocked(f"near s = {mean[is_small.argmin()]:.6g}")
