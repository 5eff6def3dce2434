"""A map drawn by matplotlib, for files and reports."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.path import Path

from studio.charts.axes import legend
from studio.charts.chart import Chart
from studio.charts.maps import Key, Lines, Map, colour_of
from studio.charts.shapes import Shapes
from studio.charts.theme import Theme

WIDTH = 6.8
# Beyond this many zones, a vector file would be too heavy to open.
MOST_VECTOR_ZONES = 4_000


def map_chart(shown: Map) -> Chart:
    left, bottom, right, top = shown.shapes.bounds()
    margin = 0.02 * max(right - left, top - bottom)

    def draw(figure: Figure, theme: Theme) -> None:
        axes = figure.subplots()
        axes.set_axis_off()
        axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin), aspect="equal")
        border, width = shown.borders(theme)
        _add_shapes(axes, shown.shapes, facecolors=[colour_of(fill, theme) for fill in shown.fills], linewidths=0)
        if shown.inner:
            _add_shapes(axes, shown.inner, facecolors="none", edgecolors="#ffffff70", linewidths=0.25)
        _add_shapes(axes, shown.shapes, facecolors="none", edgecolors=border, linewidths=width)
        for lines in shown.lines:
            _add_lines(axes, shown.shapes, lines, colour_of(lines.colour, theme))
        rings = shown.shapes.anchors[list(shown.ringed)]
        axes.scatter(rings[:, 0], rings[:, 1], s=70, facecolors="none", edgecolors=theme.highlight, zorder=4)
        if shown.legend:
            handles = [_handle(key, theme) for key in shown.legend]
            legend(figure, handles, [key.label for key in shown.legend], beside=True)

    height = float(np.clip((WIDTH - 1.3 * bool(shown.legend)) * (top - bottom) / (right - left), 2.6, 5.2))
    return Chart(shown.title, draw, shown.subtitle, (WIDTH, height))


def _add_shapes(axes: Axes, shapes: Shapes, **style: Any) -> None:
    paths = [
        Path.make_compound_path(*(Path(ring, closed=True) for ring in shapes.rings(zone)))
        for zone in range(len(shapes.polygons))
    ]
    heavy = len(paths) > MOST_VECTOR_ZONES
    axes.add_collection(PathCollection(paths, joinstyle="round", rasterized=heavy, **style), autolim=False)


def _add_lines(axes: Axes, shapes: Shapes, lines: Lines, colour: str) -> None:
    ends = np.stack([shapes.anchors[lines.origins], shapes.anchors[lines.destinations]], axis=1)
    if not lines.arrows:
        heavy = len(shapes.polygons) > MOST_VECTOR_ZONES
        links = LineCollection(list(ends), colors=colour, linewidths=lines.widths, alpha=0.8, rasterized=heavy)
        axes.add_collection(links, autolim=False)
        return
    for (start, end), width in zip(ends, lines.widths, strict=True):
        style = f"simple,tail_width={width},head_width={2.5 + 1.7 * width},head_length={3 + 1.3 * width}"
        arrow = FancyArrowPatch(start, end, arrowstyle=style, connectionstyle="arc3,rad=0.2", shrinkA=0, shrinkB=0)
        arrow.set(facecolor=colour, linewidth=0, alpha=0.75, zorder=3, in_layout=False)
        axes.add_artist(arrow)


def _handle(key: Key, theme: Theme) -> Artist:
    colour = colour_of(key.colour, theme)
    if key.kind == "area":
        return Patch(facecolor=colour, edgecolor=theme.muted, linewidth=0.4)
    if key.kind == "line":
        return Line2D([], [], color=colour, linewidth=key.width, solid_capstyle="butt")
    return Line2D([], [], color=colour, linestyle="", marker="o", markersize=8, markerfacecolor="none")
