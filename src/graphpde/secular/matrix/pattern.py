"""Where the links are stored during elimination. This depends on the graph and not on k.

Consecutive vertices with nearly the same neighbours form a panel: a dense block, stored by rows,
whose columns are its own vertices and whose rows are those vertices, their later neighbours and,
last, the ground. A panel passes links on to its ancestors only, so it lies just above its parent on
a stack, in memory that its siblings use in turn. The stack of a large graph still fits in cache.
"""

from typing import NamedTuple

import numpy as np

from graphpde.arrays import Ints, offsets, runs
from graphpde.secular.matrix.ordering import Tree, trace_fill
from graphpde.simd.compiler import kernel

PANEL_WIDTH = 24


class Pattern(NamedTuple):
    """Panel p has the vertices first[p]:first[p+1], and its values begin at start[p].

    Its rows are the vertices rows[row_start[p]:row_start[p+1]]. The link between its rows j < i
    is stored at column[r] + shifts[shift_start[r] + i], where r = row_start[p] + j.
    """

    first: Ints
    start: Ints  # the last entry is the top of the stack
    row_start: Ints
    rows: Ints
    column: Ints
    shift_start: Ints
    shifts: Ints

    @property
    def sizes(self) -> Ints:
        """Per panel, the number of its values."""
        return np.diff(self.first) * np.diff(self.row_start)

    def slots(self, u: Ints, v: Ints) -> Ints:
        """Where the links u–v are stored. A link from a vertex to itself goes past the stack."""
        slots, linked = np.full(u.shape, self.start[-1]), u != v
        low, high = np.minimum(u, v)[linked], np.maximum(u, v)[linked]
        panel = np.searchsorted(self.first, low, "right") - 1
        row = _row_in_panel(self.row_start, self.rows, panel, high)
        slots[linked] = (self.start - self.first)[panel] + row * np.diff(self.first)[panel] + low
        return slots


def analyse(tree: Tree, u: Ints, v: Ints) -> Pattern:
    """The pattern for the links u–v between vertices numbered in the tree's order."""
    first, row_start, rows = _panels(tree, u, v)
    widths, heights = np.diff(first), np.diff(row_start)
    home = np.searchsorted(first, rows, "right") - 1  # the panel that stores a row's links
    start = np.zeros(len(first), np.int64)
    _stack(home[row_start[:-1] + widths], widths * heights, start)

    # Consecutive rows with one home share their shifts.
    panel = np.arange(len(widths)).repeat(heights)
    opens = (np.diff(home, prepend=-1) != 0) & (rows < first[-1])
    leader = np.flatnonzero(opens)
    below = row_start[panel[leader] + 1] - leader
    homes = home[leader].repeat(below)
    shifts = _row_in_panel(row_start, rows, homes, rows[runs(leader, below)]) * widths[homes]
    shift_start = (offsets(below)[:-1] - leader + row_start[panel[leader]])[np.cumsum(opens) - 1]
    column = (start - first)[home] + rows
    return Pattern(first, start, row_start, rows, column, shift_start, shifts)


def _row_in_panel(row_start: Ints, rows: Ints, panel: Ints, vertex: Ints) -> Ints:
    stride = rows.max(initial=0) + 1
    keys = np.repeat(np.arange(len(row_start) - 1) * stride, np.diff(row_start)) + rows
    return np.searchsorted(keys, panel * stride + vertex) - row_start[panel]


def _panels(tree: Tree, u: Ints, v: Ints) -> tuple[Ints, Ints, Ints]:
    """The panels' first vertices, row offsets and rows."""
    n = len(tree.parent)
    first = np.empty(n + 1, np.int64)
    first = first[: _group(tree.parent, tree.later, first) + 1]
    last, widths = first[1:] - 1, np.diff(first)
    row_start = offsets(widths + tree.later[last] + 1)
    rows, cursor = np.full(row_start[-1], n), np.full(n, -1)
    rows[runs(row_start[:-1], widths)] = np.arange(n)
    cursor[last] = row_start[:-1] + widths
    trace_fill(n, u, v, cursor, rows)
    return first, row_start, rows


@kernel
def _group(parent: Ints, later: Ints, first: Ints) -> int:
    """Cut chains of parents into panels that store few zeros, and return their number."""
    panels = width = zeros = 0
    for vertex in range(len(parent)):
        # A vertex of a tree stays alone, since elimination has a fast path for it.
        chained = vertex > 0 and parent[vertex - 1] == vertex and later[vertex - 1] > 1
        zeros += width * (later[vertex] + 1 - later[vertex - 1])
        if not chained or width == PANEL_WIDTH or 12 * zeros > (width + 1) * (later[vertex] + 1):
            first[panels] = vertex
            panels, width, zeros = panels + 1, 0, 0
        width += 1
    first[panels] = len(parent)
    return panels


@kernel
def _stack(parent: Ints, sizes: Ints, start: Ints) -> None:
    """Put each panel just above its parent. A root's parent is the number of panels."""
    for panel in range(len(sizes) - 1, -1, -1):
        if parent[panel] < len(sizes):
            start[panel] = start[parent[panel]] + sizes[parent[panel]]
        start[-1] = max(start[-1], start[panel] + sizes[panel])
