"""log f and its slope at points of a contour, in the least precision that gives them.

The slope is a central difference. The second difference beside it shows rounding: where that is
too large the point is taken again in double-double, and if that fails too it has no slope.
"""

from collections.abc import Callable

import numpy as np

from graphpde import limits
from graphpde.arrays import Complexes, Ints, Mask

# Takes s, and whether to work in double-double. Gives log f up to whole turns.
Logarithm = Callable[[Complexes, bool], Complexes]

EPSILON = float(np.finfo(float).eps)
_NARROW_STEP, _WIDE_STEP = 1e-5 * np.sqrt(2), 1e-4 * np.sqrt(2)  # as shares of an arc
_SLOPE_ERROR = 0.1  # times one over the arc's length
_FINE = 1e-11  # arcs shorter than this, relative to s, go straight to double-double
_SAMPLE = np.dtype(
    [("s", complex), ("log", complex), ("slope", complex), ("step", float), ("wide", bool)],
    align=True,
)


class Samples:
    """A growing table, whose columns are read as `samples["slope"]`."""

    def __init__(self, logarithm: Logarithm, always_wide: bool = False) -> None:
        self.logarithm, self.always_wide = logarithm, always_wide
        self._table, self._size = np.empty(1024, _SAMPLE), 0

    def __getitem__(self, column: str) -> np.ndarray:
        return self._table[column]

    def add(self, s: Complexes, arc: Complexes, wide: Mask | bool = False) -> Ints:
        """Sample at s, for arcs of this length and direction, and return the rows."""
        rows = np.arange(self._size, self._size + len(s))
        self._size += len(s)
        if self._size > len(self._table):
            limits.CONTOUR.check(self._size, f"counting resonances near ω = {s[0].imag:.6g}")
            self._table = np.resize(self._table, 2 * self._size)
        self["s"][rows] = s
        wide = wide | (abs(arc) < _FINE * abs(s)) | self.always_wide
        self._measure(rows[~wide], arc[~wide], False)
        again = wide | np.isnan(self["slope"][rows])
        self._measure(rows[again], arc[again], True)
        return rows

    def _measure(self, rows: Ints, arc: Complexes, wide: bool) -> None:
        if not len(rows):
            return
        s, length = self["s"][rows], abs(arc)
        step = np.maximum((_WIDE_STEP if wide else _NARROW_STEP) * length, EPSILON * abs(s))
        offset = (s + step * arc / length) - s
        points = np.concatenate([s - offset, s, s + offset])
        before, here, after = self.logarithm(points, wide).reshape(3, -1)
        with np.errstate(all="ignore"):
            back, forth = principal(here - before), principal(after - here)
            is_smooth = abs(forth - back) * length < _SLOPE_ERROR * step
            self["slope"][rows] = np.where(is_smooth, (back + forth) / (2 * offset), np.nan)
        self["log"][rows], self["step"][rows], self["wide"][rows] = here, step, wide


def principal(logarithm: Complexes) -> Complexes:
    """The logarithm less its whole turns."""
    return logarithm - 2j * np.pi * np.rint(logarithm.imag / (2 * np.pi))
