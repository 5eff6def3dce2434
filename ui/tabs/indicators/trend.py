"""Trends: the country's indicators on the left, and its zones' on the right."""

from collections.abc import Sequence

from studio.analyses.analysis import Views
from studio.analyses.trend import ANALYSIS
from studio.analyses.trend.run import TrendResult
from studio.analyses.trend.section import findings

from ...session import Session
from ...widgets.groups_page import GroupsPage


class TrendPage(GroupsPage):
    run_text = "Show the trend"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS)

    def findings(self, result: TrendResult) -> Sequence[str]:
        return findings(result)

    def on_the_right(self, views: Views) -> Views:
        return Views(view for view in views if view.key.startswith(("zones/", "maps/")))


page = TrendPage
