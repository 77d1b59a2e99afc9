"""The argument principle on closed contours of straight arcs.

An arc is halved until the slope of log f hardly changes along it, and predicts the change of
log f itself. The prediction settles the whole turns, so a steady rotation costs no samples.
"""

from typing import NamedTuple

import numpy as np

from graphpde.arrays import Complexes, Floats, Ints, Mask, ragged_range
from graphpde.secular.resonances.samples import EPSILON, Samples, principal

# The most that the slope may change, times the length. A zero on the arc makes that 4 or more.
BEND = 2.4
_MISFIT = 0.15  # of the prediction, as a share of that
_SHORTEST = 8 * EPSILON  # relative to s
_STALE = 100  # an arc must be this many times the step of its ends' differences
_MOST_NOISY = 32  # with more arcs than this that have no slope at all, a contour is in the noise
_GOLDEN = (np.sqrt(5) - 1) / 2


class Arcs(NamedTuple):
    """Each runs between two rows of the samples, and is part of a numbered contour."""

    contour: Ints
    start: Ints
    stop: Ints

    def where(self, chosen: Mask | Ints) -> "Arcs":
        return Arcs(self.contour[chosen], self.start[chosen], self.stop[chosen])

    def renumbered(self, numbers: Ints) -> "Arcs":
        return Arcs(numbers[self.contour], self.start, self.stop)

    def reversed(self) -> "Arcs":
        return Arcs(self.contour, self.stop, self.start)


def joined(*parts: Arcs) -> Arcs:
    return Arcs(*map(np.concatenate, zip(*parts, strict=True)))


def cut_up(samples: Samples, arcs: Arcs, longest: float) -> Arcs:
    """The arcs, with the upright ones in parts no longer than about `longest`.

    They are uneven, so that no row of evenly spaced zeros can look the same from all their ends.
    """
    contour, start, stop = arcs
    first, span = samples["s"][start], samples["s"][stop] - samples["s"][start]
    parts = np.maximum(np.ceil(abs(span.imag) / longest), 1).astype(np.int64)
    line, place = ragged_range(parts)
    inner, owner = place > 0, line[place > 0]
    shares = (place[inner] + 0.4 * (place[inner] ** 2 * _GOLDEN % 1 - 0.5)) / parts[owner]
    starts = start[line]
    starts[inner] = samples.add(first[owner] + shares * span[owner], (span / parts)[owner])
    stops = np.where(place == parts[line] - 1, stop[line], np.roll(starts, -1))
    return Arcs(contour[line], starts, stops)


def rectangles(samples: Samples, lower: Complexes, upper: Complexes, longest: float) -> Arcs:
    """Anticlockwise contours, from their lower left and upper right corners."""
    corners = [lower, upper.real + 1j * lower.imag, upper, lower.real + 1j * upper.imag]
    side = np.minimum(np.minimum((upper - lower).real, (upper - lower).imag), longest)
    rows = samples.add(np.concatenate(corners), np.tile(side + 0j, 4))
    contour = np.tile(np.arange(len(lower)), 4)
    return cut_up(samples, Arcs(contour, rows, np.roll(rows, -len(lower))), longest)


def divided(samples: Samples, arcs: Arcs, at: Complexes | None = None) -> Arcs:
    """The arcs' first parts and then their second, up to these points or else their middles."""
    start, stop = samples["s"][arcs.start], samples["s"][arcs.stop]
    wide = samples["wide"][arcs.start] & samples["wide"][arcs.stop]
    joint = samples.add((start + stop) / 2 if at is None else at, (stop - start) / 2, wide)
    return joined(arcs._replace(stop=joint), arcs._replace(start=joint))


def is_followed(samples: Samples, arcs: Arcs, bend: float) -> Mask:
    """Whether the slopes at each arc's ends agree with each other, and with the change of log f."""
    span = samples["s"][arcs.stop] - samples["s"][arcs.start]
    first, last = span * samples["slope"][arcs.start], span * samples["slope"][arcs.stop]
    misfit = changes(samples, arcs) - (first + last) / 2
    return (abs(last - first) < bend) & (abs(misfit) < _MISFIT * bend)


