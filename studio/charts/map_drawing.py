"""A map drawn by matplotlib, for files and reports."""

from collections import defaultdict
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import Stroke

from studio.charts import map_legend
from studio.charts.arrow_drawing import add_arrows
from studio.charts.axes import inches, on_two_lines
from studio.charts.chart import Chart
from studio.charts.labels import PointLabels
from studio.charts.map_labels import CAPTION_POINTS, LABEL_POINTS, inset_caption, labels_in, scale_length, usual_labels
from studio.charts.map_style import AUTOMATIC
from studio.charts.maps import Lines, Map
from studio.charts.outlined import OUTLINE, OUTLINE_POINTS
from studio.charts.shapes import Bounds, Shapes
from studio.charts.style import MM_PER_INCH
from studio.charts.theme import Theme

WIDTH = 6.8
# Beyond this many zones, a vector file would be too heavy to open.
MOST_VECTOR_ZONES = 12_000
# Bends in a border that are smaller than this are lost in the width of its line.
FINEST_POINTS = 0.45
HATCHES_ACROSS = 90
_ZONES_IN_A_PATH = 50  # each path costs a file time and room; a very long one is too much for some readers
_MARGIN, _SCALE_BAR = 0.012, 0.03  # of the land's longer side

_paths: WeakKeyDictionary[Shapes, dict[int, Path]] = WeakKeyDictionary()


def map_chart(shown: Map) -> Chart:
    aspect, (width, scale) = aspect_of(shown), width_of(shown)

    def draw(figure: Figure, theme: Theme) -> None:
        across, up = inches(figure)
        place = map_legend.place_of(shown, across, aspect)
        beside, below = map_legend.room_for(shown, place, across)
        axes = figure.add_subplot(beside_legend(figure, shown, place))
        draw_map(axes, shown, theme, (max(across - beside - 0.12, 0.5), max(up - below - 0.1, 0.5)))
        finish_legend(figure, shown, theme, place)

    beside, below = map_legend.room_for(shown, map_legend.place_of(shown, width, aspect), width)
    least = 0.2 * len(shown.legend) + 0.6 if beside else 1.2
    height = max(min((width - beside - 0.12) / aspect + 0.1, max(5.0, 0.75 * width)), least) + below
    return Chart(shown.title, draw, shown.subtitle, (width * scale, height * scale))


def width_of(shown: Map) -> tuple[float, float]:
    """The figure's width as `draw` will see it, and the scale of its type."""
    style = shown.style
    return (style.width / MM_PER_INCH if style.width else WIDTH) / style.text_scale, style.text_scale


def aspect_of(shown: Map) -> float:
    left, bottom, right, top = _with_margins(shown)
    return (right - left) / (top - bottom)


def beside_legend(figure: Figure, shown: Map, place: str) -> Any:
    """The part of the figure that is for the map. A strip of classes has the rest."""
    if not map_legend.is_strip(shown, place):
        return figure.add_gridspec(1, 1)[0]
    across, up = inches(figure)
    strip, first = map_legend.room_for(shown, place, across)[1], int(place == "above")
    shares = [max(up - strip - 0.2, strip), strip]
    grid = figure.add_gridspec(2, 1, height_ratios=shares[::-1] if first else shares, hspace=0)
    return grid[first]


def finish_legend(figure: Figure, shown: Map, theme: Theme, place: str) -> None:
    if map_legend.is_strip(shown, place):
        grid: Any = figure.axes[0].get_subplotspec()
        grid = grid.get_topmost_subplotspec().get_gridspec()
        map_legend.add_strip(figure.add_subplot(grid[int(place == "below")]), shown, theme, figure)
    elif place != "none":
        map_legend.add_list(figure, shown, theme, place)


