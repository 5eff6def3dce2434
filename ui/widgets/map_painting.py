"""Painting a `Map` with Qt. `paint_map` runs on a worker thread, so that panning never waits for it."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QFontMetrics,
    QImage,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
    QTransform,
)

from studio.charts.arrows import DOT, Arrows
from studio.charts.map_labels import CAPTION_POINTS, LABEL_POINTS, inset_caption, labels_in, scale_length
from studio.charts.maps import Lines, Map
from studio.charts.outlined import OUTLINE, OUTLINE_POINTS
from studio.charts.shapes import Bounds, Shapes
from studio.charts.theme import Theme
from studio.progress import Progress

PIXELS_PER_POINT = 96 / 72
WORDS_PIXELS = 1.55  # to a point: a screen needs larger type than paper
KEY_WIDTH, HEADING_LETTERS = 26, 22
FADING_PIXELS = 16
HATCH_PIXELS = 5

_paths: WeakKeyDictionary[Shapes, dict[int, QPainterPath]] = WeakKeyDictionary()
# A path caches things as it is painted, so two maps that share paths take turns.
_painting = threading.Lock()


@dataclass(frozen=True)
class Viewport:
    """`transform` takes the map's metres to the widget's pixels. `clear` is the part that no title covers."""

    transform: QTransform
    size: QSize
    ratio: float
    font: QFont
    clear: QRectF


def outline(shapes: Shapes, zone: int) -> QPainterPath:
    path = QPainterPath()
    for ring in shapes.rings(zone):
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in ring.tolist()]))
    return path


def line_pen(colour: QColor | str, pixels: float) -> QPen:
    """A pen that zooming does not widen. Below a pixel it fades instead, which Qt draws many times faster."""
    colour = QColor(colour)
    colour.setAlphaF(colour.alphaF() * min(pixels, 1))
    pen = QPen(colour, max(pixels, 1), j=Qt.PenJoinStyle.RoundJoin, c=Qt.PenCapStyle.FlatCap)
    pen.setCosmetic(True)
    return pen


def paint_map(shown: Map, viewport: Viewport, theme: Theme, zoom: float, progress: Progress) -> QImage:
    image = QImage(viewport.size * viewport.ratio, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(viewport.ratio)
    image.fill(QColor(theme.background))
    seen = land_in(QRectF(QPointF(), QSizeF(viewport.size)), viewport.transform)
    weight = PIXELS_PER_POINT * viewport.ratio
    border, width = shown.borders(theme)
    colours = {fill: QColor(shown.colour(fill, theme)) for fill in set(shown.fills)}
    with _painting, QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setTransform(viewport.transform)
        paths = _paths_in(shown.shapes, seen, progress)
        for zone, path in paths.items():
            progress.check()
            painter.fillPath(path, colours[shown.fills[zone]])
        _paint_hatching(painter, shown, paths, progress)
        if shown.inner:
            _paint_borders(painter, _paths_in(shown.inner, seen, progress).values(), "#ffffff", 0.25 * weight, progress)
        _paint_borders(painter, paths.values(), border, min(width * zoom**0.5, 1.1) * weight, progress)
        if shown.outlined:
            outlines = _paths_in(shown.outlined.shapes, seen, progress).values()
            points = max(OUTLINE_POINTS, 2.5 * width) * min(zoom**0.5, 1.8)
            _paint_borders(painter, outlines, OUTLINE, points * weight, progress)
        for lines in shown.lines:
            colour = QColor(shown.colour(lines.colour, theme))
            _paint_links(painter, shown.shapes, lines, colour, weight * min(zoom**0.5, 1.6), progress)
        painter.resetTransform()
        if shown.arrows:
            _paint_arrows(painter, shown.arrows, shown, viewport.transform, theme, progress)
        painter.setPen(QPen(QColor(theme.highlight), 1.5))
        for zone in shown.ringed:
            painter.drawEllipse(viewport.transform.map(QPointF(*shown.shapes.anchors[zone])), 6, 6)
        _paint_words(painter, shown, viewport, theme)
    return image


def _paint_words(painter: QPainter, shown: Map, viewport: Viewport, theme: Theme) -> None:
    """The frames of insets with their captions, and the labels."""
    transform, font = viewport.transform, QFont(viewport.font)
    unit = WORDS_PIXELS / transform.m11()
    font.setPixelSize(round(CAPTION_POINTS * WORDS_PIXELS))
    painter.setFont(font)
    for inset in shown.shapes.insets:
        frame = transform.mapRect(rectangle(inset.frame))
        painter.setPen(line_pen(theme.muted, 0.8))
        painter.drawRect(frame)
        painter.setPen(QColor(theme.muted))
        painter.drawText(frame.adjusted(3, 1, 0, 0), inset_caption(shown, inset, unit))
    font.setPixelSize(round(LABEL_POINTS * WORDS_PIXELS))
    metrics, halo = QFontMetrics(font), QPen(QColor(theme.background), 2.6, j=Qt.PenJoinStyle.RoundJoin)
    for label in labels_in(shown, land_in(viewport.clear, transform), unit):
        path, middle, lines = QPainterPath(), transform.map(QPointF(label.x, label.y)), label.text.split("\n")
        path.setFillRule(Qt.FillRule.WindingFill)
        for place, line in enumerate(lines):
            down = (place + 0.85 - len(lines) / 2) * font.pixelSize()
            path.addText(middle + QPointF(-metrics.horizontalAdvance(line) / 2, down), font, line)
        if label.dot:
            path.addEllipse(transform.map(QPointF(*label.dot)), 1.8, 1.8)
        painter.strokePath(path, halo)
        painter.fillPath(path, QColor(theme.text))


def paint_scale_bar(painter: QPainter, shown: Map, theme: Theme, transform: QTransform, area: QRectF) -> None:
    """At the bottom right of the area."""
    if scale := scale_length(shown, land_in(area, transform)):
        end = area.bottomRight()
        start, tick = end - QPointF(scale[0] * transform.m11(), 0), QPointF(0, -4)
        painter.setPen(QColor(theme.muted))
        painter.drawPolyline([start + tick, start, end, end + tick])
        painter.drawText(start - QPointF(painter.fontMetrics().horizontalAdvance(scale[1]) + 5, 0), scale[1])


def land_in(area: QRectF, transform: QTransform) -> Bounds:
    land = transform.inverted()[0].mapRect(area)
    return land.left(), land.top(), land.right(), land.bottom()


def rectangle(bounds: Bounds) -> QRectF:
    return QRectF(QPointF(*bounds[:2]), QPointF(*bounds[2:]))


def _hatching(painter: QPainter, ink: str) -> QBrush:
    """Lines that keep their spacing on the screen, however far the map is zoomed."""
    ratio = painter.device().devicePixelRatioF()
    size = round(HATCH_PIXELS * ratio)
    tile, colour = QImage(size, size, QImage.Format.Format_ARGB32_Premultiplied), QColor(ink)
    tile.fill(Qt.GlobalColor.transparent)
    colour.setAlphaF(0.7)
    with QPainter(tile) as lines:
        lines.setRenderHint(QPainter.RenderHint.Antialiasing)
        lines.setPen(QPen(colour, 0.8 * ratio))
        for shift in (-size, 0, size):
            lines.drawLine(QLineF(shift - size, 2 * size, shift + 2 * size, -size))
    brush = QBrush(tile)
    brush.setTransform(QTransform.fromScale(1 / ratio, 1 / ratio))
    return brush


def _paint_hatching(painter: QPainter, shown: Map, paths: dict[int, QPainterPath], progress: Progress) -> None:
    inks = {zone: shown.hatch_colour(zone) for zone in shown.hatched if zone in paths}
    brushes, transform = {ink: _hatching(painter, ink) for ink in set(inks.values())}, painter.transform()
    painter.resetTransform()
    for zone, ink in inks.items():
        progress.check()
        painter.fillPath(transform.map(paths[zone]), brushes[ink])
    painter.setTransform(transform)


def _paths_in(shapes: Shapes, seen: Bounds, progress: Progress) -> dict[int, QPainterPath]:
    made = _paths.setdefault(shapes, {})
    zones = shapes.zones_in(seen).tolist()
    for zone in zones:
        if zone not in made:
            progress.check()
            made[zone] = outline(shapes, zone)
    return {zone: made[zone] for zone in zones}


def _paint_borders(
    painter: QPainter, paths: Iterable[QPainterPath], colour: str, pixels: float, progress: Progress
) -> None:
    """The border of a zone that is small on the screen fades, or it would hide the zone's colour."""
    pens = [line_pen(colour, pixels * step / FADING_PIXELS) for step in range(1, FADING_PIXELS + 1)]
    scale = painter.transform().m11()
    for path in paths:
        progress.check()
        painter.setPen(pens[min(int(path.boundingRect().width() * scale), FADING_PIXELS - 1)])
        painter.drawPath(path)


