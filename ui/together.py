"""Several runs of one kind: their charts overlaid, and their tables side by side."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter

from studio.analyses.view import Views
from studio.indicators.catalogue import SWEPT
from studio.problems import InputError
from studio.project.kept_run import KeptRun
from studio.project.project import owner_of
from studio.project.together import compared, indicators_of

from .session import Session
from .tasks import TaskSlot
from .widgets.controls import Choice, column, row
from .widgets.figure_host import FigureHost, Owners
from .widgets.notice import Notice
from .widgets.pane import Pane


class Together(FigureHost):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.indicator = Choice(name="Indicator")
        self.indicator.setMinimumContentsLength(24)
        self.banner = Notice(wide=True)
        self.chart, self.table = Pane(session, self.indicator), Pane(session)
        self._ids: Sequence[str] = ()
        self._drawn: object = None
        self._runs: list[KeptRun] = []  # held, so that no other result gets the id of one of theirs
        self._viewing = TaskSlot(session.tasks, self)
        panes = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=6)
        panes.addWidget(self.chart)
        panes.addWidget(self.table)
        panes.setSizes([3000, 2000])
        results = column(self.banner, panes)
        results.setStretch(1, 1)
        layout = row(results, spacing=4)
        layout.setContentsMargins(10, 6, 8, 2)
        self.setLayout(layout)
        self.indicator.currentIndexChanged.connect(self._draw)
        session.changed.connect(self._draw)

    def show_runs(self, ids: Sequence[str]) -> None:
        self._ids = ids
        self._draw()

    def figure_owners(self) -> Owners:
        return {"": owner_of(id for id in self._ids if id in self.session.project)}

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _draw(self) -> None:
        project = self.session.project
        ids = [id for id in self._ids if id in project]
        if not self.isVisible() or len(ids) < 2:
            return
        offered = indicators_of(project, ids)
        is_first = self.indicator.value not in offered
        self.indicator.set_choices({name: SWEPT[name].label for name in offered})
        if is_first:  # a rate, since the runs may be of countries of unlike size
            with QSignalBlocker(self.indicator):
                self.indicator.set_value("cmi" if "cmi" in offered else "mei")
        self.indicator.setVisible(bool(offered))
        # Editing the chart keeps its runs, which is no reason to make it again.
        runs = [project.run(id) for id in ids]
        content = [(run.id, run.label, run.note, id(run.result)) for run in runs]
        stale = [f"“{run.label}”" for run in runs if project.out_of_date(run.id)]
        self.banner.say(f"Out of date: {', '.join(stale)}." if stale else "", "warning")
        if (content, stale, self.indicator.value) != self._drawn:
            self._drawn, self._runs = (content, stale, self.indicator.value), runs
            work = partial(compared, project, ids, self.indicator.value)
            self._viewing.start(lambda _: work(), self._offer, self._refuse)

    def _offer(self, views: Views) -> None:
        for pane, makers in ((self.chart, views.makers("chart", "map")), (self.table, views.makers("table"))):
            pane.setVisible(bool(makers))
            pane.set_views(makers)

    def _refuse(self, error: InputError) -> None:
        self.chart.show()
        self.chart.refuse(error)
        self.table.hide()
