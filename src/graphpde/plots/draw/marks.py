"""Symbols on a drawing: the vertices that are not Kirchhoff, and a circuit's places."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from graphpde.arrays import Mask
from graphpde.graph import MetricGraph
from graphpde.graph.places import Place
from graphpde.plots.draw import style
from graphpde.plots.draw.routes import INTRICATE, Routes

Marks = Mapping[str, Sequence[Place]]
"""Places by their role, which is a key of SYMBOLS."""

NO_MARKS: Marks = MappingProxyType({})
MOST_NAMED = 12

# The marker, its colour and its relative area. A probe is a ring, which encloses any other symbol.
SYMBOLS: dict[str, tuple[str, style.Colour, float]] = {
    "Dirichlet": ("s", style.DIRICHLET, 1),
    "delta": ("^", style.DELTA, 1),
    "attractive": ("^", "white", 1.2),
    "shunt": ("v", style.SHUNT, 1.2),
    "fixed": ("s", style.DRIVEN, 1),
    "inflow": ("D", style.DRIVEN, 0.9),
    "load": ("D", style.DRIVEN, 0.9),
    "source": ("D", style.DRIVEN, 0.9),
    "port": ("o", style.DRIVEN, 1.4),
    "probe": ("o", "none", 3),
}


def vertices_by_condition(graph: MetricGraph) -> dict[str, Mask]:
    """The vertices that have a symbol, by its role."""
    return {"Dirichlet": graph.dirichlet, "delta": graph.delta > 0, "attractive": graph.delta < 0}


def draw_marks(ax: Axes, routes: Routes, marks: Marks) -> None:
    graph = routes.graph
    points = {
        **{role: routes.vertices[mask] for role, mask in vertices_by_condition(graph).items()},
        **{role: routes.points(places) for role, places in marks.items()},
    }
    largest = 42 if len(graph.edges) <= INTRICATE else 24
    for role, (marker, colour, size) in SYMBOLS.items():
        every = points.get(role, np.empty(0, complex))
        x, y = routes.xy(every[routes.shows(every)]).T
        if len(x):
            area = size * np.clip(200 / np.sqrt(len(x)), 3, largest)
            look: dict[str, Any] = {"ec": style.INK, "lw": min(area / 60, 1), "zorder": 4}
            ax.scatter(x, y, area, marker=marker, fc=colour, label=role, clip_on=False, **look)


def driven(marks: Marks) -> list[Place]:
    return [*marks.get("inflow", ()), *marks.get("load", ()), *marks.get("fixed", ())]


def named(routes: Routes, marks: Marks) -> list[Place]:
    """The places in sight whose role has few enough to name, each once."""
    few = [place for places in marks.values() if len(places) <= MOST_NAMED for place in places]
    shown = routes.shows(routes.points(few))
    return list({place.point: place for place, ok in zip(few, shown, strict=True) if ok}.values())


def add_key(ax: Axes) -> None:
    """What the symbols mean, below the drawing."""
    if ax.get_legend_handles_labels()[1]:
        spacing: dict[str, Any] = {"handletextpad": 0.2, "columnspacing": 1}
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, **spacing)
