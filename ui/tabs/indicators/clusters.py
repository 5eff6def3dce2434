"""The page of clusters: the plain one, with its findings in words."""

from studio.analyses.clusters import ANALYSIS
from studio.analyses.clusters.section import findings

from ...session import Session
from ...widgets.controls import label
from ...widgets.zones_page import ZonesPage


class ClustersPage(ZonesPage):
    run_text, geography_label = "Find clusters", "For"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS)
        self.finding = label()
        self.add_settings(self.finding)

    def refresh(self) -> None:
        self.finding.setText("\n\n".join(findings(self.result)) if self.result else "")
        if self.result or not self.wait_if_lacking("neighbours", ANALYSIS.title, "A search for clusters"):
            super().refresh()


page = ClustersPage
