"""Families of curves on panels, with one colour per method."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from graphpde.arrays import Floats
from graphpde.plots import canvas, style
from graphpde.plots.canvas import Sheet
from graphpde.plots.wording import case_text, method_name, value_text

MARKED_POINTS = 40
LONGEST_LABEL = 36

Look = dict[str, Any]


@dataclass(frozen=True)
class Curve:
    """y against x, which may be text. A band shows ± `spread`, and a guide the line ∝ h^`slope`."""

    x: np.ndarray
    y: Floats
    method: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    spread: Floats | None = None
    slope: int | None = None

    @property
    def case(self) -> Hashable:
        """The curves of one case look the same in every panel."""
        return self.method, *self.settings.items()


@dataclass(frozen=True)
class Panel:
    """`kind` is "line", "dots", or "marked" for a line with its points if they are few."""

    curves: Sequence[Curve]
    xlabel: str
    ylabel: str
    log: str = ""  # the logarithmic axes: "x", "y" or "xy"
    kind: str = "line"
    title: str = ""
    from_zero: bool = False

    def visible(self) -> Panel:
        """With NaN for the values that the axes cannot show, and no curve that has only those."""
        floor = 0 if "y" in self.log else -np.inf
        curves = [
            replace(curve, y=np.where((curve.y > floor) & (curve.y < np.inf), curve.y, np.nan))
            for curve in self.curves
        ]
        return replace(self, curves=[curve for curve in curves if np.isfinite(curve.y).any()])

    def by_method(self) -> list[Panel]:
        """A panel for each method, if one would be crowded."""
        curves = self.visible().curves
        methods = dict.fromkeys(curve.method for curve in curves)
        if len(curves) <= 4 or len(methods) == 1:
            return [self]
        return [
            replace(self, curves=[c for c in curves if c.method == one], title=method_name(one))
            for one in methods
        ]


def chart(name: str, caption: str, panels: Sequence[Panel], share: bool = False) -> list[Sheet]:
    """The panels as one figure, or as none if they have nothing to show."""
    panels = [panel for panel in map(Panel.visible, panels) if panel.curves]
    if not panels:
        return []
    curves = [curve for panel in panels for curve in panel.curves]
    looks: dict[Hashable, Look] = {}
    for place, method in enumerate(dict.fromkeys(curve.method for curve in curves)):
        family = list({curve.case: curve for curve in curves if curve.method == method}.values())
        common = _common_settings(family)
        looks |= _looks(family, place, common, dashed=panels[0].kind == "line")
        caption += f" Throughout: {case_text(method, common)}." if common else ""

    figure, axes = canvas.panel_grid(len(panels), share=share)
    for ax, panel in zip(axes, panels, strict=True):
        _draw_panel(ax, panel, looks)
        if share and not ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel("")
    for ax, panel in zip(axes, panels, strict=True):
        for axis in panel.log:
            canvas.tidy_logarithmic(ax.xaxis if axis == "x" else ax.yaxis)
    canvas.add_legend(figure)
    return [Sheet(name, caption, figure)]


def _common_settings(family: list[Curve]) -> dict[str, Any]:
    """The settings that one method's curves share, if they would make the labels too long."""
    first = family[0]
    if len(case_text(first.method, first.settings)) <= LONGEST_LABEL:
        return {}
    return {
        key: value
        for key, value in first.settings.items()
        if all(curve.settings[key] == value for curve in family)
    }


