"""From a box's power sums to its zeros, with all their digits."""

from dataclasses import dataclass

import numpy as np

from graphpde.arrays import Complexes, Floats, Ints, Mask
from graphpde.secular.resonances.boxes import Boxes, Zeros
from graphpde.secular.resonances.samples import EPSILON, Logarithm, Samples

MOST_TOGETHER = 3  # zeros of one box that are polished at once
_SECANT_STEPS, _NEWTON_STEPS = 10, 12


def simple_zeros(samples: Samples, boxes: Boxes, sums: Complexes) -> tuple[Zeros, Mask]:
    """The zeros of the boxes in which as many distinct ones were found as counted, and those boxes.

    The power sums are about each box's centre, in units of its radius.
    """
    z = boxes.centre[:, None] + boxes.radius[:, None] * _polynomial_roots(sums, boxes.count)
    contour, start, stop = boxes.arcs
    s, length = samples["s"][start], abs(samples["s"][stop] - samples["s"][start])
    clear, slope = boxes.radius.copy(), np.zeros(len(boxes), complex)
    np.minimum.at(clear, contour, length)
    wide = np.bincount(contour, samples["wide"][start] - 0.5, len(boxes)) > 0
    with np.errstate(all="ignore"):
        rest = samples["slope"][start] - np.nansum(1 / (s[:, None] - z[contour]), axis=1)
        np.add.at(slope, contour, rest * length / np.bincount(contour, length)[contour])
        guesses = _Guesses(boxes, z, clear, slope)
        is_near = _approach(samples.logarithm, guesses, wide)
        error, real_error = _finish(samples.logarithm, guesses, is_near)
    is_done = np.isfinite(error).sum(axis=1) == boxes.count
    found = is_done[:, None] & np.isfinite(error)
    return Zeros(z[found], np.ones(found.sum(), np.int64), error[found], real_error[found]), is_done


def _polynomial_roots(sums: Complexes, count: Ints) -> Complexes:
    """The numbers with these power sums, by Newton's identities. Rows are filled up with NaN."""
    coefficients = np.ones((len(sums), MOST_TOGETHER + 1), complex)
    for k in range(1, MOST_TOGETHER + 1):
        coefficients[:, k] = -(coefficients[:, :k] * sums[:, k - 1 :: -1]).sum(axis=1) / k
    roots = np.full((len(sums), MOST_TOGETHER), np.nan, complex)
    for degree in np.unique(count):
        companion = np.tile(np.eye(degree, k=-1, dtype=complex), ((count == degree).sum(), 1, 1))
        companion[:, 0] = -coefficients[count == degree, 1 : degree + 1]
        roots[count == degree, :degree] = np.linalg.eigvals(companion)
    return roots


@dataclass(frozen=True)
class _Guesses:
    """Each zero is sought with the others of its box divided out of f, so no two searches meet."""

    boxes: Boxes
    z: Complexes  # (boxes, MOST_TOGETHER), filled up with NaN; moved in place
    clear: Floats  # the border's shortest arc: zeros in other boxes are about that far, or farther
    slope: Complexes  # the mean slope of log f without the box's zeros, which is divided out too

    def secant(
        self, box: Ints, place: Ints, a: Complexes, b: Complexes, rise: Complexes
    ) -> Complexes:
        """Where the line through the values at a and b vanishes, given log f(b) − log f(a)."""
        neighbours = self._neighbours(box, place)
        factors = (a[:, None] - neighbours) / (b[:, None] - neighbours)
        rise = rise - self.slope[box] * (b - a)
        ratio = np.exp(rise) * np.where(np.isnan(neighbours), 1, factors).prod(axis=1)
        return np.where(rise.real > 100, a, a + (b - a) / (1 - ratio))

    def scale(self, box: Ints, place: Ints) -> Floats:
        """About how far the nearest other zero is."""
        distances = abs(self._neighbours(box, place) - self.z[box, place, None])
        return np.fmin(np.fmin.reduce(distances, axis=1), self.clear[box])

    def _neighbours(self, box: Ints, place: Ints) -> Complexes:
        return np.where(np.arange(MOST_TOGETHER) == place[:, None], np.nan, self.z[box])


