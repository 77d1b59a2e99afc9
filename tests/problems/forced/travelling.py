"""Travelling waves of the line, which cross a star unchanged if its weights balance: 3 = 1 + 2."""

import numpy as np

import graphpde as gp

HEAT = {"alpha": 0, "beta": 1}


def balanced_star(length):
    edges = [("a", "o", length), ("o", "b", length), ("o", "c", length)]
    return gp.MetricGraph.from_edges(edges, weight=[3, 1, 2])


def on_star(f, length):
    return {1: lambda x: f(x - length), 2: f, 3: f}


def line(length, **conditions):
    return gp.MetricGraph.from_edges([("a", "b", length)], conditions=conditions)


def soliton(x, t):
    return np.exp(1j * (1.5 * x - 1.25 * t)) / np.cosh(x + 3 - 3 * t)


def kink(x, t):
    return 4 * np.arctan(np.exp((x + 3 - 0.6 * t) / 0.8))


def front(x, t):
    """Ablowitz and Zeppetella's solution of Fisher's equation."""
    return (1 + np.exp((x + 3) / 6**0.5 - 5 * t / 6)) ** -2


def solve_soliton(**options):
    initial, times = on_star(lambda x: soliton(x, 0), 30), np.linspace(0, 2, 5)
    return gp.schrodinger(
        balanced_star(30), initial, times, nonlinearity=lambda density: -2 * density, **options
    )


def solve_kink(**options):
    initial = on_star(lambda x: kink(x, 0), 25)
    velocity = on_star(lambda x: -1.5 / np.cosh((x + 3) / 0.8), 25)
    graph, times = balanced_star(25), np.linspace(0, 10, 5)
    return gp.evolve(graph, initial, times, velocity, forcing=lambda x, t, u: -np.sin(u), **options)


def solve_front(**options):
    def ahead(t):
        return front(8, t)

    return gp.evolve(
        balanced_star(8),
        on_star(lambda x: front(x, 0), 8),
        np.linspace(0, 4, 5),
        forcing=lambda x, t, u: u * (1 - u),
        fixed={"a": lambda t: front(-8, t), "b": ahead, "c": ahead},
        **HEAT,
        **options,
    )


def error_of(result, exact):
    """In the maximum norm, relative to the largest |u|. The first of three edges lies at x < 0."""
    edge, x = result.nodes
    lengths = result.graph.lengths
    along = x - lengths[0] * (edge == 0) * (len(lengths) == 3)
    expected = exact(along, result.times[:, None])
    return np.abs(result.values(edge, x) - expected).max() / np.abs(expected).max()


CASES = {
    "soliton": (solve_soliton, soliton),
    "kink": (solve_kink, kink),
    "front": (solve_front, front),
}
