"""A chart in the window. It is drawn on a worker thread; this widget only shows the picture."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import QEvent, QMargins, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from studio.charts.chart import Chart, Picture, Points

from ..session import Session
from ..tasks import TaskSlot
from .controls import tooltip

DOTS_PER_INCH = 90
# In fewer pixels than these the text shrinks, down to this share of its size, to leave room for the plot.
ROOMY, SMALLEST_TEXT = (290, 270), 0.78
REACH = 24  # how near, in pixels, the mouse has to come to a point
MOST_SMOOTH_MARKS = 500  # they are painted on the GUI thread
AROUND_PAPER = QMargins(8, 8, 8, 22)


class ChartView(QWidget):
    point_clicked = Signal(object)  # the point's key
    places_chosen = Signal(tuple, bool)  # their codes, and whether Ctrl was held
    drawn = Signal()  # `picture` is new

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.picture: Picture | None = None
        self._session = session
        self.selected: Collection[str] = ()
        self._image = QImage()
        self._corner = QPointF()  # of the picture, which stands in the middle if it is a printed figure's
        self._measure = ""  # that figure's size
        self._marks: list[QPointF] = []
        self._hovered: QPointF | None = None  # the point that a click would hit
        self._pressed: QPointF | None = None
        self._box = QRectF()
        self._slot = TaskSlot(session.tasks, self, draws=True)
        self._settled = QTimer(self, singleShot=True, interval=80)
        self._settled.timeout.connect(self._render)
        session.theme_changed.connect(self._render)
        self.setMouseTracking(True)
        self.setMinimumSize(220, 110)

    @property
    def busy(self) -> bool:
        return self._slot.busy or self._settled.isActive()

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        self.setAccessibleName(f"Chart: {chart.title}")
        self._render()

    def select(self, codes: Collection[str]) -> None:
        self.selected, ratio = codes, self._image.devicePixelRatio()
        sets = self.picture.points if self.picture and codes else ()
        spots = (zip(points.places, (at / ratio).tolist(), strict=False) for points, at in sets)
        self._marks = [QPointF(*spot) + self._corner for own in spots for code, spot in own if code in codes]
        self.update()

    def _render(self) -> None:
        chart, theme, ratio = self.chart, self._session.theme, self.devicePixelRatioF()
        self._settled.stop()
        if chart and self.isVisible():
            size = self.size().shrunkBy(AROUND_PAPER if chart.style.is_sized else QMargins()) * ratio
            width, height = size.width(), size.height()
            room = min(1, self.width() / ROOMY[0], self.height() / ROOMY[1])
            dpi, done = DOTS_PER_INCH * ratio * max(room, SMALLEST_TEXT), partial(self._show_picture, ratio)
            self._slot.start(lambda _: chart.picture(width, height, dpi, theme), done)

    def _show_picture(self, ratio: float, picture: Picture) -> None:
        self.picture = picture
        self._image = QImage(picture.pixels, picture.width, picture.height, QImage.Format.Format_RGBA8888).copy()
        self._image.setDevicePixelRatio(ratio)
        self._corner, self._measure, self._hovered = QPointF(), "", None
        if picture.millimetres:
            room = QRectF(self.rect().marginsRemoved(AROUND_PAPER))
            self._corner = QPointF((room.center() - QPointF(picture.width, picture.height) / ratio / 2).toPoint())
            self._measure = "As printed: {:.0f} × {:.0f} mm".format(*picture.millimetres)
        self.select(self.selected)
        self.drawn.emit()

    def _point_at(self, place: QPointF) -> tuple[Points, int] | None:
        if not self.picture:
            return None
        ratio, place = self._image.devicePixelRatio(), place - self._corner
        return self.picture.point_near(place.x() * ratio, place.y() * ratio, REACH * ratio)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            theme = self._session.theme
            painter.fillRect(self.rect(), QColor(theme.grid if self._measure else theme.background))
            painter.drawImage(self._corner, self._image)
            painter.setPen(QColor(theme.muted))
            under = QRectF(
                0, self._corner.y() + self._image.deviceIndependentSize().height(), self.width(), AROUND_PAPER.bottom()
            )
            painter.drawText(under, Qt.AlignmentFlag.AlignCenter, self._measure)
            self._paint_selection(painter)
        if self.picture and self._image.devicePixelRatio() != self.devicePixelRatioF() and not self.busy:
            self._settled.start()  # moved to a finer or coarser screen

    def _paint_selection(self, painter: QPainter) -> None:
        tint = QColor(self._session.theme.highlight)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(self._marks) <= MOST_SMOOTH_MARKS)
        width, radius = (2.5, 6) if len(self._marks) < 10 else (1.3, 3.8)
        painter.setPen(QPen(tint, width))  # rings, so that the dots keep their own colours
        for mark in self._marks:
            painter.drawEllipse(mark, radius, radius)
        if self._hovered is not None:
            painter.setPen(QPen(tint, 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(self._hovered, 5, 5)
        if not self._box.isNull():
            painter.setPen(tint)
            tint.setAlphaF(0.15)
            painter.setBrush(tint)
            painter.drawRect(self._box)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._settled.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._settled.start()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            if (event.position() - self._pressed).manhattanLength() >= QApplication.startDragDistance():
                self._box = QRectF(self._pressed, event.position()).normalized()
                self.update()
            return
        near = self._point_at(event.position())
        clickable = near is not None and bool(near[0].key or near[0].places)
        self._hover(near if clickable else None)
        self.setCursor(Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.ArrowCursor)
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(near[0].describe(near[1])) if near else "", self)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def _hover(self, near: tuple[Points, int] | None) -> None:
        before, self._hovered = self._hovered, None
        if near and self.picture:
            spot = dict(self.picture.points)[near[0]][near[1]] / self._image.devicePixelRatio()
            self._hovered = QPointF(*spot) + self._corner
        if before != self._hovered:
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not self.picture:
            return
        if (near := self._point_at(event.position())) and near[0].key:
            self.point_clicked.emit(near[0].key(near[1]))
        elif any(points.places for points, _ in self.picture.points):
            self._pressed = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None or not self.picture:
            return
        box, ratio, near = self._box, self._image.devicePixelRatio(), self._point_at(event.position())
        self._pressed, self._box = None, QRectF()
        if box.isNull():
            codes = [near[0].places[near[1]]] if near and near[0].places else []
        else:
            box.translate(-self._corner)
            codes = self.picture.places_within(
                *(ratio * edge for edge in (box.left(), box.top(), box.right(), box.bottom()))
            )
        self.places_chosen.emit(tuple(codes), bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier))
        self.update()
