"""The page of an analysis that is quick enough to follow each choice as it is made."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer

from studio.analyses.analysis import Analysis
from ui.session import Session
from ui.widgets.controls import label
from ui.widgets.zones_page import ZonesPage

PAUSE_MILLISECONDS = 300  # so that typing 250 does not draw 2 and 25


class LivePage(ZonesPage):
    """Each change replaces the last run that was not kept. Changes that follow one another are one step to undo."""

    run_text, geography_label = "Draw", "For"

    def __init__(
        self, session: Session, analysis: Analysis, findings: Callable[[Any], Sequence[str]], listed: Sequence[str] = ()
    ) -> None:
        super().__init__(session, analysis, listed)
        self._findings = findings
        self.finding = label()
        self.add_settings(self.finding)
        self.pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self.pause.timeout.connect(self.redraw)
        self.form.changed.connect(self.notice_change)
        self.geography.activated.connect(self.notice_change)
        session.system_changed.connect(self.pause.stop)

    def notice_change(self) -> None:
        self.pause.start()
        self.follow_settings()

    def redraw(self) -> None:
        self.pause.stop()
        self.slot.abandon()
        self.submit()
        self.follow_settings()

    def submit(self) -> None:
        self.pause.stop()
        super().submit()

    def filer(self) -> Callable[[Any], None]:
        filer: Any = super().filer()
        return partial(filer, topic=(self.makes, self.session.project.current))

    def follow_settings(self) -> None:
        if self.result and self.pause.isActive():
            self.show_results(self.result)
        else:
            super().follow_settings()

    def refresh(self) -> None:
        self.finding.clear()
        super().refresh()

    def offer(self, result: Any, views: Any) -> None:
        super().offer(result, views)
        notes = (note.text for note in result.notes)
        self.finding.setText("\n\n".join([*self._findings(result), *notes]))
