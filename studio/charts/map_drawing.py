"""A map drawn by matplotlib, for files and reports."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from studio.charts.arrow_drawing import add_arrows
from studio.charts.axes import inches, legend, shortened
from studio.charts.chart import Chart
from studio.charts.labels import PointLabels
from studio.charts.maps import Key, Lines, Map, colour_of
from studio.charts.shapes import Bounds, Shapes
from studio.charts.theme import Theme
from studio.wording import compact

WIDTH, LEGEND_INCHES = 6.8, 1.6
# Beyond this many zones, a vector file would be too heavy to open.
MOST_VECTOR_ZONES = 4_000
MOST_LABELLED_REGIONS = 60
HATCHES_ACROSS = 90

_paths: WeakKeyDictionary[Shapes, list[Path]] = WeakKeyDictionary()


def map_chart(shown: Map) -> Chart:
    left, bottom, right, top = _frame(shown)
    margin = 0.02 * max(right - left, top - bottom)
    beside = LEGEND_INCHES * bool(shown.legend)

    def draw(figure: Figure, theme: Theme) -> None:
        axes = figure.subplots()
        axes.set_axis_off()
        foot = (3 if _is_to_scale(shown) else 1) * margin
        # As wide as there is room for, so that names can stand beside a narrow country.
        across, up = inches(figure)
        reach = max(right - left + 2 * margin, (top - bottom + margin + foot) * (across - beside) / up) / 2
        middle = (left + right) / 2
        axes.set(xlim=(middle - reach, middle + reach), ylim=(bottom - foot, top + margin), aspect="equal")
        border, width = shown.borders(theme)
        _add_shapes(axes, shown.shapes, facecolors=[colour_of(fill, theme) for fill in shown.fills], linewidths=0)
        if shown.hatched:
            _add_hatching(axes, shown)
        if shown.inner:
            _add_shapes(axes, shown.inner, facecolors="none", edgecolors="#ffffff70", linewidths=0.25)
        _add_shapes(axes, shown.shapes, facecolors="none", edgecolors=border, linewidths=width)
        for lines in shown.lines:
            _add_lines(axes, shown.shapes, lines, colour_of(lines.colour, theme))
        if shown.arrows:
            add_arrows(axes, theme, shown.arrows, shown.shapes.anchors)
        rings = shown.shapes.anchors[list(shown.ringed)]
        axes.scatter(rings[:, 0], rings[:, 1], s=70, facecolors="none", edgecolors=theme.highlight, zorder=4)
        _add_labels(axes, theme, shown)
        if _is_to_scale(shown):
            _add_scale_bar(axes, theme, left, bottom - 2 * margin, right - left)
        if shown.legend:
            handles = [_handle(key, theme) for key in shown.legend]
            legend(figure, handles, [key.label for key in shown.legend], beside=True)

    height = float(np.clip((WIDTH - beside) * (top - bottom) / (right - left), 2.6, 5.0))
    return Chart(shown.title, draw, shown.subtitle, (WIDTH, height))


def _frame(shown: Map) -> Bounds:
    """The whole country, unless the arrows leave most of it empty, as they do with far-off islands."""
    whole = shown.shapes.bounds()
    if not shown.arrows:
        return whole
    left, bottom, right, top = shown.shapes.bounds(shown.arrows.ends)
    is_small = (right - left) * (top - bottom) < 0.45 * (whole[2] - whole[0]) * (whole[3] - whole[1])
    return (left, bottom, right, top) if is_small else whole


def _add_shapes(axes: Axes, shapes: Shapes, **style: Any) -> None:
    if shapes not in _paths:
        _paths[shapes] = [
            Path.make_compound_path(*(Path(ring, closed=True) for ring in shapes.rings(zone)))
            for zone in range(len(shapes.polygons))
        ]
    heavy = len(shapes.polygons) > MOST_VECTOR_ZONES
    drawn = PathCollection(_paths[shapes], joinstyle="round", rasterized=heavy, in_layout=False, **style)
    axes.add_collection(drawn, autolim=False)


def _add_hatching(axes: Axes, shown: Map) -> None:
    """As lines that are cut to the zones: a pattern would not survive every program that opens the file."""
    left, bottom, right, top = shown.shapes.bounds()
    starts = np.arange(left - (top - bottom), right, max(right - left, top - bottom) / HATCHES_ACROSS)
    lines = shapely.linestrings([[(x, bottom), (x + top - bottom, top)] for x in starts])
    zones = shapely.make_valid(shown.shapes.polygons[list(shown.hatched)])
    crossing, crossed = shapely.STRtree(zones).query(lines, predicate="intersects")
    cuts, owners = shapely.get_parts(shapely.intersection(lines[crossing], zones[crossed]), return_index=True)
    long = shapely.length(cuts) > 0
    strokes = [shapely.get_coordinates(cut) for cut in cuts[long]]
    colours = [shown.hatch_colour(shown.hatched[zone]) for zone in crossed[owners[long]]]
    heavy = len(shown.shapes.polygons) > MOST_VECTOR_ZONES
    drawn = LineCollection(strokes, colors=colours, linewidths=0.4, alpha=0.75, zorder=1, rasterized=heavy)
    axes.add_collection(drawn, autolim=False)


def _add_labels(axes: Axes, theme: Theme, shown: Map) -> None:
    """The zones that the map asks to have named; a few regions by their numbers, or on their own map by name."""
    system, named, names = shown.system, list(shown.named), shown.system.labels
    if system.merged_from and len(system) <= MOST_LABELLED_REGIONS:
        numbered = max(map(len, system.codes)) <= 3
        if numbered and not (shown.lines or shown.arrows):
            box = {"boxstyle": "round,pad=0.15", "facecolor": theme.background, "linewidth": 0, "alpha": 0.8}
            for code, (x, y) in zip(system.codes, shown.shapes.anchors, strict=True):
                axes.text(x, y, code, size=7, ha="center", va="center", bbox=box, in_layout=False)
            return
        names = system.codes if numbered else names
        named = list(range(len(system))) if shown.inner else named
    if named := [zone for zone in named if np.isfinite(shown.shapes.anchors[zone]).all()]:
        places = shown.shapes.anchors[named]
        axes.scatter(places[:, 0], places[:, 1], s=9, color=theme.text, edgecolors=theme.background, lw=0.4, zorder=4)
        PointLabels(axes, theme, places, [shortened(names[zone], 24) for zone in named], opacity=0.8)


def _is_to_scale(shown: Map) -> bool:
    """Whether the map is in true metres, as it is once boundaries of a known projection have been projected."""
    outlines = (shown.system.merged_from[0] if shown.system.merged_from else shown.system).outlines
    return outlines is not None and outlines.crs is not None


def _add_scale_bar(axes: Axes, theme: Theme, x: float, y: float, across: float) -> None:
    power = 10 ** np.floor(np.log10(across / 5))
    metres = max(step * power for step in (1, 2, 5) if step * power <= across / 5 or step == 1)
    axes.plot([x, x + metres], [y, y], color=theme.muted, linewidth=1, marker="|", markersize=4)
    words, place = f"{compact(metres / 1000)} km", (x + metres, y)
    axes.annotate(words, place, (4, 0), textcoords="offset points", va="center", size=7.5, color=theme.muted)


def _add_lines(axes: Axes, shapes: Shapes, lines: Lines, colour: str) -> None:
    ends = np.stack([shapes.anchors[lines.origins], shapes.anchors[lines.destinations]], axis=1)
    heavy = len(shapes.polygons) > MOST_VECTOR_ZONES
    links = LineCollection(list(ends), colors=colour, linewidths=lines.widths, alpha=0.8, rasterized=heavy)
    axes.add_collection(links, autolim=False)


def _handle(key: Key, theme: Theme) -> Artist:
    colour = colour_of(key.colour, theme)
    if key.kind == "area":
        return Patch(facecolor=colour, edgecolor=theme.muted, linewidth=0.4)
    if key.kind == "hatch":
        return Patch(facecolor="#f4f4f4", edgecolor=colour, linewidth=0.4, hatch="//////", hatch_linewidth=0.4)
    if key.kind == "line":
        return Line2D([], [], color=colour, linewidth=key.width, solid_capstyle="butt")
    return Line2D([], [], color=colour, linestyle="", marker="o", markersize=8, markerfacecolor="none")
