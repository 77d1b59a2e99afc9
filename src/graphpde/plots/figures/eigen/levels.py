"""The levels against a swept key, which for a phase is a band diagram, and over an ensemble."""

import numpy as np

from graphpde.plots.draw import canvas, style
from graphpde.plots.draw.canvas import Sheet
from graphpde.plots.draw.charts import Panel, chart
from graphpde.plots.figures.selection import ENSEMBLE, GraphResults, Sweep
from graphpde.plots.figures.trends import ensemble_remark, graph_axes, problem_axes

MOST_LEVELS, MOST_BANDS = 40, 10

_LABELS = {"k": "wavenumber $k$", "eigenvalue": r"eigenvalue $\lambda$"}


def against_keys(results: GraphResults) -> list[Sheet]:
    """Against each of the main keys that change the graph, or the operator."""
    return [
        _levels(part, key)
        for sweep in results.having("multiplicity")[:1]
        for key in (problem_axes if sweep.is_operator else graph_axes)(sweep)
        for part in sweep.finest().spread(1, keep=[key, ENSEMBLE])
        if part.level in part
    ]


def ensemble(results: GraphResults) -> list[Sheet]:
    sweeps = [sweep for sweep in results.having("multiplicity") if ENSEMBLE in sweep.keys]
    if not sweeps:
        return []
    parts, means, spreads = sweeps[0].finest().spread(4, keep=[ENSEMBLE]), [], []
    for part in parts:
        mean, spread = part.over_seeds(part.level)
        means.append(part.curve(part["mode"], mean, spread=spread))
        spreads.append(part.curve(part["mode"], np.asarray(spread)))
    subject, symbol = ("Eigenvalues", r"\lambda") if sweeps[0].is_operator else ("Wavenumbers", "k")
    panels = [
        Panel(means, "mode number $q$", f"mean of ${symbol}$", kind="marked"),
        Panel(spreads, "mode number $q$", f"standard deviation of ${symbol}$", kind="marked"),
    ]
    return chart("ensemble", f"{subject}.{ensemble_remark(parts)}", panels)


def _levels(part: Sweep, key: str) -> Sheet:
    mean, spread = part.over_seeds(part.level)
    most = MOST_LEVELS if spread is None else MOST_BANDS
    shown = np.flatnonzero(np.isfinite(mean).any(axis=0))[:most]
    figure, (ax,) = canvas.panel_grid(1, (4.2, 3.4))
    if canvas.spans_decades(part[key]):
        ax.set_xscale("log")
    x, colour = canvas.abscissa(ax, part[key]), style.method_colour(part.method)
    order = np.argsort(x)
    look = {"marker": "o" if len(x) <= 12 else "none", "ms": 2.5, "lw": 1}
    if not canvas.is_numeric(part[key]):
        look = {"marker": "_", "ms": min(30, 200 / len(x)), "mew": 1, "linestyle": "none"}
    for mode in shown:
        level = mean[order, mode]
        ax.plot(*canvas.envelope(x[order], level), color=colour, **look)  # type: ignore[arg-type]
        if spread is not None:
            band = spread[order, mode]
            ax.fill_between(x[order], level - band, level + band, color=colour, alpha=0.15, lw=0)
    if (mean[:, shown] < 0).any() and (mean[:, shown] > 0).any():
        canvas.add_guide(ax, 0)
    ax.set(xlabel=style.key_label(key), ylabel=_LABELS[part.level])
    first, last = part["mode"][shown[[0, -1]]]
    caption = f"Modes {first} to {last} against {key} ({part}).{ensemble_remark([part])}"
    return Sheet(f"spectrum-vs-{key}", caption, figure)
