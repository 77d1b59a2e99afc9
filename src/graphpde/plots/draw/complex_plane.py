"""Resonances as points s = −decay + iω, and the paths on which they move."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import linear_sum_assignment

from graphpde.arrays import Complexes, Ints
from graphpde.plots.draw import canvas

VECTOR_POINTS = 20_000  # beyond it, a PDF holds the points as an image
_SAME = 1e-9  # relative distance within which two resonances are one point
_CLEAR = 0.4  # a successor is at most this share of the distance to any other


def draw_points(ax: Axes, s: Complexes, size: float = 1, **look: Any) -> None:
    """The more there are, the smaller they are drawn."""
    area = size * np.clip(200 / np.sqrt(max(len(s), 1)), 1, 22)
    ax.scatter(s.imag, s.real, area, rasterized=len(s) > VECTOR_POINTS, zorder=3, **look)


def label_plane(ax: Axes) -> None:
    """Modes above the line grow."""
    canvas.add_guide(ax, 0)
    ax.set(xlabel=r"frequency $\omega = \mathrm{Im}\,s$", ylabel=r"$\mathrm{Re}\,s = -$decay")
    low, high = ax.get_xlim()
    ax.ticklabel_format(axis="x", useOffset=bool(high > 1e4 * (high - low)))
    ax.locator_params("x", nbins=6)


def distinct(s: Complexes) -> Complexes:
    """Resonances in their order, without the padding, and a multiple one once."""
    s = s[np.isfinite(s)]
    return s[abs(np.diff(s, prepend=np.inf)) > _SAME * abs(s)]


def steps(sets: Sequence[Complexes]) -> Complexes:
    """The moves (step, 2) of resonances from each set to the next, where there is no doubt.

    Each is expected to move as it last did, or if that is not known, as most of them do.
    """
    found = [np.empty((0, 2), complex)]
    last = np.full(len(sets[0]), complex(np.nan))
    for before, after in pairwise(sets):
        expected = before + np.where(np.isnan(last), _common_move(before, after), last)
        old, new = _clear_pairs(expected, after)
        found.append(np.column_stack([before[old], after[new]]))
        last = np.full(len(after), complex(np.nan))
        last[new] = after[new] - before[old]
    return np.concatenate(found)


def _common_move(before: Complexes, after: Complexes) -> complex:
    """Least squares pair the points rightly, however far all of them are shifted."""
    old, new = linear_sum_assignment(abs(before[:, None] - after) ** 2)
    moves = after[new] - before[old]
    return complex(np.median(moves.real), np.median(moves.imag)) if moves.size else 0


def _clear_pairs(expected: Complexes, found: Complexes) -> tuple[Ints, Ints]:
    """The indices of points that are far nearer to each other than to any other."""
    distance = np.pad(abs(expected[:, None] - found), (0, 2), constant_values=np.inf)
    rivals = np.minimum(np.sort(distance, axis=1)[:, 1:2], np.sort(distance, axis=0)[1:2])
    old, new = np.nonzero(distance < _CLEAR * rivals)
    return old, new
