"""One input table of an analysis: choose a file, or drop one."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from studio.data.groups import Input, Source, label_levels
from studio.data.tables.reading import read_table
from studio.problems import InputError
from studio.settings import Option

from ..dialogs import TABLES_IN, accept_files, choose_files, take_files
from ..session import Session
from ..tasks import TaskSlot
from .controls import button, column, label, row, spoken, tooltip
from .notice import Notice


class TablePicker(QWidget):
    """Holds a file's `path`, or a table that is `kept` in memory, or both; and the table's columns of `labels`."""

    changed = Signal()

    def __init__(self, session: Session, option: Option) -> None:
        super().__init__()
        self.option = option
        self.path: str | None = None
        self.kept: Input | None = None
        self.labels: dict[str, list[str]] = {}
        self.error = Notice()
        self._session = session
        self._slot = TaskSlot(session.tasks, self)
        optional = " (optional)" if option.blank and not option.positional else ""
        self._name = spoken(QLineEdit(readOnly=True), option.label)
        self._name.setAcceptDrops(False)
        self._invitation = f"Drop a file here{optional}"
        self.stand_in("")
        self._remove = button("Remove", self.set_input, "link")
        self._remove.hide()
        heading = row(
            label(option.label, "muted", wrap=False), None, self._remove, button("Choose…", self.choose, "link")
        )
        self.setLayout(column(heading, self._name, self.error, spacing=2))
        self.setToolTip(tooltip(option.help))
        self.setAcceptDrops(True)

    @property
    def filled(self) -> bool:
        return bool(self.path or self.kept)

    def source(self) -> Callable[[], Source | None]:
        """For a worker thread: the file as it is now, or else the table that was read from it."""
        path, kept = self.path, self.kept
        return lambda: path if path and (kept is None or Path(path).is_file()) else kept

    def holds(self, given: Input | None) -> bool:
        if given is None or given.path:
            return self.path == (given and given.path) and self.filled == bool(given)
        return self.kept is not None and self.kept.table.cells is given.table.cells

    def stand_in(self, text: str) -> None:
        """Say what is used while there is no table."""
        self._name.setPlaceholderText(text or self._invitation)

    def choose(self) -> None:
        for path in choose_files(self._session, self, self.option.label, TABLES_IN):
            self.set_file(str(path))

    def set_file(self, path: str) -> None:
        self._hold(path, None, Path(path).name)
        self._slot.start(lambda _: label_levels(read_table(path)), self._list, self._refuse, "Reading the table")

    def set_input(self, given: Input | None = None) -> None:
        self._slot.abandon()
        self._hold(given.path if given else None, given, given.table.name if given else "")
        if given:
            self._slot.start(lambda _: label_levels(given.table), self._list)

    def _hold(self, path: str | None, kept: Input | None, name: str) -> None:
        self.path, self.kept, self.labels = path, kept, {}
        self._name.setText(name)
        self._name.setCursorPosition(0)
        self._name.setToolTip(tooltip(path or name))
        self._remove.setVisible(self.filled)
        self.error.hide()
        self.changed.emit()

    def _list(self, labels: dict[str, list[str]]) -> None:
        self.labels = labels
        self.changed.emit()

    def _refuse(self, error: InputError) -> None:
        self.error.say(str(error))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        accept_files(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self.set_file(take_files(self._session, event)[0])
