"""Radau IIA collocation with s stages, on a step from 0 to 1.

u is a polynomial of degree s that obeys the equation at s nodes, the last of which is 1. Its order
is 2s − 1 at the step's end, and at least s everywhere, however stiff the system and its data are.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from math import factorial

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi

from graphpde.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Radau:
    """Each matrix multiplies from the right a block (unknown, node) of the changes u − u(0)."""

    nodes: Floats

    @staticmethod
    @cache
    def of(stages: int) -> Radau:
        """`stages` is even, so that the poles come in pairs."""
        return Radau(np.append((roots_jacobi(stages - 1, 1, 0)[0] + 1) / 2, 1))

    @property
    def stages(self) -> int:
        return len(self.nodes)

    @cached_property
    def series(self) -> Floats:
        """Gives the polynomial's Legendre coefficients."""
        inverse = np.linalg.inv(_legendre(np.append(0, self.nodes), self.stages))
        return np.asarray(inverse[:, 1:].T, float)

    def values(self, at: Floats) -> Floats:
        """Gives the changes at these shares of the step."""
        return self.series @ _legendre(at, self.stages).T

    def rates(self, at: Floats) -> Floats:
        """Gives the derivatives there."""
        return 2 * legendre.legder(self.series, axis=1) @ _legendre(at, self.stages - 1).T

    @cached_property
    def derivative(self) -> Floats:
        return self.rates(self.nodes)

    @cached_property
    def middle(self) -> float:
        """The middle of the widest gap between nodes, where the polynomial is worst."""
        gap = np.diff(self.nodes).argmax()
        return float(self.nodes[gap : gap + 2].mean())

    def reach(self, error: float) -> float:
        """The z up to which a step gives e^z with this relative error."""
        s = self.stages
        constant = factorial(s - 1) * factorial(s) / (factorial(2 * s - 1) * factorial(2 * s))
        return min((error / constant) ** (1 / (2 * s)), s / 2)

    @cache  # noqa: B019 (there are only a few schemes)
    def diagonalised(self, is_real: bool) -> tuple[Complexes, Complexes, Complexes]:
        """(poles, into, back), where `derivative` is `into` diag(poles) `back`.

        Real blocks need only one pole of each pair, and then the real part. The poles nearest to
        the real axis come first.
        """
        poles, into = np.linalg.eig(self.derivative)
        back = np.linalg.inv(into)
        kept = np.argsort(np.abs(poles.imag), kind="stable")
        if is_real:
            kept, back = kept[poles[kept].imag > 0], 2 * back
        return poles[kept], np.ascontiguousarray(into[:, kept]), back[kept]

    def continued(self, degree: int, ratio: float) -> Floats:
        """Gives the changes in a next step, `ratio` times as long, from the first terms."""
        ahead = _legendre(1 + ratio * self.nodes, degree) - 1
        return self.series[:, : degree + 1] @ ahead.T


def _legendre(at: Floats, degree: int) -> Floats:
    return np.asarray(legendre.legvander(2 * at - 1, degree), float)
