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
    item,
    like,
    load,
    mantissa,
    narrow,
    settled,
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
def factor(matrix: VertexMatrix, k: Lanes, series: Floats, values: Floats) -> Tally:
    """Factor Λ(k) in `values`. Return N(k) and |det Λ Π sin θ|."""
    tally = _assemble(matrix, k, series, values)
    for panel in range(len(matrix.pattern.first) - 1):
        start, top, width, height = _extent(matrix.pattern, panel)
        if width == 1:  # most panels; this copy is compiled without its loops over the width
            tally = _eliminate(matrix.pattern, start, top, 1, height, values, tally)
        else:
            tally = _eliminate(matrix.pattern, start, top, width, height, values, tally)
    return tally


@inlined
def _assemble(matrix: VertexMatrix, k: Lanes, series: Floats, values: Floats) -> Tally:
    for slot in range(len(values)):
        store(values, slot, 0.0)
    zero = like(0.0, narrow(k))
    tally = zero, zero + 1.0, zero
    for edge in range(len(matrix.ends)):
        turns = k * widen(matrix.turns[edge, 0], matrix.turns[edge, 1])
        poles_below, half_sin, half_cos = half_angle(turns, series)
        twice = half_sin + half_sin
        sin = twice * half_cos
        link = matrix.impedance[edge] / sin
        leak = -(link * twice * half_sin)
        add(values, matrix.slots[edge, 0], link)
        add(values, matrix.slots[edge, 1], leak)
        add(values, matrix.slots[edge, 2], leak)
        tally = _tallied(tally, poles_below, sin)
    for edge in matrix.delta_edges:
        add(values, matrix.slots[edge, 1], matrix.delta[edge, 0] / k)
        add(values, matrix.slots[edge, 2], matrix.delta[edge, 1] / k)
    return tally


@inlined
def _extent(pattern: Pattern, panel: int) -> tuple[int, int, int, int]:
    """A panel's first value, its first entry in `rows`, its width and its height."""
    top = item(pattern.row_start, panel)
    width = item(pattern.first, panel + 1) - item(pattern.first, panel)
    return item(pattern.start, panel), top, width, item(pattern.row_start, panel + 1) - top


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
    total = settled(total)
    store(values, slot, total)
    return total


@inlined
def _eliminate(
    pattern: Pattern, start: int, top: int, width: int, height: int, values: Floats, tally: Tally
) -> Tally:
    """Complete a panel's own columns, leaving 1/d on its diagonal, then pass its links on."""
    scratch = len(values) - 4 * PANEL_WIDTH
    for j in range(width):
        _take_factors(values, start, width, j, j, scratch)
        pivot = like(0.0, load(values, start))
        for i in range(j + 1, height):
            row = start + i * width
            pivot += _accumulate(values, row + j, row, scratch, j)
        pivot = choose(pivot, pivot, _LEAST_PIVOT)
        store(values, start + j * width + j, 1.0 / pivot)
        tally = _tallied(tally, is_negative(pivot), pivot)

    j = width
    while j < height - 1:
        columns = 4 if width > 1 and j + 4 < height else 1
        for n in range(columns):
            factors = scratch + n * PANEL_WIDTH
            _take_factors(values, start, width, j + n, width, factors)
            place = _place(pattern, top + j + n)
            for i in range(j + n + 1, j + 4 if columns == 4 else height):
                _accumulate(values, _slot(pattern, place, i), start + i * width, factors, width)
        if columns == 4:
            _update_four(pattern, top + j, j + 4, height, values, start, scratch, width)
        j += columns
    return tally


@inlined
def _place(pattern: Pattern, entry: int) -> tuple[int, int]:
    return item(pattern.column, entry), item(pattern.shift_start, entry)


@inlined
def _slot(pattern: Pattern, place: tuple[int, int], i: int) -> int:
    return place[0] + item(pattern.shifts, place[1] + i)


@inlined
def _update_four(
    pattern: Pattern,
    entry: int,
    first_row: int,
    height: int,
    values: Floats,
    start: int,
    factors: int,
    width: int,
) -> None:
    """The innermost loop: each value of a row is loaded once, for four sums kept in registers."""
    place_a, place_b = _place(pattern, entry), _place(pattern, entry + 1)
    place_c, place_d = _place(pattern, entry + 2), _place(pattern, entry + 3)
    for i in range(first_row, height):
        slot_a, slot_b = _slot(pattern, place_a, i), _slot(pattern, place_b, i)
        slot_c, slot_d = _slot(pattern, place_c, i), _slot(pattern, place_d, i)
        a = b = c = d = like(0.0, load(values, start))
        for p in range(width):
            link = load(values, start + i * width + p)
            a = fma(link, load(values, factors + p), a)
            b = fma(link, load(values, factors + p + PANEL_WIDTH), b)
            c = fma(link, load(values, factors + p + 2 * PANEL_WIDTH), c)
            d = fma(link, load(values, factors + p + 3 * PANEL_WIDTH), d)
        add(values, slot_a, a)
        add(values, slot_b, b)
        add(values, slot_c, c)
        add(values, slot_d, d)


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
