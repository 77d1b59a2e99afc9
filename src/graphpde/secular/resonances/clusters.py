"""Zeros that lie close together: their mean, and how far they are from it."""

import numpy as np

from graphpde.arrays import Complexes, Floats
from graphpde.secular.resonances.boxes import Boxes, Zeros
from graphpde.secular.resonances.contours import power_sums
from graphpde.secular.resonances.samples import EPSILON, Logarithm, Samples

_POINTS = 48  # on a circle
_POWERS = 12  # the sums that are examined; the later ones measure the noise


def mean_and_spread(samples: Samples, boxes: Boxes, sums: Complexes) -> tuple[Complexes, Floats]:
    """The mean of each box's zeros and the root of |Σ (s − mean)²|, from sums about its centre."""
    mean, spread = _moments(boxes, boxes.centre, sums)
    close = (spread < 0.3 * boxes.radius) & (boxes.count > 1) & (boxes.depth(mean) > 0)
    if close.any():
        some = boxes.where(close)
        for _ in range(2):
            sums = power_sums(samples, some.arcs, mean[close], some.radius, 2, some.count)
            mean[close], spread[close] = _moments(some, mean[close], sums)
    return mean, spread


def _moments(boxes: Boxes, centre: Complexes, sums: Complexes) -> tuple[Complexes, Floats]:
    offset = sums[:, 0] / boxes.count
    spread = np.sqrt(abs(sums[:, 1] - offset * sums[:, 0]))
    return centre + boxes.radius * offset, boxes.radius * spread


def as_multiple(logarithm: Logarithm, boxes: Boxes, mean: Complexes) -> Zeros:
    """Each box's zeros as one at their mean, with their spread as its error, or else NaN.

    On a circle about them, the Fourier coefficients of log f are their power sums. These need no
    slopes, and so reach further into rounding than a contour does.
    """
    turn, count = np.exp(2j * np.pi * np.arange(_POINTS) / _POINTS), boxes.count[:, None]
    radius, k = 0.7 * boxes.depth(mean)[:, None], np.arange(1, _POINTS // 2)
    with np.errstate(all="ignore"):
        for _ in range(2):
            s = mean[:, None] + radius * turn
            rest = logarithm(s.ravel(), True).reshape(s.shape) - count * np.log(s - mean[:, None])
            coefficients = np.fft.ifft(rest.real + 1j * np.unwrap(rest.imag))[:, k]
            mean = boxes.nearest(mean - np.nan_to_num(radius * coefficients / count)[:, 0])
        noise = abs(coefficients[:, _POWERS:]).mean(axis=1, keepdims=True)
        clear = np.maximum(abs(coefficients) - 5 * noise, 0)
        spread = ((k * clear) ** (1 / k))[:, 1:_POWERS].max(axis=1, keepdims=True)
        error = (radius * np.maximum(spread, np.sqrt(2 * noise / count)))[:, 0]
    error = np.where(noise[:, 0] < 1e-2, np.maximum(error, EPSILON * abs(mean)), np.nan)
    return Zeros(mean, boxes.count, error, error)
