"""The Aggregation tab: a page for each way of making regions."""

from ui.session import Session
from ui.tabs.aggregation.regions import DesignPage, OwnRegionsPage
from ui.tabs.aggregation.sweep import SweepPage
from ui.widgets.page import Pages


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        pages = {"Random zonations": SweepPage, "Designed regions": DesignPage, "Regions from a file": OwnRegionsPage}
        super().__init__(session, "Make regions", pages)

    def open_zonation(self, file: str) -> None:
        self.open("Regions from a file").open_file(file)
