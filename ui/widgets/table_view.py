"""A table that sorts, and copies into a document or a spreadsheet."""

import heapq
import io
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QLocale,
    QMimeData,
    QStringListModel,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from studio.display import Listing
from studio.output import write_csv
from studio.reports.pasting import html_table

from .controls import tooltip

# Looked up once: `data` is called for every role of every visible cell.
_DISPLAY, _ALIGNMENT, _TOOLTIP = (
    role.value for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ToolTipRole)
)
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
WIDEST_COLUMN = 420
MOST_MEASURED = 600


class Cells:
    """A listing's columns, ready to be read a cell at a time. Made on a worker thread."""

    def __init__(self, listing: Listing) -> None:
        names = list(listing.frame.columns)
        self.listing = listing
        self.columns = [listing.frame[name].to_numpy() for name in names]
        self.writers = [listing.cell_writer(name) for name in names]
        self.headings = [textwrap.fill(listing.heading(name), _wrap_at(listing.heading(name))) for name in names]
        self.hints = [listing.hints.get(name, "") for name in names]
        self.alignments = [RIGHT if listing.is_numeric(name) else LEFT for name in names]
        spread = np.unique(np.linspace(0, len(listing.frame) - 1, min(len(listing.frame), MOST_MEASURED)).astype(int))
        # Several, since the text with most letters need not be the widest.
        self.longest = [
            heapq.nlargest(8, set(map(write, cells[spread])), key=len)
            for write, cells in zip(self.writers, self.columns, strict=True)
        ]


def _wrap_at(heading: str) -> int:
    """About two lines, and no word broken."""
    return max(14, len(heading) // 2 + 5, *map(len, heading.split()))


def _blank_mime_data() -> QMimeData:
    """Made by Qt: one made in Python crashes the program at exit, if the clipboard outlives the interpreter."""
    model = QStringListModel([""])
    data = model.mimeData([model.index(0)])
    data.clear()
    return data


class _Model(QAbstractTableModel):
    resorted = Signal()

    def __init__(self, cells: Cells, parent: QTableView) -> None:
        super().__init__(parent)
        self.cells = cells
        self.order: Any = np.arange(len(cells.listing.frame))
        self._sorted: Any = self.order

    def rowCount(self, parent: Any = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Any = None) -> int:
        return len(self.cells.columns)

    def data(self, index: Any, role: int = _DISPLAY) -> Any:
        if role == _ALIGNMENT:
            return self.cells.alignments[index.column()]
        if role not in (_DISPLAY, _TOOLTIP):
            return None
        text = self.cells.writers[index.column()](self.cells.columns[index.column()][self.order[index.row()]])
        return text if role == _DISPLAY else tooltip(text) if len(text) > 40 else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.cells.columns):
            return None
        if role == _DISPLAY:
            return self.cells.headings[section]
        if role == _ALIGNMENT:
            return self.cells.alignments[section]
        return tooltip(self.cells.hints[section]) if role == _TOOLTIP else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column >= 0:
            self.beginResetModel()
            listing = self.cells.listing
            name = listing.frame.columns[column]
            self.order = self._sorted = listing.order_by(name, order == Qt.SortOrder.DescendingOrder)
            self.endResetModel()
            self.resorted.emit()

    def put_first(self, rows: Sequence[int]) -> None:
        order = self._sorted[np.argsort(~np.isin(self._sorted, rows), kind="stable")]
        if not np.array_equal(order, self.order):
            self.beginResetModel()
            self.order = order
            self.endResetModel()


class TableView(QTableView):
    rows_chosen = Signal(list)  # positions in the listing's frame, whatever the sorting

    def __init__(self) -> None:
        super().__init__()
        self.listing: Listing | None = None
        self._model: _Model | None = None
        self._quiet = False
        self._chosen: Sequence[int] = ()
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSortingEnabled(True)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    def show_cells(self, cells: Cells) -> None:
        previous, selection = self._model, self.selectionModel()
        self.listing, self._model, self._chosen = cells.listing, _Model(cells, self), ()
        self.setAccessibleName(f"Table: {cells.listing.title}")
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._quiet = True
        self.setModel(self._model)
        self._quiet = False
        self._model.resorted.connect(self._keep_chosen)
        if previous:
            previous.deleteLater()
            selection.deleteLater()
            if previous.rowCount() != self._model.rowCount():
                self.verticalScrollBar().setValue(0)
        for position, (heading, longest) in enumerate(zip(cells.headings, cells.longest, strict=True)):
            width = max(self.fontMetrics().horizontalAdvance(line) for line in (*heading.split("\n"), *longest))
            last = position == len(cells.headings) - 1  # which has nothing to push out of view
            self.setColumnWidth(position, min(width + 28, WIDEST_COLUMN * (2 if last else 1)))
        self.updateGeometries()  # or a heading with a further line is clipped, if no column's width has changed

    def chosen_rows(self) -> list[int]:
        if not self._model:
            return []
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        shown = sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})
        return self._model.order[shown].tolist()

    def choose_rows(self, rows: Sequence[int]) -> None:
        """Select rows of the frame, without a signal. Several come to the top, where they can be seen together."""
        if not self._model:
            return
        self._quiet, self._chosen = True, rows
        self._model.put_first(rows if len(rows) > 1 else ())
        places, selection = np.flatnonzero(np.isin(self._model.order, rows)), QItemSelection()
        if len(places):
            selection.select(self._model.index(int(places[0]), 0), self._model.index(int(places[-1]), 0))
            self.verticalScrollBar().setValue(int(places[0]))
        flags = QItemSelectionModel.SelectionFlag
        self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._quiet = False

    def _keep_chosen(self) -> None:
        """Sorting would drop the selection."""
        if len(self._chosen):
            self.choose_rows(self._chosen)

    def copy(self, rows: Sequence[int] = ()) -> bool:
        """The rows, or else the whole table, with headings and the decimal mark that spreadsheets here expect.

        They go as plain text with every digit, and as a table rounded as shown. False if they are too many for that.
        """
        if not (self.listing and self._model):
            return False
        rows, locale = list(rows) or self._model.order, QLocale.system()
        text, copied = io.StringIO(), _blank_mime_data()
        write_csv(self.listing.frame.iloc[rows].rename(columns=self.listing.heading), text, "\t", locale.decimalPoint())
        copied.setText(text.getvalue())
        if table := html_table(self.listing, rows, locale.decimalPoint(), locale.groupSeparator()):
            copied.setHtml(table)
        QApplication.clipboard().setMimeData(copied)
        return table is not None

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._quiet:
            self._chosen = self.chosen_rows()
            self.rows_chosen.emit(self._chosen)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy(self.chosen_rows())
        else:
            super().keyPressEvent(event)
