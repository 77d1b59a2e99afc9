"""Time `poisson` with up to a million unknowns, beside SciPy's `spsolve` on the same matrix.

Our time is the whole call: quadrature, assembly, factorisation and refinement. The baseline is
given its matrix and load. Each row runs in a new process, so its peak memory is its own.
"""

import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.sparse.linalg import spsolve
from timing import peak_megabytes, table

import graphpde as gp
from graphpde.functions.interpolant import interpolate
from graphpde.methods.operator import Operator
from graphpde.problems import sample_grid

GRAPHS = {"pumpkin": gp.pumpkin, "100 × 100 lattice": lambda: gp.lattice(100, disorder=0.5)}
METHODS = {
    "FD": lambda spacing: gp.FD(h=spacing),
    "DG, p = 3": lambda spacing: gp.DG(h=4 * spacing, p=3),
}


def row(graph_name: str, method_name: str, unknowns: int = 1_000_000) -> list[str]:
    graph = GRAPHS[graph_name]()
    method = METHODS[method_name](graph.total_length / unknowns)
    source = {2: lambda x: np.cos(np.pi * x / graph.lengths[1])}
    start = time.process_time()
    u = gp.poisson(graph, source, method=method)
    ours = time.process_time() - start
    megabytes = peak_megabytes()

    projected = method.project(Operator(graph), [interpolate(graph, source, "the source")])
    system = projected.space.system
    matrix = (system.stiffness + system.ground).tocsc()
    load = -(system.mass @ system.without_means(projected.coefficients[0]))
    start = time.process_time()
    plain = spsolve(matrix, load)
    baseline = time.process_time() - start

    points = sample_grid(graph)
    exact = gp.poisson(graph, source).values(*points)
    errors = [
        np.abs(u.basis.evaluate(coefficients, *points) - exact).max()
        for coefficients in (u.coefficients, system.without_means(plain))
    ]
    sizes = [f"{u.dofs:,}", f"{ours:.1f} s", f"{megabytes:.0f} MB", f"{errors[0]:.0e}"]
    return [f"{graph_name}, {method_name}", *sizes, f"{ours / baseline:.1f}", f"{errors[1]:.0e}"]


def report() -> str:
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        rows = [pool.submit(row, graph, method).result() for graph in GRAPHS for method in METHODS]
    header = ["Work", "Unknowns", "Time", "Memory", "Error", "Time / `spsolve`'s", "Its error"]
    return table(header, rows)
