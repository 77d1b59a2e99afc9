"""Solutions and their errors against x, with a panel for each edge."""

from dataclasses import replace
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from graphpde.arrays import Floats, Ints
from graphpde.plots.draw import canvas, style
from graphpde.plots.draw.canvas import Sheet, evenly
from graphpde.plots.draw.charts import Panel, chart
from graphpde.plots.draw.space_time import MOST_ROWS, draw_plane
from graphpde.plots.figures import fields
from graphpde.plots.figures.selection import GraphResults, Sweep

MOST_EDGES = 6
MOST_TIMES = 4


def solutions(results: GraphResults) -> list[Sheet]:
    """Each method at its finest resolution."""
    sweeps = [sweep.finest() for sweep in results.having("solution")]
    cases = [case for sweep in sweeps for case in sweep.spread(max(1, 6 // len(sweeps)))]
    return _along_edges("solution-along-edges", "The solution", cases, "solution", "$u$")


def errors(results: GraphResults) -> list[Sheet]:
    """A figure per method. Errors of very different sizes need a logarithmic axis."""
    sheets = []
    for sweep in results.having("pointwise_error"):
        cases = [case for case in sweep.spread(4) if case["error"] > 0 and case.method != "exact"]
        if peaks := [float(case["error"]) for case in cases]:
            bottom = min(peaks) / 1000 if max(peaks) > 100 * min(peaks) else None
            name, subject = f"error-along-edges-{sweep.method}", "The error"
            label = "absolute error" if bottom else "error"
            sheets += _along_edges(name, subject, cases, "pointwise_error", label, bottom)
    return sheets


def few_times(case: Sweep) -> Sheet:
    edge, x, values = fields.history(case)
    times, edges = case.telling_times(MOST_TIMES), liveliest(edge, values)
    figure, axes = edge_panels(case, edges, fields.history_label(case))
    for ax, one in zip(axes, edges, strict=True):
        draw_times(ax, case, times, x[edge == one], values[times][:, edge == one])
    canvas.add_legend(figure)
    caption = f"{fields.history_subject(case)} along {which(case, edges)} ({case})."
    return Sheet("solution-along-edges", caption, figure)


def draw_times(ax: Axes, case: Sweep, times: Ints, x: Floats, rows: Floats) -> None:
    """A curve for each of these output times, from dark to light."""
    colours = style.shades(style.method_colour(case.method), len(times))[::-1]
    for time, row, colour, dashes in zip(case["time"][times], rows, colours, cycle(style.DASHES)):
        ax.plot(*canvas.envelope(x, row), color=colour, ls=dashes, label=f"$t$ = {time:.5g}")


def space_time(case: Sweep) -> Sheet:
    edge, x, values = fields.history(case)
    rows, edges = evenly(len(values), MOST_ROWS), liveliest(edge, values)
    times, shown = case["time"][rows], values[rows][:, np.isin(edge, edges)]
    scale = style.history_scale(shown)
    figure, axes = edge_panels(case, edges, "time $t$")
    for ax, one in zip(axes, edges, strict=True):
        places, first = np.unique(x[edge == one], return_index=True)
        image = values[rows][:, edge == one][:, first]
        draw_plane(ax, places, times, image, scale)
    canvas.add_colour_bar(axes, scale, fields.history_label(case), shown)
    caption = f"{fields.history_subject(case)} in time along {which(case, edges)} ({case})."
    return Sheet("space-time", caption, figure)


def edge_panels(
    case: Sweep, edges: Ints, label: str, size: tuple[float, float] = canvas.PANEL
) -> tuple[Figure, list[Axes]]:
    figure, axes = canvas.panel_grid(len(edges), size, share=True)
    for ax, edge in zip(axes, edges, strict=True):
        ax.set(xlabel="$x$", ylabel=label, title=_edge_title(case, edge))
    canvas.label_outer(axes)
    return figure, axes


def _along_edges(
    name: str,
    subject: str,
    cases: list[Sweep],
    variable: str,
    label: str,
    bottom: float | None = None,
) -> list[Sheet]:
    """With a `bottom`, magnitudes on a logarithmic axis."""
    cases, log = [case for case in cases if variable in case], "y" if bottom else ""
    if not cases:
        return []
    sampled = [fields.samples(case, variable) for case in cases]
    edges = liveliest(sampled[0][0], sampled[0][2])
    panels, kind = [], "compared" if variable == "solution" else "line"
    for one in edges:
        curves = [
            case.curve(x[edge == one], values[edge == one])
            for case, (edge, x, values) in zip(cases, sampled, strict=True)
        ]
        curves = [replace(curve, y=abs(curve.y)) if log else curve for curve in curves]
        panels.append(Panel(curves, "$x$", label, log, kind, _edge_title(cases[0], one), bottom))
    return chart(name, f"{subject} along {which(cases[0], edges)}.", panels, share=True)


def liveliest(edge: Ints, values: Floats) -> Ints:
    """The edges on which the values vary most, in their own order."""
    edges, starts = np.unique(edge, return_index=True)
    rows = np.atleast_2d(values)
    swing = np.maximum.reduceat(rows, starts, axis=1) - np.minimum.reduceat(rows, starts, axis=1)
    return np.sort(edges[np.argsort(-swing.max(axis=0), kind="stable")[:MOST_EDGES]])


def _edge_title(case: Sweep, edge: int) -> str:
    return f"edge {style.literal(case.edge_name(edge), 24)}"


def which(case: Sweep, edges: Ints) -> str:
    everything = len(edges) == case["edge_count"]
    return "each edge" if everything else f"the {len(edges)} edges where it varies most"
