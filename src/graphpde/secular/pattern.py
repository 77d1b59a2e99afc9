"""The plan of the elimination, which depends on the graph's links and not on k.

Vertices are eliminated in nested-dissection order. Consecutive ones with nearly the same neighbours
form a panel: a dense block, stored by rows, whose columns are its own vertices and whose rows are
those vertices, their later neighbours and, last, the ground.
"""

from typing import NamedTuple

import numpy as np

from graphpde import limits
from graphpde.arrays import Ints
from graphpde.secular.compiler import kernel

PANEL_WIDTH = 24


class Pattern(NamedTuple):
    """Panel p has the vertices first[p]:first[p+1] and the values start[p]:start[p+1].

    Its rows are the vertices rows[row_start[p]:row_start[p+1]]. The link between its rows j < i
    is stored at column[r] + shifts[shift_start[r] + i], where r = row_start[p] + j.
    """

    first: Ints
    start: Ints
    row_start: Ints
    rows: Ints
    column: Ints
    shift_start: Ints
    shifts: Ints

    @property
    def size(self) -> int:
        """The number of stored values."""
        return int(self.start[-1])

    @property
    def operations(self) -> float:
        """Roughly, the multiplications in one elimination."""
        return float(np.diff(self.start) @ np.diff(self.row_start)) / 2

    def slots(self, u: Ints, v: Ints) -> Ints:
        """Where the links u–v are stored. A link from a vertex to itself goes past the end."""
        ground = self.first[-1]
        low, high = np.minimum(u, v), np.maximum(u, v)
        if ground == 0:
            return np.zeros_like(low)
        panel = np.searchsorted(self.first, np.minimum(low, ground - 1), "right") - 1
        row = _row_in_panel(self.row_start, self.rows, panel, high)
        slot = self.start[panel] + row * np.diff(self.first)[panel] + low - self.first[panel]
        return np.where(low == high, self.size, slot)


def elimination_order(n: int, u: Ints, v: Ints) -> Ints:
    """Per vertex of n, its place in an order that makes few new links."""
    if n <= 8:
        return np.arange(n)
    import pymetis

    starts, neighbours = _adjacency(n, np.concatenate([u, v]), np.concatenate([v, u]))
    if not len(neighbours):
        return np.arange(n)
    _, place = pymetis.nested_dissection(pymetis.CSRAdjacency(starts, neighbours))
    return np.array(place, np.int64)


def analyse(n: int, u: Ints, v: Ints) -> Pattern:
    """The pattern for n vertices, numbered in the order of elimination, with the links u–v."""
    first, row_start, rows = _panels(n, *_adjacency(n, np.maximum(u, v), np.minimum(u, v)))
    widths, heights = np.diff(first), np.diff(row_start)
    start = _offsets(widths * heights)

    # A row's links are stored in the panel of its vertex. Rows with the same such home share shifts.
    panel = np.repeat(np.arange(len(widths)), heights)
    home = np.searchsorted(first, rows, "right") - 1
    opens = (np.diff(home, prepend=-1) != 0) & (rows < n)
    leader = np.flatnonzero(opens)
    run_lengths = row_start[panel[leader] + 1] - leader
    run_start = _offsets(run_lengths)
    members = np.arange(run_start[-1]) + np.repeat(leader - run_start[:-1], run_lengths)
    homes = np.repeat(home[leader], run_lengths)
    shifts = _row_in_panel(row_start, rows, homes, rows[members]) * widths[homes]
    shift_start = (run_start[:-1] - leader + row_start[panel[leader]])[np.cumsum(opens) - 1]
    return Pattern(
        first, start, row_start, rows, start[home] + rows - first[home], shift_start, shifts
    )


def _offsets(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)])


def _adjacency(n: int, u: Ints, v: Ints) -> tuple[Ints, Ints]:
    """The distinct links u → v between different vertices below n, in compressed rows."""
    keys = np.sort((u * n + v)[(u != v) & (u < n) & (v < n)])
    owner, neighbour = np.divmod(keys[np.diff(keys, prepend=-1) > 0], max(n, 1))
    return _offsets(np.bincount(owner, minlength=n)), neighbour


def _row_in_panel(row_start: Ints, rows: Ints, panel: Ints, vertex: Ints) -> Ints:
    stride = rows.max(initial=0) + 1
    keys = np.repeat(np.arange(len(row_start) - 1) * stride, np.diff(row_start)) + rows
    return np.searchsorted(keys, panel * stride + vertex) - row_start[panel]


def _panels(n: int, starts: Ints, earlier: Ints) -> tuple[Ints, Ints, Ints]:
    """The panels' first vertices, row offsets and rows, from each vertex's earlier neighbours."""
    parent, later = np.full(n, -1), np.zeros(n, np.int64)
    nowhere = np.full(n, -1)
    _trace_fill(starts, earlier, parent, later, np.empty(n, np.int64), nowhere, nowhere[:0])
    limits.FACTOR.check(later.sum(), "the graph is too interlinked")
    first = np.empty(n + 1, np.int64)
    first = first[: _group(parent, later, first) + 1]
    last, widths = first[1:] - 1, np.diff(first)
    row_start = _offsets(widths + later[last] + 1)

    rows = np.full(row_start[-1], n)
    rows[np.arange(n) + np.repeat(row_start[:-1] - first[:-1], widths)] = np.arange(n)
    cursor = nowhere.copy()
    cursor[last] = row_start[:-1] + widths
    _trace_fill(starts, earlier, parent, np.zeros_like(later), np.empty_like(later), cursor, rows)
    return first, row_start, rows


@kernel
def _trace_fill(
    starts: Ints, earlier: Ints, parent: Ints, later: Ints, seen: Ints, cursor: Ints, rows: Ints
) -> None:
    """Count the later neighbours that each vertex has when eliminated; the first is its parent.

    Where a vertex has a cursor, list them in `rows` from there on.
    """
    for row in range(len(parent)):
        seen[row] = row
        for link in range(starts[row], starts[row + 1]):
            vertex = earlier[link]
            while seen[vertex] != row:
                if parent[vertex] < 0:
                    parent[vertex] = row
                if cursor[vertex] >= 0:
                    rows[cursor[vertex] + later[vertex]] = row
                later[vertex] += 1
                seen[vertex] = row
                vertex = parent[vertex]


@kernel
def _group(parent: Ints, later: Ints, first: Ints) -> int:
    """Cut chains of parents into panels that store few zeros, and return their number."""
    panels = width = zeros = 0
    for vertex in range(len(parent)):
        chained = vertex > 0 and parent[vertex - 1] == vertex
        zeros += width * (later[vertex] + 1 - later[vertex - 1])
        if not chained or width == PANEL_WIDTH or 4 * zeros > (width + 1) * (later[vertex] + 1):
            first[panels] = vertex
            panels, width, zeros = panels + 1, 0, 0
        width += 1
    first[panels] = len(parent)
    return panels
