"""Where each shape's modulus is largest."""

from collections.abc import Callable

import numpy as np

from graphpde.arrays import Complexes, Floats, Ints

_POINTS = np.linspace(0, 1, 9)
_ROUNDS = 13  # each narrows the search fourfold, and the error in the peak sixteenfold


def peak_values(u: Callable[[Ints, Floats], Complexes], shape: Ints, shapes: int) -> Complexes:
    """For each shape, u where its modulus is largest, or 1 if it is 0 everywhere.

    `shape` lists stretches that are short enough to hold one crest. `u` takes some of these, and
    places (stretches, points) from 0 to 1 along them.
    """
    stretch, left, width = np.arange(len(shape)), np.zeros(len(shape)), 1.0
    for _ in range(_ROUNDS):
        places = np.clip(left[:, None] + width * _POINTS, 0, 1)
        values = u(stretch, places)
        best = np.arange(len(stretch)), abs(values).argmax(axis=1)
        crest, largest = values[best], np.zeros(shapes)
        np.maximum.at(largest, shape[stretch], abs(crest))
        kept = abs(crest) >= largest[shape[stretch]] * (1 - 0.2 * width**2)
        width /= 4
        stretch, left, crest = stretch[kept], places[best][kept] - width / 2, crest[kept]
    peaks, ascending = np.ones(shapes, complex), np.argsort(abs(crest))
    peaks[shape[stretch[ascending]]] = crest[ascending]
    return np.where(peaks == 0, 1, peaks)
