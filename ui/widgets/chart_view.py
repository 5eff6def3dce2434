"""A chart in the window. It is drawn on a worker thread; this widget only shows the picture."""

from functools import partial

from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QToolTip, QWidget

from studio.charts.chart import Chart, Picture, Points
from ui.session import Session
from ui.tasks import TaskSlot
from ui.widgets.controls import tooltip

DOTS_PER_INCH = 90
# In fewer pixels than these the text shrinks, down to this share of its size, to leave room for the plot.
ROOMY, SMALLEST_TEXT = (290, 270), 0.78
REACH = 24  # how near, in pixels, the mouse has to come to a point


class ChartView(QWidget):
    point_clicked = Signal(object)  # the point's key

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.picture: Picture | None = None
        self._session = session
        self._image = QImage()
        self._slot = TaskSlot(session.tasks, self)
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

    def _render(self) -> None:
        chart, theme, ratio = self.chart, self._session.theme, self.devicePixelRatioF()
        self._settled.stop()
        if chart and self.isVisible():
            size = self.size() * ratio
            width, height = size.width(), size.height()
            room = min(1, self.width() / ROOMY[0], self.height() / ROOMY[1])
            dpi, done = DOTS_PER_INCH * ratio * max(room, SMALLEST_TEXT), partial(self._show_picture, ratio)
            self._slot.start(lambda _: chart.picture(width, height, dpi, theme), done)

    def _show_picture(self, ratio: float, picture: Picture) -> None:
        self.picture = picture
        self._image = QImage(picture.pixels, picture.width, picture.height, QImage.Format.Format_RGBA8888).copy()
        self._image.setDevicePixelRatio(ratio)
        self.update()

    def _point_at(self, place: QPointF) -> tuple[Points, int] | None:
        if not self.picture:
            return None
        ratio = self._image.devicePixelRatio()
        return self.picture.point_near(place.x() * ratio, place.y() * ratio, REACH * ratio)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._session.theme.background))
            painter.drawImage(0, 0, self._image)
        if self.picture and self._image.devicePixelRatio() != self.devicePixelRatioF() and not self.busy:
            self._settled.start()  # moved to a finer or coarser screen

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._settled.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._settled.start()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        near = self._point_at(event.position())
        clickable = near is not None and near[0].key is not None
        self.setCursor(Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.ArrowCursor)
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(near[0].describe(near[1])) if near else "", self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        near = self._point_at(event.position())
        if near and near[0].key and event.button() == Qt.MouseButton.LeftButton:
            self.point_clicked.emit(near[0].key(near[1]))
