"""How every figure looks: the theme, the colour of each method, and text that stays text."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import numpy as np
import seaborn as sns
from matplotlib.colors import Colormap, Normalize

from graphpde.arrays import Floats

Colour = Any

INK, MUTED, FAINT = "#262626", "#6e6e6e", "#dcdcdc"
_BLUE, _ORANGE, _GREEN, _RED, _PURPLE, *_ = sns.color_palette("colorblind")
METHOD_COLOURS = {"exact": INK, "spectral": _GREEN, "fd": _RED, "dg": _BLUE}
DIRICHLET, DELTA, ACCENT = _ORANGE, _PURPLE, _ORANGE
MARKERS = "osD^vPX*"
DASHES = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)), (0, (3, 3))]

# Grey in the middle and not white, so that an edge stays visible where the function is zero.
SIGNED = sns.blend_palette(["#08306b", "#2f7ebc", "#cfcfcf", "#e0603a", "#7a0616"], as_cmap=True)
ONE_SIGN = sns.blend_palette(["#cfcfcf", "#eea236", "#d1402a", "#4a0a3c"], as_cmap=True)
RANGE = sns.color_palette("viridis", as_cmap=True)


def theme() -> AbstractContextManager[None]:
    """Seaborn's style for papers, for as long as the context lasts."""
    return mpl.rc_context(
        {
            **sns.axes_style("ticks", {"axes.grid": True, "grid.color": "#ececec"}),
            **sns.plotting_context("paper", font_scale=1.05),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.formatter.limits": (-3, 5),
            "axes.formatter.use_mathtext": True,
            "font.sans-serif": ["DejaVu Sans"],
            "legend.frameon": False,
            "pdf.fonttype": 42,
            "text.usetex": False,
        }
    )


def method_colour(method: str) -> Colour:
    return METHOD_COLOURS.get(method, _PURPLE)


def shades(colour: Colour, count: int) -> list[Colour]:
    """Colours of one hue, from light to dark."""
    if count == 1:
        return [colour]
    lightness = np.linspace(0.62, 0.3 if count < 4 else 0.17, count)
    return [sns.set_hls_values(colour, l=level) for level in lightness]


def colour_scale(values: Floats) -> tuple[Colormap, Normalize]:
    """Zero is grey, unless the values lie far from it."""
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.any() else (-1.0, 1.0)
    largest = max(-low, high)
    if abs(low) < 0.02 * high:
        return ONE_SIGN, Normalize(0, high)
    if low * high > 0 and high - low > 1e-9 * largest:
        return RANGE, Normalize(low, high)
    return SIGNED, Normalize(-largest, largest)


def literal(text: object, most: int = 40) -> str:
    """A user's text on one short line, safe from matplotlib's mathematics."""
    line = " ".join(str(text).split())
    if len(line) > most:
        line = f"{line[: most // 2]}…{line[1 - most // 2 :]}"
    return line.replace("$", r"\$")
