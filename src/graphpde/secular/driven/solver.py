"""The exact response of a circuit at many s, each by the cheapest solve that can vouch for it.

Double precision comes first. An s whose estimated error is too large is solved again in
double-double, and if that fails too, as with a perfect short circuit, by the pivoted LU.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from queue import LifoQueue
from typing import NamedTuple

import numpy as np

from graphpde import limits
from graphpde.arrays import Complexes, Floats, Ints, Mask
from graphpde.secular.driven.assembly import Buffers, buffers
from graphpde.secular.driven.determinant import Determinants, narrow_determinant, wide_determinant
from graphpde.secular.driven.existence import beside, check_accurate, check_bounded, grows
from graphpde.secular.driven.kernel import Request, narrow_response, wide_response
from graphpde.secular.driven.layout import Layout, lay_out
from graphpde.secular.driven.lines import ZERO, Wiring, off_zero
from graphpde.secular.driven.pivoted import pivoted_solve
from graphpde.simd.memory import batched
from graphpde.simd.registers import WIDTH
from graphpde.simd.threads import PIECE, in_threads, pieces, thread_count

ACCURACY = 3e-13  # for errors of 1e-11: an estimate is seldom five times too low, and rarely thirty
_SUSPECT = 1e-5  # if a rounding of s can move the response this far, s may be an eigenvalue
_COMPLEX_COST = 4
_PIECE_VALUES = 2**19  # about the most values that go into one call of a kernel, or come out
_FACTOR_BYTES = 2**30  # threads wait their turn if their factors would take more than this


class Estimate(NamedTuple):
    """The kernel's end values (s, cases, 4, edges), and for each s what it knows of them."""

    ends: Complexes
    local_error: Floats  # against u on the same edge
    error: Floats  # against the largest u anywhere
    steepness: Floats  # the most that a link changes with s, both relatively, or 1 if that is more


