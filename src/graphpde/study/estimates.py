"""Estimates of what a task takes, to size batches and to ask a cluster for resources.

They are meant to be right within a small factor. A job that needs more is retried with more, and
no result depends on them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from graphpde.graph import MetricGraph

_CASE_SECONDS = 3e-3
# Only the compiled solvers use threads: this many, from this many seconds of them on.
_THREADS = {8: 600, 4: 60, 2: 5, 1: 0}


@dataclass(frozen=True)
class Cost:
    """An estimate: seconds on one core, bytes at the peak, bytes stored, and useful threads."""

    seconds: float
    memory: float = 0
    stored: float = 0
    threads: int = 1

    def plus(self, seconds: float = 0, memory: float = 0, stored: float = 0) -> "Cost":
        return Cost(
            self.seconds + seconds, self.memory + memory, self.stored + stored, self.threads
        )


@dataclass(frozen=True)
class Size:
    """What costs depend on in a graph. `effort` is that of an edge, relative to the Laplacian's."""

    edges: int
    length: float
    travel_time: float
    effort: float = 1

    @classmethod
    def of(cls, graph: MetricGraph) -> "Size":
        return cls(len(graph.edges), graph.total_length, float(graph.travel_times.sum()))

    @property
    def seconds_per_mode(self) -> float:
        """Sparse elimination on a planar graph grows a little faster than its edges."""
        return self.effort * (2e-6 + 2e-8 * self.edges**1.35)


def graph_cost(size: Size) -> Cost:
    return Cost(5e-4 + 1e-5 * size.edges, 2000 * size.edges, 100 * size.edges)


def compiled_cost(seconds: float, memory: float, stored: float) -> Cost:
    """So many seconds in a compiled solver, with the threads that they are worth."""
    threads = next(threads for threads, least in _THREADS.items() if seconds >= least)
    return Cost(_CASE_SECONDS + seconds, memory, stored, threads)


def wavenumbers_cost(modes: float, options: Mapping[str, Any], size: Size) -> Cost:
    cost = compiled_cost(modes * size.seconds_per_mode, 5e3 * size.edges + 200 * modes, 40 * modes)
    return scan_cost(cost, modes, size) if options.get("search") == "rcond" else cost


def scan_cost(cost: Cost, modes: float, size: Size) -> Cost:
    """The cost with that of scanning a dense matrix for so many modes."""
    return cost.plus(200 * modes * (1e-4 + 1e-9 * size.edges**3), 200 * size.edges**2)


def modal_cost(options: Mapping[str, Any], size: Size, outputs: int = 1) -> Cost:
    """Eigenfunctions, then their values at the quadrature nodes and on the grid."""
    # A method that chooses its own number of modes stops at tens of millions of amplitudes.
    modes = options.get("modes") or min(200 + 30 * size.edges, 200 + 3e7 / size.edges)
    values = modes * (5 * modes + 20 * size.edges + 4096)
    seconds = 0.05 + 5 * modes * size.seconds_per_mode + 3e-8 * values
    stored = 8 * outputs * (modes + 4096)
    cost = wavenumbers_cost(modes, options, size)
    return cost.plus(seconds, 64 * modes * size.edges + 4 * (cost.stored + stored), stored)


def mesh_size(options: Mapping[str, Any], size: Size) -> tuple[float, int]:
    """About how many cells a mesh has, and the most unknowns on one."""
    return size.length / options["h"] + size.edges, highest_degree(options.get("p", 0)) + 1


def mesh_cost(options: Mapping[str, Any], size: Size, outputs: int = 1) -> Cost:
    """Assembling and factorising once, and keeping so many solutions."""
    cells, block = mesh_size(options, size)
    entries = cells * block**2
    cost = Cost(0.01 + 4e-6 * entries, 600 * entries)
    stored = outputs * (8 * cells * block + 1e5)
    return replace(cost, memory=cost.memory + 6 * stored, stored=stored)


def highest_degree(p: Any) -> int:
    if isinstance(p, Mapping):
        p = list(p.values())
    return max(map(highest_degree, p)) if isinstance(p, list | tuple) else int(p)
