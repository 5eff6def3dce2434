"""The Aggregation tab: a page for each way of making regions."""

from studio.project.kept_run import KeptRun

from ...session import Session
from ...widgets.pages import Pages
from ..pages import pages_of
from .design import DesignPage
from .regions import OwnRegionsPage
from .sweep import SweepPage

SWEEP, DESIGN, OWN = "Random zonations", "Designed regions", "Regions from a file"


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        pages = pages_of("aggregation", sweep={SWEEP: SweepPage}, regions={DESIGN: DesignPage, OWN: OwnRegionsPage})
        super().__init__(session, "Make regions", pages)

    def open_sweep(self) -> SweepPage:
        return self.open(SWEEP)

    def open_run(self, run: KeptRun) -> None:
        self.open(SWEEP if run.analysis == "sweep" else DESIGN if run.origin == "designed" else OWN)

    def open_zonation(self, file: str) -> None:
        self.open(OWN).open_file(file)
