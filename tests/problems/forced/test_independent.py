"""A graph with no symmetry, against Chebyshev collocation and SciPy's explicit steps."""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.integrate import solve_ivp
from scipy.linalg import block_diag

import graphpde as gp

GRAPH = gp.MetricGraph.from_edges(
    [("a", "b", 9.0), ("b", "c", 4.3), ("a", "c", 5.1), ("c", "d", 3.7)],
    speed=[1, 0.8, 1.1, 0.9],
    weight=[1, 2.5, 0.6, 1.7],
    conditions={"b": -0.6, "c": 0.4, "d": "dirichlet"},
)
COUNTS = [84, 44, 40, 30]
EDGE = np.repeat(np.arange(4), COUNTS)
X = np.concatenate(
    [(chebyshev.chebpts2(n) + 1) / 2 * l for n, l in zip(COUNTS, GRAPH.lengths, strict=True)]
)
ENDS = np.column_stack([np.cumsum(COUNTS) - COUNTS, np.cumsum(COUNTS) - 1])
INNER = np.setdiff1d(np.arange(len(X)), ENDS)


def potential(x):
    return np.cos(x) / 2


def bump(x):
    return np.exp(-(((x - 4.5) / 0.9) ** 2))


def derivative(n, length):
    basis = chebyshev.chebvander(chebyshev.chebpts2(n), n - 1)
    return basis[:, :-1] @ chebyshev.chebder(np.eye(n)) @ np.linalg.inv(basis) * 2 / length


def collocation(phases):
    """H at the inner points, and all values, from the inner ones and a datum at each vertex."""
    slope = block_diag(*map(derivative, COUNTS, GRAPH.lengths))
    slope = slope - np.diag(1j * (phases / GRAPH.lengths)[EDGE])
    value, rigidity = np.eye(len(X)), GRAPH.weight * GRAPH.speed**2
    balances, continuity = [], []
    for vertex, sigma in enumerate(GRAPH.sigma):
        edge, end = np.nonzero(np.column_stack([GRAPH.source, GRAPH.target]) == vertex)
        first, *others = points = ENDS[edge, end]
        outflow = (rigidity[edge] * (1 - 2 * end)) @ slope[points]
        balances.append(value[first] if sigma == np.inf else sigma * value[first] - outflow)
        continuity += [value[point] - value[first] for point in others]
    whole = np.linalg.inv(np.vstack([value[INNER], balances, continuity]))[:, : len(INNER) + 4]
    operator = -(GRAPH.speed[EDGE, None] ** 2) * slope @ slope + np.diag(potential(X))
    return (operator @ whole)[INNER], whole


def solve(rate, start, times):
    return solve_ivp(
        rate, (0, times[-1]), start, "DOP853", times, rtol=1e-9, atol=1e-10, first_step=1e-5
    ).y


def test_a_driven_and_damped_sine_gordon_wave_agrees():
    def load(t):
        return np.exp(-(((t - 4.5) / 0.9) ** 2))

    def held(t):
        return load(t) / 2

    def forcing(x, t, u):
        return -np.sin(u) * (1 + np.sin(t + x) / 4)

    operator, whole = (matrix.real for matrix in collocation(np.zeros(4)))
    times, size = np.array([3, 6.5]), len(INNER)

    def rate(t, y):
        u, v = y[:size], y[size:]
        pull = operator @ np.append(u, [load(t), 0, 0, held(t)]) + 0.3 * u + 0.1 * v
        return np.append(v, (forcing(X[INNER], t, u) - pull) / 1.2)

    u = solve(rate, np.append((bump(X) * (EDGE == 0))[INNER], np.zeros(size)), times)[:size]
    expected = (whole @ np.vstack([u, load(times), 0 * times, 0 * times, held(times)])).T
    data = {"potential": potential, "forcing": forcing, "loads": {"a": load}, "fixed": {"d": held}}
    wave = gp.evolve(GRAPH, {1: bump}, times, None, 1.2, 0.1, 0.3, **data)
    np.testing.assert_allclose(wave.values(EDGE, X), expected, rtol=0, atol=1e-7)


def test_a_cubic_schrodinger_packet_under_flux_agrees():
    def packet(x):
        return bump(x) * np.exp(2j * x)

    phases, times = np.array([0.3, 0, -0.9, 0.2]), np.array([0.2, 0.5])
    operator, whole = (matrix[:, :-4].copy() for matrix in collocation(phases))
    start = (packet(X) * (EDGE == 0))[INNER]
    u = solve(lambda t, u: -1j * (operator @ u - 2 * abs(u) ** 2 * u), start, times)
    options = {"potential": potential, "magnetic": phases, "nonlinearity": lambda d: -2 * d}
    psi = gp.schrodinger(GRAPH, {1: packet}, times, **options)
    assert abs(psi.at("b")[-1]) > 0.05
    np.testing.assert_allclose(psi.values(EDGE, X), (whole @ u).T, rtol=0, atol=1e-7)
