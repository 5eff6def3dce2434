"""A file's cells as a spreadsheet shows them, each tinted by its role."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelection, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QStyle, QStyledItemDelegate, QTableView

from studio.charts.theme import Theme
from studio.data.pointing import letters
from studio.data.sheet_view import CELL_ROLES, SheetView

from .controls import tooltip
from .table_view import LEFT, RIGHT

_SERIES = {"origin": 0, "destination": 1, "count": 2, "group": 3, "margin": 4}
_NARROWEST, _HEADING, _WIDEST, _MEASURED_ROWS = 52, 96, 170, 60


def tint(role: str, theme: Theme) -> QColor:
    colour = QColor(theme.colour(_SERIES[role]) if role in _SERIES else theme.muted)
    colour.setAlpha({"nothing": 0, "unused": 0, "heading": 36, "count": 40}.get(role, 78))
    return colour


class _Model(QAbstractTableModel):
    def __init__(self, view: SheetView, parent: QTableView) -> None:
        super().__init__(parent)
        self.view = view

    def rowCount(self, parent: Any = None) -> int:
        return len(self.view.texts)

    def columnCount(self, parent: Any = None) -> int:
        return self.view.texts.shape[1]

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        text = self.view.texts[index.row(), index.column()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(text) if len(text) > 8 else None
        return text if role == Qt.ItemDataRole.DisplayRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return letters(section) if orientation == Qt.Orientation.Horizontal else str(section + 1)
        return Qt.AlignmentFlag.AlignCenter if role == Qt.ItemDataRole.TextAlignmentRole else None


class _Painter(QStyledItemDelegate):
    """The style sheet would paint over a model's own backgrounds."""

    def __init__(self, grid: "SheetGrid") -> None:
        super().__init__(grid)
        self._grid = grid

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        view, theme = self._grid.view, self._grid.theme
        assert view is not None
        role, text = CELL_ROLES[view.roles[index.row(), index.column()]], view.texts[index.row(), index.column()]
        painter.fillRect(option.rect, tint(role, theme))
        if option.state & QStyle.StateFlag.State_Selected:
            chosen = QColor(theme.text)
            chosen.setAlpha(48)
            painter.fillRect(option.rect, chosen)
        room = option.rect.adjusted(4, 0, -4, 0)
        painter.setPen(QColor(theme.muted if role in ("nothing", "unused") else theme.text))
        shown = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, room.width())
        is_figure = role in ("count", "unused") and (text[-1:].isdigit() or len(text) < 3)
        painter.drawText(room, RIGHT if is_figure else LEFT, shown)


class SheetGrid(QTableView):
    pointed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.view: SheetView | None = None
        self.theme = theme
        self.setAccessibleName("The file's cells")
        self.setItemDelegate(_Painter(self))
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    def show_view(self, view: SheetView) -> None:
        """The same cells keep their place on the screen."""
        before, model = self.view, self.model()
        self.view = view
        if isinstance(model, _Model) and before and (before.size, before.found.sheet) == (view.size, view.found.sheet):
            model.view = view
            self.clearSelection()
            self.viewport().update()
            return
        self.setModel(_Model(view, self))
        if model:
            model.deleteLater()
        measure = self.fontMetrics().horizontalAdvance
        for place, texts in enumerate(view.texts[:_MEASURED_ROWS].T):
            # Most cells are to be whole, and a short heading too; a title may be as long as it likes.
            widths = [measure(text) + 14 for text in sorted(filter(None, texts), key=len)[-3:]] or [0]
            self.setColumnWidth(place, max(min(widths[0], _WIDEST), min(widths[-1], _HEADING), _NARROWEST))
        self.pointed.emit()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.viewport().update()

    def chosen(self) -> tuple[range, range]:
        """The selected rows and columns. Of whole rows no columns are given, and the reverse."""
        selection = self.selectionModel().selection() if self.view else QItemSelection()
        spans = list(map(selection.at, range(selection.count())))
        if not spans or self.view is None:
            return range(0), range(0)
        rows = range(min(span.top() for span in spans), max(span.bottom() for span in spans) + 1)
        columns = range(min(span.left() for span in spans), max(span.right() for span in spans) + 1)
        if len(rows) == len(self.view.texts):
            return range(0), columns
        return rows, range(0) if len(columns) == self.view.texts.shape[1] else columns

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self.pointed.emit()