def _paint_links(
    painter: QPainter, shapes: Shapes, lines: Lines, colour: QColor, weight: float, progress: Progress
) -> None:
    colour.setAlphaF(0.8)
    painter.setPen(line_pen(colour, lines.widths.max(initial=0) * weight))
    for start, end in zip(shapes.anchors[lines.origins], shapes.anchors[lines.destinations], strict=True):
        progress.check()
        painter.drawLine(QLineF(*start, *end))


def _paint_arrows(
    painter: QPainter, arrows: Arrows, shown: Map, transform: QTransform, theme: Theme, progress: Progress
) -> None:
    painter.translate(transform.dx(), transform.dy())
    painter.scale(PIXELS_PER_POINT, -PIXELS_PER_POINT)
    places = shown.shapes.anchors * transform.m11() / PIXELS_PER_POINT
    halo = QPen(QColor(theme.background), arrows.halo, j=Qt.PenJoinStyle.RoundJoin)
    for corners, colour in zip(arrows.outlines(places), shown.arrow_colours(theme).tolist(), strict=True):
        progress.check()
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in corners.tolist()]))
        if arrows.halo:
            painter.strokePath(path, halo)
        painter.fillPath(path, QColor.fromRgbF(*colour))
    painter.setPen(QPen(QColor(theme.background), 0.4))
    painter.setBrush(QColor(theme.text))
    for x, y in places[arrows.ends].tolist() if arrows.dotted else ():
        painter.drawEllipse(QPointF(x, y), DOT, DOT)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.resetTransform()