def resolved(samples: Samples, arcs: Arcs, contours: int, bend: float) -> tuple[Arcs, Complexes]:
    """Arcs along which log f can be followed, and for each contour an obstacle, or else NaN.

    An obstacle is a point where a zero or rounding blocks the contour.
    """
    done, obstacles = [arcs.where(np.empty(0, np.int64))], np.full(contours, np.nan, complex)
    while len(arcs.contour):
        is_fine = is_followed(samples, arcs, bend)
        done.append(arcs.where(is_fine))
        arcs = arcs.where(~is_fine)
        start = samples["s"][arcs.start]
        span = samples["s"][arcs.stop] - start
        is_noise = np.isnan(samples["slope"][arcs.start]) & np.isnan(samples["slope"][arcs.stop])
        noisy = np.bincount(arcs.contour[is_noise], minlength=contours)
        is_blocked = is_noise & (noisy[arcs.contour] > _MOST_NOISY)
        is_blocked |= abs(span) < _SHORTEST * abs(start)
        obstacles[arcs.contour[is_blocked]] = start[is_blocked]
        is_clear = np.isnan(obstacles[arcs.contour])
        arcs = divided(samples, _refreshed(samples, arcs.where(is_clear), span[is_clear] / 2))
    return joined(*done), obstacles


def _refreshed(samples: Samples, arcs: Arcs, span: Complexes) -> Arcs:
    """The arcs with new samples at those ends whose slope is too coarse for this span."""
    ends, span = np.append(arcs.start, arcs.stop), np.tile(span, 2)
    stale = np.isnan(samples["slope"][ends]) | (_STALE * samples["step"][ends] > abs(span))
    if stale.any():
        rows, first, member = np.unique(ends[stale], True, True)
        ends[stale] = samples.add(samples["s"][rows], span[stale][first])[member]
    return Arcs(arcs.contour, *ends.reshape(2, -1))


def changes(samples: Samples, arcs: Arcs) -> Complexes:
    """The change of log f along each arc, with the whole turns that its slopes predict."""
    s, log, slope = samples["s"], samples["log"], samples["slope"]
    predicted = (s[arcs.stop] - s[arcs.start]) * (slope[arcs.start] + slope[arcs.stop]) / 2
    with np.errstate(invalid="ignore"):
        return predicted + principal(log[arcs.stop] - log[arcs.start] - predicted)


def counts(samples: Samples, arcs: Arcs, contours: int) -> Ints:
    """The number of zeros inside each contour."""
    turns = np.bincount(arcs.contour, changes(samples, arcs).imag, contours) / (2 * np.pi)
    return np.rint(turns).astype(np.int64)


def power_sums(
    samples: Samples,
    arcs: Arcs,
    centre: Complexes,
    unit: Floats,
    most: int,
    without: Ints | None = None,
) -> Complexes:
    """Σ w, Σ w², ... over each contour's zeros, (contours, most), where w = (s − centre) / unit.

    They are ∮ wᵏ d(log f) / 2πi, by Simpson's rule. Dividing f by w to the power `without` changes
    nothing but the rule's error, which all but vanishes if that many zeros lie near the centre.
    """
    centre, unit, size = centre[arcs.contour], unit[arcs.contour], len(centre)
    a, b = ((samples["s"][end] - centre) / unit for end in (arcs.start, arcs.stop))
    first, last = ((b - a) * unit * samples["slope"][end] for end in (arcs.start, arcs.stop))
    change = changes(samples, arcs)
    if without is not None:
        power = without[arcs.contour]
        first, last = first - power * (b - a) / a, last - power * (b - a) / b
        change = change - power * np.log(b / a)
    terms = np.array([first, 6 * change - first - last, last]) / (12j * np.pi)
    points, sums = np.array([a, (a + b) / 2, b]), np.empty((size, most), complex)
    for k in range(most):
        terms *= points
        total = terms.sum(axis=0)
        sums[:, k].real = np.bincount(arcs.contour, total.real, size)
        sums[:, k].imag = np.bincount(arcs.contour, total.imag, size)
    return sums
