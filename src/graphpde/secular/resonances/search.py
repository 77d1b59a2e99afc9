"""Every zero of an analytic function in a rectangle, with its multiplicity.

The argument principle counts them. A box with few is done once as many distinct zeros are found in
it as were counted. A box whose zeros huddle together shrinks onto them, and any other is cut in
two. Zeros that still share a box of 1e-12 |s| are one multiple zero.
"""

import numpy as np

from graphpde.arrays import Complexes, Mask
from graphpde.errors import SolverError
from graphpde.secular.resonances.boxes import SHARES, Boxes, Miscount, Zeros, split, zoom
from graphpde.secular.resonances.clusters import as_multiple, mean_and_spread
from graphpde.secular.resonances.contours import (
    BEND,
    counts,
    cut_up,
    divided,
    is_followed,
    joined,
    power_sums,
    rectangles,
    resolved,
)
from graphpde.secular.resonances.polishing import MOST_TOGETHER, simple_zeros
from graphpde.secular.resonances.samples import Logarithm, Samples

_RESOLUTION = 4e-13  # the radius of a box that is not divided, relative to |s|
_SMALL = 1e-9  # from this radius a multiple zero can be recognised, even if formulas blur f
_LONGEST = 10  # an upright arc, in spacings
_NEIGHBOURS = 4
_HUDDLED = 0.04  # zeros whose spread is below this share of their box's radius
_ZOOM = 300  # the most that a box shrinks by at once
_WORST = 1e-4  # a cluster known less well than this, relative to |s|, is no answer
# Each attempt's share of the margin, its bend and longest arc, and whether it is in double-double.
_ATTEMPTS = (1.0, BEND, _LONGEST, False), (0.7, BEND / 2, 0.7, False), (0.45, BEND / 2, 0.7, True)


class Blocked(SolverError):
    """A zero on a contour, or rounding, keeps f from being followed along it."""

    def __init__(self, s: complex) -> None:
        super().__init__(f"rounding defeats the count of resonances near s = {s:.6g}")
        self.s = s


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
    for share, bend, longest, wide in _ATTEMPTS:
        samples = Samples(logarithm, wide)
        try:
            window = enclose(
                samples, lower - share * margin[0], upper + share * margin[1], spacing, bend
            )
            return _search(samples, window, longest * spacing, bend)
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
    """The rectangle as one box. Nothing else checks its count, so it gets more care than a cut.

    A row of zeros beside a long arc could pass unseen, but not beside its neighbours too. So near
    any arc that fails, all are made shorter than the spacing. And every arc must pass twice.
    """
    corners = np.array([lower]), np.array([upper])
    longest = np.clip((upper - lower).imag / (4 * _NEIGHBOURS), 1.2 * spacing, _LONGEST * spacing)
    arcs = rectangles(samples, *corners, longest)
    is_rough = ~is_followed(samples, arcs, bend / 2)
    is_near = np.any([np.roll(is_rough, n) for n in range(-_NEIGHBOURS, _NEIGHBOURS + 1)], axis=0)
    arcs = joined(arcs.where(~is_near), cut_up(samples, arcs.where(is_near), 1.2 * spacing))
    arcs, obstacle = resolved(samples, arcs, 1, 2 * bend)
    if np.isnan(obstacle[0]):
        arcs, obstacle = resolved(samples, divided(samples, arcs), 1, bend)
    if not np.isnan(obstacle[0]):
        raise Blocked(complex(obstacle[0]))
    count = counts(samples, arcs, 1)
    return Boxes(*corners, count, 0 * count, arcs)


def _search(samples: Samples, boxes: Boxes, longest: float, bend: float) -> Zeros:
    if boxes.count[0] < 0:
        raise Miscount
    boxes = boxes.where(boxes.count > 0)
    found = [Zeros(np.empty(0, complex), np.empty(0, np.int64), np.empty(0), np.empty(0))]
    while len(boxes):
        boxes = _thinned(samples, boxes, longest, bend)
        sums = power_sums(samples, boxes.arcs, boxes.centre, boxes.radius, MOST_TOGETHER)
        mean, spread = mean_and_spread(samples, boxes, sums)
        is_huddled = (spread < _HUDDLED * boxes.radius) & (boxes.depth(mean) > 0)
        is_small, is_open = boxes.radius < _SMALL * abs(mean), np.ones(len(boxes), bool)

        if (few := (boxes.count <= MOST_TOGETHER) & (~is_huddled | (boxes.count == 1))).any():
            zeros, is_done = simple_zeros(samples, boxes.where(few), sums[few])
            found.append(zeros)
            is_open[few] = ~is_done
        is_last = (boxes.attempts == len(SHARES)) | (boxes.radius < _RESOLUTION * abs(mean))
        if (chosen := is_open & (is_last | is_small & is_huddled)).any():
            zeros, is_done = _multiple(samples, boxes.where(chosen), mean[chosen], is_last[chosen])
            found.append(zeros)
            is_open[chosen] = ~is_done

        smaller = boxes.where(np.zeros(len(boxes), bool))
        if (chosen := is_open & is_huddled).any():
            least = 0.9 * np.where(is_small, _RESOLUTION, _SMALL) * abs(mean)
            radius = np.max([3 * spread, boxes.radius / _ZOOM, least], axis=0)[chosen]
            near, holds = zoom(samples, boxes.where(chosen), mean[chosen], radius, longest, bend)
            smaller, is_open[chosen] = near.where(holds), ~holds
        if is_open.any():
            smaller += split(samples, boxes.where(is_open), longest, bend)
        boxes = smaller
    return Zeros(*map(np.concatenate, zip(*found, strict=True)))


def _thinned(samples: Samples, boxes: Boxes, longest: float, bend: float) -> Boxes:
    """Cut the boxes that are crowded and wide, so that all are ready to be polished at once."""
    while True:
        is_crowded = (boxes.count > MOST_TOGETHER) & (boxes.attempts == 0)
        if not (is_crowded := is_crowded & (boxes.radius > longest / _LONGEST)).any():
            return boxes
        boxes = boxes.where(~is_crowded) + split(samples, boxes.where(is_crowded), longest, bend)


def _multiple(samples: Samples, boxes: Boxes, mean: Complexes, is_last: Mask) -> tuple[Zeros, Mask]:
    """The multiple zeros, and their boxes. Less is asked of one that cannot be divided further."""
    zeros = as_multiple(samples.logarithm, boxes, mean)
    is_least = boxes.radius < _RESOLUTION * abs(mean)
    s = np.where(is_least, mean, zeros.s)
    error = np.where(is_least, np.fmin(zeros.error, boxes.radius), zeros.error)
    is_done = error <= np.where(is_last, _WORST, _RESOLUTION) * abs(mean)
    if (lost := is_last & ~is_done).any():
        raise Blocked(complex(mean[lost][0]))
    return Zeros(s, boxes.count, error, error).where(is_done), is_done
