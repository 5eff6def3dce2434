"""The list in the panel. It shows entries and tells what the user does with them, and changes nothing itself."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QRect, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QAbstractItemView, QStyle, QStyledItemDelegate, QTreeWidget, QTreeWidgetItem, QWidget

from ..appearance import icon
from ..session import Session
from ..widgets.controls import tooltip
from .entries import OWN_TABLES, Entry

ID = Qt.ItemDataRole.UserRole
ICON, GAP = 16, 5


class EntryTree(QTreeWidget):
    chosen = Signal()  # by the user, also if it is what was chosen before
    renamed = Signal(str, str)  # an id and a name

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.entries: dict[str, Entry] = {}
        self.items: dict[str, QTreeWidgetItem] = {}
        self._outline: list[list[str]] = []
        self._told = False
        self.setAccessibleName("Data sets, regions and runs")
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setUniformRowHeights(True)
        self.setExpandsOnDoubleClick(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_TwoLines(session, self))
        self.itemSelectionChanged.connect(self._tell)

    @property
    def ids(self) -> list[str]:
        """Those that are selected, from the top."""
        return [id for id, item in self.items.items() if item.isSelected()]

    def show_entries(self, entries: Mapping[Entry, Sequence[Entry]]) -> None:
        """The selection, what is folded and a name that is being typed stay, as far as they can."""
        outline = [[head.id, *(entry.id for entry in under)] for head, under in entries.items()]
        self.entries = {entry.id: entry for head, under in entries.items() for entry in (head, *under)}
        with QSignalBlocker(self):
            if outline != self._outline:
                self._rebuild(outline)
            for id, entry in self.entries.items():
                item = self.items[id]
                item.setText(0, entry.name)
                item.setData(0, Qt.ItemDataRole.AccessibleDescriptionRole, entry.words)
                item.setToolTip(0, tooltip("\n".join(filter(None, (entry.name, entry.words, entry.note)))))
        self.viewport().update()

    def select(self, ids: Collection[str]) -> None:
        """Without a signal."""
        with QSignalBlocker(self):
            for id, item in self.items.items():
                item.setSelected(id in ids)
            if chosen := self.ids:
                self.setCurrentItem(self.items[chosen[-1]], 0, QItemSelectionModel.SelectionFlag.NoUpdate)
                self.scrollToItem(self.items[chosen[-1]])

    def edit_name(self, id: str) -> None:
        self.setFocus()
        self.editItem(self.items[id])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._told = False
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        item = self.itemAt(event.position().toPoint())
        on_entry = item is not None and self.visualItemRect(item).contains(event.position().toPoint())
        super().mouseReleaseEvent(event)
        if on_entry and not self._told and event.button() == Qt.MouseButton.LeftButton:
            self._tell()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != self.State.EditingState:
            self._tell()
        else:
            super().keyPressEvent(event)

    def _tell(self) -> None:
        self._told = True
        self.chosen.emit()

    def _rebuild(self, outline: list[list[str]]) -> None:
        selected, place = self.ids, self.verticalScrollBar().value()
        folded = {id for id, item in self.items.items() if item.childCount() and not item.isExpanded()}
        self.items, self._outline = {}, outline
        self.clear()
        for head, *under in outline:
            self.items[head] = QTreeWidgetItem(self)
            self.items |= {id: QTreeWidgetItem(self.items[head]) for id in under}
            self.items[head].setExpanded(head not in folded)
        for id, item in self.items.items():
            item.setData(0, ID, id)
            editable = item.flags() | Qt.ItemFlag.ItemIsEditable
            item.setFlags(Qt.ItemFlag.ItemIsEnabled if id == OWN_TABLES else editable)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(place)
        self.select(selected)


class _TwoLines(QStyledItemDelegate):
    """An icon and a name, with the details in small type below."""

    def __init__(self, session: Session, tree: EntryTree) -> None:
        super().__init__(tree)
        self._session, self._tree = session, tree
        self._icons: dict[str, Any] = {}

    def sizeHint(self, option: Any, index: Any) -> QSize:
        return QSize(100, option.fontMetrics.height() + QFontMetrics(_small(option.font)).height() + 4)

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        entry, theme, box = self._tree.entries[index.data(ID)], self._session.theme, option.rect
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, option.palette.highlight())
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QColor(theme.accent))
            painter.drawRect(box.adjusted(0, 0, -1, -1))
        name = QRect(
            box.left() + ICON + 2 * GAP, box.top() + 2, box.width() - ICON - 3 * GAP, option.fontMetrics.height()
        )
        detail = QRect(name.left(), name.bottom(), name.width(), box.bottom() - name.bottom() - 1)
        self._paint_icon(painter, entry.icon, box.left() + GAP, name)
        if entry.note:
            name.setRight(name.right() - ICON)
            self._paint_icon(painter, "note", name.right() + 2, name)
        font = QFont(option.font)
        font.setBold(entry.strong)
        font.setItalic(entry.passing)
        _write(painter, name, entry.shortened or entry.name, font, theme.text)
        _write(painter, detail, entry.words, _small(option.font), theme.text if entry.warning else theme.muted)
        painter.restore()

    def updateEditorGeometry(self, editor: QWidget, option: Any, index: Any) -> None:
        editor.setGeometry(option.rect.adjusted(ICON + GAP, 2, -1, -2))

    def setEditorData(self, editor: Any, index: Any) -> None:
        if not editor.isModified() and editor.text() != index.data():
            editor.setAccessibleName("Name")
            super().setEditorData(editor, index)

    def setModelData(self, editor: Any, model: Any, index: Any) -> None:
        typed = editor.isModified()
        editor.setModified(False)
        if typed and editor.text().strip() != index.data():
            self._tree.renamed.emit(index.data(ID), editor.text())

    def _paint_icon(self, painter: QPainter, name: str, left: int, line: QRect) -> None:
        if name not in self._icons:
            self._icons[name] = icon(name)
        self._icons[name].paint(painter, QRect(left, line.center().y() - ICON // 2 + 1, ICON, ICON))


def _small(font: QFont) -> QFont:
    small = QFont(font)
    small.setPointSizeF(font.pointSizeF() * 0.9)
    return small


def _write(painter: QPainter, line: QRect, text: str, font: QFont, colour: str) -> None:
    painter.setFont(font)
    painter.setPen(QColor(colour))
    shown = QFontMetrics(font).elidedText(text, Qt.TextElideMode.ElideRight, line.width())
    painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, shown)
