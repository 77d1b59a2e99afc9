"""One step of inverse iteration on the secular equation, M(k) y = M′(k) x, solved through Λ(k).

x and y hold the A and B of every edge. Near a wavenumber k*, y ≈ x / (k − k*) for an eigenfunction
x, so a step both purifies x and corrects k. The derivative of M enters as a jump in value and slope
at each edge's target, which reaches the modes that vanish at every vertex too. Those lie on poles of
Λ, where double-double leaves sixteen digits.
"""

import numpy as np

from graphpde.arrays import Floats
from graphpde.graph import MetricGraph
from graphpde.secular.compiler import inlined, kernel
from graphpde.secular.counting import Counter
from graphpde.secular.elimination import add, factor, solve
from graphpde.secular.lanes import (
    Lanes,
    batched,
    like,
    load,
    narrow,
    square_root,
    storage,
    store,
    widen,
)
from graphpde.secular.phases import PI_HIGH, WIDE_SERIES, sin_cos, wide_batches
from graphpde.secular.registers import WIDTH
from graphpde.secular.vertex_matrix import VertexMatrix
from graphpde.secular.work import in_threads, pieces


def iterate(
    graph: MetricGraph, count: Counter, k: Floats, shift: Floats, x: Floats
) -> tuple[Floats, Floats]:
    """The normalised y at k + shift, shape (2, edges, modes) as x, and the step from there to k*."""
    matrix, edges = count.matrix, len(graph.edges)
    wide_k, y = wide_batches(k, shift), batched(x)
    steps = np.empty((len(wide_k), WIDTH))
    a, b = y.reshape(2, -1, WIDTH)
    mass = graph.weight * graph.lengths

    def work(piece: slice) -> None:
        u, trig = storage(matrix.free_vertices + 1, wide=True), storage(2 * edges, wide=True)
        room = count.room(wide=True)
        _iterate(
            matrix, mass, wide_k, piece.start, piece.stop, WIDE_SERIES, room, u, trig, a, b, steps
        )
        count.progress((piece.stop - piece.start) * WIDTH)

    in_threads(work, pieces(len(wide_k), 3 * count.batch_cost(wide=True)))
    y = y.reshape(2, edges, -1)[:, :, : len(k)]
    return y, steps.ravel()[: len(k)]


@inlined
def _jumps(time: float, sin: Lanes, cos: Lanes, a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """∂/∂k of the value and of the slope, in units of k/c, at an edge's target."""
    return narrow((a * cos - b * sin) * time), narrow((a * sin + b * cos) * -time)


@inlined
def _overlap(theta: Lanes, sin: Lanes, cos: Lanes, x: Lanes, y: Lanes) -> Lanes:
    """The mean over an edge of the product of two sinusoids (A, B)."""
    mixed = (x[1] * y[1] - x[0] * y[0]) * cos + (x[0] * y[1] + x[1] * y[0]) * sin
    return (x[0] * y[0] + x[1] * y[1] + mixed * sin / theta) * 0.5


@kernel
def _iterate(
    matrix: VertexMatrix,
    mass: Floats,
    wide_k: Floats,
    start: int,
    stop: int,
    series: Floats,
    values: Floats,
    u: Floats,
    trig: Floats,
    a: Floats,
    b: Floats,
    steps: Floats,
) -> None:
    batches = len(wide_k)
    for batch in range(start, stop):
        k = load(wide_k, batch)
        factor(matrix, k, narrow(k / k), series, values)
        _load_vertices(matrix, k, series, a, b, batch, batches, u, trig)
        solve(matrix.pattern, values, u)
        along = size = like(0.0, narrow(k))
        for edge in range(len(mass)):
            at, time = edge * batches + batch, PI_HIGH * matrix.turns[edge, 0]
            sin, cos, x = load(trig, 2 * edge), load(trig, 2 * edge + 1), (load(a, at), load(b, at))
            source, target = load(u, matrix.ends[edge, 0]), load(u, matrix.ends[edge, 1])
            jump, _ = _jumps(time, narrow(sin), narrow(cos), x[0], x[1])
            y = narrow((target + jump - source * cos) / sin), narrow(source)
            along += _overlap(narrow(k) * time, narrow(sin), narrow(cos), x, y) * mass[edge]
            size += _overlap(narrow(k) * time, narrow(sin), narrow(cos), y, y) * mass[edge]
            store(a, at, y[0])
            store(b, at, y[1])
        store(steps, batch, -along / size)
        scale = 1.0 / square_root(size)
        for at in range(batch, len(a), batches):
            store(a, at, load(a, at) * scale)
            store(b, at, load(b, at) * scale)


@inlined
def _load_vertices(
    matrix: VertexMatrix,
    k: Lanes,
    series: Floats,
    a: Floats,
    b: Floats,
    batch: int,
    batches: int,
    u: Floats,
    trig: Floats,
) -> None:
    """The right-hand side for the vertex values of y. Keeps each edge's sin θ and cos θ."""
    for vertex in range(len(u)):
        store(u, vertex, 0.0)
    for edge in range(len(matrix.ends)):
        at, z = edge * batches + batch, matrix.impedance[edge]
        sin, cos = sin_cos(k * widen(matrix.turns[edge, 0], matrix.turns[edge, 1]), series)
        store(trig, 2 * edge, sin)
        store(trig, 2 * edge + 1, cos)
        time, x = PI_HIGH * matrix.turns[edge, 0], (load(a, at), load(b, at))
        jump, kink = _jumps(time, narrow(sin), narrow(cos), x[0], x[1])
        flux = jump / sin * z
        drain = 1.0 / narrow(k * k)  # −∂(σ/k)/∂k, per unit of σ
        at_target = x[0] * narrow(sin) + x[1] * narrow(cos)
        add(u, matrix.ends[edge, 0], flux - x[1] * drain * matrix.delta[edge, 0])
        add(
            u,
            matrix.ends[edge, 1],
            kink * z - flux * cos - at_target * drain * matrix.delta[edge, 1],
        )