def legend_size(shown: Map, metrics: QFontMetrics) -> QSize:
    if not shown.legend or shown.style.legend == "none":
        return QSize(0, 0)
    heading = shown.legend_heading(HEADING_LETTERS).splitlines()
    widths = [KEY_WIDTH + metrics.horizontalAdvance(key.label) for key in shown.legend]
    widest = max([*widths, *map(metrics.horizontalAdvance, heading)])
    return QSize(widest + 18, (len(heading) + len(shown.legend)) * (metrics.height() + 2) + 10)


def paint_legend(painter: QPainter, shown: Map, theme: Theme, box: QRectF) -> None:
    backing = QColor(theme.background)
    backing.setAlphaF(0.88)
    painter.fillRect(box, backing)
    height = painter.fontMetrics().height() + 2
    heading = shown.legend_heading(HEADING_LETTERS).splitlines()
    painter.setPen(QColor(theme.muted))
    for position, words in enumerate(heading):
        painter.drawText(box.adjusted(8, 5 + position * height, 0, 0), words)
    for position, key in enumerate(shown.legend, len(heading)):
        line = QRectF(box.left() + 8, box.top() + 5 + position * height, box.width(), height)
        swatch, colour = QRectF(line.left(), line.top() + 2, 18, height - 4), QColor(shown.colour(key.colour, theme))
        painter.setPen(QPen(colour, key.width * PIXELS_PER_POINT, c=Qt.PenCapStyle.FlatCap))
        if key.kind == "area":
            painter.fillRect(swatch, colour)
            painter.setPen(line_pen(theme.muted, 0.5))
            painter.drawRect(swatch)
        elif key.kind == "hatch":
            painter.fillRect(swatch, QColor("#f4f4f4"))
            painter.fillRect(swatch, _hatching(painter, key.colour))
        elif key.kind == "line":
            painter.drawLine(QLineF(swatch.left(), swatch.center().y(), swatch.right(), swatch.center().y()))
        else:
            painter.drawEllipse(swatch.center(), 5, 5)
        painter.setPen(QColor(theme.text))
        painter.drawText(line.adjusted(KEY_WIDTH, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, key.label)
