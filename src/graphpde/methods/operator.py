"""The Schrödinger operator H u = −c² (d/dx − iA)² u + V u, which the methods discretise.

At a vertex Σ w c² u′(outgoing) = σ u, where u′ is (d/dx − iA) u at an edge's source, and minus
that at its target.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from graphpde.arrays import Floats
from graphpde.errors import InputError
from graphpde.functions.interpolant import Interpolant, interpolate
from graphpde.functions.profile import ProfileLike
from graphpde.graph import MetricGraph
from graphpde.graph.entries import in_order, labelled
from graphpde.numerals import is_real


@dataclass(frozen=True, eq=False)
class Operator:
    """H on a graph, with its `potential` V and each edge's `magnetic` phase A l, or None for 0."""

    graph: MetricGraph
    potential: Interpolant | None = None
    magnetic: Floats | None = None

    @classmethod
    def of(
        cls, graph: MetricGraph, potential: ProfileLike | None = None, magnetic: Any = None
    ) -> Operator:
        """From a user's arguments: a potential like a source, and phases by edge or in order."""
        return cls(
            graph,
            None if potential is None else interpolate(graph, potential, "the potential"),
            None if magnetic is None else _phases(graph, magnetic),
        )

    @property
    def is_laplacian(self) -> bool:
        """Whether H is the paper's −Δ, which is real and has no negative eigenvalue."""
        return self.potential is None and self.magnetic is None and self.graph.sigma.min() >= 0


def _phases(graph: MetricGraph, given: Any) -> Floats:
    """An edge that a mapping leaves out has no phase."""
    values = in_order(given, "magnetic", graph.edges, graph.edge_index, "edges")
    if values.dtype.kind in "fiu" and np.isfinite(values).all():
        return values.astype(float)
    phases, may_be_left_out = np.zeros(len(values)), labelled(given, "magnetic") is not None
    for edge, phase in enumerate(values.tolist()):
        if is_real(phase) and np.isfinite(float(phase)):
            phases[edge] = phase
        elif phase is not None or not may_be_left_out:
            raise InputError(
                f"magnetic on edge {graph.edges[edge]!r} must be a finite real phase, not {phase!r}"
            )
    return phases
