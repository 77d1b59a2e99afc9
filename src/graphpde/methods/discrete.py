"""The space of a method with sparse matrices: all that FD and DG share."""

import warnings
from dataclasses import dataclass

import numpy as np

from graphpde.algebra.slicing import eigenpairs_between
from graphpde.algebra.system import RefinedLU, System
from graphpde.arrays import Floats, Ints
from graphpde.errors import GraphpdeWarning, InputError
from graphpde.functions.legendre import LegendreBasis
from graphpde.functions.nodal import NodalBasis
from graphpde.methods.interface import Eigenpairs
from graphpde.stepping.scales import TimeScales, matching_steps

_SAME_K = 1e-11  # relative distance within which computed wavenumbers count as one


@dataclass(frozen=True, eq=False)
class DiscreteSpace:
    """`volumes` holds Σ w ∫ φ dx per basis function, and `degrees` the degree on each cell.

    `second_order` and `dt` are for the time steps. If K may be indefinite, `unstable` says why, and
    a `doubt` says why solves with it cannot be trusted.
    """

    basis: NodalBasis | LegendreBasis
    system: System
    volumes: Floats
    degrees: Ints
    second_order: bool = False
    dt: float | None = None
    unstable: str | None = None
    doubt: str | None = None

    def condition(self) -> float:
        return self.system.condition()

    def solve(self, f: Floats) -> Floats:
        if self.doubt:
            warnings.warn(self.doubt, GraphpdeWarning, stacklevel=3)
        system, constants = self.system, self.system.constants
        # A compatible source still has a mean on the grid, as small as the method's error.
        u = RefinedLU(system, system.ground)(-(system.mass @ system.without_means(f)))
        return u - constants @ (constants.T @ (self.volumes * u) / (constants.T @ self.volumes))

    @property
    def time_scales(self) -> TimeScales:
        if self.unstable:
            raise InputError(self.unstable)
        mesh, graph = self.basis.mesh, self.basis.graph
        steps = matching_steps(mesh.width / graph.speed[mesh.edge], self.degrees)
        widest = np.zeros(graph.components)
        np.maximum.at(widest, mesh.component, mesh.width)
        ordinary = mesh.width > widest[mesh.component] / 3
        crossing = graph.travel_times.sum()
        return TimeScales(steps[ordinary].min(), steps.min(), crossing, self.second_order, self.dt)

    def eigenpairs(self, modes: int | None, k_range: tuple[float, float] | None) -> Eigenpairs:
        if modes is None and k_range is None:
            raise InputError("give modes or k_range")
        spacing = np.pi / self.basis.graph.travel_times.sum()
        # Just below zero, since an unpenalised element can have a zero on the diagonal.
        negatives = self.system.count_below(-(spacing**2)) if self.unstable else 0
        available = self.system.size - negatives
        if (modes := modes or available) > available:
            raise InputError(
                f"modes = {modes}, but this discretisation has only {available}: use a smaller h"
            )
        low, high = k_range or (0, np.inf)
        found = eigenpairs_between(self.system, spacing, negatives, (low, high), modes)
        k = np.sqrt(found.eigenvalues)
        margin = _SAME_K * k
        copies = np.searchsorted(k, k + margin, "right") - np.searchsorted(k, k - margin)
        start, stop = np.searchsorted(k, [low, high])
        kept = np.arange(start, min(stop, modes - found.first))
        vectors = np.asfortranarray(found.vectors[kept])
        k, mode = k[kept], found.first + kept
        return Eigenpairs(self.basis, vectors, k**2, k, mode, copies[kept], negatives)
