"""Time a soliton through a vertex and a front on a network, against SciPy's `solve_ivp`.

The baseline is sparse finite differences with their exact Jacobian, stepped by `Radau`. At equal
error `BDF` is slower, and `LSODA` with a band and the explicit methods are much slower.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.csgraph import reverse_cuthill_mckee
from timing import duration, table, timed

import graphpde as gp

POINTS = 3000  # at which solutions are compared


@dataclass(frozen=True)
class Case:
    """i u_t = −u_xx − 2 |u|² u if `is_wave`, or else u_t = u_xx + u (1 − u)."""

    graph: gp.MetricGraph
    edge: int  # the index of the one on which u starts
    initial: Callable[[np.ndarray], np.ndarray]
    times: np.ndarray
    is_wave: bool


def soliton() -> Case:
    """At speed 2 towards the centre of a star, where it splits and is partly reflected."""
    graph = gp.star([40, 40, 40])
    return Case(graph, 0, lambda x: np.exp(-1j * x) / np.cosh(x - 20), np.linspace(0, 14, 29), True)


def front() -> Case:
    """From the longest of 1,012 edges, whose lengths spread evenly over four decades."""
    lattice = gp.lattice(23)
    lengths = 10 ** np.random.default_rng(0).uniform(-3, 1, len(lattice.edges))
    edge, graph = lengths.argmax(), replace(lattice, lengths=lengths)
    middle = lengths[edge] / 2
    return Case(graph, edge, lambda x: np.exp(-((x - middle) ** 2)), np.linspace(0, 15, 31), False)


def ours(build: Callable[[], Case], tol: float, edge: np.ndarray, x: np.ndarray) -> np.ndarray:
    case = build()
    graph, initial = case.graph, {case.graph.edges[case.edge]: case.initial}
    if case.is_wave:
        found = gp.schrodinger(graph, initial, case.times, nonlinearity=lambda d: -2 * d, tol=tol)
    else:
        found = gp.evolve(
            graph,
            initial,
            case.times,
            alpha=0,
            beta=1,
            forcing=lambda x, t, u: u * (1 - u),
            tol=tol,
        )
    return found.values(edge, x)


def differences(graph: gp.MetricGraph, h: float) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """The Laplacian on nodes at most h apart, numbered for a narrow band, and their (edge, x)."""
    cells, vertices = np.ceil(graph.lengths / h).astype(int), len(graph.vertices)
    edge = np.repeat(np.arange(len(cells)), cells)
    index = np.arange(len(edge)) - np.repeat(np.cumsum(cells) - cells, cells)
    width = (graph.lengths / cells)[edge]
    left = np.where(index == 0, graph.source[edge], vertices + np.cumsum(index > 0) - 1)
    right = np.where(index == cells[edge] - 1, graph.target[edge], np.roll(left, -1))
    nodes = sparse.eye_array(max(left.max(), right.max()) + 1, format="csr")
    rise = nodes[right] - nodes[left]
    volumes = abs(rise).T @ width / 2
    laplacian = sparse.csr_array(-(rise.T @ (rise / width[:, None])) / volumes[:, None])
    on, x = np.empty(len(volumes), int), np.empty(len(volumes))
    on[right], x[right] = edge, np.minimum((index + 1) * width, graph.lengths[edge])
    on[left], x[left] = edge, index * width
    order = reverse_cuthill_mckee(laplacian, symmetric_mode=True)
    return laplacian[order][:, order], on[order], x[order]


def scipy_solve(
    build: Callable[[], Case], h: float, tol: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(edge, x, u) at some of the nodes."""
    case = build()
    laplacian, edge, x = differences(case.graph, h)
    start = np.where(edge == case.edge, case.initial(x), 0)
    rate, jacobian = (cubic_schrodinger if case.is_wave else fisher)(laplacian)
    span, y = (0, case.times[-1]), start.view(float)
    found = solve_ivp(rate, span, y, "Radau", case.times, jac=jacobian, rtol=tol, atol=tol / 100)
    kept = slice(None, None, max(len(x) // POINTS, 1))
    return edge[kept], x[kept], found.y.T.copy().view(start.dtype)[:, kept]


def fisher(laplacian: sparse.csr_array) -> tuple[Callable, Callable]:
    return (
        lambda t, u: laplacian @ u + u * (1 - u),
        lambda t, u: laplacian + sparse.diags_array(1 - 2 * u),
    )


def cubic_schrodinger(laplacian: sparse.csr_array) -> tuple[Callable, Callable]:
    """With the real and imaginary parts side by side, since |u|² u has no complex derivative."""
    linear, turned = sparse.kron(laplacian, [[0, -1], [1, 0]], "csr"), 1j * laplacian

    def rate(t: float, y: np.ndarray) -> np.ndarray:
        u = np.ascontiguousarray(y).view(complex)
        return (turned @ u + 2j * (u.real**2 + u.imag**2) * u).view(float)

    def jacobian(t: float, y: np.ndarray) -> sparse.csr_array:
        a, b = y[::2], y[1::2]
        blocks = [-4 * a * b, -2 * a**2 - 6 * b**2, 6 * a**2 + 2 * b**2, 4 * a * b]
        entries = np.transpose(blocks).reshape(-1, 2, 2), np.arange(len(a)), np.arange(len(a) + 1)
        return linear + sparse.bsr_array(entries)

    return rate, jacobian


def against_scipy(
    name: str, build: Callable[[], Case], error: float, h: float, tol: float
) -> list[str]:
    """We are asked for the error. The baseline is given an h and a tolerance that reach it."""
    theirs = timed(scipy_solve, build, h, tol, seconds=5)
    edge, x, u = theirs.result
    mine, finest = (timed(ours, build, asked, edge, x) for asked in (error, 1e-8))
    exact = finest.result
    errors = [np.abs(found - exact).max() / np.abs(exact).max() for found in (u, mine.result)]
    row = [name, f"{error:.0e}", f"{h:g}", duration(theirs.seconds), f"{errors[0]:.1e}"]
    row += [duration(mine.seconds), f"{errors[1]:.1e}", f"{theirs.seconds / mine.seconds:.0f}×"]
    return [*row, duration(finest.seconds)]


def report() -> str:
    for build in soliton, front:
        ours(build, 1e-2, np.zeros(1, int), np.zeros(1))  # compiles the kernels
    rows = [
        against_scipy("Soliton", soliton, 1e-3, h=0.015, tol=1e-3),
        against_scipy("Soliton", soliton, 1e-4, h=0.005, tol=1e-4),
        against_scipy("Front", front, 1e-5, h=0.013, tol=3e-5),
        against_scipy("Front", front, 1e-6, h=0.004, tol=3e-6),
    ]
    header = ["Case", "`tol`", "SciPy's h", "Its time", "Its error", "Ours", "Our error", "Ratio"]
    return table([*header, "Ours at 1e-8"], rows)