def _approach(logarithm: Logarithm, guesses: _Guesses, wide: Mask) -> Mask:
    """Move the guesses by the secant method. Return the boxes in which all have settled."""

    def evaluate(s: Complexes, box: Ints) -> Complexes:
        values = np.empty(len(s), complex)
        for precision in np.unique(wide[box]).tolist():
            values[wide[box] == precision] = logarithm(s[wide[box] == precision], precision)
        return values

    z, boxes = guesses.z, guesses.boxes
    box, place = np.nonzero(np.isfinite(z))
    z[box, place] = boxes.nearest(z[box, place], box)
    inwards = np.sign((boxes.centre[box] - z[box, place]).real + 1e-300)
    before = z[box, place] + 1e-2 * inwards * guesses.scale(box, place)
    log_before, is_near = evaluate(before, box), np.ones(len(boxes), bool)
    for _ in range(_SECANT_STEPS):
        here = z[box, place]
        log_here = evaluate(here, box)
        step = guesses.secant(box, place, here, before, log_before - log_here) - here
        z[box, place] = boxes.nearest(here + step, box)
        is_near[box[~np.isfinite(step)]] = False
        scale = guesses.scale(box, place)
        is_settled = abs(step * (here - before)) < EPSILON * abs(here) * scale
        moving = ~is_settled & (abs(step) > 1e-10 * scale) & is_near[box]
        box, place, before, log_before = (part[moving] for part in (box, place, here, log_here))
        if not len(box):
            break
    is_near[box[abs(step[moving]) > 1e-4 * scale[moving]]] = False
    return is_near


def _finish(logarithm: Logarithm, guesses: _Guesses, is_near: Mask) -> tuple[Floats, Floats]:
    """Take Newton's steps in double-double until rounding stops them.

    Return the errors of the zeros and of their real parts, with NaN where none was found.
    """
    z = guesses.z
    error, real_error = np.full((2, *z.shape), np.nan)
    box, place = np.nonzero(np.isfinite(z) & is_near[:, None])
    last = np.zeros(len(box))
    for attempt in range(_NEWTON_STEPS):
        if not len(box):
            break
        here, scale = z[box, place], guesses.scale(box, place)
        rounding = EPSILON * abs(here)
        # f is taken on either side, since on a zero that is a line's pole it has no digits at all.
        # If two steps have not settled it, f may be noisy, and the sides move apart.
        noise = np.maximum(last * (attempt >= 2), rounding)
        offset = np.maximum(np.cbrt(scale * rounding**2), 30 * noise)
        left, right = here - np.minimum(offset, scale / 10), here + np.minimum(offset, scale / 10)
        at_left, at_right = logarithm(np.append(left, right), True).reshape(2, -1)
        z[box, place] = guesses.secant(box, place, left, right, at_right - at_left)

        size, bias = abs(z[box, place] - here), offset**2 / scale
        is_inside = guesses.boxes.depth(z[box, place], box) > 0
        is_settled = (size < 16 * rounding) & (10 * size < offset)
        is_settled &= (bias < 1e-3 * rounding) | (noise < 16 * rounding)
        is_stalled = (attempt >= 4) & (last / 2 < size) & (size < 3 * last) & (last < 1e-4 * scale)
        is_zero = (is_settled | is_stalled) & is_inside & (10 * offset < scale)
        at_zero = box[is_zero], place[is_zero]
        error[at_zero] = np.maximum(np.where(is_settled, rounding, last), size)[is_zero]
        real_error[at_zero] = np.where(is_settled, bias, size)[is_zero]
        box, place, last = (part[is_inside & ~is_zero] for part in (box, place, size))
    return error, real_error
