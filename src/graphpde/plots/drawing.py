"""A graph on matplotlib axes: bare, or coloured by a function along its edges."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from graphpde.arrays import Floats, Ints
from graphpde.plots import style
from graphpde.plots.layout import Points
from graphpde.plots.routes import Routes

Field = Callable[[Ints, Floats], Floats]
"""The values (..., places) of a function, from edge indices and fractions of their lengths."""

NAMED_EDGES = 30  # names are written on graphs up to this size
DOTTED_VERTICES = 400
VECTOR_PIECES = 30_000  # beyond it, a PDF holds the drawing as an image
COLOUR_PIECES = 3_000
COLOUR_LEVELS = 129


def draw_graph(ax: Axes, routes: Routes) -> None:
    """The edges and vertices, with their names and directions if the graph is small."""
    graph = routes.graph
    pieces = Pieces.of(routes, 1)
    lines = _add_lines(ax, pieces, 0.55 * _line_width(routes))
    lines.set_paths([_path(pieces.ends)])
    lines.set_edgecolor(style.MUTED if len(graph.edges) <= NAMED_EDGES else "#3d4a57")
    if len(graph.vertices) <= DOTTED_VERTICES:
        x, y = routes.xy(routes.vertices[graph.sigma == 0]).T
        ax.scatter(x, y, s=2.2 * _line_width(routes) ** 2, color=style.INK, lw=0, zorder=3)
    _frame(ax, routes)
    if len(graph.edges) <= NAMED_EDGES:
        _write_names(ax, routes)
    if graph.sigma.any():
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, handletextpad=0.2)


@dataclass(frozen=True)
class Pieces:
    """Short straight pieces of a drawing: their `ends` (piece, 2, 2) and middle places."""

    ends: Floats
    edge: Ints
    fraction: Floats

    @classmethod
    def of(cls, routes: Routes, total: int = COLOUR_PIECES) -> "Pieces":
        """About `total` pieces, shared out by drawn length."""
        share = routes.drawn_lengths / routes.drawn_lengths.sum()
        edge, fraction = routes.cut(np.ceil(total * share).astype(np.int64))
        points = routes.xy(routes.at(edge, fraction))
        inside = np.diff(edge) == 0
        middle = (fraction[:-1] + fraction[1:]) / 2
        ends = np.stack([points[:-1], points[1:]], axis=1)
        return cls(ends[inside], edge[1:][inside], middle[inside])


@dataclass(frozen=True)
class Painting:
    """A drawn graph that takes colours. One path per colour is far quicker than one per piece."""

    lines: PathCollection
    pieces: Pieces
    scale: ScalarMappable

    @classmethod
    def on(cls, ax: Axes, routes: Routes, pieces: Pieces, values: Floats) -> "Painting":
        """An empty painting with a colour scale that covers `values`."""
        lines = _add_lines(ax, pieces, _line_width(routes))
        _frame(ax, routes)
        colours, norm = style.colour_scale(values)
        return cls(lines, pieces, ScalarMappable(norm, colours))

    def on_scale(self, values: Floats) -> Floats:
        """The values with the ends of the colour scale at 0 and 1."""
        return np.asarray(self.scale.norm(values))

    def show(self, values: Floats) -> None:
        """Colour each piece by its value. The largest magnitudes lie on top."""
        steps = COLOUR_LEVELS - 1
        level = np.round(np.clip(self.on_scale(values), 0, 1) * steps)
        present = np.unique(level[np.isfinite(level)])
        present = present[np.argsort(abs(present / steps - self.on_scale(np.zeros(1))))]
        self.lines.set_paths([_path(self.pieces.ends[level == one]) for one in present])
        self.lines.set_edgecolor(self.scale.cmap(present / steps).tolist())


def draw_fields(axes: Sequence[Axes], routes: Routes, field: Field, label: str) -> None:
    """Each row of the field as colour on its own axes, with one colour bar for all."""
    pieces = Pieces.of(routes)
    rows = np.atleast_2d(field(pieces.edge, pieces.fraction))
    for ax, values in zip(axes, rows, strict=True):
        painting = Painting.on(ax, routes, pieces, rows)
        painting.show(values)
    add_colour_bar(axes, painting, label, rows)


def add_colour_bar(axes: Sequence[Axes], painting: Painting, label: str, values: Floats) -> None:
    """The bar has an arrow at each end that the values go well beyond."""
    places = painting.on_scale(values)
    below, above = int((places < -0.03).any()), int((places > 1.03).any())
    extend = [["neither", "max"], ["min", "both"]][below][above]
    bar = axes[0].figure.colorbar(
        painting.scale, ax=axes, label=label, extend=extend, shrink=0.75, aspect=25
    )
    bar.outline.set_visible(False)


def proportion(routes: Routes) -> float:
    """The height over the width of axes that suit the drawing."""
    width, height = routes.size
    return float(np.clip(height / max(width, height / 10), 0.4, 1.25))


def _line_width(routes: Routes) -> float:
    """In points: thinner as more ink has to fit in the drawing."""
    crowding = routes.drawn_lengths.sum() / max(routes.size)
    widest = 3.6 if len(routes.graph.edges) <= 100 else 2.0
    return float(np.clip(22 / crowding**0.8, 0.3, widest))


def _path(ends: Floats) -> Path:
    """One path through pieces, which lifts the pen only between those that do not meet."""
    lifted = np.append(True, (ends[1:, 0] != ends[:-1, 1]).any(axis=1))
    needed = np.column_stack([lifted, np.ones_like(lifted)])
    codes = np.tile([Path.MOVETO, Path.LINETO], (len(ends), 1))
    return Path(ends[needed], codes[needed])


def _add_lines(ax: Axes, pieces: Pieces, width: float) -> PathCollection:
    lines = PathCollection([], facecolor="none", lw=width, capstyle="round", joinstyle="round")
    lines.set_rasterized(len(pieces.edge) > VECTOR_PIECES)
    ax.add_collection(lines, autolim=False)
    ax.update_datalim([pieces.ends.min(axis=(0, 1)), pieces.ends.max(axis=(0, 1))])
    return lines


def _frame(ax: Axes, routes: Routes) -> None:
    """True shapes without axis lines, and marks on the vertices that are not Kirchhoff."""
    graph = routes.graph
    marks = [
        (graph.dirichlet, "s", style.DIRICHLET, "Dirichlet"),
        (graph.delta > 0, "^", style.DELTA, "delta"),
    ]
    for chosen, marker, colour, label in marks:
        if chosen.any():
            x, y = routes.xy(routes.vertices[chosen]).T
            area = np.clip(200 / np.sqrt(len(x)), 3, 42)
            outline = {"ec": style.INK, "lw": area / 60, "zorder": 4}
            ax.scatter(x, y, area, marker=marker, color=colour, label=label, **outline)
    margin = (0.08 if len(graph.edges) <= NAMED_EDGES else 0.03) * max(routes.size)
    box = ax.dataLim.padded(margin * routes.aspect, margin)
    ax.set(xlim=box.intervalx, ylim=box.intervaly, aspect=routes.aspect)
    ax.set_axis_off()


def _write_names(ax: Axes, routes: Routes) -> None:
    """Vertex names beside the vertices; edge names on the edges, with an arrow for x."""
    graph, size = routes.graph, max(routes.size)
    for name, point, away in zip(graph.vertices, routes.vertices, routes.away, strict=True):
        ax.annotate(
            style.literal(name, 16),
            routes.xy(point).tolist(),
            (6 * away.real, 6 * away.imag),
            textcoords="offset points",
            ha=["right", "center", "left"][np.digitize(away.real, [-0.35, 0.35])],
            va=["top", "center", "bottom"][np.digitize(away.imag, [-0.35, 0.35])],
            weight="bold",
        )
    taken: Points = routes.vertices
    fractions = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26])
    plate = {"boxstyle": "round,pad=0.18", "fc": "white", "ec": "none"}
    for edge, name in enumerate(graph.edges):
        spots = routes.at(np.array(edge), fractions)
        room = np.minimum(abs(spots[:, None] - taken).min(axis=1), 0.06 * size)
        best = room.argmax()
        if room[best] < 0.025 * size:
            continue
        taken = np.append(taken, spots[best])
        ax.annotate(
            style.literal(name, 16),
            routes.xy(spots[best]).tolist(),
            ha="center", va="center", size="small", style="italic", bbox=plate
        )  # fmt: skip
        if routes.drawn_lengths[edge] > 0.1 * size:
            behind, ahead = routes.xy(routes.at(np.array(edge), np.array([0.84, 0.85]))).tolist()
            head = {"arrowstyle": "-|>", "color": style.MUTED, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", ahead, behind, arrowprops=head, zorder=2)
