"""Assembling, factoring and solving with Λ(k), for WIDTH values of k at once, in either precision.

Eliminating vertex p, whose links a sum to the pivot d, adds a_up a_pv / d to each link u–v.
"""

from graphpde.arrays import Floats
from graphpde.secular.compiler import inlined
from graphpde.secular.lanes import (
    Lanes,
    choose,
    exponent,
    fma,
    is_negative,
    like,
    load,
    mantissa,
    narrow,
    store,
    widen,
)
from graphpde.secular.pattern import PANEL_WIDTH, Pattern
from graphpde.secular.phases import half_angle
from graphpde.secular.vertex_matrix import VertexMatrix

# A count, and the modulus of a product as mantissa and exponent: it overflows on a large graph.
Tally = tuple[Lanes, Lanes, Lanes]

SCRATCH = 1 + 4 * PANEL_WIDTH  # values needed past the pattern: one for dropped links, and factors
_LEAST_PIVOT = 1e-100  # stands in for an exact zero


@inlined
def add(values: Floats, slot: int, term: Lanes) -> None:
    store(values, slot, load(values, slot) + term)


@inlined
def _tallied(tally: Tally, count: Lanes, factor: Lanes) -> Tally:
    product = tally[1] * narrow(factor)
    return tally[0] + count, mantissa(product), tally[2] + exponent(product)


@inlined
def factor(matrix: VertexMatrix, k: Lanes, scale: Lanes, series: Floats, values: Floats) -> Tally:
    """Factor scale × Λ(k) in `values`. Return N(k) and |det(scale × Λ) Π sin θ|."""
    tally = _assemble(matrix, k, scale, series, values)
    for panel in range(len(matrix.pattern.first) - 1):
        tally = _factor_panel(matrix.pattern, panel, values, tally)
        _update_later_panels(matrix.pattern, panel, values)
    return tally


@inlined
def _assemble(
    matrix: VertexMatrix, k: Lanes, scale: Lanes, series: Floats, values: Floats
) -> Tally:
    for slot in range(len(values)):
        store(values, slot, 0.0)
    tally = like(0.0, scale), like(1.0, scale), like(0.0, scale)
    for edge in range(len(matrix.ends)):
        turns = k * widen(matrix.turns[edge, 0], matrix.turns[edge, 1])
        poles_below, half_sin, half_cos = half_angle(turns, series)
        twice = half_sin + half_sin
        sin = twice * half_cos
        link = like(scale, sin) * matrix.impedance[edge] / sin
        leak = -(link * twice * half_sin)
        add(values, matrix.slots[edge, 0], link)
        add(values, matrix.slots[edge, 1], leak)
        add(values, matrix.slots[edge, 2], leak)
        tally = _tallied(tally, poles_below, sin)
    for edge in matrix.delta_edges:
        add(values, matrix.slots[edge, 1], scale / k * matrix.delta[edge, 0])
        add(values, matrix.slots[edge, 2], scale / k * matrix.delta[edge, 1])
    return tally


@inlined
def _extent(pattern: Pattern, panel: int) -> tuple[int, int, int, int]:
    """A panel's first value, its first entry in `rows`, its width and its height."""
    top = pattern.row_start[panel]
    width = pattern.first[panel + 1] - pattern.first[panel]
    return pattern.start[panel], top, width, pattern.row_start[panel + 1] - top


@inlined
def _take_factors(values: Floats, start: int, width: int, row: int, terms: int, to: int) -> None:
    """Copy a_jp / d_p for the row j and the panel's first `terms` vertices p."""
    for p in range(terms):
        inverse = load(values, start + p * width + p)
        store(values, to + p, load(values, start + row * width + p) * inverse)


@inlined
def _accumulate(values: Floats, slot: int, row: int, factors: int, terms: int) -> Lanes:
    total = load(values, slot)
    for p in range(terms):
        total = fma(load(values, row + p), load(values, factors + p), total)
    store(values, slot, total)
    return total


@inlined
def _factor_panel(pattern: Pattern, panel: int, values: Floats, tally: Tally) -> Tally:
    """Complete the panel's own columns, and leave 1/d on its diagonal."""
    start, _, width, height = _extent(pattern, panel)
    factors = len(values) - 4 * PANEL_WIDTH
    for j in range(width):
        _take_factors(values, start, width, j, j, factors)
        pivot = like(0.0, load(values, start))
        for i in range(j + 1, height):
            row = start + i * width
            pivot += _accumulate(values, row + j, row, factors, j)
        pivot = choose(pivot, pivot, _LEAST_PIVOT)
        store(values, start + j * width + j, 1.0 / pivot)
        tally = _tallied(tally, is_negative(pivot), pivot)
    return tally


@inlined
def _update_later_panels(pattern: Pattern, panel: int, values: Floats) -> None:
    """Add the new links between the panel's later neighbours, four columns at a time."""
    start, top, width, height = _extent(pattern, panel)
    scratch = len(values) - 4 * PANEL_WIDTH
    for corner in range(width, height - 1, 4):
        below = corner + 4 if corner + 4 < height else height
        for j in range(corner, min(below, height - 1)):
            factors = scratch + (j - corner) * PANEL_WIDTH
            _take_factors(values, start, width, j, width, factors)
            for i in range(j + 1, below):
                slot = _slot(pattern, top + j, i)
                _accumulate(values, slot, start + i * width, factors, width)
        for i in range(below, height):
            _accumulate_four(pattern, top + corner, i, values, start + i * width, scratch, width)


@inlined
def _slot(pattern: Pattern, entry: int, i: int) -> int:
    return pattern.column[entry] + pattern.shifts[pattern.shift_start[entry] + i]


@inlined
def _accumulate_four(
    pattern: Pattern, entry: int, i: int, values: Floats, row: int, factors: int, terms: int
) -> None:
    """The innermost loop: each value of the row is loaded once for four sums in registers."""
    slot_a, slot_b = _slot(pattern, entry, i), _slot(pattern, entry + 1, i)
    slot_c, slot_d = _slot(pattern, entry + 2, i), _slot(pattern, entry + 3, i)
    a, b = load(values, slot_a), load(values, slot_b)
    c, d = load(values, slot_c), load(values, slot_d)
    for p in range(terms):
        link = load(values, row + p)
        a = fma(link, load(values, factors + p), a)
        b = fma(link, load(values, factors + p + PANEL_WIDTH), b)
        c = fma(link, load(values, factors + p + 2 * PANEL_WIDTH), c)
        d = fma(link, load(values, factors + p + 3 * PANEL_WIDTH), d)
    store(values, slot_a, a)
    store(values, slot_b, b)
    store(values, slot_c, c)
    store(values, slot_d, d)


@inlined
def solve(pattern: Pattern, values: Floats, u: Floats) -> None:
    """Replace u, one value per vertex and one for the ground, by Λ⁻¹ u."""
    panels = len(pattern.first) - 1
    for panel in range(panels):
        start, top, width, height = _extent(pattern, panel)
        for j in range(width):
            share = load(u, pattern.rows[top + j]) * load(values, start + j * width + j)
            for i in range(j + 1, height):
                add(u, pattern.rows[top + i], load(values, start + i * width + j) * share)
    store(u, len(u) - 1, 0.0)
    for panel in range(panels - 1, -1, -1):
        start, top, width, height = _extent(pattern, panel)
        for j in range(width - 1, -1, -1):
            total = load(u, pattern.rows[top + j])
            for i in range(j + 1, height):
                link = load(values, start + i * width + j)
                total = fma(link, load(u, pattern.rows[top + i]), total)
            store(u, pattern.rows[top + j], total * load(values, start + j * width + j))
