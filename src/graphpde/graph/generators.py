"""Small families of graphs, each with coordinates to draw it by."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from graphpde import limits
from graphpde.arrays import Floats
from graphpde.checks import positive, whole_number
from graphpde.errors import InputError
from graphpde.graph.metric import MetricGraph


def numbered(
    source: ArrayLike, target: ArrayLike, lengths: ArrayLike, coordinates: ArrayLike, first: int = 0
) -> MetricGraph:
    """A Kirchhoff graph from vertex indices. Vertices are named from `first`, edges from 1."""
    points = np.asarray(coordinates, float)
    m = np.size(source)
    return MetricGraph(
        vertices=tuple(map(str, range(first, first + len(points)))),
        edges=tuple(map(str, range(1, m + 1))),
        source=np.asarray(source),
        target=np.asarray(target),
        lengths=lengths,  # type: ignore[arg-type]  # the graph checks and converts them
        speed=np.ones(m),
        weight=np.ones(m),
        sigma=np.zeros(len(points)),
        coordinates=points,
    )


def pumpkin(lengths: ArrayLike = (2**0.5, 3**0.5, 5**0.5)) -> MetricGraph:
    """Vertices 1 and 2, joined by one edge for each length. The default is the paper's."""
    m = np.size(lengths)
    return numbered([0] * m, [1] * m, lengths, [(0, 0), (1, 0)], first=1)


def g14() -> MetricGraph:
    """The paper's G14, reconstructed: the IEEE 14-bus grid without its buses of degree 2."""
    buses = {2: (0, 0), 4: (6, 0), 5: (2, 1), 6: (2, 2), 7: (7, 1), 8: (9, 1), 9: (6, 2)}
    lines = [
        (2, 5, 11.91371443),
        (2, 4, 7.08276253),
        (2, 4, 6),
        (2, 5, 2.236067977),
        (4, 5, 4.123105626),
        (4, 7, 1.414213562),
        (4, 9, 2),
        (5, 6, 1),
        (6, 9, 4.7169892),
        (6, 13, 4.472135955),
        (6, 13, 2),
        (7, 8, 2),
        (7, 9, 1.414213562),
        (9, 13, 4.472135955),
    ]
    graph = MetricGraph.from_edges(lines, coordinates=buses | {13: (2, 4)})
    # Buses 3, 12 and 14 follow from the lengths; buses 1, 11 and 10 are placed to draw well.
    bends = [(-3.5, 2.2), (6, -1), (3.2, 2.6), (4.6, 2.3), (0, 3), (4, 3)]
    return replace(graph, bends=np.array(bends), bend_edge=np.array([0, 1, 8, 8, 9, 13]))


def interval(length: float = 1.0) -> MetricGraph:
    """One edge from vertex 0 to vertex 1."""
    return numbered([0], [1], [length], [(0, 0), (positive(length, "length"), 0)])


def circle(length: float = 1.0) -> MetricGraph:
    """One loop at vertex 0."""
    return numbered([0], [0], [length], [(0, 0)])


def lasso(loop: float = 1.0, tail: float = 1.0) -> MetricGraph:
    """A loop at vertex 0 (edge 1), and a tail from there to vertex 1 (edge 2)."""
    return numbered([0, 0], [0, 1], [loop, tail], [(0, 0), (positive(tail, "tail"), 0)])


def star(lengths: ArrayLike = (1.0, 1.0, 1.0)) -> MetricGraph:
    """One edge for each length, from the centre 0 to the leaves 1, 2, ..."""
    m = np.size(lengths)
    graph = numbered([0] * m, np.arange(1, m + 1), lengths, np.zeros((m + 1, 2)))
    leaves = graph.lengths[:, None] * _on_circle(np.arange(m) / m)
    return replace(graph, coordinates=np.vstack([(0, 0), leaves]))


def tree(depth: int = 3, branching: int = 2, length: float = 1.0) -> MetricGraph:
    """A regular tree with root 0, numbered level by level; edges point away from the root."""
    depth, branching = whole_number(depth, "depth"), whole_number(branching, "branching")
    limits.EDGES.check(max(depth, branching), "tree")
    limits.EDGES.check(sum(branching**level for level in range(1, min(depth, 32) + 1)), "tree")
    widths = branching ** np.arange(depth + 1)
    level = np.repeat(np.arange(depth + 1), widths)
    place = np.arange(len(level)) - (np.cumsum(widths) - widths)[level]
    children = np.arange(1, len(level))
    points = level[:, None] * _on_circle((place + 0.5) / widths[level])
    return numbered((children - 1) // branching, children, positive(length, "length"), points)


def lattice(
    rows: int = 5,
    columns: int | None = None,
    length: float = 1.0,
    disorder: float = 0.0,
    seed: int = 0,
) -> MetricGraph:
    """A grid of rows × columns vertices, square by default.

    Edge lengths are uniform in length × [1 − disorder, 1 + disorder].
    """
    rows = whole_number(rows, "rows")
    columns = rows if columns is None else whole_number(columns, "columns")
    if positive(disorder, "disorder", or_zero=True) >= 1:
        raise InputError(f"disorder must be below 1, not {disorder!r}")
    limits.EDGES.check(2 * rows * columns - rows - columns, "lattice")
    grid = np.arange(rows * columns).reshape(rows, columns)
    source = np.concatenate([grid[:, :-1].ravel(), grid[:-1].ravel()])
    target = np.concatenate([grid[:, 1:].ravel(), grid[1:].ravel()])
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    lengths = positive(length, "length") * random.uniform(1 - disorder, 1 + disorder, len(source))
    points = length * np.column_stack(np.divmod(grid.ravel(), columns)[::-1])
    return numbered(source, target, lengths, points)


def complete(vertices: int = 5, length: float = 1.0) -> MetricGraph:
    """One edge between every two vertices."""
    n = whole_number(vertices, "vertices", 2)
    limits.EDGES.check(n * (n - 1) // 2, "complete graph")
    source, target = np.triu_indices(n, 1)
    return numbered(source, target, positive(length, "length"), _on_circle(np.arange(n) / n))


def _on_circle(turns: Floats) -> Floats:
    return np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])
