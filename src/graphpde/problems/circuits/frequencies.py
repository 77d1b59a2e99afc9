"""The frequencies that a user asks for."""

import numpy as np
from numpy.typing import ArrayLike

from graphpde.arrays import Floats
from graphpde.checks import real_numbers
from graphpde.errors import InputError
from graphpde.secular.driven.lines import VANISHING


def both_frequencies(
    omega: ArrayLike | None, frequencies: ArrayLike | None
) -> tuple[Floats, Floats]:
    """ω and ω/2π from either. The one that is given keeps every digit."""
    if (omega is None) == (frequencies is None):
        raise InputError("give either omega, which is angular, or frequencies, in cycles")
    name, given = ("frequencies", frequencies) if omega is None else ("omega", omega)
    values = np.atleast_1d(real_numbers(given, name))
    if values.ndim != 1 or not values.size:
        raise InputError(
            f"{name} must be a list of at least one number, not of shape {values.shape}"
        )
    if (wrong := ~np.isfinite(values)).any():
        raise InputError(f"{name} must be finite, not {values[wrong.argmax()]}")
    if (tiny := (values != 0) & (abs(values) < VANISHING)).any():
        raise InputError(
            f"{name} must be 0, for the steady state, or at least {VANISHING:g} in size, "
            f"not {values[tiny.argmax()]:g}: the lines' admittances would leave the range of floats"
        )
    return (2 * np.pi * values, values) if omega is None else (values, values / (2 * np.pi))
