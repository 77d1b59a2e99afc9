"""A solution at ascending distinct times, in the form in which its method leaves it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from graphpde.arrays import Floats, Ints, batches
from graphpde.functions.mesh import Mesh
from graphpde.methods.forms import MeshBasis
from graphpde.methods.spectral.method import ModalSpace
from graphpde.problems.integrals import cells_for_waves, cells_of
from graphpde.stepping.oscillator import Oscillator
from graphpde.stepping.trajectory import Trajectory

_FEW_EDGES = 16


class History(Protocol):
    @property
    def coefficients(self) -> Floats:
        """As (time, dofs)."""

    @property
    def energy(self) -> Floats: ...

    @property
    def cells(self) -> tuple[Mesh, int]:
        """A mesh and a degree on which u is a polynomial, to rounding."""

    def values(self, edge: Ints, x: Floats) -> Floats:
        """As (time, point)."""


@dataclass(frozen=True, eq=False)
class ModalHistory:
    """Amplitudes in closed form. It holds nothing but data, so that a study can store it."""

    basis: ModalSpace
    coefficients: Floats
    energy: Floats

    @classmethod
    def of(
        cls, basis: ModalSpace, equation: Oscillator, data: Floats, times: Floats
    ) -> ModalHistory:
        """From the amplitudes (2, mode) of u and u_t at time 0."""
        eigenvalues, (u, v) = basis.eigenvalues, data
        amplitudes, energy = np.empty((len(times), len(u))), np.empty(len(times))
        for part in batches(len(times), 16 * len(u)):
            amplitudes[part], rates = equation.motion(eigenvalues, u, v, times[part, None])
            potential = amplitudes[part] ** 2 @ (eigenvalues + equation.gamma)
            energy[part] = (potential + equation.alpha * (rates**2).sum(axis=1)) / 2
        return cls(basis, amplitudes, energy)

    @property
    def cells(self) -> tuple[Mesh, int]:
        return cells_for_waves(self.basis.graph, np.sqrt(self.basis.eigenvalues.max(initial=0)))

    def values(self, edge: Ints, x: Floats) -> Floats:
        return self.basis.evaluate(self.coefficients, edge, x)


@dataclass(frozen=True, eq=False)
class SteppedHistory:
    """Time steps on a mesh. Points on a few edges are read without all the coefficients."""

    basis: MeshBasis
    trajectory: Trajectory

    @property
    def coefficients(self) -> Floats:
        return self.trajectory.u

    @property
    def energy(self) -> Floats:
        return self.trajectory.energy()

    @property
    def cells(self) -> tuple[Mesh, int]:
        return cells_of(self.basis)

    def values(self, edge: Ints, x: Floats) -> Floats:
        if len(x) < self.basis.dofs / 8 and len(np.unique(edge)) <= _FEW_EDGES:
            return self.trajectory.observe(self.basis.trace(edge, x))
        return self.basis.evaluate(self.coefficients, edge, x)