def draw_map(axes: Axes, shown: Map, theme: Theme, room: tuple[float, float], scaled: bool = True) -> None:
    """`room` is about how many inches the axes will have. Of several maps alike, only one need be `scaled`."""
    frame, (left, bottom, right, top) = _frame(shown), _with_margins(shown)
    unit = max((right - left) / room[0], (top - bottom) / room[1]) / 72
    # As wide as there is room for, so that names can stand beside a narrow country.
    reach, middle = unit * 72 * room[0] / 2, (left + right) / 2
    axes.set(xlim=(middle - reach, middle + reach), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    seen = shown.extent or (middle - reach, bottom, middle + reach, top)
    _add_land(axes, shown, theme, seen, unit * FINEST_POINTS / shown.style.text_scale)
    for lines in shown.lines:
        _add_lines(axes, shown.shapes, lines, shown.colour(lines.colour, theme))
    if shown.arrows:
        add_arrows(axes, theme, shown.arrows, shown.arrow_colours(theme), shown.shapes.anchors)
    rings = shown.shapes.anchors[list(shown.ringed)]
    axes.scatter(rings[:, 0], rings[:, 1], s=70, facecolors="none", edgecolors=theme.highlight, zorder=4)
    _add_insets(axes, shown, theme, seen, unit)
    if shown.extent:
        cut: list[Any] = [*axes.collections, *axes.patches]
        edge = _add_frame(axes, shown.extent, theme)
        for drawn in cut:
            drawn.set_clip_path(edge)
    _add_labels(axes, shown, theme, seen, unit)
    if scaled and (scale := scale_length(shown, frame)):
        _add_scale_bar(axes, theme, frame[0], (bottom + frame[1]) / 2 - 0.1 * (frame[1] - bottom), *scale)


def _with_margins(shown: Map) -> Bounds:
    left, bottom, right, top = frame = _frame(shown)
    side = max(right - left, top - bottom)
    margin, foot = _MARGIN * side, _SCALE_BAR * side * bool(scale_length(shown, frame))
    return left - margin, bottom - margin - foot, right + margin, top + margin


def _frame(shown: Map) -> Bounds:
    """The style's extent. Or else the whole country, unless the arrows leave most of it empty."""
    whole = shown.shapes.bounds()
    if shown.extent or not shown.arrows:
        return shown.extent or whole
    left, bottom, right, top = shown.shapes.bounds(shown.arrows.ends)
    is_small = (right - left) * (top - bottom) < 0.45 * (whole[2] - whole[0]) * (whole[3] - whole[1])
    return (left, bottom, right, top) if is_small else whole


def _add_land(axes: Axes, shown: Map, theme: Theme, seen: Bounds, finest: float) -> None:
    def add(shapes: Shapes, fills: list[str] | None = None, **look: Any) -> None:
        zones, coarse = shapes.zones_in(seen).tolist(), shapes.coarser(finest)
        paths = _paths.setdefault(coarse, {})
        for zone in set(zones) - set(paths):
            paths[zone] = Path.make_compound_path(*(Path(ring, closed=True) for ring in coarse.rings(zone)))
        alike = defaultdict(list)
        for zone in zones:
            alike[fills[zone] if fills else "none"].append(paths[zone])
        joined = [
            (fill, Path.make_compound_path(*own[start : start + _ZONES_IN_A_PATH]))
            for fill, own in alike.items()
            for start in range(0, len(own), _ZONES_IN_A_PATH)
        ]
        look |= {"facecolors": [fill for fill, _ in joined], "joinstyle": "round"}
        drawn = PathCollection([path for _, path in joined], rasterized=len(zones) > MOST_VECTOR_ZONES, **look)
        axes.add_collection(drawn, autolim=False).set_in_layout(False)

    colours = {fill: shown.colour(fill, theme) for fill in set(shown.fills)}
    border, width = shown.borders(theme)
    # Thinner on a small figure, where they would drown the colours.
    thin = float(np.clip((seen[2] - seen[0]) / finest * FINEST_POINTS / 400, 0.5, 1))
    add(shown.shapes, [colours[fill] for fill in shown.fills], edgecolors=border, linewidths=width * thin)
    if shown.hatched:
        _add_hatching(axes, shown)
    if shown.inner:
        add(shown.inner, edgecolors="#ffffff70", linewidths=0.25)
        add(shown.shapes, edgecolors=border, linewidths=width * thin)
    if shown.outlined:
        add(shown.outlined.shapes, edgecolors=OUTLINE, linewidths=max(OUTLINE_POINTS * 0.8, 2.5 * width) * thin)


def _add_frame(axes: Axes, frame: Bounds, theme: Theme) -> Rectangle:
    left, bottom, right, top = frame
    edge = Rectangle((left, bottom), right - left, top - bottom, fill=False, edgecolor=theme.muted, linewidth=0.4)
    axes.add_artist(edge)
    return edge


def _add_insets(axes: Axes, shown: Map, theme: Theme, seen: Bounds, unit: float) -> None:
    for inset in shown.shapes.insets:
        _add_frame(axes, inset.frame, theme)
        x, y = inset.frame[0] + 2.5 * unit, inset.frame[3] - 2.5 * unit
        if seen[0] <= x and inset.frame[2] <= seen[2] + unit and seen[1] <= y <= seen[3]:
            caption = inset_caption(shown, inset, unit)
            axes.text(x, y, caption, size=CAPTION_POINTS, va="top", color=theme.muted, in_layout=False)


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


def _add_labels(axes: Axes, shown: Map, theme: Theme, seen: Bounds, unit: float) -> None:
    named, names, dotted = usual_labels(shown)
    if shown.style.labels == AUTOMATIC and dotted:
        anchors = shown.shapes.anchors
        named = [zone for zone in named if (anchors[zone] >= seen[:2]).all() and (anchors[zone] <= seen[2:]).all()]
        dots = list(anchors[named])
        if named:
            PointLabels(axes, theme, dots, [on_two_lines(names[zone]) for zone in named], opacity=0.8)
    else:
        labels = labels_in(shown, seen, unit)
        dots = [np.array(label.dot) for label in labels if label.dot]
        look: dict[str, Any] = {"size": LABEL_POINTS, "ha": "center", "va": "center", "zorder": 5, "in_layout": False}
        halo = Stroke(linewidth=1.8, foreground=theme.background, alpha=0.9, joinstyle="round")
        for label in labels:  # twice, since text with a halo is no longer text in a PDF
            axes.text(label.x, label.y, label.text, color=theme.background, path_effects=[halo], **look)
            axes.text(label.x, label.y, label.text, **look)
    if dots:
        x, y = np.transpose(dots)
        axes.scatter(x, y, s=9, color=theme.text, edgecolors=theme.background, lw=0.4, zorder=4)


def _add_scale_bar(axes: Axes, theme: Theme, x: float, y: float, metres: float, words: str) -> None:
    axes.plot([x, x + metres], [y, y], color=theme.muted, linewidth=0.8, marker="|", markersize=4, clip_on=False)
    look: dict[str, Any] = {"va": "center", "size": LABEL_POINTS, "color": theme.muted, "in_layout": False}
    axes.annotate(words, (x + metres, y), (4, 0), textcoords="offset points", **look)


def _add_lines(axes: Axes, shapes: Shapes, lines: Lines, colour: str) -> None:
    ends = np.stack([shapes.anchors[lines.origins], shapes.anchors[lines.destinations]], axis=1)
    heavy = len(shapes.polygons) > MOST_VECTOR_ZONES
    links = LineCollection(list(ends), colors=colour, linewidths=lines.widths, alpha=0.8, rasterized=heavy)
    axes.add_collection(links, autolim=False)
