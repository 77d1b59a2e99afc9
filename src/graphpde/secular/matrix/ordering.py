"""The order in which vertices are eliminated, and the links that this creates."""

from typing import NamedTuple

import numpy as np

from graphpde import limits
from graphpde.arrays import Ints, offsets
from graphpde.simd.compiler import kernel


class Tree(NamedTuple):
    """The elimination tree. Each vertex comes directly after its descendants."""

    place: Ints  # per vertex as given, its number in the order; the rest is in that order
    parent: Ints  # the first of a vertex's later neighbours when it is eliminated, or −1
    later: Ints  # how many later neighbours it then has


def elimination_tree(n: int, u: Ints, v: Ints) -> Tree:
    """Order n vertices with the links u–v for little fill. Links to vertex n do not count."""
    place = np.append(_order(n, u, v), n)
    parent, later = trace_fill(n, place[u], place[v], np.full(n, -1), np.empty(0, np.int64))
    limits.FACTOR.check(later.sum(), "the graph is too interlinked")
    moved = np.empty(n + 1, np.int64)
    _postorder(parent, np.ones(n + 1, np.int64), np.empty(n + 1, np.int64), moved)
    back = np.argsort(moved[:n])
    return Tree(moved[place[:n]], moved[parent[back]], later[back])


def trace_fill(n: int, u: Ints, v: Ints, cursor: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """`parent` and `later`. A vertex with a cursor has its later neighbours listed in `rows`."""
    starts, earlier = _adjacency(n, np.maximum(u, v), np.minimum(u, v))
    parent, later = np.full(n, -1), np.zeros(n, np.int64)
    _trace_fill(starts, earlier, parent, later, np.empty(n, np.int64), cursor, rows)
    return parent, later


def _order(n: int, u: Ints, v: Ints) -> Ints:
    """Trees go first, from their leaves, which creates no links. Then comes nested dissection."""
    starts, neighbours = _adjacency(n, np.concatenate([u, v]), np.concatenate([v, u]))
    peeled = np.empty(n, np.int64)
    peeled = peeled[: _peel(starts, neighbours, np.diff(starts), peeled)]
    place = np.full(n, -1)
    place[peeled] = np.arange(len(peeled))
    core = np.flatnonzero(place < 0)
    number = np.full(n + 1, len(core))
    number[core] = np.arange(len(core))
    place[core] = len(peeled) + _dissection(len(core), number[u], number[v])
    return place


def _dissection(n: int, u: Ints, v: Ints) -> Ints:
    if n <= 8:
        return np.arange(n)
    import pymetis

    starts, neighbours = _adjacency(n, np.concatenate([u, v]), np.concatenate([v, u]))
    # Twice the usual imbalance of the parts allows shorter cuts, such as a lattice's diagonals.
    options = pymetis.Options(ufactor=400)
    _, place = pymetis.nested_dissection(pymetis.CSRAdjacency(starts, neighbours), options=options)
    return np.array(place, np.int64)


def _adjacency(n: int, u: Ints, v: Ints) -> tuple[Ints, Ints]:
    """The distinct links u → v between different vertices below n, in compressed rows."""
    keys = np.sort((u * n + v)[(u != v) & (u < n) & (v < n)])
    owner, neighbour = np.divmod(keys[np.diff(keys, prepend=-1) > 0], max(n, 1))
    return offsets(np.bincount(owner, minlength=n)), neighbour


@kernel
def _peel(starts: Ints, neighbours: Ints, degree: Ints, peeled: Ints) -> int:
    """List the leaves, then the vertices that become leaves without them. Return their number."""
    count = done = 0
    for vertex in range(len(degree)):
        if degree[vertex] <= 1:
            peeled[count] = vertex
            count += 1
    while done < count:
        for link in range(starts[peeled[done]], starts[peeled[done] + 1]):
            degree[neighbours[link]] -= 1
            if degree[neighbours[link]] == 1:
                peeled[count] = neighbours[link]
                count += 1
        done += 1
    return count


@kernel
def _trace_fill(
    starts: Ints, earlier: Ints, parent: Ints, later: Ints, seen: Ints, cursor: Ints, rows: Ints
) -> None:
    """A vertex is a later neighbour of all on the paths up the tree from its earlier neighbours."""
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
def _postorder(parent: Ints, size: Ints, free: Ints, moved: Ints) -> None:
    """Renumber so that each subtree is consecutive. Entry −1 stands for the parent of the roots."""
    for vertex in range(len(parent)):
        size[parent[vertex]] += size[vertex]
    free[-1], moved[-1] = len(parent) - 1, -1
    for vertex in range(len(parent) - 1, -1, -1):
        moved[vertex] = free[parent[vertex]]
        free[parent[vertex]] -= size[vertex]
        free[vertex] = moved[vertex] - 1
