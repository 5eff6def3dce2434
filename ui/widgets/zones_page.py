"""The page of an analysis that takes the loaded zones, or regions made of them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from studio.analyses.analysis import Analysis, Views
from studio.data.grouped import group_levels
from studio.data.loading import load
from studio.data.sample import OVER_YEARS
from studio.data.settings import DataSettings
from studio.progress import Progress
from studio.settings import Run
from studio.system import ZoneSystem

from ..session import Session
from ..tasks import TaskSlot
from .controls import label, labelled
from .form import SettingsForm
from .geography import GeographyChoice
from .page import Page
from .pane import Pane


class ZonesPage(Page):
    """Its form, its charts, its maps and its tables all come from the declaration.

    A page that has `findings` puts the label `finding` among its settings.
    """

    run_text, geography_label = "Run", "Run on"

    def __init__(
        self, session: Session, analysis: Analysis, listed: Sequence[str] = (), names: Sequence[str] | None = None
    ) -> None:
        self.makes = analysis.key
        super().__init__(session, self.run_text)
        self.analysis, self.watches = analysis, (analysis.key, *self.watches)
        self.geography = GeographyChoice(session, analysis.key)
        self.form: SettingsForm[Any] = SettingsForm(analysis.settings(), names, listed)
        self.add_settings(labelled(self.geography_label, self.geography), self.form)
        self._viewing, self.finding = TaskSlot(session.tasks, self), label()
        self.chart, self.map, self.table = Pane(session, *self.own_controls()), Pane(session), Pane(session)
        self.set_panes([self.chart, self.map], self.table, (1, 1))
        for signal in (self.form.changed, self.geography.changed, self.slot.busy_changed):
            signal.connect(self.follow_settings)

    @property
    def result(self) -> Any:
        return self.session.result(self.analysis.key)

    def own_controls(self) -> Sequence[QWidget]:
        """Widgets for the heading of the chart. Called once, as the page is built."""
        return ()

    def findings(self, result: Any) -> Sequence[str]:
        """What to say beside the charts. It runs on a worker."""
        return ()

    def settings(self) -> Any:
        return self.form.settings()

    def restore(self) -> None:
        self.form.set_settings(self.result.settings if self.result else self.analysis.settings())

    def run(self) -> None:
        work, zones = self.work(self.settings()), self.geography.maker()
        self.start(lambda progress: work(zones(), progress), self.filer(), self.analysis.title)

    def work(self, settings: Any) -> Callable[[ZoneSystem, Progress], Any]:
        workers = self.session.workers()
        return lambda system, progress: self.analysis.run(settings, progress, system, workers)

    def filer(self) -> Callable[[Any], None]:
        return self.session.filer(self.analysis.key)

    def repeat(self) -> Run | None:
        return self.result and self.result.repeat()

    def refresh(self) -> None:
        if result := self.result:
            self._viewing.start(
                lambda _: (self.analysis.views(result), self.findings(result)), partial(self._show_made, result)
            )
            self.follow_settings()
        else:
            self._viewing.abandon()
            self.finding.clear()
            self.invite()

    def _show_made(self, result: Any, made: tuple[Views, Sequence[str]]) -> None:
        self.finding.setText("\n\n".join(made[1]))
        self.offer(result, made[0])

    def invite(self) -> None:
        """Say how to get a first result."""
        if self.session.system is None:
            self.ask_for_data()
        else:
            self.show_placeholder(self.analysis.title, self.analysis.purpose, {self.run_text: self.submit})

    def follow_settings(self) -> None:
        """Mark the result as out of date if the page now asks for another."""
        if result := self.result:
            self.show_results(result, self.has_changed(result) or not self.geography.holds(result.made_from()))

    def has_changed(self, result: Any) -> bool:
        return self.form.differs_from(result.settings)

    def on_simulated_year(self, then: Callable[[], object]) -> None:
        """Bring the last year of the simulated sample on view, beside whatever data there is, and go on."""
        session, sample = self.session, DataSettings(OVER_YEARS)

        def show(system: ZoneSystem) -> None:
            if held := [one.id for one in session.project.data_sets if one.settings == sample]:
                project = session.project.with_current(held[0])
            else:
                project = session.project.with_data(system, sample)
            last = (("year", group_levels(system, "year")[-1]),)
            session.change(f"open {system.title}", project.with_group(project.current or "", last))
            then()

        self.start(partial(load, sample), show, "Simulating")

    def offer(self, result: Any, views: Views) -> None:
        for pane, makers in (
            (self.chart, views.makers("chart")),
            (self.map, views.makers("map")),
            (self.table, views.makers("table")),
        ):
            pane.setVisible(bool(makers))
            pane.set_views(makers)