def _looks(
    family: list[Curve], place: int, common: Mapping[str, Any], dashed: bool
) -> dict[Hashable, Look]:
    """Shade and marker follow the key with the most values, and dashes the other keys.

    So that colour is never the only clue, dashes follow the shade where there is no other key and
    no marker. A method's only curve takes both from the method's `place` in the figure.
    """
    method, keys = family[0].method, [key for key in family[0].settings if key not in common]
    lead = max(keys, key=lambda key: len({curve.settings[key] for curve in family}), default="")
    shade = _numbered([curve.settings.get(lead) for curve in family])
    dash = _numbered([repr({**curve.settings, lead: None}) for curve in family])
    if len(family) == 1:
        marker = dash = [place]
    else:
        marker, dash = shade, shade if dashed and not any(dash) and len(family) <= 4 else dash
    colours = style.shades(style.method_colour(method), max(shade) + 1)
    return {
        curve.case: {
            "color": colours[shade[index]],
            "marker": style.MARKERS[marker[index] % len(style.MARKERS)],
            "linestyle": style.DASHES[dash[index] % len(style.DASHES)],
            "label": case_text(
                method, {key: style.literal(value_text(curve.settings[key])) for key in keys}
            ),
        }
        for index, curve in enumerate(family)
    }


def _numbered(values: list[Hashable]) -> list[int]:
    """Each value's place among the distinct values."""
    return list(map(list(dict.fromkeys(values)).index, values))


def _draw_panel(ax: Axes, panel: Panel, looks: Mapping[Hashable, Look]) -> None:
    ax.set(xlabel=panel.xlabel, ylabel=panel.ylabel, title=panel.title)
    ax.set(**{f"{axis}scale": "log" for axis in panel.log})
    for curve in panel.curves:
        _draw_curve(ax, panel, curve, looks[curve.case])
    if panel.from_zero:
        ax.set_ylim(0, 1.08 * ax.dataLim.y1 or 1)
    lowest_last = sorted(panel.curves, key=lambda curve: -np.nanmin(curve.y))
    for slope, curve in {curve.slope: curve for curve in lowest_last}.items():
        if slope is not None:
            _draw_slope(ax, curve, slope)


def _draw_curve(ax: Axes, panel: Panel, curve: Curve, look: Look) -> None:
    x = canvas.abscissa(ax, curve.x)
    order = np.argsort(x, kind="stable")[: np.isfinite(x).sum()]
    x, y = x[order], curve.y[order]
    points = np.isfinite(y).sum()
    if panel.kind == "dots" or not canvas.is_numeric(curve.x):
        look = look | {"linestyle": "none", "ms": 4.5 if points <= MARKED_POINTS else 2.6, "mew": 0}
    else:
        marked = points <= (MARKED_POINTS if panel.kind == "marked" else 1)
        look = look | {"marker": look["marker"] if marked else "none", "ms": 4, "lw": 1.25}
    ax.plot(*canvas.envelope(x, y), **look)
    if curve.spread is not None:
        spread = curve.spread[order]
        low = np.maximum(y - spread, y / 10) if "y" in panel.log else y - spread
        ax.fill_between(x, low, y + spread, color=look["color"], alpha=0.2, lw=0)


def _draw_slope(ax: Axes, curve: Curve, slope: int) -> None:
    """A dotted line ∝ h^slope, a little below the part of the curve that follows it best."""
    order = np.argsort(np.where(np.isfinite(curve.y), curve.x, np.inf))[
        : np.isfinite(curve.y).sum()
    ]
    h, y = np.log(curve.x[order].astype(float)), np.log(curve.y[order])
    if len(h) < 2:
        return
    anchor = abs(np.diff(y) / np.diff(h) - slope).argmin()
    offset = y[anchor] - slope * h[anchor]
    start = max(h[0], min((y.min() - offset) / slope, h[anchor])) if slope > 0 else h[0]
    ends = np.array([start, h[-1]])
    heights = np.exp(offset + slope * ends) / (2 + min(2, np.ptp(y) / 8))
    ax.plot(np.exp(ends), heights, color=style.MUTED, linestyle=":", lw=0.9, zorder=1)
    label = "$h$" if slope == 1 else f"$h^{{{slope}}}$"
    place = float(np.exp(ends[0])), float(heights[0])
    ax.annotate(label, place, (-2, -2), textcoords="offset points", ha="right", va="center")
    ax.margins(x=0.13)
