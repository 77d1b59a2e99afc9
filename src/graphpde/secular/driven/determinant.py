"""A circuit's characteristic function, whose zeros are its resonances, at WIDTH values of s.

    f(s) = det(the nodal matrix) Π (Z sinh θ / γ)

The product is one over each line's link. It cancels the matrix's poles, and supplies the modes
that vanish at every vertex. So f is analytic wherever Z, Y and the shunts are.
"""

from typing import NamedTuple

import numpy as np

from graphpde.arrays import Complexes, Floats
from graphpde.secular.driven.assembly import (
    Buffers,
    compute_kinds,
    compute_links,
    factor,
    multiplied,
)
from graphpde.secular.driven.layout import Layout
from graphpde.secular.driven.lines import Lines
from graphpde.simd.compiler import inlined, kernel
from graphpde.simd.lanes import larger, like, make_complex, narrow
from graphpde.simd.memory import item, load, store

# Past this Re θ the ends of a line no longer see each other. Its link is kept from underflow, and
# the rest of its e^θ goes straight into f.
_DEEPEST = 200.0
_LN2 = float(np.log(2))


class Determinants(NamedTuple):
    """The s (batches, WIDTH) that are asked for, and the result: f = mantissa × 2^power."""

    s: Complexes
    lines: Lines
    mantissas: Complexes
    powers: Floats


@inlined
def _determinant(layout: Layout, task: Determinants, memory: Buffers) -> None:
    batches = len(task.s)
    for batch in range(batches):
        s = like(load(task.s, batch), load(memory.u, 0))
        compute_kinds(layout, task.lines, batch, batches, s, memory)
        compute_links(layout, memory, _DEEPEST)
        mantissa, power = factor(layout, task.lines, batch, batches, s, memory)
        beyond = like(0.0, power)
        links = make_complex(beyond + 1.0, 0.0), beyond
        for edge in range(len(layout.lengths)):
            links = multiplied(links, load(memory.links, 2 * edge))
            rate = narrow(load(memory.rates, 2 * item(layout.kind, edge)))
            beyond += larger(rate * item(layout.lengths, edge) - _DEEPEST, 0.0)
        store(task.mantissas, batch, mantissa / links[0])
        store(task.powers, batch, power - links[1] + beyond / _LN2)


@kernel
def narrow_determinant(layout: Layout, task: Determinants, memory: Buffers) -> None:
    _determinant(layout, task, memory)


@kernel
def wide_determinant(layout: Layout, task: Determinants, memory: Buffers) -> None:
    _determinant(layout, task, memory)
