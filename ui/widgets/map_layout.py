"""Where a map's titles, legend and land go in its widget."""

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QTransform

from studio.charts.map_labels import is_to_scale
from studio.charts.maps import Map
from studio.charts.theme import Theme

from .map_painting import legend_size, rectangle

MARGIN, BUTTONS = 10, 34


class MapLayout:
    """Measured once for a map, a size and a font, since each call into Qt waits its turn behind the workers."""

    def __init__(self, shown: Map, size: QSize, font: QFont) -> None:
        self.given = shown, size, font
        metrics, style = QFontMetrics(font), shown.style
        self._titles, self._line = (style.title_for(shown.title), style.subtitle_for(shown.subtitle)), metrics.height()
        top, foot = sum(map(bool, self._titles)) * self._line + 8, (self._line + 4) * bool(style.source)
        self.clear = QRectF(QPointF(), QSizeF(size)).adjusted(0, top, 0, -foot)  # between the titles and the source
        self.legend = self._legend_box(QSizeF(legend_size(shown, metrics)), style.legend)
        self.scale_bar = self.clear.adjusted(size.width() / 3, 0, -BUTTONS - 6, -4)
        if self.legend.contains(self.scale_bar.bottomRight()):
            self.scale_bar.setRight(self.legend.left() - 6)
        self._free = self._free_areas(style.scale_bar and is_to_scale(shown))
        self.whole = self.fitting(rectangle(shown.extent or shown.shapes.bounds()))

    def fitting(self, land: QRectF) -> QTransform:
        """The largest view of `land` that is clear of the titles and the legend."""
        return max((_fitting(land, area) for area in self._free), key=QTransform.m11)

    def paint_titles(self, painter: QPainter, theme: Theme) -> None:
        (shown, size, font), (title, subtitle), clear = self.given, self._titles, self.clear
        for strip in (QRectF(0, 0, size.width(), clear.top()), QRectF(clear.bottomLeft(), QSizeF(size))):
            painter.fillRect(strip, QColor(theme.background))
        bold, small = QFont(font), QFont(font)
        bold.setBold(True)
        small.setPointSizeF(small.pointSizeF() * 0.92)
        for text, letters, colour, down in (
            (title, bold, theme.text, self._line + 3),
            (subtitle, small, theme.muted, (1 + bool(title)) * self._line + 3),
            (shown.style.source, small, theme.muted, size.height() - 6),
        ):
            painter.setFont(letters)
            painter.setPen(QColor(colour))
            fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, size.width() - 2 * MARGIN)
            painter.drawText(QPointF(MARGIN, down), fitted)

    def _legend_box(self, size: QSizeF, place: str) -> QRectF:
        box, area = QRectF(QPointF(), size), self.clear.adjusted(2, 0, -BUTTONS, -2)
        box.moveLeft(area.right() - box.width() if "right" in place else area.left())
        box.moveTop(area.top() if place in ("above", "right") or "upper" in place else area.bottom() - box.height())
        return box

    def _free_areas(self, has_scale_bar: bool) -> list[QRectF]:
        """Beside the legend, and above or below it."""
        area, box = self.clear.adjusted(MARGIN, 2, -MARGIN, -MARGIN - has_scale_bar * self._line / 2), self.legend
        left, low = box.left() < MARGIN, box.top() > area.top()
        beside = area.adjusted(box.width(), 0, 0, 0) if left else area.adjusted(0, 0, -box.width() - BUTTONS, 0)
        return [beside, area.adjusted(0, 0, 0, -box.height()) if low else area.adjusted(0, box.height(), 0, 0)]


def _fitting(land: QRectF, area: QRectF) -> QTransform:
    """With north up."""
    scale = min(max(area.width(), 1) / max(land.width(), 1e-9), max(area.height(), 1) / max(land.height(), 1e-9))
    centred = QTransform.fromTranslate(area.center().x(), area.center().y()).scale(scale, -scale)
    return centred.translate(-land.center().x(), -land.center().y())
