"""The report's sections, each with a tick: one for every data set and every run."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from studio.project.reporting import topics_of

from ...session import Session
from ...widgets.controls import tooltip

TALLEST = 320


class SectionList(QListWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.ticks: dict[str, QListWidgetItem] = {}
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWordWrap(True)
        self.itemChanged.connect(self._tick)

    def follow(self) -> None:
        project = self._session.project
        topics, stale = topics_of(project), {run.id for run in project.runs if project.out_of_date(run.id)}
        with QSignalBlocker(self):
            if list(topics) != list(self.ticks):
                self.clear()
                self.ticks = {id: QListWidgetItem(self) for id in topics}
            for id, tick in self.ticks.items():
                tick.setText(f"{topics[id]} (out of date)" if id in stale else topics[id])
                tick.setToolTip(tooltip(tick.text()))
                tick.setCheckState(Qt.CheckState.Checked if project.is_reported(id) else Qt.CheckState.Unchecked)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit()

    def _fit(self) -> None:
        """As tall as its lines, some of which wrap."""
        self.doItemsLayout()
        needed = sum(self.visualItemRect(tick).height() for tick in self.ticks.values())
        self.setFixedHeight(min(max(needed, self.fontMetrics().height()) + 6, TALLEST))

    def _tick(self, tick: QListWidgetItem) -> None:
        id, ticked = list(self.ticks)[self.row(tick)], tick.checkState() == Qt.CheckState.Checked
        text = f"{'tick' if ticked else 'untick'} “{tick.text()}”"
        self._session.change(text, self._session.project.with_reported(id, ticked))
