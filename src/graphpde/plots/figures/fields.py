"""Functions on a graph, from the ways in which a dataset stores them."""

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.graph import MetricGraph
from graphpde.plots.draw.network import Evaluator
from graphpde.plots.draw.signals import frequency_title
from graphpde.plots.figures.selection import Sweep


def samples(case: Sweep, variable: str) -> tuple[Ints, Floats, Floats]:
    """The edge and the x of each point, and the values (..., points), without their padding."""
    real = np.isfinite(case["x"])
    return case["point_edge"][real].astype(np.int64), case["x"][real], case[variable][..., real]


def history(case: Sweep) -> tuple[Ints, Floats, Floats]:
    """The samples of a solution in time, or of a wavefunction's density."""
    edge, x, values = samples(case, "solution")
    return edge, x, abs(values) ** 2 if is_complex(case) else values


def is_complex(case: Sweep) -> bool:
    return "solution_imag" in case.data.data_vars


def history_label(case: Sweep) -> str:
    return "$|u|^2$" if is_complex(case) else "$u$"


def history_subject(case: Sweep) -> str:
    return "The density |u|²" if is_complex(case) else "The solution"


def interpolated(graph: MetricGraph, edge: Ints, x: Floats, values: Floats) -> Evaluator:
    """Linear between the samples of an edge, and NaN on an edge that has none."""
    places = 2 * edge + x / graph.lengths[edge]

    def field(at_edge: Ints, fraction: Floats) -> Floats:
        first, end = np.searchsorted(edge, at_edge), np.searchsorted(edge, at_edge, "right")
        inside = np.clip(2 * at_edge + fraction, places[first % len(edge)], places[end - 1])
        rows = [np.interp(inside, places, row) for row in np.atleast_2d(values)]
        return np.where(first < end, rows, np.nan)

    return field


def in_cycles(case: Sweep) -> bool:
    """Whether the study gives `frequencies`, and not `omega`."""
    return "frequencies" in case.settings["problem"]


def peak_frequency(case: Sweep) -> str:
    cycles = in_cycles(case)
    return frequency_title(float(case["peak_frequency" if cycles else "peak_omega"]), cycles)


def sinusoids(graph: MetricGraph, k: Floats, sines: Floats, cosines: Floats) -> Evaluator:
    """A sin(kx/c) + B cos(kx/c) for each k, from A and B of shape (k, edge)."""

    def field(edge: Ints, fraction: Floats) -> Floats:
        phase = np.outer(k, fraction * graph.travel_times[edge])
        return sines[:, edge] * np.sin(phase) + cosines[:, edge] * np.cos(phase)

    return field
