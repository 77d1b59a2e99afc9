"""Rectangles that know how many zeros they hold, and the two ways to make them smaller."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from graphpde.arrays import Complexes, Floats, Ints, Mask
from graphpde.secular.resonances.contours import (
    Arcs,
    counts,
    cut_up,
    divided,
    joined,
    rectangles,
    resolved,
)
from graphpde.secular.resonances.samples import Samples

# Where a box is cut, at each attempt. Never in the middle, where symmetry would put zeros.
SHARES = np.array([0.4472135955, 0.5772156649, 0.3678794412])


class Zeros(NamedTuple):
    s: Complexes
    multiplicity: Ints
    error: Floats  # an estimate of the distance to the true zero
    real_error: Floats  # the same for Re s alone, which may have digits beyond those of Im s

    def where(self, chosen: Mask) -> Zeros:
        return Zeros(
            self.s[chosen], self.multiplicity[chosen], self.error[chosen], self.real_error[chosen]
        )


class Miscount(Exception):
    """The counts of a box's parts do not add up to its own."""


@dataclass(frozen=True)
class Boxes:
    """Contour i of the `arcs` is the border of box i."""

    lower: Complexes  # the lower left corner
    upper: Complexes
    count: Ints
    attempts: Ints  # cuts that were blocked
    arcs: Arcs

    def __len__(self) -> int:
        return len(self.count)

    @property
    def centre(self) -> Complexes:
        return (self.lower + self.upper) / 2

    @property
    def radius(self) -> Floats:
        """Half the longer side."""
        return np.maximum((self.upper - self.lower).real, (self.upper - self.lower).imag) / 2

    def depth(self, s: Complexes, box: Ints | slice = slice(None)) -> Floats:
        """How far points are from the borders of their boxes; negative outside."""
        below, above = s - self.lower[box], self.upper[box] - s
        return np.min([below.real, below.imag, above.real, above.imag], axis=0)

    def nearest(self, s: Complexes, box: Ints | slice = slice(None)) -> Complexes:
        """The points of their boxes that are nearest to these."""
        lower, upper = self.lower[box], self.upper[box]
        return s.real.clip(lower.real, upper.real) + 1j * s.imag.clip(lower.imag, upper.imag)

    def where(self, chosen: Mask) -> Boxes:
        arcs = self.arcs.where(chosen[self.arcs.contour]).renumbered(np.cumsum(chosen) - 1)
        return Boxes(
            self.lower[chosen], self.upper[chosen], self.count[chosen], self.attempts[chosen], arcs
        )

    def __add__(self, other: Boxes) -> Boxes:
        later = other.arcs._replace(contour=other.arcs.contour + len(self))
        return Boxes(
            np.append(self.lower, other.lower),
            np.append(self.upper, other.upper),
            np.append(self.count, other.count),
            np.append(self.attempts, other.attempts),
            joined(self.arcs, later),
        )


def split(samples: Samples, boxes: Boxes, longest: float, bend: float) -> Boxes:
    """Cut each box across its longer side, and keep the parts that hold zeros.

    A box whose cut is blocked comes back whole, to be cut elsewhere.
    """
    size, lower, upper, arcs = len(boxes), boxes.lower, boxes.upper, boxes.arcs
    is_tall = (upper - lower).imag > (upper - lower).real
    point = lower + SHARES[boxes.attempts] * (upper - lower)
    # With the first part on its left, the cut runs from the second's lower corner or towards it.
    first_upper = np.where(is_tall, upper.real + 1j * point.imag, point.real + 1j * upper.imag)
    second_lower = np.where(is_tall, lower.real + 1j * point.imag, point.real + 1j * lower.imag)
    start, stop = np.where(is_tall, [first_upper, second_lower], [second_lower, first_upper])

    def is_beyond(rows: Ints, box: Ints) -> Mask:
        offset = samples["s"][rows] - point[box]
        return np.where(is_tall[box], offset.imag, offset.real) > 0

    def by_box(chosen: Mask) -> Arcs:
        return arcs.where(np.flatnonzero(chosen)[np.argsort(arcs.contour[chosen])])

    from_second, to_second = is_beyond(arcs.start, arcs.contour), is_beyond(arcs.stop, arcs.contour)
    crossed = joined(by_box(to_second & ~from_second), by_box(from_second & ~to_second))
    halves = divided(samples, crossed, np.append(start, stop))
    box, joints = np.arange(size), halves.stop[: 2 * size].reshape(2, size)
    # Contours are numbered: the first parts, the second parts, the cuts.
    halves = halves._replace(contour=np.concatenate([box, box + size, box + size, box]))
    cuts = cut_up(samples, Arcs(box + 2 * size, *joints), longest)
    new, obstacles = resolved(samples, joined(halves, cuts), 3 * size, bend)

    old = arcs._replace(contour=arcs.contour + size * to_second).where(from_second == to_second)
    cuts = new.where(new.contour >= 2 * size)
    arcs = joined(
        old,
        new.where(new.contour < 2 * size),
        cuts._replace(contour=cuts.contour - 2 * size),
        cuts._replace(contour=cuts.contour - size).reversed(),
    )
    count = counts(samples, arcs, 2 * size)
    blocked = np.isfinite(obstacles).reshape(3, size).sum(axis=0) > 0
    is_right = (count[:size] + count[size:] == boxes.count) & (count.reshape(2, size) >= 0).all(0)
    if not (is_right | blocked).all():
        raise Miscount
    parts = Boxes(
        np.append(lower, second_lower), np.append(first_upper, upper), count, 0 * count, arcs
    )
    again = replace(boxes, attempts=boxes.attempts + 1).where(blocked)
    return parts.where((count > 0) & ~np.tile(blocked, 2)) + again


def zoom(
    samples: Samples, boxes: Boxes, centre: Complexes, radius: Floats, longest: float, bend: float
) -> tuple[Boxes, Mask]:
    """Smaller boxes about these centres, and whether each holds all the zeros of its own box."""
    lower, upper = (boxes.nearest(centre + corner * radius) for corner in (-1 - 1j, 1 + 1j))
    arcs, obstacles = resolved(
        samples, rectangles(samples, lower, upper, longest), len(boxes), bend
    )
    count = counts(samples, arcs, len(boxes))
    return Boxes(lower, upper, count, 0 * count, arcs), np.isnan(obstacles) & (count == boxes.count)
