"""Loads and fixed values on a mesh: Σ w c² u′(outgoing) = σ u − load, or u = fixed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from graphpde.algebra.system import System, adjoint
from graphpde.arrays import Floats, Ints
from graphpde.functions.legendre import LegendreBasis
from graphpde.methods.forms import AtVertices, MeshBasis
from graphpde.methods.quadrature import Quadrature


@dataclass(frozen=True, eq=False)
class Drive:
    """What the data d = (loads, fixed values) at the `loaded` and `fixed` vertices do to a space.

    The whole solution is u and a lifting of d, which changes only the values at those vertices.
    The mass couples those to no unknown, so the equations never need a derivative of d.
    """

    unlifted: MeshBasis
    system: System
    at_vertices: AtVertices
    loaded: Ints
    fixed: Ints
    integrate: Callable[[], Quadrature]

    @cached_property
    def load(self) -> sparse.csr_array:
        """The matrix that takes d to the right-hand side of K u."""
        system, at_vertices = self.system, self.at_vertices
        held = adjoint(system.strain) @ (system.moduli @ at_vertices.strain[:, self.fixed])
        return sparse.hstack([adjoint(at_vertices.values[self.loaded]), -held], "csr")

    @cached_property
    def at_points(self) -> sparse.csr_array:
        """The matrix that takes d to the lifting at the points of the quadrature."""
        quadrature = self.integrate()
        if quadrature.node is None:
            return sparse.csr_array((len(quadrature.x), len(self._vertices)))
        return self._lifting(quadrature.node.max() + 1)[quadrature.node]

    @cached_property
    def basis(self) -> MeshBasis:
        """The basis of the whole solution. DG's has no values at the vertices, and is unchanged."""
        if isinstance(basis := self.unlifted, LegendreBasis):
            return basis
        lifting = self._lifting(basis.extension.shape[0])
        return replace(basis, extension=sparse.hstack([basis.extension, lifting], "csr"))

    def coefficients(self, u: np.ndarray, d: np.ndarray) -> np.ndarray:
        """The whole solution in `basis`, from u (..., dofs) and d (..., data)."""
        return u if self.basis is self.unlifted else np.concatenate([u, d], axis=-1)

    def energy(self, u: np.ndarray, d: np.ndarray) -> float:
        """⟨U, H U⟩ for the whole solution U."""
        lifted = self.at_vertices.strain[:, self._vertices] @ (self._gains * d)
        strain = self.system.strain @ u + lifted
        return float(np.vdot(strain, self.system.moduli @ strain).real)

    @property
    def _vertices(self) -> Ints:
        return np.append(self.loaded, self.fixed)

    @property
    def _gains(self) -> Floats:
        """How far each datum lifts its vertex."""
        return np.append(self.at_vertices.compliance[self.loaded], np.ones(len(self.fixed)))

    def _lifting(self, nodes: int) -> sparse.csr_array:
        data = np.arange(len(self._vertices))
        return sparse.csr_array((self._gains, (self._vertices, data)), (nodes, len(data)))
