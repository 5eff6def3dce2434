"""Several selected zones stand out, as the rest of the map fades. Painted on a worker, since there may be thousands."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage, QPainter

from studio.charts.shapes import Shapes
from studio.charts.theme import Theme
from studio.progress import Progress

from .map_painting import Viewport, line_pen, outline

FADED = 0.72


def fade_others(
    image: QImage, shapes: Shapes, selected: Sequence[int], viewport: Viewport, theme: Theme, progress: Progress
) -> None:
    veil, mist = QImage(image.size(), image.format()), QColor(theme.background)
    veil.setDevicePixelRatio(viewport.ratio)
    mist.setAlphaF(FADED)
    veil.fill(mist)
    paths = []
    with QPainter(veil) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setTransform(viewport.transform)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationOut)
        for zone in selected:
            progress.check()
            paths.append(outline(shapes, zone))
            painter.fillPath(paths[-1], Qt.GlobalColor.black)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
        for path in paths:
            painter.strokePath(path, line_pen(theme.text, 0.6))
    with QPainter(image) as painter:
        painter.drawImage(0, 0, veil)
