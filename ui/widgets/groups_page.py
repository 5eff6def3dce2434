"""The page of an analysis that compares the years, ages or sexes of the loaded flows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from studio.analyses.analysis import Analysis, Views
from studio.data.grouped import period_groupings
from studio.data.sample import OVER_YEARS
from studio.project.kept_run import merged_alike
from studio.system import Group, ZoneSystem
from studio.wording import capitalised

from ..session import Session
from .zones_page import ZonesPage


class GroupsPage(ZonesPage):
    """It compares every group of its column, even while the window shows only one of them."""

    geography_label = "Between"

    def __init__(self, session: Session, analysis: Analysis, listed: Sequence[str] = ()) -> None:
        super().__init__(session, analysis, ("by", *listed))
        self.add_settings(self.finding)

    # For a page to override.

    def on_the_right(self, views: Views) -> Views:
        return views.only("map")

    def offer_choices(self) -> None:
        self.form.set_choices("by", self.columns())

    def can_compare(self) -> bool:
        return bool(self.columns())

    def finished(self, result: Any) -> None:
        """Called with each result that the page has made."""

    # The page itself.

    def columns(self) -> dict[Any, str]:
        """The groupings of the flows, the years first."""
        system = self.session.project.system
        return {name: capitalised(name) for name in (*period_groupings(system), *system.groupings)} if system else {}

    def restore(self) -> None:
        self.offer_choices()
        super().restore()

    def run(self) -> None:
        session, settings = self.session, self.settings()
        group = tuple(pair for pair in session.group if pair[0] != settings.by)
        zones = self.geography.maker() if group == session.group else self._zones_in(group)
        work, file, before = self.work(settings), self.filer(), (session.project.current, session.group)

        def done(result: Any) -> None:
            if before == (session.project.current, session.group):
                session.show_data(before[0] or "", group)
            file(result)
            self.finished(result)

        self.start(lambda progress: work(zones(), progress), done, self.analysis.title)

    def _zones_in(self, group: Group) -> Callable[[], ZoneSystem]:
        data_set, chosen = self.session.project.data_set(), self.geography.maker()
        is_zones = self.geography.value == "zones"
        return lambda: data_set.zones_in(group) if is_zones else merged_alike(data_set.zones_in(group), chosen())

    def refresh(self) -> None:
        self.offer_choices()
        super().refresh()

    def invite(self) -> None:
        sample = {"Try the sample over 20 years": partial(self.session.files_wanted.emit, [OVER_YEARS])}
        if self.session.system is None or not self.can_compare():
            needs = "This needs flows with a column of years, ages or sexes, or a file for each year."
            text = f"{self.analysis.purpose}\n\n{needs}"
            self.wait_for(
                self.analysis.title, text, {"Load data": partial(self.session.tab_wanted.emit, "data"), **sample}
            )
        else:
            has_years = self.session.project.system and period_groupings(self.session.project.system)
            self.show_placeholder(
                self.analysis.title, self.analysis.purpose, self.ways_to_run() | ({} if has_years else sample)
            )

    def ways_to_run(self) -> dict[str, Callable[[], object]]:
        return {self.run_text: self.submit}

    def offer(self, result: Any, views: Views) -> None:
        right = self.on_the_right(views).makers()
        left = {title: maker for title, maker in views.makers("chart").items() if title not in right}
        for pane, makers in ((self.chart, left), (self.map, right), (self.table, views.makers("table"))):
            pane.setVisible(bool(makers))
            pane.set_views(makers, self.first_view(list(makers)) if pane is self.chart else None)

    def first_view(self, titles: list[str]) -> str | None:
        """The chart to turn to; None leaves the user's choice."""
        return None
