"""The one map widget: pan, zoom, hover and select."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPolygonF,
    QResizeEvent,
    QShowEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QToolButton, QToolTip, QWidget

from studio.charts.maps import Map
from studio.charts.shapes import Bounds
from studio.charts.theme import LIGHT, Theme
from studio.progress import Progress

from ..session import Session
from ..tasks import TaskSlot
from .controls import column, row, spoken, tooltip
from .map_layout import MapLayout
from .map_painting import (
    Viewport,
    land_in,
    line_pen,
    outline,
    paint_legend,
    paint_map,
    paint_scale_bar,
    rectangle,
)
from .map_selection import fade_others

ZOOM_STEP = 1.6
ZOOM_RANGE = (0.5, 2000.0)
MOST_OUTLINED, MOST_SELECTED_OUTLINES = 300, 20  # outlines are made on the GUI thread
_ARROWS = {Qt.Key.Key_Left: (60, 0), Qt.Key.Key_Right: (-60, 0), Qt.Key.Key_Up: (0, 60), Qt.Key.Key_Down: (0, -60)}


class MapView(QWidget):
    """Zones are given and reported by position; -1 is none. While the map moves, its last picture stands in."""

    hovered = Signal(int)
    moved = Signal()
    clicked = Signal(int)
    chosen = Signal(list, bool)  # by a click or by a drag with Shift; and whether Ctrl was held
    enclosed = Signal(list, bool)  # the zones in a box or a lasso; and False if Ctrl or Alt was held, to take them out

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.map: Map | None = None
        self.selected: tuple[int, ...] = ()
        self.tool = "pan"  # what a drag does: "pan", "box" or "lasso"
        self._drawn = QPolygonF()
        self._session = session
        self._bounds = QRectF()
        self._moved: QTransform | None = None  # None while the whole map is fitted to the widget
        self._picture: tuple[QImage, QTransform] | None = None
        self._outlines: dict[str, list[QPainterPath]] = {}
        self._layout: MapLayout | None = None
        self._hovered = -1
        self._pressed: QPointF | None = None
        self._dragging = self._boxing = self._reached_by_key = False
        self._slot = TaskSlot(session.tasks, self, draws=True)
        self._settled = QTimer(self, singleShot=True, interval=60)
        self._settled.timeout.connect(self._render)
        session.theme_changed.connect(self._render)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(220, 110)
        buttons = (
            _tool("+", "Zoom in (+)", partial(self.zoom, ZOOM_STEP)),
            _tool("−", "Zoom out (−)", partial(self.zoom, 1 / ZOOM_STEP)),
            _tool("⌂", "Show the whole map (Home)", self.fit),
        )
        layout = row(None, column(None, *buttons, spacing=2))
        layout.setContentsMargins(6, 6, 6, 6)
        self.setLayout(layout)

    @property
    def busy(self) -> bool:
        return self._slot.busy or self._settled.isActive()

    def show_map(self, shown: Map) -> None:
        """A map of the same land keeps the view, and one of the same zones the selection too."""
        bounds = rectangle(shown.extent or shown.shapes.bounds())
        if bounds != self._bounds:
            self._bounds, self._moved, self._picture = bounds, None, None
        before, self.map = self.map, shown
        if not before or before.shapes is not shown.shapes:
            same_zones = before and before.system is shown.system  # with or without insets
            self._outlines, self._hovered = {}, -1
            self.select(self.selected if same_zones else ())
        self.moved.emit()
        self.setAccessibleName(f"Map: {shown.title}")
        self._render()

    def extent(self) -> Bounds | None:
        """The land on view, if the user has zoomed in or moved some of it out of sight."""
        if not self.map or self._moved is None:
            return None
        land = rectangle(self.map.shapes.bounds())
        seen = self._moved.inverted()[0].mapRect(self._laid_out(self.map).clear).intersected(land)
        left, bottom, right, top = (float(round(edge)) for edge in land_in(seen, QTransform()))
        if seen.contains(self._bounds) and not self.map.extent:
            return None
        return (left, bottom, right, top) if left < right and bottom < top else None

    def select(self, zones: Sequence[int]) -> None:
        """Where there are several, the rest of the map fades."""
        before, self.selected = self.selected, tuple(zones)
        self._outline("selected", zones if len(zones) <= MOST_SELECTED_OUTLINES or self._has_lines() else ())
        if before != self.selected and max(len(before), len(zones)) > 1:
            self._render()

    def _has_lines(self) -> bool:
        """Fading would hide them."""
        return bool(self.map and (self.map.arrows or self.map.lines))

    def highlight(self, zones: Iterable[int]) -> None:
        """Tint some zones, such as the neighbours of the one under the mouse."""
        self._outline("highlighted", zones)

    def zoom_to(self, zones: Sequence[int]) -> None:
        if self.map and len(zones):
            box = rectangle(self.map.shapes.bounds(list(zones)))
            room = max(box.width(), box.height(), self._bounds.width() / 60) / (2 if len(zones) < 3 else 8)
            self._move(self._laid_out(self.map).fitting(box.adjusted(-room, -room, room, room)))

    def fit(self) -> None:
        self._move(None)

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        if self.map and ZOOM_RANGE[0] <= self._zoom(self.map) * factor <= ZOOM_RANGE[1]:
            x, y = (about or QRectF(self.rect()).center()).toTuple()
            self._move(self._transform() * QTransform().translate(x, y).scale(factor, factor).translate(-x, -y))

    def pan(self, right: float, down: float) -> None:
        if self.map:
            self._move(self._transform() * QTransform.fromTranslate(right, down))

    def place_of(self, zone: int) -> QPointF:
        """Where a zone is in the widget."""
        return self._transform().map(QPointF(*self.map.shapes.anchors[zone])) if self.map else QPointF()

    def zone_at(self, place: QPointF) -> int:
        point = self._transform().inverted()[0].map(place)
        zone = self.map.shapes.zone_at(point.x(), point.y()) if self.map else None
        return -1 if zone is None else zone

    def _outline(self, layer: str, zones: Iterable[int]) -> None:
        if self.map:
            self._outlines[layer] = [outline(self.map.shapes, zone) for zone in list(zones)[:MOST_OUTLINED]]
            self.update()

    @property
    def _theme(self) -> Theme:
        theme = self._session.theme
        if self.map and self.map.style.is_grey:  # "dark is more" holds only on white
            return replace(LIGHT, series=("#222222", "#8a8a8a"))
        return theme.in_palette(self.map.style.palette) if self.map else theme

    def _laid_out(self, shown: Map) -> MapLayout:
        given = shown, self.size(), self.font()
        if not self._layout or self._layout.given != given:
            self._layout = MapLayout(*given)
        return self._layout

    def _transform(self) -> QTransform:
        return self._moved or (self._laid_out(self.map).whole if self.map else QTransform())

    def _zoom(self, shown: Map) -> float:
        """Against the whole land, of which the style's extent may be a small part."""
        return self._transform().m11() / self._laid_out(shown).fitting(rectangle(shown.shapes.bounds())).m11()

    def _move(self, transform: QTransform | None) -> None:
        self._moved = transform
        self._settled.start()
        self.update()
        self.moved.emit()

    def _render(self) -> None:
        self._settled.stop()
        if self.map and self.isVisible():
            viewport = Viewport(
                self._transform(), self.size(), self.devicePixelRatioF(), self.font(), self._laid_out(self.map).clear
            )
            work = partial(
                _painted,
                () if self._has_lines() else self.selected,
                self.map,
                viewport,
                self._theme,
                self._zoom(self.map),
            )
            self._slot.start(work, partial(self._show_picture, viewport.transform))

    def _show_picture(self, transform: QTransform, image: QImage) -> None:
        self._picture = image, transform
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.background))
            if not self.map or not self._picture:
                return
            (image, drawn_with), transform = self._picture, self._transform()
            if drawn_with != transform:
                painter.setTransform(drawn_with.inverted()[0] * transform)
            painter.drawImage(0, 0, image)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(transform)
            self._paint_outlines(painter)
            painter.resetTransform()
            self._paint_drawn(painter)
            self._paint_extent(painter, self.map)
            layout = self._laid_out(self.map)
            if not layout.legend.isEmpty():
                paint_legend(painter, self.map, theme, layout.legend)
            paint_scale_bar(painter, self.map, theme, transform, layout.scale_bar)
            layout.paint_titles(painter, theme)
            if self.hasFocus() and self._reached_by_key:
                painter.setPen(QColor(theme.accent))
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
        if image.devicePixelRatio() != self.devicePixelRatioF() and not self.busy:
            self._settled.start()  # moved to a finer or coarser screen

    def _paint_outlines(self, painter: QPainter) -> None:
        theme, ratio = self._theme, self.devicePixelRatioF()
        tint = QColor(theme.highlight)
        tint.setAlphaF(0.35)
        for path in self._outlines.get("highlighted", ()):
            painter.fillPath(path, tint)
        for layer, colour, pixels in (("selected", theme.highlight, 2.5), ("hovered", theme.text, 1.5)):
            for path in self._outlines.get(layer, ()):
                painter.strokePath(path, line_pen(colour, pixels * ratio))

    def _paint_drawn(self, painter: QPainter) -> None:
        path, tint = QPainterPath(), QColor(self._theme.highlight)
        path.addPolygon(self._drawn)
        path.closeSubpath()
        painter.strokePath(path, line_pen(tint, 1.5 * self.devicePixelRatioF()))
        tint.setAlphaF(0.18)
        painter.fillPath(path, tint)

    def _paint_extent(self, painter: QPainter, shown: Map) -> None:
        """What files and reports leave out is faded."""
        if shown.extent:
            outside, mist = QPainterPath(), QColor(self._theme.background)
            outside.addRect(QRectF(self.rect()))
            outside.addRect(edge := self._transform().mapRect(self._bounds))
            mist.setAlphaF(0.8)
            painter.fillPath(outside, mist)
            painter.setPen(QColor(self._theme.muted))
            painter.drawRect(edge)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._settled.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._settled.start()

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._reached_by_key = event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
        super().focusInEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0025 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragging = event.position(), False
            self._boxing = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier) and self.tool == "pan"

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            self._hover(self.zone_at(event.position()))
            text = self.map.tooltip(self._hovered) if self.map and self._hovered >= 0 else ""
            QToolTip.showText(event.globalPosition().toPoint(), tooltip(text), self)
            return
        shift = event.position() - self._pressed
        if self._dragging or shift.manhattanLength() >= QApplication.startDragDistance():
            self._dragging = True
            self._drag(self._pressed, event.position())

    def _drag(self, start: QPointF, end: QPointF) -> None:
        if self.tool == "box" or self._boxing:
            self._drawn = QPolygonF(QRectF(start, end))
        elif self.tool == "lasso":
            self._drawn.append([start, end] if self._drawn.isEmpty() else [end])
        else:
            self._pressed = end
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.pan(*(end - start).toTuple())
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        was_click = self._pressed is not None and not self._dragging
        self._pressed = None
        self.unsetCursor()
        adding = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        if was_click:
            zone = self.zone_at(event.position())
            self.chosen.emit([zone] if zone >= 0 else [], adding)
            self.clicked.emit(zone)
        elif self.map and not self._drawn.isEmpty():
            corners = [corner.toTuple() for corner in self._transform().inverted()[0].map(self._drawn).toList()]
            self._drawn = QPolygonF()
            self.update()
            takes_out = event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
            zones = self.map.shapes.zones_within(corners).tolist()
            if self._boxing:
                self.chosen.emit(zones, adding)
            else:
                self.enclosed.emit(zones, not takes_out)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(-1)

    def _hover(self, zone: int) -> None:
        if zone != self._hovered:
            self._hovered = zone
            self._outline("hovered", [zone] if zone >= 0 else [])
            self.hovered.emit(zone)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _ARROWS:
            self.pan(*_ARROWS[key])
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.zoom(1 / ZOOM_STEP if key == Qt.Key.Key_Minus else ZOOM_STEP)
        elif key == Qt.Key.Key_Home:
            self.fit()
        elif key == Qt.Key.Key_Escape and self.selected:
            self.chosen.emit([], False)
        else:
            super().keyPressEvent(event)


def _painted(
    selected: Sequence[int], shown: Map, viewport: Viewport, theme: Theme, zoom: float, progress: Progress
) -> QImage:
    image = paint_map(shown, viewport, theme, zoom, progress)
    if len(selected) > 1:
        fade_others(image, shown.shapes, selected, viewport, theme, progress)
    return image


def _tool(sign: str, hint: str, action: Callable[[], None]) -> QToolButton:
    tool = spoken(QToolButton(), hint)
    tool.setText(sign)
    tool.setToolTip(hint)
    tool.setProperty("role", "map")
    tool.setFixedSize(24, 24)
    tool.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the map itself takes the keys
    tool.clicked.connect(lambda: action())
    return tool
