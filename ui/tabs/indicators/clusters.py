"""The page of clusters: the plain one, with its findings in words."""

from collections.abc import Sequence

from studio.analyses.clusters import ANALYSIS
from studio.analyses.clusters.run import ClusterResult
from studio.analyses.clusters.section import findings

from ...session import Session
from ...widgets.zones_page import ZonesPage


class ClustersPage(ZonesPage):
    run_text, geography_label = "Find clusters", "For"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS)
        self.add_settings(self.finding)

    def findings(self, result: ClusterResult) -> Sequence[str]:
        return findings(result)

    def invite(self) -> None:
        if not self.wait_if_lacking("neighbours", ANALYSIS.title, "A search for clusters"):
            super().invite()


page = ClustersPage
