"""Figures and axes, laid out so that no text is clipped and no legend covers a curve."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from graphpde.arrays import Floats
from graphpde.plots import style
from graphpde.plots.wording import value_text

PANEL = 3.4, 2.8  # inches
MOST_POINTS = 4_000


@dataclass(frozen=True)
class Sheet:
    """A finished figure, with the end of its file's name."""

    name: str
    caption: str
    figure: Figure


def panel_grid(
    count: int, size: tuple[float, float] = PANEL, share: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure with so many axes, in rows of two or three. The fewer, the larger each is."""
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    scale = {1: 1.3, 2: 1.0, 3: 0.85}[columns]
    figure = Figure((columns * size[0] * scale, rows * size[1] * scale), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, sharey=share).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def add_legend(figure: Figure) -> None:
    """One legend to the right of all the axes. The figure grows to hold it."""
    pairs = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in figure.axes)
    entries = {label: handle for pair in pairs for handle, label in pair}
    legend = figure.legend(entries.values(), entries, loc="outside right center", handlelength=2.6)
    box = legend.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
    width, height = figure.get_size_inches()
    figure.set_size_inches(width + box.width + 0.1, max(height, box.height + 0.2))


def envelope(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A long curve's lowest and highest points in short runs, which draw the same picture."""
    if len(x) <= MOST_POINTS:
        return x, y
    run = -(-2 * len(x) // MOST_POINTS)
    runs = np.pad(y, (0, -len(y) % run), "edge").reshape(-1, run)
    blank = np.isnan(runs)
    extremes = np.where(blank, np.inf, runs).argmin(1), np.where(blank, -np.inf, runs).argmax(1)
    kept = np.union1d(run * np.arange(len(runs)) + extremes, [0, len(x) - 1])
    return x[kept], y[kept]


def is_numeric(values: np.ndarray) -> bool:
    return values.dtype.kind in "fiu"


def abscissa(ax: Axes, x: np.ndarray) -> Floats:
    """The positions of x on the axis, which gets ticks for text and for whole numbers."""
    if is_numeric(x):
        if ax.get_xscale() == "linear" and not (x[np.isfinite(x)] % 1).any():
            ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        return x.astype(float)
    ticks = np.arange(len(x))[:: -(-len(x) // 12)]
    labels = [style.literal(value_text(value), 24) for value in x[ticks].tolist()]
    ax.set_xticks(ticks, labels)
    if max(map(len, labels)) * len(labels) > 36:
        ax.tick_params("x", labelrotation=35, labelrotation_mode="xtick")
    ax.set_xlim(-0.5, len(x) - 0.5)
    return np.arange(len(x), dtype=float)


def tidy_logarithmic(axis: Axis) -> None:
    """Labels that neither crowd nor run out, however many decades the axis spans."""
    low, high = axis.get_view_interval()
    axis.set_minor_formatter(NullFormatter())
    if high > 1e4 * low:
        axis.set_minor_locator(NullLocator())
    elif high < 30 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 5 * low else MaxNLocator(4))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.8g}"))
