"""The page of flows: a tall map, whose places can be clicked, beside the matrix and the table."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtWidgets import QCompleter, QSplitter, QWidget

from studio.analyses.flows import ANALYSIS
from studio.analyses.flows.run import chosen_in
from studio.analyses.flows.section import findings
from studio.data.needs import lacking

from ...session import Session
from ...tasks import TaskSlot
from ...widgets.live_page import LivePage


class FlowsPage(LivePage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS, findings)
        self.place, self._names = self.form.editors["place"], QStringListModel(self)
        self._naming = TaskSlot(session.tasks, self)
        completer = QCompleter(self._names, self)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.place.setCompleter(completer)
        self.place.setClearButtonEnabled(True)
        self.form.explain("place", "Type a name, or click the map.")
        # Half a name is not yet a mistake.
        self.place.textChanged.disconnect(self.form.changed)
        self.place.textChanged.connect(self._follow_name)
        self.place.editingFinished.connect(self._finish_name)
        self.geography.activated.connect(self.place.clear)
        self.geography.changed.connect(self.invalidate)
        self.map.zones_chosen.connect(self._pick)

    def set_panes(self, top: Sequence[QWidget], bottom: QWidget | None = None, shares: Sequence[int] = ()) -> None:
        beside = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for pane in (self.chart, self.table):
            beside.addWidget(pane)
        beside.setSizes([3000, 2000])
        self.selection.link(self.table)
        super().set_panes([self.map, beside], shares=(4, 3))

    def refresh(self) -> None:
        if system := self.session.system:
            places = self.geography.maker()
            self._naming.start(lambda _: sorted(places().labels, key=str.casefold), self._names.setStringList)
            self.form.set_in_use("longer_than", "distance" not in lacking(system))
        super().refresh()

    def invite(self) -> None:
        if not self.wait_if_lacking("flows", ANALYSIS.title, "A map or list of flows"):
            super().invite()

    def offer(self, result: Any, views: Any) -> None:
        super().offer(result, views)
        place = chosen_in(result).choice.place
        self.selection.choose([] if place is None else [result.system.codes[place]])

    def _follow_name(self, text: str) -> None:
        if not self.form.signalsBlocked() and (not text or text in self._names.stringList()):
            self.form.changed.emit()

    def _finish_name(self) -> None:
        if not self.slot.busy and (self.place.text().strip() or None) != (self.result and self.result.settings.place):
            self.notice_change()

    def _pick(self, codes: tuple[str, ...], adding: bool) -> None:
        """A click on the sea, or on the same place again, brings back all places."""
        if adding or len(codes) > 1 or not self.result or not self.geography.holds(system := self.result.system):
            return
        name = system.labels[system.codes.index(codes[0])] if codes else ""
        if name or self.place.text():
            self.place.setText("" if name == self.place.text() else name)
            self.redraw()


page = FlowsPage