@dataclass(frozen=True, eq=False)
class LineSolver:
    wiring: Wiring

    def __call__(self, s: Complexes, drive: Complexes, edges: Ints) -> Complexes:
        """u(0), u(l), j(0) and j(l) on these edges, (s, cases, 4, edges).

        The drive has the shape (s, cases, driven vertices). A result depends on its own s alone.
        """
        first = self.estimate(s, drive, edges, wide=False)
        ends, is_zero = first.ends, s == 0
        is_suspect = ~(first.error <= _SUSPECT / first.steepness)
        is_doubtful = is_suspect | ~(first.local_error <= ACCURACY)
        needs_care = is_zero.copy()
        if len(at := np.flatnonzero(is_doubtful & ~is_zero)):
            second = self.estimate(s[at], drive[at], edges, wide=True)
            ends[at], needs_care[at] = second.ends, ~(second.error <= ACCURACY)
        if len(at := np.flatnonzero(is_suspect & ~needs_care)):
            needs_care[at] = self._peaks(s[at], drive[at], edges, ends[at])
        for one in np.flatnonzero(needs_care):
            ends[one] = self._carefully(complex(s[one]), drive[one], edges)
        return ends

    def _peaks(self, s: Complexes, drive: Complexes, edges: Ints, ends: Complexes) -> Mask:
        """Whether each s has a far larger response than there is beside it."""
        nearby = self.estimate(beside(s), drive, edges, wide=True)
        return grows(ends, nearby.ends).sum(axis=(1, 2)) > 0

    def _carefully(self, s: complex, drive: Complexes, edges: Ints) -> Complexes:
        """One s on all edges, to see whether there is a response at all."""
        solve = partial(self._everywhere, drive, s != 0)
        ends, errors = solve(s, ZERO)
        check_bounded(self.wiring.graph, s, ends, lambda *nearby: solve(*nearby)[0], edges)
        check_accurate(s, ends[:, :2], errors[..., edges])
        return ends[..., edges]

    def _everywhere(
        self, drive: Complexes, wide: bool, s: complex, zero: float
    ) -> tuple[Complexes, Complexes]:
        """What `pivoted_solve` gives, from the kernel if it can vouch for that.

        At s = 0, double-double would mistake the rounding of balanced inflows for a drive.
        """
        wiring = self.wiring
        found = self.estimate(np.array([s]), drive[None], np.arange(len(wiring.graph.edges)), wide)
        if found.error[0] <= ACCURACY:
            return found.ends[0], np.zeros_like(found.ends[0, :, :2])
        elements = wiring.elements(np.array([s]), zero)
        return pivoted_solve(wiring.graph, elements, wiring.at_vertices(wiring.driven, drive))

    def estimate(self, s: Complexes, drive: Complexes, edges: Ints, wide: bool) -> Estimate:
        """One pass of the kernel over all s, on the threads."""
        layout, wanted, cases = self._layout, self._position[edges], drive.shape[1]
        lanes = batched(off_zero(s))
        ends = np.empty((cases, 4, len(edges), *lanes.shape), complex)
        measures = np.empty((3, *lanes.shape))
        idle: LifoQueue[Buffers | None] = LifoQueue()
        factor_bytes = 16 * (1 + wide) * WIDTH * (1 + int(layout.matrix.pattern.sizes.sum()))
        for _ in range(min(thread_count(), max(2, _FACTOR_BYTES // factor_bytes))):
            idle.put(None)

        def work(piece: slice) -> None:
            points = lanes[piece]
            lines = self.wiring.lines(points.ravel())
            drives = batched(drive[WIDTH * piece.start : WIDTH * piece.stop].transpose(1, 2, 0))
            found = np.empty((*ends.shape[:3], *points.shape), complex)
            task = Request(points, lines, drives, wanted, found, np.empty((3 * len(points), WIDTH)))
            memory = idle.get()
            try:
                memory = memory or buffers(layout, wide)
                (wide_response if wide else narrow_response)(layout, task, memory)
            finally:
                idle.put(memory)
            ends[..., piece, :], measures[:, piece] = found, task.measures.reshape(3, -1, WIDTH)

        values = self.wiring.table_rows + cases * (4 * len(edges) + drive.shape[2])
        cost = _COMPLEX_COST * WIDTH * layout.matrix.operations
        in_threads(work, pieces(len(lanes), max(cost, PIECE * WIDTH * values / _PIECE_VALUES)))
        ends = ends.reshape(cases, 4, len(edges), lanes.size)[..., : len(s)]
        return Estimate(np.moveaxis(ends, -1, 0), *measures.reshape(3, lanes.size)[:, : len(s)])

    def log_determinant(self, s: Complexes, wide: bool) -> Complexes:
        """log f, up to whole turns, where f = det(the nodal matrix) Π (Z sinh θ / γ)."""
        layout, lanes = self._layout, batched(s)
        mantissas, powers = np.empty_like(lanes), np.empty(lanes.shape)

        def work(piece: slice) -> None:
            lines = self.wiring.at(lanes[piece].ravel())
            task = Determinants(lanes[piece], lines, mantissas[piece], powers[piece])
            try:
                memory = self._spare[wide].pop()
            except IndexError:
                memory = buffers(layout, wide, keep=False)
            (wide_determinant if wide else narrow_determinant)(layout, task, memory)
            self._spare[wide].append(memory)

        cost = _COMPLEX_COST * WIDTH * layout.matrix.operations
        values = self.wiring.table_rows
        in_threads(work, pieces(len(lanes), max(cost, PIECE * WIDTH * values / _PIECE_VALUES)))
        with np.errstate(all="ignore"):
            logarithms = np.log(abs(mantissas)) + np.log(2) * powers + 1j * np.angle(mantissas)
        return logarithms.ravel()[: len(s)]

    @cached_property
    def _spare(self) -> dict[bool, list[Buffers]]:
        """Memory for determinants, by precision. A search asks for a few at a time, many times."""
        return {False: [], True: []}

    @cached_property
    def _layout(self) -> Layout:
        layout = lay_out(self.wiring)
        stored = 2 * WIDTH * layout.matrix.pattern.sizes.sum()
        limits.VALUES.check(stored, "the graph is too interlinked")
        return layout

    @cached_property
    def _position(self) -> Ints:
        """Each edge's place in the matrix's order."""
        return np.argsort(self._layout.matrix.edge)
