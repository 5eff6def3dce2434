"""The page of an analysis that is quick enough to follow each choice as it is made."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer

from studio.analyses.analysis import Analysis
from studio.problems import InputError

from ..session import Session
from .zones_page import ZonesPage

PAUSE_MILLISECONDS = 300  # so that typing 250 does not draw 2 and 25


class LivePage(ZonesPage):
    """Each change replaces the last run that was not kept. Changes that follow one another are one step to undo."""

    run_text, geography_label = "Draw", "For"

    def __init__(
        self, session: Session, analysis: Analysis, findings: Callable[[Any], Sequence[str]], listed: Sequence[str] = ()
    ) -> None:
        super().__init__(session, analysis, listed)
        self._drawing = False
        self._findings = findings
        self.add_settings(self.finding)
        self.pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self.pause.timeout.connect(self.redraw)
        self.form.changed.connect(self.notice_change)
        self.geography.activated.connect(self.notice_change)
        session.system_changed.connect(self.pause.stop)
        self.slot.busy_changed.connect(lambda: QTimer.singleShot(0, self, self._settle))

    def notice_change(self) -> None:
        self.pause.start()
        self.follow_settings()

    def redraw(self) -> None:
        self._drawing = True
        self.slot.abandon()
        self.submit()

    def submit(self) -> None:
        self._drawing = True
        self.pause.stop()
        super().submit()

    def _settle(self) -> None:
        """Once a run has been filed, refused or cancelled."""
        if not self.slot.busy:
            self._drawing = False
            self.follow_settings()

    def show_error(self, error: InputError) -> None:
        super().show_error(error)
        self._settle()

    def filer(self) -> Callable[[Any], None]:
        filer: Any = super().filer()
        return partial(filer, topic=(self.makes, self.session.project.current))

    def follow_settings(self) -> None:
        """A banner that came and went at each change would have every pane laid out twice."""
        if self.result and (self._drawing or self.pause.isActive()):
            self.show_results(self.result)
        else:
            super().follow_settings()

    def findings(self, result: Any) -> Sequence[str]:
        return [*self._findings(result), *(note.text for note in result.notes)]
