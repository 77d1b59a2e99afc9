"""Solutions and their errors against x, with a panel for each edge."""

from dataclasses import replace

import numpy as np

from graphpde.arrays import Floats, Ints
from graphpde.plots import canvas, style
from graphpde.plots.canvas import Sheet
from graphpde.plots.charts import Panel, chart
from graphpde.plots.fields import samples
from graphpde.plots.selection import GraphResults, Sweep, best, evenly
from graphpde.plots.wording import method_name

MOST_EDGES = 6
MOST_TIMES = 5


def solutions(results: GraphResults) -> list[Sheet]:
    """Each method at its finest resolution."""
    sweeps = [sweep.finest() for sweep in results.having("solution")]
    cases = [case for sweep in sweeps for case in sweep.spread(max(1, 6 // len(sweeps)))]
    return _along_edges("solution-along-edges", "The solution", cases, "solution", "$u$")


def errors(results: GraphResults) -> list[Sheet]:
    """A figure per method. Errors of different sizes need a logarithmic axis."""
    sheets = []
    for sweep in results.having("pointwise_error"):
        if not (abs(sweep["pointwise_error"]) > 0).any():
            continue
        cases = sweep.spread(4)
        name = f"error-along-edges-{sweep.method}"
        subject = f"The {method_name(sweep.method)} error"
        label, log = ("error", "") if len(cases) == 1 else ("absolute error", "y")
        sheets += _along_edges(name, subject, cases, "pointwise_error", label, log)
    return sheets


def evolution(results: GraphResults) -> list[Sheet]:
    sheets = []
    for case in map(Sweep.own_times, best(results.having("solution"))):
        edge, x, values = samples(case, "solution")
        times, edges = evenly(len(values), MOST_TIMES), _liveliest(edge, values)
        colours = style.shades(style.method_colour(case.method), len(times))
        figure, axes = canvas.panel_grid(len(edges), share=True)
        for ax, one in zip(axes, edges, strict=True):
            for row, colour, dashes in zip(times, colours, style.DASHES, strict=False):
                curve = canvas.envelope(x[edge == one], values[row, edge == one])
                ax.plot(*curve, color=colour, ls=dashes, label=f"$t$ = {case['time'][row]:.6g}")
            ax.set(xlabel="$x$", ylabel="$u$", title=_edge_title(case, one))
        canvas.add_legend(figure)
        caption = f"The solution along {_which(case, edges)} ({case})."
        sheets.append(Sheet("solution-along-edges", caption, figure))
    return sheets


def _along_edges(
    name: str, subject: str, cases: list[Sweep], variable: str, label: str, log: str = ""
) -> list[Sheet]:
    cases = [case for case in cases if variable in case]
    if not cases:
        return []
    sampled = [samples(case, variable) for case in cases]
    edges = _liveliest(sampled[0][0], sampled[0][2])
    panels = []
    for one in edges:
        curves = [
            case.curve(x[edge == one], values[edge == one])
            for case, (edge, x, values) in zip(cases, sampled, strict=True)
        ]
        curves = [replace(curve, y=abs(curve.y)) if log else curve for curve in curves]
        panels.append(Panel(curves, "$x$", label, log, title=_edge_title(cases[0], one)))
    return chart(name, f"{subject} along {_which(cases[0], edges)}.", panels, share=True)


def _liveliest(edge: Ints, values: Floats) -> Ints:
    """The edges on which the values vary most, in their own order."""
    edges, starts = np.unique(edge, return_index=True)
    rows = np.atleast_2d(values)
    swing = np.maximum.reduceat(rows, starts, axis=1) - np.minimum.reduceat(rows, starts, axis=1)
    return np.sort(edges[np.argsort(-swing.max(axis=0), kind="stable")[:MOST_EDGES]])


def _edge_title(case: Sweep, edge: int) -> str:
    return f"edge {style.literal(case['edge'][edge], 24)}"


def _which(case: Sweep, edges: Ints) -> str:
    everything = len(edges) == case["edge_count"]
    return "each edge" if everything else f"the {len(edges)} edges where it varies most"
