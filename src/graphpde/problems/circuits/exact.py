"""Circuits without a mesh: a state holds u(0), u(l), j(0) and j(l) for every edge."""

from dataclasses import dataclass

import numpy as np

from graphpde.arrays import Complexes, Floats, Ints, batches
from graphpde.secular.driven.interior import along_lines
from graphpde.secular.driven.lines import Wiring
from graphpde.secular.driven.solver import LineSolver


@dataclass(frozen=True, eq=False)
class ExactSolver:
    solver: LineSolver

    @property
    def wiring(self) -> Wiring:
        return self.solver.wiring

    @property
    def dofs(self) -> int:
        return int(np.count_nonzero(~self.wiring.graph.dirichlet))

    @property
    def unknowns(self) -> int:
        return 4 * len(self.wiring.graph.edges)

    def states(self, s: Complexes, drive: Complexes) -> Complexes:
        ends = self.solver(s, drive, np.arange(self.unknowns // 4))
        return ends.reshape(*ends.shape[:2], self.unknowns)

    def probe(self, s: Complexes, drive: Complexes, edge: Ints, x: Floats) -> Complexes:
        edges = np.unique(edge)
        values = np.empty((*drive.shape[:2], len(x)), complex)
        for part in batches(len(s), drive.shape[1] * len(x)):
            ends = self.solver(s[part], drive[part], edges)
            values[part] = along_lines(self.wiring, s[part], ends, edges, edge, x, flow=False)
        return values

    def evaluate(
        self, s: Complexes, states: Complexes, edge: Ints, x: Floats, flow: bool
    ) -> Complexes:
        ends = states.reshape(*states.shape[:2], 4, -1)
        return along_lines(self.wiring, s, ends, np.arange(ends.shape[-1]), edge, x, flow)
