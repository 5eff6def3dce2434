"""The list of a composed report's pieces, and the fields of the one that is selected."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QMenu, QPlainTextEdit, QSpinBox, QWidget

from studio.project.composing.blocks import is_deleted, is_out_of_date
from studio.project.composing.pieces import WORDS, Piece
from studio.project.reporting import topics_of
from studio.reports.paper import MOST_ROWS

from ...session import Session
from ...widgets.controls import button, column, drop_down, holding, label, row, spoken, tooltip

_HINTS = {
    "heading": "Your heading",
    "subheading": "Your subheading",
    "paragraph": "Your own words. Each line becomes a paragraph.",
}


class _List(QListWidget):
    moved = Signal(int, int)

    def dropEvent(self, event: QDropEvent) -> None:
        """The project changes, and the list follows it."""
        over, start = self.indexAt(event.position().toPoint()), self.currentRow()
        below = event.position().y() > self.visualRect(over).center().y()
        gap = over.row() + below if over.isValid() else self.count()
        event.setDropAction(Qt.DropAction.IgnoreAction)
        event.accept()
        self.moved.emit(start, gap - (gap > start))


class Composer(QWidget):
    selected = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.list = spoken(_List(), "The pieces of the report, in their order")
        self.list.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setMinimumHeight(110)
        self.menu = QMenu(self)
        self.add_button = button("Add…", self._offer, hint="A heading, a paragraph, or the findings of a run")
        self.up = button("Up", partial(self._shift, -1), "link", "Alt+Up. You can also drag it.")
        self.down = button("Down", partial(self._shift, 1), "link", "Alt+Down. You can also drag it.")
        self.remove = button("Remove", self._remove, "link", "Delete")
        self.caption = label(role="muted")
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setFixedHeight(88)
        self.rows = QSpinBox(maximum=MOST_ROWS)
        self.rows.setSpecialValueText("All")
        self.rows.setToolTip("The first rows, in the order that the table had when you added it")
        self.columns_button = button("Columns…", self._offer_columns)
        self._rows = holding(row(label("Rows", "muted"), spoken(self.rows, "Rows to show"), None, self.columns_button))
        self.about = label(role="muted")
        self.methods = QCheckBox("End with methods and commands")
        tools = row(self.add_button, None, self.up, self.down, self.remove, spacing=0)
        layout = column(self.list, tools, self.caption, self.text, self._rows, self.about, self.methods, spacing=4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        for keys, link in (("Alt+Up", self.up), ("Alt+Down", self.down), ("Del", self.remove)):
            shortcut = QShortcut(QKeySequence(keys), self.list, context=Qt.ShortcutContext.WidgetShortcut)
            shortcut.activated.connect(link.click)
        self.list.moved.connect(self._move)
        self.list.currentRowChanged.connect(self._select)
        self.text.textChanged.connect(lambda: self._edit(text=self.text.toPlainText()))
        self.rows.valueChanged.connect(lambda rows: self._edit(rows=rows or None))
        self.methods.toggled.connect(lambda on: session.set_report(replace(session.project.report, with_methods=on)))

    @property
    def pieces(self) -> list[Piece]:
        return list(self._session.project.report.pieces)

    @property
    def piece(self) -> Piece | None:
        return self.pieces[self.list.currentRow()] if 0 <= self.list.currentRow() < len(self.pieces) else None

    @property
    def words(self) -> str:
        """Those by which the preview can find the selected piece."""
        return (piece.text.strip().partition("\n")[0] or piece.title) if (piece := self.piece) else ""

    def follow(self) -> None:
        project, pieces = self._session.project, self.pieces
        numbers = {"figure": 0, "table": 0}
        with QSignalBlocker(self.list), QSignalBlocker(self.methods):
            self.methods.setChecked(project.report.with_methods)
            while self.list.count() > len(pieces):
                self.list.takeItem(self.list.count() - 1)
            for place, piece in enumerate(pieces):
                item = self.list.item(place) or QListWidgetItem(self.list)
                words = " ".join((piece.text.strip() or piece.title or f"(an empty {piece.kind})").split())
                if is_deleted(project, piece):
                    words = f"Missing: {words}"
                elif piece.kind in numbers:
                    numbers[piece.kind] += 1
                    words = f"{piece.kind.capitalize()} {numbers[piece.kind]}. {words}"
                font = self.list.font()
                font.setBold(piece.kind in ("heading", "subheading"))
                item.setFont(font)
                item.setText("   " * (piece.kind != "heading") + words[:200])
                item.setToolTip(tooltip(words[:400]))
                muted = QColor(self._session.theme.muted) if piece.kind == "paragraph" else None
                item.setData(Qt.ItemDataRole.ForegroundRole, muted)
        self._show_piece()

    def add(self, piece: Piece) -> None:
        """After the one that is selected."""
        pieces, place = self.pieces, self.list.currentRow() + 1 or len(self.pieces)
        pieces.insert(place, piece)
        self._change(f"add {'the findings' if piece.kind == 'findings' else f'a {piece.kind}'}", pieces, place)
        (self.text if piece.kind in WORDS else self.list).setFocus()

    def _offer(self) -> None:
        self.menu.clear()
        kinds: Sequence[Any] = WORDS
        for kind in kinds:
            self.menu.addAction(kind.capitalize(), partial(self.add, Piece(kind)))
        if topics := topics_of(self._session.project):
            self.menu.addSeparator()
        for id, topic in topics.items():
            piece = Piece("findings", title=f"Findings: {topic}", owner=id)
            self.menu.addAction(piece.title.replace("&", "&&"), partial(self.add, piece))
        self.menu.addSeparator()
        self.menu.addAction("For a figure or a table, press “Add to report” above it").setEnabled(False)
        drop_down(self.menu, self.add_button)

    def _offer_columns(self) -> None:
        if piece := self.piece:
            self.menu.clear()
            for name, heading in piece.headings.items():
                columns = tuple(one for one in piece.headings if (one in piece.columns) != (one == name))
                action = self.menu.addAction(heading.replace("&", "&&"), partial(self._edit, columns=columns))
                action.setCheckable(True)
                action.setChecked(name in piece.columns)
                action.setEnabled(bool(columns))
            drop_down(self.menu, self.columns_button)

    def _shift(self, step: int) -> None:
        self._move(self.list.currentRow(), self.list.currentRow() + step)

    def _move(self, start: int, end: int) -> None:
        pieces = self.pieces
        if start != end and min(start, end) >= 0 and max(start, end) < len(pieces):
            pieces.insert(end, pieces.pop(start))
            self._change("move a piece of the report", pieces, end)

    def _remove(self) -> None:
        if piece := self.piece:
            pieces, place = self.pieces, self.list.currentRow()
            del pieces[place]
            self._change(f"remove the {piece.kind} from the report", pieces, min(place, len(pieces) - 1))

    def _edit(self, **changes: Any) -> None:
        if piece := self.piece:
            pieces, place = self.pieces, self.list.currentRow()
            pieces[place] = replace(piece, **changes)
            self._change(f"change of the {piece.kind}", pieces, place, ("piece", place))

    def _change(self, text: str, pieces: list[Piece], select: int, topic: Hashable = None) -> None:
        self._session.change(text, self._session.project.with_pieces(pieces), topic)
        self.follow()
        self.list.setCurrentRow(select)

    def _select(self) -> None:
        self._show_piece()
        self.selected.emit(self.words)

    def _show_piece(self) -> None:
        piece, place = self.piece, self.list.currentRow()
        self.up.setEnabled(piece is not None and place > 0)
        self.down.setEnabled(piece is not None and place < self.list.count() - 1)
        self.remove.setEnabled(piece is not None)
        for widget in (self.caption, self.text):
            widget.setVisible(piece is not None and piece.kind != "findings")
        self._rows.setVisible(piece is not None and piece.kind == "table")
        self.about.setText(self._about(piece) if piece else "")
        self.about.setVisible(bool(self.about.text()))
        if piece is None:
            return
        self.caption.setText(piece.kind.capitalize() if piece.kind in WORDS else "Caption")
        self.text.setAccessibleName(self.caption.text())
        self.text.setPlaceholderText(_HINTS.get(piece.kind, piece.title))
        self.text.viewport().update()  # Qt would leave the last piece's words on view
        with QSignalBlocker(self.text), QSignalBlocker(self.rows):
            self.rows.setValue(piece.rows or 0)
            if self.text.toPlainText() != piece.text:
                self.text.setPlainText(piece.text)

    def _about(self, piece: Piece) -> str:
        project = self._session.project
        if is_deleted(project, piece):
            return "What it was made from has been deleted. Undo that, or remove this."
        if piece.copy:
            stale = "Its data has changed since. " if is_out_of_date(project, piece) else ""
            return f"{stale}This is a fixed copy. To bring it up to date, add it again."
        return "Its run is out of date. Run it again, and this follows." if is_out_of_date(project, piece) else ""
