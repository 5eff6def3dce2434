"""Does migration concentrate people, or disperse them?"""

from studio.analyses.overview.density import density_chart, density_finding, density_listing
from studio.analyses.overview.indicators import local_listing, local_map
from studio.analyses.questions import Question
from studio.analyses.sweep.views import ScaleAxis
from studio.analyses.view import View
from studio.data.needs import lacking
from studio.indicators.catalogue import GLOBAL
from studio.settings import Run

from ...session import Session
from ...tasks import TaskSlot
from ...widgets.controls import label, labelled
from ...widgets.geography import GeographyChoice
from ...widgets.page import Page
from ...widgets.pane import Maker, Pane
from ...widgets.scales import scale_chart_maker

_QUESTION = "Does migration concentrate people, or disperse them?"


class DensityPage(Page):
    question = Question.KIND_OF_PLACE
    watches = ("sweep", "regions")

    def __init__(self, session: Session) -> None:
        super().__init__(session, None)
        self.geography, self.finding = GeographyChoice(session), label()
        meaning = label(f"Density slope\n{GLOBAL['density_slope'].meaning}", "muted")
        self.add_settings(labelled("For", self.geography), self.finding, meaning)
        self.chart, self.beside, self.table = Pane(session), Pane(session), Pane(session)
        self.set_panes([self.chart, self.beside], self.table)
        self._wording = TaskSlot(session.tasks, self)
        self.geography.changed.connect(self.invalidate)
        session.picked_changed.connect(self.invalidate)
        self.beside.chart_view.point_clicked.connect(self._pick)

    def repeat(self) -> Run | None:
        return self.geography.run("indicators")

    def command_line(self, run: Run) -> str:
        return self.geography.command_line(run)

    def refresh(self) -> None:
        self._wording.abandon()
        self.finding.clear()
        if self.session.system is None:
            self.ask_for_data()
            return
        if any(self.wait_if_lacking(need, _QUESTION, "The density slope") for need in ("population", "area")):
            return
        system = self.geography.maker()
        beside: dict[str, Maker] = {}
        if "position" not in lacking(self.session.system):
            beside["Net migration rate"] = View(
                "local/net_rate", "", "map", lambda: local_map(system(), "net_rate")
            ).make
        if sweep := self.session.current_result("sweep"):
            beside["The slope by scale"] = scale_chart_maker(self.session, sweep, "density_slope", ScaleAxis(log=True))
        self.beside.setVisible(bool(beside))
        self.beside.set_views(beside)
        self.chart.set_view(lambda: density_chart(system()), self.geography.figure_key("density"))
        self.table.set_views(
            {
                "The places": lambda: local_listing(system(), names=("population", "density", "net", "net_rate")),
                "The line": lambda: density_listing(system()),
            }
        )
        self._wording.start(lambda _: density_finding(system()), self.finding.setText)
        self.show_results()

    def _pick(self, key: tuple[int, int]) -> None:
        self.session.pick(*key)
        self.geography.set_value("picked")
