"""Choosing cells and degrees: from the data at first, and then from each solution."""

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.functions.coarsening import series_at
from graphpde.functions.interpolant import Interpolant
from graphpde.functions.mesh import Mesh, points_within
from graphpde.functions.panels import DEGREE
from graphpde.functions.polynomials import gauss, legendre
from graphpde.methods.lobatto import Lobatto
from graphpde.problems.forced.problem import InitialValueProblem

FIRST_AIM = 1e-3  # the first mesh holds the data to this relative accuracy
_FIRST_CELLS, _FIRST_DEGREE, _LEAST_DEGREE = 32, 8, 2
_USUAL_DEGREE, _HIGHEST_DEGREE = 12, 16  # of a cell that is divided, and of any
_MOST_PARTS = 4  # of one cell in one round, since an unresolved solution predicts little
_NARROWEST = 1e-9  # a cell's share of its edge
_CORNER = 1e-5  # a panel with this share of its edge has closed in on a jump or a kink
ROUNDING = 1e-14


def first_elements(problem: InitialValueProblem) -> Lobatto:
    """Cells that end at the data's jumps and kinks, and show their main features."""
    graph = problem.graph
    given = (*problem.data, problem.operator.potential, problem.probe.shape)
    data = [_relative(item) for item in given if item is not None and item.series.any()]
    crossing = graph.travel_times.sum() / _FIRST_CELLS
    mesh = Mesh.uniform(graph, np.ones(len(graph.edges), np.int64))
    for panels, series in data:
        mesh = _with_joints(mesh, *_corners(panels, series))
    mesh = mesh.divided(np.ceil(_crossings(mesh) / crossing - 0.25).clip(1).astype(np.int64))
    while True:
        misfits = np.zeros((len(mesh), _FIRST_DEGREE + 1))
        for panels, series in data:
            misfits = np.maximum(misfits, _misfits(mesh, panels, series))
        coarse = (misfits[:, -1] > FIRST_AIM) & _may_divide(mesh)
        if not coarse.any():
            break
        mesh = mesh.divided(1 + coarse)
    shortness = np.log2(min(crossing, _crossings(mesh).max()) / _crossings(mesh))
    by_length = np.clip(np.rint(_FIRST_DEGREE - 1.5 * shortness), _LEAST_DEGREE, _FIRST_DEGREE)
    by_data = np.minimum((misfits > FIRST_AIM).sum(axis=1), _FIRST_DEGREE)
    return Lobatto(mesh, np.maximum(by_length.astype(np.int64), by_data))


def tails(elements: Lobatto, sizes: Floats) -> Floats:
    """About each cell's error, from the `sizes` (cell, order) of a solution's Legendre series."""
    last, rate = _decay(elements, sizes)
    return last * rate


def refined(elements: Lobatto, sizes: Floats, aim: float) -> Lobatto:
    """Elements whose errors should be below `aim`, if the series go on falling as they have.

    Every cell gains, however small u is on it, so the difference from the last solve shows every
    cell's error: one ahead of an unstable front grows to matter.
    """
    mesh, degrees = elements.mesh, np.broadcast_to(elements.degrees, len(elements.mesh))
    last, rate = _decay(elements, sizes)
    excess = np.log(np.maximum(last * rate, ROUNDING) / max(aim, ROUNDING))
    least = np.where(excess > np.log(1e-3), 2, 1)
    needed = degrees + np.maximum(np.ceil(excess / -np.log(rate)), least)
    # On a part of a cell, the coefficient of order n falls as the nth power of its share.
    excess_at_usual = excess + (_USUAL_DEGREE - degrees) * np.log(rate)
    parts = np.clip(np.ceil(np.exp(excess_at_usual / (_USUAL_DEGREE + 1))), 2, _MOST_PARTS)
    whole = (needed <= _HIGHEST_DEGREE) | ~_may_divide(mesh)
    parts = np.where(whole, 1, parts).astype(np.int64)
    on_parts = degrees + (excess - (degrees + 1) * np.log(parts)) / np.log(parts / rate)
    on_parts = np.clip(np.ceil(on_parts), np.minimum(degrees, _USUAL_DEGREE), _USUAL_DEGREE)
    degrees = np.where(whole, np.minimum(needed, 2 * _HIGHEST_DEGREE), on_parts).astype(np.int64)
    return Lobatto(mesh.divided(parts), degrees.repeat(parts))


