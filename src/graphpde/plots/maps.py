"""Figures of the graph itself: bare, and coloured by modes and solutions."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from graphpde.plots import canvas, fields
from graphpde.plots.canvas import Sheet
from graphpde.plots.drawing import NAMED_EDGES, draw_fields, draw_graph, proportion
from graphpde.plots.selection import GraphResults, Sweep, best, evenly
from graphpde.plots.wording import settings_text

MOST_PANELS = 6


def drawing(results: GraphResults) -> list[Sheet]:
    if results.graph is None:
        return []
    figure, (ax,) = map_grid(results, 1)
    draw_graph(ax, results.routes)
    sweep = results.sweeps[0]
    swept = settings_text({key: sweep[key].tolist()[0] for key in sweep.graph_keys})
    caption = f"The graph at {swept}." if swept else "The graph."
    if len(results.graph.edges) <= NAMED_EDGES:
        caption += " Vertex names are bold, edge names are slanted, and arrows point along x."
    return [Sheet("graph", caption, figure)]


def mode_shapes(results: GraphResults) -> list[Sheet]:
    sheets = []
    for case in best(results.drawable("coefficient_sin") + results.drawable("eigenfunction")):
        graph, k = results.routes.graph, case["shape_k"]
        shown = np.flatnonzero(k > 0 if (k > 0).any() else k == 0)[:MOST_PANELS]
        if not len(shown):
            continue
        if "coefficient_sin" in case:
            sines, cosines = case["coefficient_sin"][shown], case["coefficient_cos"][shown]
            field = fields.sinusoids(graph, k[shown], sines, cosines)
        else:
            edge, x, values = fields.samples(case, "eigenfunction")
            field = fields.interpolated(graph, edge, x, values[shown])
        figure, axes = map_grid(results, len(shown))
        draw_fields(axes, results.routes, field, "$v$")
        for ax, mode, wavenumber in zip(axes, case["shape_mode"][shown], k[shown], strict=True):
            ax.set_title(f"mode {mode:.0f}, $k$ = {wavenumber:.6g}")
        sheets.append(Sheet("modes", f"Orthonormal mode shapes ({case}).", figure))
    return sheets


def solution(results: GraphResults) -> list[Sheet]:
    sheets = []
    for case in best(results.drawable("solution")):
        figure, axes = map_grid(results, 1)
        field = fields.interpolated(results.routes.graph, *fields.samples(case, "solution"))
        draw_fields(axes, results.routes, field, "$u$")
        sheets.append(Sheet("solution", f"The solution on the graph ({case}).", figure))
    return sheets


def snapshots(results: GraphResults) -> list[Sheet]:
    sheets = []
    for case in map(Sweep.own_times, best(results.drawable("solution"))):
        edge, x, values = fields.samples(case, "solution")
        shown = evenly(len(values), MOST_PANELS)
        figure, axes = map_grid(results, len(shown))
        for ax, time, row in zip(axes, case["time"][shown], values[shown], strict=True):
            field = fields.interpolated(results.routes.graph, edge, x, row)
            draw_fields([ax], results.routes, field, "")
            ax.set_title(f"$t$ = {time:.6g}")
        caption = f"The solution u on the graph, each time on its own colour scale ({case})."
        sheets.append(Sheet("solution", caption, figure))
    return sheets


def map_grid(results: GraphResults, count: int) -> tuple[Figure, list[Axes]]:
    width = 3.4 if count > 1 else 4.2 if len(results.routes.graph.edges) < 1000 else 5.6
    return canvas.panel_grid(count, (width, 0.82 * width * proportion(results.routes) + 0.35))
