"""The dialog that finds sets in the IMAGE Repository, and downloads them."""

from pathlib import Path

import pandas as pd
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QDialog, QLineEdit, QProgressBar, QWidget

from studio.data.image.repository import CREDIT, CatalogueEntry, download, search
from studio.display import Listing
from studio.problems import InputError, counted
from studio.progress import Progress

from .session import Session
from .tasks import TaskSlot
from .widgets.controls import button, column, label, row, spoken
from .widgets.notice import Notice
from .widgets.table_view import Cells, TableView

_HEADINGS = {"interval_years": "Interval (years)", "measure": "Counts", "dataset": "Name", "kept": "Downloaded"}


class RepositoryDialog(QDialog):
    """Call `open`. It stays up while it downloads, then emits `downloaded` and deletes itself."""

    downloaded = Signal(list)  # the archives' paths

    def __init__(self, session: Session, parent: QWidget, several: bool = False) -> None:
        super().__init__(parent)
        self._slot = TaskSlot(session.tasks, self)
        self._found: list[CatalogueEntry] = []
        self.search = spoken(QLineEdit(placeholderText="Search by country, year or name"), "Search")
        self.search.setClearButtonEnabled(True)
        self.table, self.error = TableView(), Notice()
        self.open_button = button("Add" if several else "Open", self.fetch, "primary")
        self._status = label(role="muted", wrap=False)
        self._bar = QProgressBar(textVisible=False)
        if not several:
            self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        buttons = row(self._status, self._bar, None, button("Cancel", self.reject), self.open_button, spacing=10)
        layout = column(self.search, self.table, label(CREDIT, "muted"), self.error, buttons, spacing=10)
        layout.setContentsMargins(14, 14, 14, 14)
        self.setLayout(layout)
        self.open_button.setDefault(True)
        self.setWindowTitle("IMAGE Repository")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(900, 560)
        self.search.textChanged.connect(self._list)
        self.table.rows_chosen.connect(self._follow)
        self.table.doubleClicked.connect(self.fetch)
        self.finished.connect(self._slot.abandon)
        self._slot.busy_changed.connect(self._follow)
        session.tasks.changed.connect(self._show_progress)
        self._list()

    def fetch(self) -> None:
        names = [self._found[place].dataset for place in self.table.chosen_rows()]

        def work(progress: Progress) -> list[Path]:
            return [download(name, progress) for name in names]

        if names and not self._slot.busy:
            self.error.hide()
            self._slot.start(work, self._deliver, self._show_error, "Downloading")

    def _deliver(self, paths: list[Path]) -> None:
        self.downloaded.emit(paths)
        self.accept()

    def _show_error(self, error: InputError) -> None:
        self.error.say(str(error))

    def _list(self) -> None:
        self._found = search(self.search.text())
        frame = pd.DataFrame(self._found, columns=list(CatalogueEntry.__annotations__))
        frame["kept"] = ["Yes" if entry.path.exists() else "" for entry in self._found]
        self.table.show_cells(Cells(Listing("Sets of the IMAGE Repository", frame, _HEADINGS)))
        self.table.horizontalHeader().setStretchLastSection(True)
        if self.search.text():
            self.table.selectRow(0)
        self._follow()

    def _follow(self) -> None:
        busy, chosen = self._slot.busy, self.table.chosen_rows()
        self.open_button.setEnabled(bool(chosen) and not busy)
        self._bar.setVisible(busy)
        self._status.setText(counted(len(self._found), "set") + (f", {len(chosen)} chosen" if len(chosen) > 1 else ""))

    def _show_progress(self) -> None:
        if step := self._slot.step:
            self._status.setText(step.text)
            self._bar.setRange(0, step.total)
            self._bar.setValue(step.done)