def _decay(elements: Lobatto, sizes: Floats) -> tuple[Floats, Floats]:
    """The size of each cell's last coefficient, and the ratio of one to the one before."""
    cell, degrees = np.arange(len(sizes)), np.broadcast_to(elements.degrees, len(sizes))
    envelope = np.maximum.accumulate(sizes[:, ::-1], axis=1)[:, ::-1] + ROUNDING / 100
    # Two orders together, since an even or odd function has every other coefficient 0.
    late, early = degrees - 1, np.maximum(degrees - 5, 0)
    rate = (envelope[cell, late] / envelope[cell, early]) ** (1 / (late - early))
    rate = np.clip(rate, 0.01, 0.8)
    return np.maximum(envelope[cell, degrees], rate * envelope[cell, late]), rate


def _relative(data: Interpolant) -> tuple[Mesh, Floats]:
    return data.panels, data.series / np.abs(data.series).max()


def _corners(panels: Mesh, series: Floats) -> tuple[Ints, Floats]:
    """Where the panels have closed in on a point, or where the value or slope jumps between two."""
    order, width = np.arange(DEGREE + 1), panels.width
    signs, slopes = (-1.0) ** order, order * (order + 1.0)
    is_tiny = width < _CORNER * panels.graph.lengths[panels.edge]
    jumps = np.abs(series[1:] @ signs - series[:-1].sum(axis=1))
    kinks = np.abs(series[1:] @ (signs * slopes) / width[1:] + series[:-1] @ slopes / width[:-1])
    is_rough = np.maximum(jumps, 1e-3 * kinks * np.minimum(width[1:], width[:-1])) > 1e-10
    after = 1 + np.flatnonzero(is_rough & ~is_tiny[1:] & ~is_tiny[:-1] & ~panels.last[:-1])

    tiny = np.flatnonzero(is_tiny)
    run = np.cumsum((np.diff(tiny, prepend=-2) > 1) | (panels.left[tiny] == 0))
    by_width = np.lexsort((width[tiny], run))
    narrowest = tiny[by_width[np.diff(run[by_width], prepend=0) > 0]]
    edge = np.append(panels.edge[after], panels.edge[narrowest])
    return edge, np.append(panels.left[after], panels.left[narrowest] + width[narrowest] / 2)


def _with_joints(mesh: Mesh, edge: Ints, x: Floats) -> Mesh:
    """The mesh with joints at those of these points that are not next to one already."""
    cell = mesh.locate(edge, x)[0]
    gap = np.minimum(x - mesh.left[cell], mesh.right[cell] - x)
    new = gap > _NARROWEST * mesh.graph.lengths[edge]
    return mesh.overlay(Mesh(mesh.graph, edge[new], x[new], x[new]))


def _misfits(mesh: Mesh, panels: Mesh, series: Floats) -> Floats:
    """Per cell and for each degree, about how far a polynomial is from the data."""
    places, weights = gauss(_FIRST_DEGREE + 1)
    norms = 2 * np.arange(_FIRST_DEGREE + 1) + 1
    x = points_within(mesh.left, mesh.right, places)
    fitted = series_at(panels, series, mesh.edge[:, None], x) @ (
        weights[:, None] * legendre(places, _FIRST_DEGREE) * norms
    )
    # The panels' own points show a feature that is narrower than the cells' are apart.
    wide = panels.width > _NARROWEST * panels.graph.lengths[panels.edge]
    edge, x = panels.edge[wide, None], points_within(panels.left[wide], panels.right[wide], places)
    missed = series_at(mesh, fitted, edge, x) - series[wide] @ legendre(places, DEGREE).T
    worst = np.zeros(len(mesh))
    np.maximum.at(worst, mesh.locate(edge, x)[0], np.abs(missed))
    beyond = np.cumsum(np.abs(fitted[:, :0:-1]), axis=1)[:, ::-1]
    return np.column_stack([beyond, np.maximum(worst, beyond[:, -1])])


def _crossings(mesh: Mesh) -> Floats:
    return mesh.width / mesh.graph.speed[mesh.edge]


def _may_divide(mesh: Mesh) -> np.ndarray:
    return mesh.width > 8 * _NARROWEST * mesh.graph.lengths[mesh.edge]
